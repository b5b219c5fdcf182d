"""The compiled heart of the time-dependent Dijkstra search (paper, Algorithm 1)."""

import math

import numpy as np

from routekit.arrays import Bools, Floats, Ints
from routekit.compiled import kernel, point_kernel, unsigned
from routekit.graph.queue import (
    DONE,
    HORIZON,
    QUEUED,
    TOUCHED,
    WAITING,
    WANTED,
    pop,
    promote,
    refill,
)
from routekit.voyage.motion import ground_speed

_HEADS_PER_CACHE_LINE = 16


@kernel
def settle(
    first_arc: Ints,
    heads: Ints,
    first_join: Ints,
    joins: Ints,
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
    waiting: Ints,
    due: Floats,
    order: Ints,
    tally: Ints,
    open_heads: Ints,
    offers: Floats,
) -> None:
    """Settle up to `budget` vertices that are reached before `until_h`, in order of arrival.

    An arc's weight is its length over the mean of the speeds at its ends, taken at the time
    levels `first_h` and `last_h` and interpolated to the time its tail is reached (Eq. 9), or held
    at the first (Eq. 8). The speeds come from the sea states `early` and `late`, unless `speeds`
    holds them for each vertex and level, or `given` holds the next vertex's weights, by head.
    A `lead` of one half takes the weight halfway along the arc instead, which is more accurate.

    `overtaken` marks vertices whose arc of arrival breaks the FIFO condition. `open_heads` and
    `offers` are scratch space for one vertex's arcs, which are sifted in passes without branches:
    whether an arc improves on a label is a coin toss that the processor cannot predict.
    """
    rate = 1 / (last_h - first_h) if interpolate else 0.0
    while True:
        while tally[QUEUED] == 0 and tally[WAITING] > 0:
            refill(heap, keys, slot, tally, waiting, hours, due)
            tally[TOUCHED] = _fetch(first_arc, heads, heap, tally[QUEUED])
        if tally[QUEUED] == 0 or keys[0] >= until_h or budget == 0 or tally[WANTED] == 0:
            return
        tail, now = heap[0], keys[0]
        pop(heap, keys, slot, tally)
        order[tally[DONE]] = tail
        tally[DONE] += 1
        tally[WANTED] -= wanted[tail]
        budget -= 1
        count = _sift(heads, first_arc[tail], first_arc[tail + 1], hours, now, open_heads, 0)
        count = _sift(joins, first_join[tail], first_join[tail + 1], hours, now, open_heads, count)
        better, share = unsigned(0), (now - first_h) * rate
        here = places[tail, 0], places[tail, 1], places[tail, 2], places[tail, 3]
        if len(speeds) and not lead:
            # The commonest case has a loop to itself, with one division to an arc.
            own_early, own_late = speeds[tail, 0], speeds[tail, 1]
            for k in range(unsigned(count)):
                head = open_heads[k]
                length = _leg(places, here, head, half_turn)[2]
                at_first = own_early + speeds[head, 0]
                at_last = own_late + speeds[head, 1] if share > 0.0 else at_first
                arrival = now + 2 * length * (at_last + share * (at_first - at_last)) / (
                    at_first * at_last
                )
                open_heads[better], offers[better, 0] = head, arrival
                offers[better, 1], offers[better, 2] = 2 * length, own_late + speeds[head, 1]
                # A closed arc has a weight of NaN, which fails the comparison.
                better += unsigned(arrival < hours[head])
        else:
            for k in range(unsigned(count)):
                head = open_heads[k]
                if len(given):
                    before = after = given[head]
                else:
                    leg = _leg(places, here, head, half_turn)
                    before, after = _weights(table, early, late, tail, head, leg)
                later = min(share + lead * before * rate, 1.5)
                weight = before + later * (after - before) if later > 0.0 else before
                # Past the last level, a steep fall must not run on to a negative weight.
                arrival = now + (after / 2 if later > 1.0 and weight < after / 2 else weight)
                open_heads[better], offers[better, 0] = head, arrival
                offers[better, 1], offers[better, 2] = after, 1.0
                better += unsigned(arrival < hours[head])
        listed, horizon = unsigned(tally[WAITING]), due[HORIZON]
        for k in range(better):
            head, arrival = open_heads[k], offers[k, 0]
            if arrival < hours[head]:
                waiting[listed] = head
                listed += unsigned(hours[head] == math.inf)
                hours[head], parent[head] = arrival, tail
                # The weight at the last level is the quotient of the offer's other two numbers.
                overtaken[head] = offers[k, 1] < (arrival - last_h) * offers[k, 2]
                if arrival <= horizon:
                    promote(heap, keys, slot, tally, head, arrival)
        tally[WAITING] = listed


@point_kernel
def _fetch(first_arc: Ints, heads: Ints, vertices: Ints, count: int) -> int:
    """Read the arcs of vertices due soon all at once, rather than wait for memory at each."""
    total = 0
    for k in range(count):
        first, last = first_arc[vertices[k]], first_arc[vertices[k] + 1] - 1
        for line in range(6 if first <= last else 0):
            total += heads[unsigned(min(first + line * _HEADS_PER_CACHE_LINE, last))]
    return total


@point_kernel
def _sift(
    heads: Ints, first: int, last: int, hours: Floats, now: float, kept: Ints, count: int
) -> int:
    """Add to `kept` those of some heads that could still be reached sooner."""
    place = unsigned(count)
    for arc in range(unsigned(first), unsigned(last)):
        head = heads[arc]
        kept[place] = head
        place += unsigned(hours[head] > now)
    return np.int64(place)  # type: ignore[return-value]


@point_kernel
def _leg(
    places: Floats, tail: tuple[float, ...], head: int, half_turn: float
) -> tuple[float, float, float]:
    """An arc's miles east, north and in all."""
    dx = places[head, 0] - tail[0]
    if math.fabs(dx) > half_turn:
        dx -= math.copysign(2 * half_turn, dx)
    east, north = (
        dx * (places[head, 2] + tail[2]),
        (places[head, 1] - tail[1]) * (places[head, 3] + tail[3]),
    )
    return east, north, math.sqrt(east * east + north * north)


@point_kernel
def _weights(
    table: Floats,
    early: Floats,
    late: Floats,
    tail: int,
    head: int,
    leg: tuple[float, float, float],
) -> tuple[float, float]:
    """An arc's hours at each level, where speed depends on heading or there is a current."""
    east, north, length = leg
    before = after = 0.0
    for k in range(4 if length > 0.0 else 0):
        point, level = head if k & 1 else tail, 1.0 * (k >> 1)
        speed = ground_speed(table, early, late, point, level, east / length, north / length)
        before, after = (before, after + speed) if level else (before + speed, after)
    return (2 * length / before, 2 * length / after) if length > 0.0 else (0.0, 0.0)
