"""From a solver's answer to the best track that can really be sailed."""

import dataclasses
from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from routekit.arrays import Floats
from routekit.errors import CoverageError, NoRouteError, RoutekitError
from routekit.planning.arena import Arena
from routekit.planning.refine import refinements
from routekit.vessel.vessel import HIGHEST_SEA_M
from routekit.voyage.log import log_track
from routekit.voyage.reach import Solution
from routekit.voyage.voyage import Voyage

Solver: TypeAlias = Callable[[int], Solution]
"""Solves a voyage with a given caution (see `speed_table`)."""

_CAUTIONS = (2, 6, 20)


def best_track(
    voyage: Voyage, solver: Solver, arena: Arena, *, refine: bool, repair: bool = True
) -> tuple[Floats, Solution]:
    """Solve, refine, and let the judge choose.

    A solver samples the sea at its nodes, so its track may cut through a closed sea between them.
    Then it is run again with a wider berth, and its track repaired if that is allowed.
    """
    vessel = voyage.vessel
    closes = vessel.stability or vessel.highest_sea_m < HIGHEST_SEA_M
    first = solver(int(closes))
    judge = _Judge(voyage)
    if _improved(judge, first, arena, refine=refine, caution=int(closes), careful=False):
        return judge.best_track, first
    solution = first
    for caution in _CAUTIONS:
        try:
            solution = solver(caution) if closes else first
        except (NoRouteError, CoverageError):
            pass
        if not refine and judge.time(solution.track) < np.inf:
            break
        if repair and _improved(judge, solution, arena, refine=True, caution=caution, careful=True):
            note = "The solver's track cut through a closed sea, and was moved off the mesh to clear it."
            solution = dataclasses.replace(solution, notes=solution.notes + (note,) * (not refine))
            break
    if judge.best_h == np.inf:
        raise judge.failures[0]
    return judge.best_track, solution


class _Judge:
    """Sails tracks and remembers the quickest."""

    def __init__(self, voyage: Voyage) -> None:
        self.voyage = voyage
        self.best_h, self.best_track = np.inf, np.empty((0, 2))
        self.failures: list[RoutekitError] = []

    def time(self, track: Floats) -> float:
        try:
            hours = log_track(self.voyage, track).duration_h
        except (NoRouteError, CoverageError) as failure:
            self.failures.append(failure)
            return np.inf
        if hours < self.best_h:
            self.best_h, self.best_track = hours, track
        return hours


def _improved(
    judge: _Judge, solution: Solution, arena: Arena, *, refine: bool, caution: int, careful: bool
) -> bool:
    """Offer the judge a solution's tracks; say whether the last word on any could be sailed."""
    sailable = judge.time(solution.track) < np.inf
    if not refine:
        return sailable
    times = []
    for track in solution.seeds or [solution.track]:
        stages = refinements(
            judge.voyage, track, arena.obstacles, arena.region, caution=caution, careful=careful
        )
        times.append(_last_stage_h(judge, stages))
    return min(times) < np.inf


def _last_stage_h(judge: _Judge, stages: Iterator[Floats]) -> float:
    # Where speed jumps with heading a finer stage is not always a quicker one.
    tracks = list(stages)
    judged = tracks if judge.voyage.vessel.directional else tracks[-1:]
    return [judge.time(_without_straight_runs(track)) for track in judged][-1]


def _without_straight_runs(track: Floats) -> Floats:
    """Drop the waypoints at which a track does not turn at all."""
    legs = np.diff(track, axis=0)
    ahead = legs / np.linalg.norm(legs, axis=1, keepdims=True)
    return track[np.r_[True, np.abs(np.diff(ahead, axis=0)).max(axis=1) > 1e-10, True]]
