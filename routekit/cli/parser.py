"""The commands and their flags. Nothing heavy is imported, so that --help is instant."""

import argparse
import re
from collections.abc import Callable, Sequence
from typing import Any

import routekit

_POSITION_FLAGS = ("--from", "--to", "--via")
_TIME_FLAGS = ("--depart", "--until", "--deadline")
_PART_OF_POSITION = r"""[-+−]?[NSEWnsew]?[\d.,;°º'′"″:-]*[NSEWnsew]?,?"""
_PART_OF_TIME = r"\d\d?:\d\d\S*|UTC"

Parser = argparse.ArgumentParser


def parse(words: Sequence[str]) -> argparse.Namespace:
    return build_parser().parse_args(_glued(words))


def _glued(words: Sequence[str]) -> list[str]:
    """Tie to its flag a value that starts with a minus, or that was typed as several words."""
    glued: list[str] = []
    for word in words:
        flag, tied, _ = glued[-1].partition("=") if glued else ("", "", "")
        rest = _PART_OF_POSITION if flag in _POSITION_FLAGS else _PART_OF_TIME
        is_flag = bool(re.match(r"--|-[a-zA-Z]$", word))
        if (
            flag in (*_POSITION_FLAGS, *_TIME_FLAGS)
            and not is_flag
            and (not tied or re.fullmatch(rest, word))
        ):
            glued[-1] += f" {word}" if tied else f"={word}"
        elif flag.startswith("--") and not tied and re.match(r"-([\d.]|inf)", word):
            glued[-1] += f"={word}"
        else:
            glued.append(word)
    return glued


def build_parser() -> Parser:
    parser = Parser(
        prog="routekit",
        description="Least-time vessel routes through changing ocean waves.",
        epilog="Start with: routekit demo. Exit status: 0 done, 2 bad input, 3 no route exists.",
    )
    parser.add_argument("--version", action="version", version=f"routekit {routekit.__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    sea = (_fields, _chart, _vessel)
    layout: dict[str, tuple[str, tuple[Callable[[Parser], None], ...]]] = {
        "demo": ("Trapani to Tunis through a synthetic storm", (_outputs,)),
        "route": ("plan the least-time route", (_voyage, _outputs, *sea, _method, _solver, _route)),
        "sail": ("time a given route", (_sail, _outputs, *sea, _method, _solver)),
        "compare": ("both solvers on one voyage", (_voyage, _outputs, *sea, _solver, _compare)),
        "study": (
            "convergence and cost over meshes and orders",
            (_voyage, _outputs, *sea, _study, _journal, _workers),
        ),
        "graph": ("build, prune and export a graph", (_graph, _outputs, _chart, _vessel)),
        "departures": (
            "duration against departure time",
            (_voyage, _window, _outputs, *sea, _method, _solver, _workers),
        ),
        "batch": (
            "many voyages from a table",
            (_batch, _outputs, *sea, _method, _solver, _journal, _workers),
        ),
        "inspect": ("what a file holds and how it will be read", (_inspect,)),
    }
    for name, (summary, groups) in layout.items():
        # An abbreviation that works today would break when a flag is added.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        for add in groups:
            add(command)
        command.add_argument("--json", action="store_true", help="print one JSON object only")
    return parser


class _Stop(argparse.Action):
    def __call__(
        self, parser: Parser, namespace: Any, values: Any, flag: str | None = None
    ) -> None:
        if not namespace.via:
            parser.error("--stop follows the --via point at which to stop")
        namespace.stops = {**namespace.stops, len(namespace.via) - 1: values}


def _voyage(parser: Parser) -> None:
    add = parser.add_argument_group("voyage").add_argument
    add(
        "--from",
        dest="start",
        required=True,
        metavar="LON,LAT",
        help="or 39.52N 2.63E, or with minutes",
    )
    add("--to", dest="end", required=True, metavar="LON,LAT")
    add(
        "--depart",
        required=True,
        metavar="TIME",
        help="like 2020-01-20T09:00Z; UTC unless it has an offset",
    )
    add(
        "--via",
        action="append",
        default=[],
        metavar="LON,LAT",
        help="a point to pass; may be repeated",
    )
    add(
        "--stop",
        action=_Stop,
        dest="stops",
        default={},
        type=float,
        metavar="HOURS",
        help="stop at the last --via",
    )


def _outputs(parser: Parser) -> None:
    add = parser.add_argument_group("output").add_argument
    add(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="FILE",
        help="its extension picks the format; may be repeated",
    )
    add("--name", help="the route's name in GPX and RTZ, and a figure's title")
    add(
        "--max-loss",
        type=float,
        default=0.2,
        metavar="PERCENT",
        help="time that GPX and RTZ may lose to fewer waypoints (0.2)",
    )


def _fields(parser: Parser) -> None:
    add = parser.add_argument_group("waves and currents").add_argument
    add(
        "--waves",
        nargs="+",
        action="extend",
        metavar="FILE",
        help="NetCDF or GRIB; without it the sea is calm",
    )
    add("--currents", nargs="+", action="extend", metavar="FILE", help="NetCDF or GRIB")
    add(
        "--hold-last", action="store_true", help="keep the last field in force when a forecast ends"
    )
    add(
        "--fill",
        type=float,
        metavar="NMI",
        help="how far to extend the sea over land (10 nmi or two cells)",
    )
    add("--member", type=int, metavar="N", help="the member of an ensemble")
    for quantity in (
        "wave-height",
        "wave-direction",
        "wave-period",
        "current-east",
        "current-north",
    ):
        add(f"--{quantity}-var", metavar="NAME", help="the variable to use, if not the one found")
    add(
        "--wave-convention",
        choices=("from", "to"),
        help="what the wave directions mean, if not what the file says",
    )


def _chart(parser: Parser) -> None:
    add = parser.add_argument_group("chart").add_argument
    add(
        "--shoreline",
        metavar="FILE",
        help="land; without it, the built-in GSHHG; 'none' for no land",
    )
    add("--shoreline-layer", metavar="NAME")
    add("--depth", metavar="FILE", help="a grid of depth or elevation, or depth areas")
    add("--depth-var", metavar="NAME", help="its variable or column")
    add("--depth-positive", choices=("up", "down"), help="up for elevation, down for depth")
    add("--no-go", action="append", metavar="FILE", help="areas to keep out of; may be repeated")
    add("--no-go-layer", metavar="NAME")
    add("--offshore", type=float, default=0.0, metavar="NMI", help="the distance to keep from land")


def _vessel(parser: Parser) -> None:
    add = parser.add_argument_group("vessel").add_argument
    add("--vessel", default="ferry", metavar="ferry|FILE.toml", help="by default the paper's ferry")
    add(
        "--draught",
        type=float,
        metavar="M",
        help="the depth needed, in place of the vessel's draught",
    )
    add("--max-wave-height", type=float, metavar="M", help="never sail higher seas")
    add(
        "--stability",
        action="store_true",
        default=None,
        help="slow down to pass the intact-stability checks",
    )
    add("--throttle", type=float, metavar="SHARE", help="of full power, up to 1")


def _method(parser: Parser) -> None:
    parser.add_argument("--method", choices=("graph", "level-set"), help="the solver (graph)")


def _pruning(add: Callable[..., Any]) -> None:
    paper = "shoreline,node-depth,unsafe-crossing"
    add("--prune", metavar="STEP,...", help=f"shoreline,shallows,no-go,offshore; or {paper}")
    add(
        "--collinear",
        action="store_true",
        default=None,
        help="keep all 4ν(ν+1) arcs of a node, as the paper does",
    )


def _region(add: Callable[..., Any]) -> None:
    add(
        "--box",
        metavar="W,S,E,N",
        help="the region to search; by default one that hides no better route",
    )
    add(
        "--max-move", type=float, metavar="NMI", help="how far an end on land may move to water (5)"
    )
    add(
        "--no-interpolate",
        dest="interpolate",
        action="store_false",
        default=None,
        help="hold each time level (Eq. 8)",
    )
    add(
        "--whole-domain",
        dest="narrow_band",
        action="store_false",
        default=None,
        help="level set: no narrow band",
    )
    add(
        "--refine",
        action=argparse.BooleanOptionalAction,
        help="optimise the track off the mesh (on for the graph)",
    )


def _solver(parser: Parser) -> None:
    add = parser.add_argument_group("solver").add_argument
    add("--mesh", metavar="1/60", help="spacing in degrees; by default it suits the region")
    add("--order", type=int, metavar="4", help="the graph's arcs span up to so many cells")
    _region(add)
    _pruning(add)


def _route(parser: Parser) -> None:
    add = parser.add_mutually_exclusive_group().add_argument
    add(
        "--deadline",
        metavar="TIME",
        help="sail at the lowest constant throttle that arrives by then",
    )
    add("--graph", metavar="FILE", help="search a saved graph (.npz) or a line layer of fairways")


def _sail(parser: Parser) -> None:
    parser.add_argument(
        "route_file", metavar="ROUTE_FILE", help="GPX, RTZ, CSV, or a line in any vector file"
    )
    parser.add_argument("--layer", metavar="NAME", help="its layer or route, if it has several")
    parser.add_argument("--depart", metavar="TIME", help="by default the time in the file")
    parser.add_argument(
        "--optimum", action="store_true", help="also plan the best route, and show what it saves"
    )


def _compare(parser: Parser) -> None:
    parser.add_argument("--level-set-mesh", metavar="1/240", help="if not the graph's --mesh")


def _study(parser: Parser) -> None:
    add = parser.add_argument_group(
        "variants", "By default, the 22 rows of the paper's Table II."
    ).add_argument
    add(
        "--order",
        "--orders",
        dest="orders",
        nargs="+",
        type=int,
        metavar="N",
        help="graph orders (1 2 3 4)",
    )
    add(
        "--mesh",
        "--meshes",
        dest="meshes",
        nargs="+",
        metavar="1/60",
        help="graph meshes, each with every order",
    )
    add(
        "--series",
        nargs="+",
        type=float,
        metavar="NMI",
        help="path resolutions, each with every order",
    )
    add(
        "--level-set-mesh",
        dest="level_set_meshes",
        nargs="+",
        metavar="1/120",
        help="level-set meshes",
    )
    add("--both-interpolations", action="store_true", help="run each variant with and without")
    add(
        "--prune",
        dest="prunings",
        nargs="+",
        metavar="STEP,...",
        help="run each graph with each list of steps",
    )
    add("--collinear", action="store_true", default=None, help="keep all 4ν(ν+1) arcs of a node")
    _region(add)


def _graph(parser: Parser) -> None:
    add = parser.add_argument_group("graph").add_argument
    add("--box", required=True, metavar="W,S,E,N", help="in degrees")
    add("--mesh", default="1/60", metavar="1/60", help="spacing in degrees")
    add("--order", type=int, default=4, metavar="4", help="arcs span up to so many cells")
    _pruning(add)


def _window(parser: Parser) -> None:
    add = parser.add_argument_group("window", "--depart is the first departure.").add_argument
    add("--until", required=True, metavar="TIME", help="the last departure")
    add("--step", type=float, default=1.0, metavar="HOURS", help="between departures (1)")
    add("--deadline", metavar="TIME", help="find the latest departure that arrives by then")


def _batch(parser: Parser) -> None:
    parser.add_argument(
        "voyages",
        metavar="VOYAGES.csv",
        help="with columns from, to, depart; or from_lon, from_lat, ...",
    )


def _journal(parser: Parser) -> None:
    parser.add_argument(
        "--journal",
        metavar="FILE",
        help="keeps finished rows, to resume from (the first output's name + .journal)",
    )


def _workers(parser: Parser) -> None:
    add = parser.add_mutually_exclusive_group().add_argument
    add("--workers", type=int, metavar="N", help="local processes (batch: one a core; otherwise 1)")
    add("--scheduler", metavar="ADDRESS", help="a Dask scheduler to run on")


def _inspect(parser: Parser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE")
