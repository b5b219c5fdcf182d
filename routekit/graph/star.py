"""The forward star: a graph as the flat arrays that the search reads."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from igraph import Graph

from routekit.arrays import Floats, Ints
from routekit.geo.lines import unwrapped, without_repeats
from routekit.geo.surface import Surface
from routekit.graph.edges import attribute, per_vertex, positions, surface_of


@dataclass(frozen=True, eq=False)
class ForwardStar:
    """A snapshot of a graph, which any number of searches can share.

    Later changes to the graph do not reach it.
    """

    points: Floats
    first_arc: Ints
    """The arcs that leave vertex v are ``heads[first_arc[v]:first_arc[v + 1]]``."""
    heads: Ints
    surface: Surface
    spacing: float | None = None
    order: int | None = None

    @classmethod
    def of(cls, graph: "Graph | ForwardStar") -> "ForwardStar":
        if isinstance(graph, ForwardStar):
            return graph
        points = positions(graph)
        counts, heads = per_vertex(graph, graph.neighbors)
        mesh = attribute(graph, "spacing"), attribute(graph, "order")
        return cls(points, np.r_[0, np.cumsum(counts)], heads, surface_of(graph), *mesh)

    @cached_property
    def places(self) -> Floats:
        """For each vertex: x, y, and half the nautical miles per unit of each."""
        east, north = self.surface.scale(self.points[:, 1])
        return np.column_stack([self.points, east / 2, north / 2])

    def heads_of(self, vertex: int) -> Ints:
        return self.heads[self.first_arc[vertex] : self.first_arc[vertex + 1]]

    def track(self, vertices: Ints) -> Floats:
        points = self.points[vertices]
        return without_repeats(points if self.surface.plane else unwrapped(points, points[0, 0]))

    def extended(self, points: Floats, tails: Ints, heads: Ints) -> "ForwardStar":
        """With more vertices, numbered after the present ones, and more arcs."""
        first_arc = np.r_[self.first_arc, np.full(len(points), self.first_arc[-1])]
        order = np.argsort(tails, kind="stable")
        added = np.cumsum(np.bincount(tails, minlength=len(first_arc) - 1))
        return replace(
            self,
            points=np.vstack([self.points, points]),
            first_arc=first_arc + np.r_[0, added],
            heads=np.insert(self.heads, first_arc[tails[order] + 1], heads[order]),
        )
