"""VISIR-I's three checks of intact stability (Mannarini et al. 2016)."""

import math

import numpy as np

from routekit.arrays import Bools, Floats, Ints
from routekit.vessel.models import GRAVITY, MS_PER_KN

HAZARDS = ("", "parametric roll", "pure loss of stability", "surf-riding")
THROTTLE_STEPS = (1.0, 0.85, 0.70, 0.55, 0.40, 0.25, 0.10)


def hazard_at(
    speed_kn: Floats,
    height_m: Floats,
    angle_deg: Floats,
    period_s: Floats,
    *,
    length_m: float,
    roll_period_s: float,
) -> Ints:
    """The index in `HAZARDS` of what makes each speed unsafe; 0 where it is safe."""
    with np.errstate(divide="ignore", invalid="ignore"):
        wavelength = GRAVITY * period_s**2 / (2 * math.pi)
        cosine = np.cos(np.radians(angle_deg))
        secant = np.minimum(math.sqrt(2), 1 / np.abs(cosine))
        resonant = _between(wavelength / length_m, 0.8, 2.0)
        astern = angle_deg >= 135

        encounter_s = period_s / (1 + speed_kn * cosine / (3.034 * period_s))
        tuning = roll_period_s / np.abs(encounter_s)
        in_tune = _between(tuning, 1.8, 2.1) | _between(tuning, 0.8, 1.1)
        rolls = resonant & (height_m >= length_m / 20) & in_tune

        rides_crest = _between(speed_kn / (period_s * secant), 1.3, 2.0)
        long_and_high = (wavelength >= 0.8 * length_m) & (height_m >= length_m / 25)
        loses_stability = long_and_high & astern & rides_crest

        steepness = height_m / wavelength
        critical = secant * (0.2324 / np.cbrt(steepness) - 0.07364 / np.sqrt(steepness))
        fast = speed_kn * MS_PER_KN / math.sqrt(GRAVITY * length_m) >= critical
        surfs = resonant & _between(steepness, 1 / 40, 1 / 5) & astern & fast
    return np.select([rolls, loses_stability, surfs], [1, 2, 3], 0)


def _between(values: Floats, low: float, high: float) -> Bools:
    return (values >= low) & (values <= high)
