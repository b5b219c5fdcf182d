"""The kernel of refinement: the quickest way through a row of candidate points at each waypoint."""

import math

from routekit.arrays import Floats, Ints
from routekit.compiled import kernel
from routekit.voyage.motion import ground_speed

_CLOSED_PENALTY = 50.0


@kernel
def quickest_choice(
    east: Floats,
    north: Floats,
    tolls: Floats,
    table: Floats,
    early: Floats,
    late: Floats,
    first_h: Floats,
    rate: Floats,
    columns: Ints,
    top_speed: float,
    cost: Floats,
    hours: Floats,
    came_from: Ints,
) -> None:
    """Fill in, for each waypoint and candidate, the least cost, its time and its predecessor.

    `east`, `north` and `tolls` describe the leg from candidate a of waypoint i to candidate b of
    the next, as [i, a, b]. The sea at sample s along it is column ``columns[i, s, a, b]`` of
    `early` and `late`, between which it changes at ``rate[i, s]`` per hour from ``first_h[i, s]``.

    Cost is time, plus the tolls, plus a penalty for each sample in closed sea, so that a track
    which starts in one is pushed out of it.
    """
    legs, samples, width = columns.shape[0], columns.shape[1], columns.shape[2]
    for i in range(legs):
        for a in range(width):
            for b in range(width):
                if not cost[i, a] + tolls[i, a, b] < cost[i + 1, b]:
                    continue
                length = math.sqrt(east[i, a, b] ** 2 + north[i, a, b] ** 2)
                unit_east, unit_north = east[i, a, b] / length, north[i, a, b] / length
                step = length / (samples - 1)
                now, penalty, previous = hours[i, a], tolls[i, a, b], 0.0
                for s in range(samples):
                    expected = now + step / previous if s else now
                    share = (expected - first_h[i, s]) * rate[i, s]
                    share = -1.0 if share < -1.0 else 2.0 if share > 2.0 else share
                    point = columns[i, s, a, b]
                    speed = ground_speed(table, early, late, point, share, unit_east, unit_north)
                    if speed != speed:
                        speed = previous if s else top_speed
                        penalty += _CLOSED_PENALTY * step / top_speed
                    now += 2 * step / (previous + speed) if s else 0.0
                    previous = speed
                total = cost[i, a] + now - hours[i, a] + penalty
                if total < cost[i + 1, b]:
                    cost[i + 1, b], hours[i + 1, b], came_from[i + 1, b] = total, now, a
