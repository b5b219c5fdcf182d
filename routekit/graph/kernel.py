"""The compiled heart of the time-dependent Dijkstra search (paper, Algorithm 1)."""

import math

from routekit.arrays import Bools, Floats, Ints
from routekit.compiled import kernel, point_kernel
from routekit.voyage.motion import ground_speed

UNSEEN, SETTLED = -1, -2
"""A vertex's `slot` when it is not in the heap."""
QUEUED, DONE, WANTED = range(3)
"""The entries of `tally`: vertices in the heap, vertices settled, destinations still to settle."""


@kernel
def settle(
    first_arc: Ints,
    heads: Ints,
    places: Floats,
    half_turn: float,
    table: Floats,
    early: Floats,
    late: Floats,
    speeds: Floats,
    given: Floats,
    first_h: float,
    last_h: float,
    interpolate: bool,
    lead: float,
    until_h: float,
    budget: int,
    hours: Floats,
    parent: Ints,
    overtaken: Bools,
    wanted: Bools,
    heap: Ints,
    keys: Floats,
    slot: Ints,
    order: Ints,
    tally: Ints,
) -> None:
    """Settle up to `budget` vertices that are reached before `until_h`, in order of arrival.

    An arc's weight is its length over the mean of the speeds at its ends, taken at the time
    levels `first_h` and `last_h` and interpolated to the time its tail is reached (Eq. 9), or held
    at the first (Eq. 8). The speeds come from the sea states `early` and `late`, unless `speeds`
    holds them for each vertex and level, or `given` holds the weights of the next vertex's arcs.
    A `lead` of one half takes the weight halfway along the arc instead, which is more accurate.

    `overtaken` marks vertices whose arc of arrival breaks the FIFO condition.
    """
    span = last_h - first_h
    while tally[QUEUED] > 0 and keys[0] < until_h and budget > 0 and tally[WANTED] != 0:
        tail, now = heap[0], keys[0]
        _pop(heap, keys, slot, tally)
        order[tally[DONE]] = tail
        tally[DONE] += 1
        tally[WANTED] -= wanted[tail]
        budget -= 1
        share = (now - first_h) / span if interpolate else 0.0
        for arc in range(first_arc[tail], first_arc[tail + 1]):
            head = heads[arc]
            if hours[head] <= now:
                continue
            if len(given):
                before = after = given[arc - first_arc[tail]]
            else:
                dx = places[head, 0] - places[tail, 0]
                if math.fabs(dx) > half_turn:
                    dx -= math.copysign(2 * half_turn, dx)
                east = dx * (places[head, 2] + places[tail, 2])
                north = (places[head, 1] - places[tail, 1]) * (places[head, 3] + places[tail, 3])
                length = math.sqrt(east * east + north * north)
                if length == 0.0:
                    before = after = 0.0
                elif len(speeds):
                    before = 2 * length / (speeds[tail, 0] + speeds[head, 0])
                    after = 2 * length / (speeds[tail, 1] + speeds[head, 1])
                else:
                    before = after = 0.0
                    for k in range(4):
                        point, level = head if k & 1 else tail, float(k >> 1)
                        speed = ground_speed(
                            table, early, late, point, level, east / length, north / length
                        )
                        before, after = (
                            (before, after + speed) if level else (before + speed, after)
                        )
                    before, after = 2 * length / before, 2 * length / after
            # A closed arc has a weight of NaN, which fails this comparison.
            later = share + lead * before / span if lead else share
            arrival = now + (before + min(later, 1.5) * (after - before) if later else before)
            if arrival < hours[head]:
                hours[head], parent[head] = arrival, tail
                overtaken[head] = last_h + after < arrival
                _promote(heap, keys, slot, tally, head, arrival)


@point_kernel
def _promote(heap: Ints, keys: Floats, slot: Ints, tally: Ints, vertex: int, key: float) -> None:
    """Put a vertex into the binary heap, or move it up for its lowered key."""
    place = int(slot[vertex])
    if place == UNSEEN:
        place = tally[QUEUED]
        tally[QUEUED] += 1
    while place > 0 and keys[(place - 1) >> 1] > key:
        above = (place - 1) >> 1
        heap[place], keys[place] = heap[above], keys[above]
        slot[heap[place]] = place
        place = above
    heap[place], keys[place], slot[vertex] = vertex, key, place


@point_kernel
def _pop(heap: Ints, keys: Floats, slot: Ints, tally: Ints) -> None:
    top = heap[0]
    tally[QUEUED] -= 1
    size = tally[QUEUED]
    vertex, key, place, below = heap[size], keys[size], 0, 1
    while below < size:
        below += below + 1 < size and keys[below + 1] < keys[below]
        if keys[below] >= key:
            break
        heap[place], keys[place] = heap[below], keys[below]
        slot[heap[place]] = place
        place, below = below, 2 * below + 1
    heap[place], keys[place], slot[vertex] = vertex, key, place
    slot[top] = SETTLED
