"""Text files and tables as Windows and spreadsheets save them."""

import codecs
import csv
import io
import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from routekit.errors import InputError, warn
from routekit.io.files import OTHER, PathLike, existing, kind_of, reading
from routekit.io.typed import parse_degrees, parse_number, tidy

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: PathLike) -> str:
    """A file's text, whatever its encoding and line ends."""
    file = existing(path)
    if (kind := kind_of(file)) != OTHER:
        raise InputError(f"{path} is a {kind}, not text. From a spreadsheet, save it as CSV.")
    with reading(path):
        text = _decoded(file.read_bytes(), path)
    return re.sub(r"\r+\n?", "\n", text.replace("\ufeff", "")).rstrip("\x1a\x00")


def _decoded(data: bytes, path: PathLike) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    if b"\x00" in data[:4]:
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le")
    text = data.decode("utf-8", errors="surrogateescape")
    strays = {
        code: bytes([code - 0xDC00]).decode("cp1252", "replace") for code in range(0xDC80, 0xDD00)
    }
    # A wrong code page changes only letters in names, never a number.
    if any(strays[ord(char)].isalpha() for char in set(text) if ord(char) in strays):
        warn(f"{path} is read as Windows-1252. If its names look wrong, save it as UTF-8.")
    return text.translate(strays)


def key_of(heading: str) -> str:
    """A heading or key without its case, spacing and punctuation: "Hs (m)" is hs_m."""
    if math.isfinite(number := parse_number(heading)):
        return f"{number:g}"
    return re.sub(r"[^\w.]+", "_", tidy(heading).lower().replace(",", ".")).strip("_.")


@dataclass(frozen=True)
class Row:
    where: str
    """The file and line, for messages."""
    cells: Mapping[str, str]
    surplus: bool = False
    """Whether it has more values than there are headings."""

    def text(self, column: str) -> str:
        if self.surplus:
            raise InputError(
                f"{self.where} has more values than there are headings. Put values with a comma "
                "in quotes, or separate the columns with semicolons."
            )
        return self.cells.get(column, "")

    def number(self, column: str, default: float | None = None) -> float:
        if default is not None and not self.text(column):
            return default
        return self._finite(column, parse_number(self.text(column)), "a number")

    def position(self, lon: str, lat: str) -> tuple[float, float]:
        return (
            self._finite(lon, parse_degrees(self.text(lon), "EW"), "a longitude"),
            self._finite(lat, parse_degrees(self.text(lat), "NS"), "a latitude"),
        )

    def _finite(self, column: str, value: float, wanted: str) -> float:
        if not math.isfinite(value):
            raise InputError(f"{self.where}: {column} is {self.text(column)!r}; give {wanted}.")
        return value


@dataclass(frozen=True)
class Table:
    columns: list[str]
    rows: list[Row]


def read_table(
    path: PathLike, names: Mapping[str, str], suffices: Callable[[list[str]], bool], wanted: str
) -> Table:
    """The rows under the first line whose headings suffice. Titles and blank rows are passed over.

    Parameters
    ----------
    names
        For each known column, the pattern that its heading's key matches.
    wanted
        The columns needed, in words.
    """
    text = read_text(path)
    for delimiter in ",;\t|":
        lines = _lines(text, delimiter, path)
        for _, cells in lines:
            columns = column_names(cells, names)
            if len(cells) > 1 and suffices(columns):
                return _table(Path(path), cells, columns, lines)
    first = next((line.strip() for line in text.splitlines() if line.strip()), "")
    raise InputError(f"{path} has no row of headings with {wanted}; it begins {first[:80]!r}.")


def column_names(headings: list[str], names: Mapping[str, str]) -> list[str]:
    keys = map(key_of, headings)
    return [next((n for n, pattern in names.items() if re.fullmatch(pattern, k)), k) for k in keys]


def _lines(text: str, delimiter: str, path: PathLike) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    with reading(path):
        for cells in reader:
            # A spreadsheet marks text with a leading apostrophe.
            cells = [cell.strip().removeprefix("'") for cell in cells]
            if any(cells):
                yield reader.line_num, cells


def _table(
    path: Path, headings: list[str], columns: list[str], lines: Iterator[tuple[int, list[str]]]
) -> Table:
    named = [column for column in columns if column]
    for column in {column for column in named if named.count(column) > 1}:
        raise InputError(f"{path} has two columns that both mean {column}; remove one.")
    width = max(index for index, column in enumerate(columns) if column) + 1
    rows = [
        Row(f"{path}, line {line}", dict(zip(columns, cells, strict=False)), any(cells[width:]))
        for line, cells in lines
        if cells != headings and not (cells[0].startswith("#") and not any(cells[2:]))
    ]
    if not rows:
        raise InputError(f"{path} has headings but no rows; fill it in.")
    return Table(named, rows)
