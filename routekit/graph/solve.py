"""The graph as a solver: from a voyage's start to its end, and the near ties."""

import contextlib

import numpy as np
from igraph import Graph

from routekit.arrays import Floats, Ints
from routekit.errors import CoverageError
from routekit.geo.bounds import Bounds
from routekit.geo.mesh import Mesh
from routekit.graph.dijkstra import Dijkstra
from routekit.graph.star import ForwardStar
from routekit.graph.weights import SeaWeights, SteadyWeights
from routekit.sea.fields import CURRENT_EAST, CURRENT_NORTH, FROM_EAST, FROM_NORTH, STATE_ROWS
from routekit.voyage.reach import Reach, Solution
from routekit.voyage.voyage import Voyage

OUTRUN_NOTE = (
    "In places the current is faster than the vessel, where a graph search may miss the best "
    "route. The level set is exact there: --method level-set."
)

_TIE_BANDS = (0.006, 0.02)
_SLABS = 10
_MOST_RIVALS = 2


def shortest_track(star: ForwardStar, start: int, end: int) -> Floats | None:
    """The way of least distance between two vertices, if there is one."""
    unit_speed = SteadyWeights(np.ones((2, 1, 1)), np.zeros((STATE_ROWS, len(star.points))))
    labels = Dijkstra(star, start, unit_speed)
    labels.run([end])
    return star.track(labels.path(end)) if labels.reached(end) else None


def solve_on_graph(
    star: ForwardStar,
    start: int,
    end: int,
    voyage: Voyage,
    *,
    interpolate: bool = True,
    caution: int = 0,
    rivals: bool = False,
) -> Solution:
    """The least-time way between two vertices and, with `rivals`, other ways that nearly tie.

    Rivals need a graph whose arcs all run both ways.
    """
    weights = SeaWeights(star, voyage, interpolate=interpolate, caution=caution, keep_sea=rivals)
    labels = Dijkstra(star, start, weights)
    labels.run([end])
    if not labels.reached(end):
        raise weights.hindrances.no_route()
    if labels.hours[end] > voyage.sea.end_h:
        raise voyage.sea.ended()
    path = labels.path(end)
    notes = labels.fifo_note() + weights.hindrances.notes()
    notes += [OUTRUN_NOTE] * weights.hindrances.outrun
    others = _rival_paths(labels, weights, path) if rivals else []
    moves = np.r_[True, np.diff(star.points[path], axis=0).any(axis=1)]
    return Solution(
        track=star.track(path),
        hours=labels.hours[path[moves]] if moves.sum() > 1 else np.zeros(2),
        reach=reach_of(labels, min(start, end)),
        rivals=tuple(star.track(other) for other in others),
        notes=tuple(notes),
        statistics={"time_steps": labels.time_steps},
    )


def reach_of(labels: Dijkstra, count: int) -> Reach | None:
    """First arrival at the first `count` vertices as a raster, if they are those of a mesh."""
    star = labels.star
    if not star.spacing:
        return None
    box = Bounds.around(star.points[:count]).padded(star.spacing / 4)
    mesh = Mesh(box, star.spacing, plane=star.surface.plane)
    cells = star.points[:count] / star.spacing - (mesh.columns.start, mesh.rows.start)
    # Labels just beyond the settled front are nearly final, and let the last isochrones close.
    known = (np.abs(cells - np.round(cells)) < 1e-6).all(axis=1) & (labels.hours[:count] < np.inf)
    column, row = np.round(cells[known]).astype(int).T
    hours = np.full(mesh.shape, np.nan, np.float32)
    hours[row, column] = labels.hours[:count][known]
    return Reach(mesh, hours)


def _rival_paths(outward: Dijkstra, weights: SeaWeights, best: Ints) -> list[Ints]:
    """Paths on the other side of an island or a storm that take little longer than the best.

    A search back from the end, through the sea as the vessel would first meet it at each vertex,
    tells how much a detour through any vertex loses. The vertices that lose little form a band
    round the best path. Where a cross-section of that band falls into separate pieces, something
    lies between them, and the piece without the best path holds a rival.
    """
    total_h = outward.hours[best[-1]]
    with contextlib.suppress(CoverageError):
        outward.run(until_h=total_h * (1 + _TIE_BANDS[-1]))
    reversed_sea = weights.sea_met.copy()
    reversed_sea[[FROM_EAST, FROM_NORTH, CURRENT_EAST, CURRENT_NORTH]] *= -1
    back = Dijkstra(outward.star, int(best[-1]), SteadyWeights(weights.table, reversed_sea))
    back.run(until_h=total_h * 1.1)
    through_h = outward.final_hours() + back.final_hours()
    if not 0 < through_h.min() < np.inf:
        return []
    # The sea is frozen at the tail going out and the head coming back, so the sum drifts a little
    # along even the best path. Losses count from that path's own sum at the same time.
    drift_h = np.interp(outward.hours, outward.hours[best], np.minimum(through_h[best], 2 * total_h))
    loss = (through_h - drift_h) / total_h
    paths = [best]
    for piece in _pieces_of_band(outward, loss, best):
        if len(paths) <= _MOST_RIVALS and not np.isin(piece, np.concatenate(paths)).any():
            via = int(piece[loss[piece].argmin()])
            paths.append(np.r_[outward.path(via), back.path(via)[-2::-1]])
    return paths[1:]


def _pieces_of_band(labels: Dijkstra, loss: Floats, best: Ints) -> list[Ints]:
    """The connected pieces of overlapping slices in time of the band, most promising first."""
    times = labels.hours[best]
    width = max(times[-1] / _SLABS, 1.01 * np.diff(times).max())
    band = np.flatnonzero(loss < _TIE_BANDS[-1])
    graph, pieces = _induced(labels.star, band), []
    for limit in _TIE_BANDS:
        for begin in np.arange(0, times[-1] - width, width / 2):
            inside = (loss[band] < limit) & (np.abs(labels.hours[band] - begin - width / 2) <= width / 2)
            chosen = np.flatnonzero(inside)
            parts = graph.induced_subgraph(chosen.tolist()).connected_components()
            found = [band[chosen[part]] for part in parts]
            pieces += [piece for piece in found if loss[piece].min() < 0.6 * limit]
    return sorted(pieces, key=lambda piece: loss[piece].min())


def _induced(star: ForwardStar, vertices: Ints) -> Graph:
    index = np.full(len(star.points), -1)
    index[vertices] = np.arange(len(vertices))
    heads = [index[star.heads_of(vertex)] for vertex in vertices.tolist()]
    tail = np.repeat(np.arange(len(vertices)), [len(row) for row in heads])
    head = np.concatenate([np.empty(0, int), *heads])
    once = head > tail
    return Graph(len(vertices), zip(tail[once].tolist(), head[once].tolist(), strict=True))
