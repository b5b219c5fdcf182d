"""Reading vessel files (TOML) and speed tables (CSV)."""

import math
import re
import tomllib
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from routekit.errors import InputError, positive, suggestion
from routekit.io.files import PathLike
from routekit.io.tables import Table, key_of, read_table, read_text
from routekit.io.typed import parse_number
from routekit.vessel.models import KW_PER_HP, METRES_PER_FOOT
from routekit.vessel.vessel import FERRY, Vessel

VERSION = 1

_COMMON = (
    *("version", "model", "name", "draught_m", "max_wave_height_m", "stability", "length_m"),
    *("roll_period_s", "throttle", "power_kw", "power_hp", "sfoc_g_per_kwh", "fuel"),
)
_TEXT = ("model", "name", "fuel", "table")
_MODELS: dict[str, tuple[Callable[..., Vessel], tuple[str, ...]]] = {
    "power-balance": (
        Vessel.power_balance,
        ("power_kw", "speed_kn", "length_m", "beam_m", "draught_m"),
    ),
    "bowditch": (Vessel.bowditch, ("speed_kn",)),
    "constant": (Vessel.constant, ("speed_kn",)),
    "table": (Vessel.from_table, ("heights_m", "speeds_kn")),
}
_HEIGHT = r"(hs|hm0|swh|((sig(nificant)?_)?wave_)?height)"
_COLUMNS = {
    "height_m": rf"{_HEIGHT}(_m)?(_(angle|heading)\w*)?",
    "height_ft": rf"{_HEIGHT}_(ft|feet)",
    "angle_deg": r"(relative_|wave_)?(angle|heading)(_deg(rees)?)?",
    "speed_kn": r"(speed|stw|v)(_(kn|kts?|knots))?",
}


def read_vessel(source: PathLike | Mapping[str, Any]) -> Vessel:
    """A vessel from "ferry", a TOML vessel file, a CSV speed table, or a vessel file's keys."""
    if isinstance(source, Mapping):
        return _from_keys(source, Path(), "vessel")
    if str(source).lower() == "ferry":
        return FERRY
    path = Path(source).expanduser()
    if not path.exists():
        raise InputError(f"There is no vessel {source}; give ferry, or the path of a TOML file.")
    if path.suffix.lower() in (".csv", ".tsv"):
        keys: dict[str, Any] = {"model": "table", "table": path.name}
    else:
        keys = _toml(path)
    try:
        return _from_keys(keys, path.parent, path.stem)
    except InputError as error:
        named = str(error).startswith(str(path))
        raise InputError(str(error) if named else f"{path}: {error}") from None


def _toml(path: Path) -> dict[str, Any]:
    text = re.sub("[“”„]", '"', read_text(path)).replace("\xa0", " ")
    text = re.sub(r"(?m)^(\s*[\w-]+\s*=\s*\d+),(\d+\s*(#.*)?)$", r"\1.\2", text)
    text = re.sub(r"(?mi)(?<==)\s*(true|false)\b", lambda match: match[0].lower(), text)
    # A Windows path: its backslashes are not escapes.
    text = re.sub(r'(?mi)^\s*table\s*=\s*".*"', lambda m: re.sub(r"\\+", "/", m[0]), text)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f'{path} is not valid TOML: {error}. Write one key to a line, like model = "bowditch" '
            "or speed_kn = 16.1."
        ) from None


def _from_keys(given: Mapping[str, Any], folder: Path, name: str) -> Vessel:
    keys = {key_of(key): value for key, value in given.items()}
    if len(keys) < len(given):
        raise InputError("a key is given twice, in different letter case. Remove one.")
    if list(keys) == ["vessel"] and isinstance(keys["vessel"], Mapping):
        return _from_keys(keys["vessel"], folder, name)
    _check_known(
        keys, {*_COMMON, "speed_kn", "beam_m", "table", "heights_m", "angles_deg", "speeds_kn"}
    )
    keys = {"name": name} | {key: _typed(key, value) for key, value in keys.items()}
    if keys.pop("version", VERSION) > VERSION:
        raise InputError(f"it is newer than vessel format {VERSION}; upgrade routekit.")
    if "power_hp" in keys:
        if "power_kw" in keys:
            raise InputError("it has both power_hp and power_kw; keep one.")
        keys["power_kw"] = positive("power_hp", keys.pop("power_hp")) * KW_PER_HP
    model = _model(keys.pop("model", ""))
    if model == "ferry":
        keys, model = FERRY.record() | keys, "power-balance"
        del keys["model"]
    if model == "table" and "table" in keys:
        keys |= _speed_table(folder / keys.pop("table"))
    make, needed = _MODELS[model]
    if missing := [key for key in needed if key not in keys]:
        absent = "table" if model == "table" else " and ".join(missing)
        raise InputError(f"the {model} model needs {absent}; add it.")
    if unused := keys.keys() - {*_COMMON, *needed, *["angles_deg"] * (model == "table")}:
        raise InputError(
            f"the {model} model has no use for {', '.join(sorted(unused))}; remove it."
        )
    return make(**keys)


def _check_known(keys: Collection[str], known: Collection[str]) -> None:
    for key in keys:
        if key not in known:
            raise InputError(f"{key!r} is not a vessel key; {suggestion(key, known)}")


def _model(name: str) -> str:
    model = key_of(name).replace("_", "-")
    model = "power-balance" if model in ("visir", "visir-i") else model
    if model not in (*_MODELS, "ferry"):
        cause = f"{name!r} is not a model" if name else "it names no model"
        raise InputError(f"{cause}; {suggestion(model, [*_MODELS, 'ferry'])}")
    return model


def _typed(key: str, value: Any) -> Any:
    if key in _TEXT:
        return str(value).strip().lower() if key == "fuel" else str(value).strip()
    if key == "stability":
        if not isinstance(value, bool):
            raise InputError(f"stability is {value!r}; give true or false, without quotes.")
        return value
    if key in ("heights_m", "angles_deg", "speeds_kn"):
        try:
            return np.asarray(value, float)
        except (TypeError, ValueError):
            raise InputError(f"{key} is {value!r}; give lists of numbers, of one length.") from None
    quoted = isinstance(value, str) and math.isfinite(parse_number(value))
    return positive(key, parse_number(value) if quoted else value, or_zero=key == "draught_m")


def _speed_table(path: Path) -> dict[str, Any]:
    """Height and speed; height and a column for each angle; or height, angle and speed."""
    table = read_table(
        path, _COLUMNS, _has_speeds, "hs_m and speed_kn, or hs_m and angles from 0 to 180"
    )
    height, metres = (
        ("height_m", 1.0) if "height_m" in table.columns else ("height_ft", METRES_PER_FOOT)
    )
    speeds: dict[tuple[float, float], float] = {}
    for row in table.rows:
        for column, angle in _angle_columns(table).items():
            entry = row.number(height) * metres, row.number("angle_deg") if angle is None else angle
            if speeds.setdefault(entry, row.number(column)) != row.number(column):
                raise InputError(f"{row.where} gives a second speed for the same sea; remove one.")
    heights, angles = (sorted(set(axis)) for axis in zip(*speeds, strict=True))
    for entry in ((h, a) for h in heights for a in angles if (h, a) not in speeds):
        raise InputError(f"{path} has no speed for {entry[0]:g} m at {entry[1]:g}°; add it.")
    rows = [[speeds[h, a] for a in angles] for h in heights]
    return {"heights_m": heights, "angles_deg": angles, "speeds_kn": rows}


def _angle_of(column: str) -> float:
    return parse_number(re.sub(r"_?deg(rees)?$", "", column))


def _angle_columns(table: Table) -> dict[str, float | None]:
    if "speed_kn" in table.columns:
        return {"speed_kn": None if "angle_deg" in table.columns else 0.0}
    angles = {
        column: _angle_of(column) for column in table.columns if not column.startswith("height_")
    }
    for column in (column for column, angle in angles.items() if not angle >= 0):
        raise InputError(
            f"the speed table's column {column!r} is no angle; give 0 to 180, or remove it."
        )
    return dict(angles)


def _has_speeds(columns: list[str]) -> bool:
    speeds = "speed_kn" in columns or any(_angle_of(column) >= 0 for column in columns)
    return speeds and bool({"height_m", "height_ft"} & set(columns))
