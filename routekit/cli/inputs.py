"""From parsed flags to the library's objects."""

from argparse import Namespace
from typing import Any

import routekit as rk
from routekit.io.typed import parse_box, parse_position, parse_spacing


def given(**values: Any) -> dict[str, Any]:
    """Those that the user set, so that the library's defaults stand for the rest."""
    return {key: value for key, value in values.items() if value is not None}


def vessel_options_of(flags: Namespace) -> dict[str, Any]:
    return given(
        draught_m=flags.draught,
        max_wave_height_m=flags.max_wave_height,
        stability=flags.stability,
        throttle=flags.throttle,
    )


def vessel_of(flags: Namespace) -> "rk.Vessel":
    return rk.read_vessel(flags.vessel).replace(**vessel_options_of(flags))


def chart_of(flags: Namespace) -> "rk.Chart":
    return rk.read_chart(
        shoreline=[] if flags.shoreline == "none" else flags.shoreline,
        depth=flags.depth,
        no_go=flags.no_go,
        offshore_nmi=flags.offshore,
        shoreline_layer=flags.shoreline_layer,
        no_go_layer=flags.no_go_layer,
        depth_variable=flags.depth_var,
        depth_positive=flags.depth_positive,
    )


def sea_of(flags: Namespace) -> dict[str, Any]:
    """The vessel, waves, currents and chart, as `Voyage` takes them."""
    common = given(member=flags.member, hold_last=flags.hold_last, fill_nmi=flags.fill)
    sea: dict[str, Any] = {"vessel": vessel_of(flags)}
    if flags.waves:
        names = given(
            height=flags.wave_height_var,
            direction=flags.wave_direction_var,
            period=flags.wave_period_var,
        )
        sea["waves"] = rk.read_waves(
            flags.waves, convention=flags.wave_convention, **names, **common
        )
    if flags.currents:
        names = given(east=flags.current_east_var, north=flags.current_north_var)
        sea["currents"] = rk.read_currents(flags.currents, **names, **common)
    return sea | {"chart": chart_of(flags)}


def voyage_of(flags: Namespace) -> "rk.Voyage":
    via = [
        rk.Via(parse_position(text), flags.stops.get(i, 0.0)) for i, text in enumerate(flags.via)
    ]
    # What was typed is checked before any file is opened.
    typed = rk.Voyage(parse_position(flags.start), parse_position(flags.end), flags.depart, via=via)
    return typed.replace(**sea_of(flags))


def steps_of(text: str) -> list[str]:
    return [step.strip() for step in text.split(",")]


def options_of(flags: Namespace) -> dict[str, Any]:
    """The options of `plan`."""
    plain = ("method", "order", "refine", "interpolate", "collinear", "narrow_band")
    options = given(
        max_move_nmi=getattr(flags, "max_move", None), **{k: getattr(flags, k, None) for k in plain}
    )
    for key, read in (("mesh", parse_spacing), ("box", parse_box), ("prune", steps_of)):
        if getattr(flags, key, None) is not None:
            options[key] = read(getattr(flags, key))
    return options


def variants_of(flags: Namespace) -> list[dict[str, Any]]:
    orders, meshes = flags.orders or [1, 2, 3, 4], [parse_spacing(m) for m in flags.meshes or []]
    if flags.orders and not (meshes or flags.series):
        meshes = [1 / 60]
    variants: list[dict[str, Any]] = [
        {"order": order, "mesh": mesh} for order in orders for mesh in meshes
    ]
    variants += [row for miles in flags.series or [] for row in rk.series_variants(miles, orders)]
    variants += [
        {"method": "level-set", "mesh": parse_spacing(m)} for m in flags.level_set_meshes or []
    ]
    variants = variants or rk.paper_variants()
    if flags.prunings:
        variants = [
            row | {"prune": steps_of(steps)} for steps in flags.prunings for row in variants
        ]
    if flags.both_interpolations:
        variants = [row | {"interpolate": on} for on in (True, False) for row in variants]
    return variants
