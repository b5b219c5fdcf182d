"""The lowest constant throttle that meets a deadline."""

import dataclasses
import math
from typing import Any

from routekit.clock import TimeLike, hours_between, iso
from routekit.errors import NoRouteError
from routekit.planning.planner import Planner
from routekit.planning.settings import Settings
from routekit.planning.tracks import UNSAILABLE
from routekit.voyage.route import Route
from routekit.voyage.sailing import with_warnings
from routekit.voyage.voyage import Voyage

LOWEST_THROTTLE = 0.05
_SPARE_SHARE = 5e-4
_MOST_ROUNDS = 20


def meet_deadline(voyage: Voyage, deadline: TimeLike, **options: Any) -> Route:
    """The route at the lowest constant throttle that arrives by a deadline.

    The throttle is ``route.voyage.vessel.throttle``; ``route.fastest`` is the route at the
    vessel's own. The options are those of `plan`.

    Raises
    ------
    NoRouteError
        If even the vessel's own throttle arrives late.
    """
    planner, allowed_h = Planner(Settings.of(options)), hours_between(voyage.depart, deadline)
    fastest = planner.route(voyage)
    if fastest.duration_h > allowed_h:
        raise NoRouteError(
            f"The deadline {iso(deadline)} cannot be met: at full speed the vessel arrives at "
            f"{iso(fastest.arrive)}. Depart earlier, or set a later deadline."
        )
    route, cause = _slowest_in_time(planner, fastest, voyage, allowed_h)
    if allowed_h - route.duration_h > 0.01 * allowed_h:
        note = f"The vessel arrives {allowed_h - route.duration_h:.2f} h early. {cause}"
        route = dataclasses.replace(route, warnings=(*route.warnings, note))
    settings = route.settings | {"deadline": iso(deadline)}
    return with_warnings(dataclasses.replace(route, fastest=fastest, settings=settings))


def _slowest_in_time(
    planner: Planner, best: Route, voyage: Voyage, allowed_h: float
) -> tuple[Route, str]:
    """Search on pace, 1/∛throttle, in which the duration is nearly linear."""
    pace, late_pace, late_h = 1 / math.cbrt(voyage.vessel.throttle), math.inf, math.inf
    slowest, cause = (
        1 / math.cbrt(LOWEST_THROTTLE),
        f"No throttle below {LOWEST_THROTTLE:.0%} is tried.",
    )
    aim_h = allowed_h * (1 - _SPARE_SHARE / 2)
    for _ in range(_MOST_ROUNDS):
        close = best.duration_h >= allowed_h * (1 - _SPARE_SHARE) or best.duration_h == 0
        if close or pace >= slowest or late_pace - pace < 1e-4:
            break
        guess = pace * aim_h / best.duration_h
        if late_h < math.inf:
            guess = pace + (late_pace - pace) * (aim_h - best.duration_h) / (
                late_h - best.duration_h
            )
        elif guess >= late_pace:
            guess = (pace + late_pace) / 2
        guess = min(guess, slowest)
        try:
            route = planner.route(voyage.replace(vessel=voyage.vessel.replace(throttle=guess**-3)))
        except UNSAILABLE as failure:
            late_pace, late_h, cause = guess, math.inf, f"Any slower: {failure}"
            continue
        if route.duration_h <= allowed_h:
            pace, best = guess, route
        else:
            late_pace, late_h, cause = guess, route.duration_h, "Any slower, it would be late."
    return best, cause
