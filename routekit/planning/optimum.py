"""How much the best route would save on a given one."""

import dataclasses
from typing import Any

import numpy as np

from routekit.planning.planner import Planner
from routekit.planning.settings import Settings
from routekit.voyage.route import Route
from routekit.voyage.voyage import Via


def with_optimum(route: Route, **options: Any) -> Route:
    """A sailed route, with the best one between its ends, by way of its stops, as its `fastest`.

    The options are those of `plan`.
    """
    stops = np.flatnonzero(route.stops_h[1:]) + 1
    via = [Via(tuple(route.track[index]), route.stops_h[index]) for index in stops]
    best = Planner(Settings.of(options)).plan(route.voyage.replace(via=via))
    return dataclasses.replace(route, fastest=best)
