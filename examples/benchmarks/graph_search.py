"""The graph at the paper's largest size, and its growth."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from measuring import Row, Setup, in_own_process, peak_gb, reset_peak_gb, timed
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from voyages import SICILY, sicily

import routekit as rk

_SEA_NODES_AT_ONE_PER_DEGREE = 4.337


def rows(setup: Setup) -> Iterator[Row]:
    found = in_own_process(_against_scipy, 5_000 if setup.quick else 288_700)
    size = f"{found['nodes']:,} nodes, {found['arcs'] / 1e6:.1f} M arcs"
    scipy = found["scipy"]
    for key, work, baseline, target in (
        (
            "search",
            f"Search, {size}",
            f"SciPy's static Dijkstra, {np.median(scipy):.3f} s",
            "≤ 0.5",
        ),
        ("both", "The same, with its fields", "the same", "≤ 1"),
        ("job", "Build, prune, fields, search", "the same", "≤ 12"),
    ):
        # Each turn gives a ratio, since the machine's speed may change between turns.
        seconds = found[key]
        yield Row(work, f"{np.median(seconds):.3g} s", baseline, np.median(seconds / scipy), target)
    yield Row("Its peak memory (GB)", "", "", found["peak"], "≤ 2")
    sizes = (2_000, 8_000) if setup.quick else (30_000, 100_000, 300_000, 1_000_000)
    nodes, seconds, memory = np.array([in_own_process(_growth, count) for count in sizes]).T
    for name, values, unit, target in (
        ("time", seconds, "s", "≤ 1.15"),
        ("memory", memory, "GB", "≤ 1.05"),
    ):
        exponent = np.polyfit(np.log(nodes), np.log(np.maximum(values, 1e-6)), 1)[0]
        work = f"Exponent of {name}, {nodes[0]:,.0f} to {nodes[-1]:,.0f} nodes"
        yield Row(work, f"{values[0]:.3g} to {values[-1]:.3g} {unit}", "", exponent, target)


def _job(voyage: rk.Voyage, nodes: int, *, collinear: bool) -> rk.ForwardStar:
    mesh = rk.Mesh(SICILY, (_SEA_NODES_AT_ONE_PER_DEGREE / nodes) ** 0.5)
    star = rk.ForwardStar.of(rk.build_graph(mesh, 4, chart=voyage.chart, collinear=collinear))
    rk.search(star, voyage, destinations=[voyage.end]).route()
    return star


def _growth(nodes: int) -> tuple[int, float, float]:
    """Memory counts from after a first tiny job, which loads the libraries."""
    voyage = sicily()
    _job(voyage, 2_000, collinear=False)
    before = reset_peak_gb()
    seconds, star = timed(lambda: _job(voyage, nodes, collinear=False))
    return len(star.points), seconds, peak_gb() - before


def _against_scipy(nodes: int) -> dict[str, Any]:
    voyage = sicily()
    _job(voyage, 2_000, collinear=True)
    star = _job(voyage, nodes, collinear=True)
    peak = peak_gb()
    tails = np.repeat(np.arange(len(star.points)), np.diff(star.first_arc))
    miles = np.hypot(*star.surface.offsets_nmi(star.points[tails], star.points[star.heads]))
    matrix = csr_array((miles, star.heads.view(np.int32), star.first_arc.astype(np.int32)))
    runs = []
    # In turns, so that all meet the same load on the machine.
    for _ in range(7):
        both, tree = timed(lambda: rk.search(star, voyage, destinations=[voyage.end]))
        scipy, _ = timed(lambda: dijkstra(matrix, indices=tree.order[0], return_predecessors=True))  # noqa: B023
        job, _ = timed(lambda: _job(voyage, nodes, collinear=True))
        runs.append((both - tree.fields_cpu_s, both, scipy, job))
    times = dict(zip(("search", "both", "scipy", "job"), np.transpose(runs), strict=True))
    return times | {"peak": peak, "nodes": len(star.points), "arcs": len(star.heads)}
