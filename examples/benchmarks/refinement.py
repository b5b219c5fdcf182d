"""Error against CPU time on Palma to Barcelona: graph, refined graph and level set."""

import warnings
from collections.abc import Iterator
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from measuring import Row, Setup, best_of
from voyages import PALMA_BEST_KNOWN_H, palma

import routekit as rk

FIGURE = "error-against-time.png"

_GOAL_PERCENT = 0.05
_GRAPHS = (
    (30, 2),
    (45, 3),
    (60, 4),
    (100, 5),
    (150, 6),
    (200, 7),
)


def rows(setup: Setup) -> Iterator[Row]:
    if setup.gloria is None:
        return
    voyage, count = palma(setup.gloria), 1 if setup.quick else None
    graphs = [{"mesh": 1 / n, "order": order, "refine": False} for n, order in _GRAPHS[:count]]
    refined = [{"mesh": 1 / n, "order": order} for n, order in ((12, 2), (24, 4), (60, 4))[:count]]
    fronts = [{"mesh": 1 / n, "method": "level-set"} for n in (30, 60, 120, 240)[:count]]
    series = {"graph": graphs, "refined graph": refined, "level set": fronts}
    table = pd.DataFrame(
        [_run(voyage, name, options) for name in series for options in series[name]]
    )
    _draw(table)
    within = table[table["hours"] <= PALMA_BEST_KNOWN_H * (1 + _GOAL_PERCENT / 100)]
    soonest = within.groupby("series")["seconds"].min()
    mesh_s = soonest.get("graph", table[table["series"] == "graph"]["seconds"].max())
    baseline = f"a finer mesh, {'' if 'graph' in soonest else 'over '}{mesh_s:.1f} s"
    own_s = soonest["refined graph"]
    yield Row(
        "Refinement to 0.05 %, Palma to Barcelona",
        f"{own_s:.2f} s",
        baseline,
        mesh_s / own_s,
        "≥ 10",
    )


def _run(voyage: rk.Voyage, series: str, options: dict[str, Any]) -> dict[str, Any]:
    with warnings.catch_warnings(action="ignore", category=rk.RoutekitWarning):
        repeats = 3 if options["mesh"] > 1 / 70 else 1
        seconds, route = best_of(repeats, lambda: rk.plan(voyage, **options))
    return {"series": series, "seconds": seconds, "hours": route.duration_h}


def _draw(table: pd.DataFrame) -> None:
    figure = Figure((6.5, 4.2), layout="constrained")
    ax = figure.subplots()
    looks = zip(table.groupby("series"), ("#0072b2", "#009e73", "#d55e00"), "o^s", strict=True)
    for (name, runs), colour, marker in looks:
        error = 100 * (runs["hours"] / PALMA_BEST_KNOWN_H - 1)
        ax.plot(runs["seconds"], error, marker=marker, color=colour, label=name)
    ax.axhline(_GOAL_PERCENT, color="grey", linestyle=":", label=f"{_GOAL_PERCENT} %")
    ax.set_xscale("log")
    ax.set_yscale("symlog", linthresh=0.1)
    ax.yaxis.set_major_formatter("{x:g}")
    ax.set_yticks([-0.1, -0.05, 0, 0.05, 0.1, 0.3, 1, 3])
    ax.set(xlabel="CPU time of the whole plan (s)", ylabel="Sailed time above the best known (%)")
    ax.set_title("Palma to Barcelona in Storm Gloria", fontsize="medium")
    ax.grid(alpha=0.25)
    ax.legend()
    figure.savefig(FIGURE, dpi=130)
