"""Planning voyages with one set of options, and keeping what they can share."""

import contextlib
import dataclasses
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any

import numpy as np

from routekit.arrays import Floats
from routekit.clock import hours_between
from routekit.graph.prune import DEFAULT_STEPS
from routekit.errors import CoverageError, InputError, NoRouteError
from routekit.geo.bounds import Bounds
from routekit.graph.star import ForwardStar
from routekit.planning.arena import Arena, Network, obstacle_kinds
from routekit.planning.region import Limits, longest_path_nmi
from routekit.planning.settings import Settings
from routekit.planning.survey import Survey, survey
from routekit.planning.tracks import Solver, best_track
from routekit.vessel.vessel import Vessel
from routekit.voyage.log import Steps, log_steps, log_track
from routekit.voyage.reach import Solution
from routekit.voyage.route import Route
from routekit.voyage.sailing import contacts_of, joined, with_warnings
from routekit.voyage.voyage import Via, Voyage

_KEPT_ARENAS = 4


@dataclass(eq=False)
class _Passage:
    """What two ends have in common within one arena, whatever the weather."""

    network: Network
    shortest: Floats


class Planner:
    """Voyages on one chart and draught share their survey, and in one region their graph."""

    def __init__(self, settings: Settings, graph: ForwardStar | None = None) -> None:
        if graph is not None and settings.method != "graph":
            raise InputError("A graph was given with the level-set method; leave one of them out.")
        by_default = settings.method == "graph" and graph is None
        self.refine = by_default if settings.refine is None else settings.refine
        self.settings, self._graph = settings, graph
        self._surveys: dict[Any, Survey] = {}
        self._arenas: dict[Any, Arena] = {}
        self._passages: dict[Any, _Passage] = {}

    def plan(self, voyage: Voyage, region: Bounds | None = None) -> Route:
        """The route, with its warnings issued. A `region` is searched in place of its own."""
        voyage.check_coverage()
        route = self._through_vias(voyage, region) if voyage.via else self._direct(voyage, region)
        return with_warnings(route)

    def region(self, voyage: Voyage) -> Bounds:
        """The region that a voyage needs, for those who would share one among several."""
        voyage.check_coverage()
        points = [voyage.start, *(via.position for via in voyage.via), voyage.end]
        stages = [voyage.replace(start=a, end=b, via=()) for a, b in itertools.pairwise(points)]
        regions = [self._first_region(*self._surveyed(stage)) for stage in stages]
        return reduce(Bounds.union, (box.near(regions[0].centre[0]) for box in regions))

    def _surveyed(self, voyage: Voyage) -> tuple[Voyage, Survey]:
        """The voyage with its ends in navigable water, and its survey."""
        limits = tuple(Limits(voyage, self.settings.box).boxes.values())
        key = voyage.chart, voyage.vessel.draught_m, voyage.start, voyage.end, limits
        if key not in self._surveys:
            kinds, settings = obstacle_kinds(self.settings), self.settings
            self._surveys[key] = survey(voyage, kinds, settings.box, settings.max_move_nmi)
        found = self._surveys[key]
        return voyage.replace(start=found.track[0], end=found.track[-1]), found

    def _first_region(self, voyage: Voyage, found: Survey) -> Bounds:
        """The user's box, or else the region that the surveyed track's duration bounds."""
        limits = Limits(voyage, self.settings.box)
        if self.settings.box is not None:
            return limits.clip(limits.boxes["the box"])
        length_nmi = voyage.surface.length_nmi(found.track)
        try:
            path_nmi = longest_path_nmi(voyage, log_track(voyage, found.track).duration_h, limits)
        except (NoRouteError, CoverageError):
            path_nmi = 2 * length_nmi
        region = limits.region(max(path_nmi, length_nmi)).union(Bounds.around(found.track))
        return limits.clip(region.padded(2 * (self.settings.mesh or 0.0)))

    def _direct(self, voyage: Voyage, shared: Bounds | None) -> Route:
        moved, found = self._surveyed(voyage)
        if moved.direct_nmi == 0:
            return self._standing_still(moved, found)
        limits = Limits(moved, self.settings.box)
        region = self._first_region(moved, found)
        if shared is not None and shared.covers(region):
            region = shared
        try:
            route = self._within(moved, found, region)
            needed = limits.region(longest_path_nmi(moved, 0.99 * route.duration_h, limits))
            if self._graph is not None or self.settings.box is not None or region.covers(needed):
                return route
            wider = needed.union(region)
        except NoRouteError:
            # A closed sea may leave a way round that is longer than the first guess.
            wider = limits.region(5 * moved.surface.length_nmi(found.track)).union(region)
            if wider == region or self._graph is not None or self.settings.box is not None:
                raise
        return self._within(moved, found, wider)

    def _within(self, voyage: Voyage, found: Survey, region: Bounds) -> Route:
        arena = self._arena(voyage, found, region)
        passage = self._passage(voyage, found, arena)
        solver = self._solver(voyage, arena, passage)
        track, solution = best_track(voyage, solver, arena, refine=self.refine, repair=self._graph is None)
        baseline, notes = _least_distance(voyage, passage.shortest, arena)
        route = _sailed(voyage, track, arena, self.settings.method)
        if self.refine and baseline is not None and baseline.duration_h < route.duration_h:
            route = dataclasses.replace(baseline, method=route.method)
        spacing = solution.reach.mesh.spacing if solution.reach else None
        edges = Limits(voyage, self.settings.box).touched(route.track, spacing or 0.0)
        return dataclasses.replace(
            route,
            solver_duration_h=solution.duration_h,
            least_distance=baseline,
            solution=solution,
            reaches=((0.0, np.inf, solution.reach),) if solution.reach else (),
            warnings=(*found.notes, *solution.notes, *edges, *notes),
            settings=self.settings.record() | {"mesh": spacing, "refine": self.refine},
            statistics=solution.statistics | {"region": list(region)},
        )

    def _arena(self, voyage: Voyage, found: Survey, region: Bounds) -> Arena:
        key = voyage.chart, voyage.vessel.draught_m, region, found.approaches
        if key not in self._arenas:
            if len(self._arenas) >= _KEPT_ARENAS:
                self._arenas.clear()
                self._passages.clear()
            self._arenas[key] = Arena(*key[:3], self.settings, found.approaches, self._graph)
        return self._arenas[key]

    def _passage(self, voyage: Voyage, found: Survey, arena: Arena) -> _Passage:
        if (arena, found) not in self._passages:
            off_mesh = self.refine or self.settings.method != "graph"
            network = arena.network(found.track, with_track=off_mesh)
            if network.shortest is None:
                raise NoRouteError(
                    "The graph does not link the two ends, though there is water between them: its "
                    "mesh is too coarse, or arcs are missing. Give a finer graph, or none."
                )
            shortest = network.shortest
            if off_mesh:
                calm = voyage.replace(waves=None, currents=None, vessel=Vessel.constant(1.0))
                solver = partial(_least_distance_solution, calm, network)
                shortest, _ = best_track(calm, solver, arena, refine=True)
            self._passages[arena, found] = _Passage(network, shortest)
        return self._passages[arena, found]

    def _solver(self, voyage: Voyage, arena: Arena, passage: _Passage) -> Solver:
        settings = self.settings
        if settings.method == "level-set":
            from routekit.planning.level_set import level_set_solver

            return level_set_solver(voyage, arena, passage.shortest)
        closer = passage.shortest if self.refine and self._graph is None else None
        return partial(_on_graph, voyage, arena, passage.network, closer)

    def _standing_still(self, voyage: Voyage, found: Survey) -> Route:
        track = np.array([voyage.start, voyage.end])
        return Route(
            voyage=voyage,
            track=track,
            log=log_track(voyage, track),
            method=self.settings.method,
            solver_duration_h=0.0,
            warnings=(*found.notes, "The start and the end are the same point; nothing is sailed."),
            settings=self.settings.record() | {"refine": False},
        )

    def _through_vias(self, voyage: Voyage, region: Bounds | None) -> Route:
        """Each stage solved in turn, from where and when the last one ended."""
        stages: list[Route] = []
        start, depart = voyage.start, voyage.depart
        for position, stop_h in (*voyage.via, Via(voyage.end)):
            stage = voyage.replace(start=start, end=position, depart=depart, via=())
            stages.append(self._direct(stage, region))
            start, depart = stages[-1].track[-1], stages[-1].voyage.time(stages[-1].duration_h + stop_h)
        return _in_sequence(voyage, stages)


def _on_graph(
    voyage: Voyage, arena: Arena, network: Network, clear_track: Floats | None, caution: int
) -> Solution:
    """Search the graph. With a `clear_track`, look closer among the near ties for seeds too."""
    options = {"interpolate": arena.settings.interpolate, "caution": caution}
    run = network.run(voyage, ties=clear_track is not None, **options)
    solution, seeds = run.solution(), ()
    if clear_track is not None:
        ties = run.ties()
        if closer := arena.closer_network(ties.band(), clear_track):
            with contextlib.suppress(NoRouteError, CoverageError):
                ties = closer.run(voyage, ties=True, caution=caution, lead=0.5).ties()
        seeds = ties.tracks()
    return dataclasses.replace(
        solution,
        seeds=seeds,
        notes=network.notes + solution.notes,
        statistics=arena.statistics() | solution.statistics,
    )


def _least_distance_solution(calm: Voyage, network: Network, caution: int) -> Solution:
    run = network.run(calm, ties=True)
    return dataclasses.replace(run.solution(), seeds=run.ties().tracks())


def _sailed(voyage: Voyage, track: Floats, arena: Arena, method: str) -> Route:
    # A user's graph, or the paper's pruning steps, may leave arcs that touch something.
    trusted = set(DEFAULT_STEPS) <= set(arena.settings.prune) and arena.given is None
    contacts = () if trusted else contacts_of(voyage, track, arena.approaches)
    log = log_steps(voyage, Steps.along(track, voyage.surface), complete=True)
    return Route(
        voyage=voyage, track=track, log=log, method=method, touched=contacts, solver_obstacles=arena.obstacles
    )


def _least_distance(voyage: Voyage, track: Floats, arena: Arena) -> tuple[Route | None, list[str]]:
    try:
        return _sailed(voyage, track, arena, "least-distance"), []
    except (NoRouteError, CoverageError) as failure:
        cause = str(failure).split(". ")[0]
        return None, [f"The least-distance route cannot be sailed, so none is shown. {cause}."]


def _in_sequence(voyage: Voyage, stages: Sequence[Route]) -> Route:
    route = joined(voyage, stages)
    starts_h = [hours_between(voyage.depart, stage.depart) for stage in stages]
    stops_h = sum(via.stop_h for via in voyage.via)
    return dataclasses.replace(
        route,
        solver_duration_h=stops_h + sum(stage.solver_duration_h or 0.0 for stage in stages),
        least_distance=_baselines_in_sequence(voyage, stages),
        reaches=tuple(
            (start_h, start_h + stage.duration_h, reach)
            for start_h, stage in zip(starts_h, stages, strict=True)
            for _, _, reach in stage.reaches
        ),
        settings=stages[0].settings,
        statistics={"stages": [stage.statistics for stage in stages]},
    )


def _baselines_in_sequence(voyage: Voyage, stages: Sequence[Route]) -> Route | None:
    """The least-distance stages again, each from the time that the one before it would arrive."""
    sailed, depart = [], voyage.depart
    for stage, via in zip(stages, (*voyage.via, Via(voyage.end)), strict=True):
        if stage.least_distance is None and stage.length_nmi > 0:
            return None
        baseline, later = stage.least_distance or stage, stage.voyage.replace(depart=depart)
        try:
            log = log_steps(later, Steps.along(baseline.track, voyage.surface), complete=True)
        except (NoRouteError, CoverageError):
            return None
        sailed.append(dataclasses.replace(baseline, voyage=later, log=log, method="least-distance"))
        depart = later.time(log.duration_h + via.stop_h)
    return joined(voyage, sailed)
