"""A vessel reduced to the one array that compiled solvers read."""

import math
from functools import lru_cache

import numpy as np

from routekit.arrays import Floats
from routekit.compiled import kernel, point_kernel
from routekit.vessel.vessel import HIGHEST_SEA_M, Vessel

LONGEST_PERIOD_S = 25.0
STABILITY_BIN_DEG = 3


@lru_cache(maxsize=8)
def speed_table(vessel: Vessel, caution: int = 0) -> Floats:
    """Knots by (height, angle, period); NaN where the vessel cannot sail.

    Heights run evenly from 0 to `HIGHEST_SEA_M`, and are interpolated. Angles (0 to 180°) and
    periods (0 to `LONGEST_PERIOD_S`) are even bins, each holding the speed at its middle, so that
    a jump at a round angle stays sharp; with stability checks, the slowest at its corners. An axis
    on which the speed does not depend has one bin.

    Each step of `caution` closes one more entry round the closed ones. A solver samples the sea
    at a few points only; this keeps its track out of closed seas between them too.
    """
    table = _slowest_in_bins(vessel) if vessel.stability else _at_middles(vessel)
    if caution:
        from scipy import ndimage

        table[ndimage.maximum_filter(np.isnan(table), 2 * caution + 1, mode="nearest")] = np.nan
    return np.ascontiguousarray(table)


def _at_middles(vessel: Vessel) -> Floats:
    heights, angles = (501, 360) if vessel.directional else (2501, 1)
    return vessel.speed_kn(
        np.linspace(0, HIGHEST_SEA_M, heights)[:, None, None],
        ((np.arange(angles) + 0.5) * 180 / angles)[:, None],
        LONGEST_PERIOD_S / 2,
    )


def _slowest_in_bins(vessel: Vessel) -> Floats:
    """A bin's middle may lie in a safe window that the sea does not, which solvers would seek."""
    corners = vessel.speed_kn(
        np.linspace(0, HIGHEST_SEA_M, 251)[:, None, None],
        np.linspace(0, 180, 180 // STABILITY_BIN_DEG + 1)[:, None],
        np.linspace(1e-3, LONGEST_PERIOD_S, 101),
    )
    by_angle = np.minimum(corners[:, 1:], corners[:, :-1])
    return np.minimum(by_angle[..., 1:], by_angle[..., :-1])


def speed_at_heights(table: Floats, height_m: Floats, out: Floats | None = None) -> Floats:
    """Speeds from a table that depends on height alone."""
    speeds = np.empty(np.shape(height_m)) if out is None else out
    _look_up(table, np.ravel(height_m), speeds.reshape(-1))
    return speeds


@kernel
def _look_up(table: Floats, heights_m: Floats, speeds: Floats) -> None:
    for k in range(len(speeds)):
        speeds[k] = water_speed(table, heights_m[k], 0.0, 0.0)


@point_kernel
def water_speed(table: Floats, height_m: float, angle_deg: float, period_s: float) -> float:
    """Speed through water, for an angle from 0 to 180; NaN if closed or unknown."""
    heights, angles, periods = table.shape
    if not (height_m < HIGHEST_SEA_M and angle_deg >= 0.0 and period_s == period_s):
        return math.nan
    position = (height_m if height_m > 0.0 else 0.0) * ((heights - 1) / HIGHEST_SEA_M)
    row, angle = int(position), int(angle_deg * (angles / 180.0))
    period = int(period_s * (periods / LONGEST_PERIOD_S)) if period_s > 0.0 else 0
    angle = angle if angle < angles else angles - 1
    period = period if period < periods else periods - 1
    below = table[row, angle, period]
    return below + (position - row) * (table[row + 1, angle, period] - below)  # type: ignore[no-any-return]
