"""The first front: a small disc about the start, found by sailing straight out from it.

A front that starts as a point is not resolved, and would leave an error of the order of a cell.
"""

import numpy as np

from routekit.arrays import Floats
from routekit.geo.surface import bearing_deg
from routekit.levelset.domain import Domain
from routekit.sea.fields import CURRENT_EAST, FROM_EAST, FROM_NORTH, HEIGHT, PERIOD
from routekit.voyage.voyage import Voyage

_FEWEST_CELLS = 2.5
_SHARE_OF_VOYAGE = 0.04
_EVEN_ENOUGH = 0.15


def first_front(
    voyage: Voyage, domain: Domain, start: Floats, start_h: float, band_nmi: float
) -> tuple[Floats, float]:
    """φ at every node, and the time that it holds for."""
    east, north = voyage.surface.offsets_nmi(start, domain.points)
    distance = np.hypot(east, north)
    smallest = _FEWEST_CELLS * domain.longest_nmi
    open_nmi = distance[domain.coastal].min(initial=np.inf)
    radius = max(smallest, min(_SHARE_OF_VOYAGE * voyage.direct_nmi, open_nmi))
    near = np.flatnonzero(domain.wet & (distance < 3 * radius + band_nmi))
    near = near[~domain.obstacles.crosses(start, domain.points[near])]
    x, y = np.vstack([start, domain.points[near]]).T.copy()
    state = voyage.sea.level(x, y, start_h)
    speed = np.nan_to_num(voyage.vessel.speed_kn(state[HEIGHT], 90.0, state[PERIOD]))
    motion, out = np.vstack([speed, state[CURRENT_EAST:]]), np.r_[0.0, distance[near]]
    # Straight lines are good only as far as the sea stays much the same.
    differs = ~(np.abs(motion - motion[:, :1]).sum(axis=0) <= _EVEN_ENOUGH * speed[0])
    radius = max(smallest, min(radius, out[differs].min(initial=np.inf)))
    typical = float(speed[out <= radius].mean()) or voyage.vessel.top_speed_kn
    current_kn = np.nan_to_num(np.hypot(*state[CURRENT_EAST:, 0]))
    hours = radius / max(typical, current_kn / 2)
    phi = np.maximum(distance - radius, band_nmi)
    offsets = np.array([east[near], north[near]])
    phi[near] = _sailed_out(voyage, start, domain.points[near], offsets, start_h, hours)
    return np.nan_to_num(phi, nan=band_nmi), start_h + hours


def _sailed_out(
    voyage: Voyage, start: Floats, points: Floats, offsets: Floats, start_h: float, hours: float
) -> Floats:
    """The miles by which a vessel steering for each point falls short of it after some hours."""
    states = []
    for share in (np.arange(4) + 0.5) / 4:
        x, y = (start + share * (points - start)).T.copy()
        states.append(voyage.sea.level(x, y, start_h + share * hours))
    state = np.stack(states, axis=1)
    through_water = offsets - hours * state[CURRENT_EAST:].mean(axis=1)
    angle = bearing_deg(*through_water) - bearing_deg(state[FROM_EAST], state[FROM_NORTH])
    speed = voyage.vessel.speed_kn(state[HEIGHT], angle, state[PERIOD]).mean(axis=0)
    return np.asarray(np.hypot(*through_water) - hours * speed)
