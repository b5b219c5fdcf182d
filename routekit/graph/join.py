"""Joining points that are not vertices to a graph, by legs that are checked like any arc."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from routekit.arrays import Floats, Ints
from routekit.geo.bounds import Bounds
from routekit.graph.edges import near_longitudes
from routekit.graph.star import ForwardStar
from routekit.sea.obstacles import Obstacles

ObstaclesIn: TypeAlias = Callable[[Bounds], Obstacles]

_NEAREST = 64


def joined(
    star: ForwardStar, points: Floats, obstacles_in: ObstaclesIn, *, chained: bool = False
) -> ForwardStar:
    """Add points as vertices, linked both ways to the vertices in sight of them.

    On a mesh those are all within the reach of its arcs. On any other graph it is only the
    nearest, so that a route does not cut the corners of a fairway.

    Parameters
    ----------
    chained
        The points are a track known to be clear: link each to the next as well.
    """
    count = len(star.points)
    pairs = [np.empty((0, 2), int)]
    for index, point in enumerate(points):
        known = np.vstack([star.points, points[:index]]) if star.spacing else star.points
        others = _in_sight(star, near_longitudes(known, point, star.surface), point, obstacles_in)
        if chained and index:
            others = np.union1d(others, [count + index - 1])
        pairs.append(np.column_stack([np.full(len(others), count + index), others]))
    new, old = np.vstack(pairs).T
    return star.extended(points, np.r_[new, old], np.r_[old, new])


def _in_sight(star: ForwardStar, known: Floats, point: Floats, obstacles_in: ObstaclesIn) -> Ints:
    if star.spacing:
        reach = max(star.order or 1, 1.5) * star.spacing * (1 + 1e-9)
        close: Ints = np.flatnonzero(np.abs(known[:, 1] - point[1]) <= reach)
        close = close[np.abs(known[close, 0] - point[0]) <= reach]
    else:
        linked = np.union1d(np.flatnonzero(np.diff(star.first_arc)), star.heads)
        close = linked[np.argsort(star.surface.distance_nmi(known[linked], point))[:_NEAREST]]
    if not len(close):
        return close
    obstacles = obstacles_in(Bounds.around(np.vstack([known[close], point])))
    visible = close[~obstacles.crosses(point, known[close])]
    return visible if star.spacing else visible[:1]
