"""Pruning the arcs that a vessel may not sail (paper, Sect. III-B)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from igraph import Graph

from routekit.arrays import Bools, Geometries, Ints
from routekit.errors import InputError, positive
from routekit.geo.bounds import Bounds
from routekit.geo.mesh import Mesh
from routekit.graph.edges import Edges, attribute
from routekit.progress import report
from routekit.sea.barrier import Barrier
from routekit.sea.chart import Chart
from routekit.sea.obstacles import LAND, NO_GO, OFFSHORE, SHALLOWS, Obstacles

OBSTACLE_OF_STEP = {
    "shoreline": LAND,
    "node-depth": SHALLOWS,
    "unsafe-crossing": SHALLOWS,
    "shallows": SHALLOWS,
    "no-go": NO_GO,
    "offshore": OFFSHORE,
}
DEFAULT_STEPS = ("shoreline", "shallows", "no-go", "offshore")
PAPER_STEPS = ("shoreline", "node-depth", "unsafe-crossing")


def prune(
    graph: Graph,
    chart: Chart,
    steps: str | Sequence[str] = DEFAULT_STEPS,
    *,
    draught_m: float = 0.0,
    keep_pruned: bool = False,
) -> Graph:
    """A copy of a graph without the arcs, and the vertices, that the steps rule out.

    ``graph["pruned"]`` then maps each step to the number of arcs that it removed.

    Parameters
    ----------
    steps
        In order, any of: "shoreline", arcs that touch land (the paper's step i); "node-depth",
        arcs with an end no deeper than the draught (ii); "unsafe-crossing", arcs that cross a
        one-hop arc with such an end (iii); "shallows", arcs that touch such water anywhere;
        "no-go"; "offshore", arcs closer to land than the chart allows.
    keep_pruned
        Record the removed arcs too, for `graph_frames`.
    """
    edges = Edges.of(graph)
    spans = (np.abs(axis[edges.tails] - axis[edges.heads]) for axis in edges.points.T)
    reach = float(max(span.max(initial=0.0) for span in spans))
    pruned = graph.copy()
    Pruning(chart, steps, draught_m, keep_pruned).apply(pruned, edges, reach)
    return pruned


def checked_steps(steps: str | Sequence[str]) -> tuple[str, ...]:
    steps = (steps,) if isinstance(steps, str) else tuple(steps)
    for step in steps:
        if step not in OBSTACLE_OF_STEP:
            raise InputError(f"{step!r} is no pruning step; use {', '.join(OBSTACLE_OF_STEP)}.")
    return steps


@dataclass
class Pruning:
    chart: Chart
    steps: str | Sequence[str]
    draught_m: float
    keep_pruned: bool = False
    obstacles: Obstacles | None = None

    def apply(self, graph: Graph, edges: Edges, reach: float) -> None:
        """Prune in place. No edge spans more than `reach` in x or in y."""
        steps = checked_steps(self.steps)
        draught_m = positive("draught_m", self.draught_m, or_zero=True)
        if edges.surface != self.chart.surface:
            raise InputError("One of graph and chart is on a plane and one is not; match them.")
        report("pruning the graph")
        obstacles = self.obstacles or self.chart.obstacles(
            Bounds.around(edges.points).padded(min(reach, 5.0)),
            draught_m,
            margin="offshore" in steps,
        )
        gone, dry = np.zeros(len(edges.tails), bool), np.zeros(len(edges.points), bool)
        for step in steps:
            blocked, inside = self._ruled_out(step, graph, edges, obstacles, reach)
            self._record(graph, step, edges, blocked & ~gone)
            gone |= blocked
            dry |= inside
        # Deleting a vertex deletes its edges.
        graph.delete_edges(np.flatnonzero(gone & ~dry[edges.tails] & ~dry[edges.heads]).tolist())
        graph.delete_vertices(np.flatnonzero(dry).tolist())

    def _ruled_out(
        self, step: str, graph: Graph, edges: Edges, obstacles: Obstacles, reach: float
    ) -> tuple[Bools, Bools]:
        """The edges that a step blocks, and the vertices that it removes."""
        barrier = obstacles.layers.get(OBSTACLE_OF_STEP[step])
        nowhere = np.zeros(len(edges.points), bool)
        if barrier is None:
            return np.zeros(len(edges.tails), bool), nowhere
        if step == "unsafe-crossing":
            return _crossing_unsafe_hops(graph, edges, obstacles, reach), nowhere
        inside = barrier.contains(*edges.points.T)
        blocked = inside[edges.tails] | inside[edges.heads]
        if step != "node-depth":
            unsure = _near(barrier, edges, reach, ~blocked)
            blocked[unsure] = barrier.crosses(*edges.ends(unsure))
        return blocked, inside

    def _record(self, graph: Graph, step: str, edges: Edges, removed: Bools) -> None:
        counts = dict(attribute(graph, "pruned", {}))
        arcs = int(np.count_nonzero(removed)) * (1 if graph.is_directed() else 2)
        graph["pruned"] = counts | {step: counts.get(step, 0) + arcs}
        if self.keep_pruned:
            kept = dict(attribute(graph, "pruned_arcs", {}))
            fresh = np.hstack(edges.ends(removed)).tolist()
            graph["pruned_arcs"] = kept | {step: kept.get(step, []) + fresh}


def _near(barrier: Barrier, edges: Edges, reach: float, wanted: Bools) -> Ints:
    """Those wanted edges that could reach an outline."""
    close = barrier.outline_within(edges.points - reach, edges.points + reach)
    return np.flatnonzero(wanted & close[edges.tails])


def _crossing_unsafe_hops(graph: Graph, edges: Edges, obstacles: Obstacles, reach: float) -> Bools:
    """Step iii, in whole mesh units so that touching at a node is told exactly from crossing."""
    spacing = attribute(graph, "spacing")
    if spacing is None:
        raise InputError("'unsafe-crossing' needs the graph of a mesh; use 'shallows' instead.")
    hops = _unsafe_hops(obstacles, Bounds.around(edges.points), spacing)
    blocked = np.zeros(len(edges.tails), bool)
    unsure = _near(obstacles.layers[SHALLOWS], edges, reach + 2 * spacing, ~blocked)
    arcs = shapely.linestrings(np.round(np.stack(edges.ends(unsure), axis=1) / spacing, 6))
    tree = shapely.STRtree(arcs)
    for predicate in ("crosses", "covered_by"):
        blocked[unsure[tree.query(hops, predicate)[1]]] = True
    return blocked


def _unsafe_hops(obstacles: Obstacles, bounds: Bounds, spacing: float) -> Geometries:
    """The one-hop arcs that step i leaves and step ii removes."""
    nodes = np.column_stack(Mesh(bounds, spacing, plane=obstacles.surface.plane).points())
    land = obstacles.only([LAND])
    shallow = obstacles.layers[SHALLOWS].contains(*nodes.T) & ~land.contains(*nodes.T)
    ring = np.array([(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1) if i or j])
    tails = np.repeat(np.round(nodes[shallow] / spacing), len(ring), axis=0)
    heads = tails + np.tile(ring, (int(shallow.sum()), 1))
    at_sea = ~land.crosses(tails * spacing, heads * spacing)
    return np.asarray(shapely.linestrings(np.stack([tails, heads], axis=1)[at_sea]))
