"""Before any solver runs: where the ends really are, and one clear track between them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import NoReturn

import numpy as np
import shapely

from routekit.arrays import Floats, Position
from routekit.errors import InputError, NoRouteError
from routekit.geo.bounds import Bounds, wrap
from routekit.geo.lines import great_circle, without_repeats
from routekit.geo.mesh import Mesh, spacing_for
from routekit.graph.build import pruned_mesh_graph
from routekit.graph.join import joined
from routekit.graph.prune import DEFAULT_STEPS, Pruning
from routekit.graph.solve import shortest_track
from routekit.graph.star import ForwardStar
from routekit.planning.region import Limits
from routekit.planning.waterways import Waterways
from routekit.progress import report
from routekit.sea.obstacles import LAND, NO_GO, OFFSHORE, SHALLOWS, Obstacles
from routekit.voyage.voyage import SWAP_HINT, Voyage

# Past this many outline vertices, a coarse graph is tried before the exact triangulation.
_MANY_VERTICES = 60_000
_MOST_VERTICES = 1_500_000
_NO_DETOUR = 1.06
_ROLES = ("start", "end")
_WHERE = {LAND: "on land", SHALLOWS: "in shallows", OFFSHORE: "within the offshore margin"}


@dataclass(frozen=True, eq=False)
class Survey:
    track: Floats
    """Clear and fairly short. Its ends are the voyage's, moved if need be."""
    notes: tuple[str, ...] = ()
    approaches: shapely.Geometry | None = None
    """Where the offshore margin gives way, to reach an end that lies inside it."""


def survey(
    voyage: Voyage, kinds: Collection[str], box: Sequence[float] | None, max_move_nmi: float
) -> Survey:
    """Find a passage past the given kinds of obstacle, or say exactly why there is none."""
    report("surveying the chart")
    inshore = _Surveyor(voyage, set(kinds) - {OFFSHORE}, box, max_move_nmi).passage()
    margin_nmi = voyage.chart.offshore_nmi
    if not (margin_nmi and OFFSHORE in kinds):
        return inshore
    voyage = voyage.replace(start=inshore.track[0], end=inshore.track[-1])
    offshore = _Surveyor(voyage, kinds, box, max(10 * margin_nmi, max_move_nmi)).passage().track
    approaches = []
    for end, gate in ((voyage.start, offshore[0]), (voyage.end, offshore[-1])):
        hop = voyage.replace(start=end, end=gate)
        way = _Surveyor(hop, set(kinds) - {OFFSHORE}, None, 0.0).passage().track
        approaches.append(way + np.round(end - way[0]))
    lines = [shapely.linestrings(way) for way in approaches if (way[0] != way[-1]).any()]
    width = 0.2 * margin_nmi / float(voyage.surface.scale(voyage.start[1])[1])
    return replace(
        inshore,
        track=without_repeats(np.vstack([approaches[0][:-1], offshore, approaches[1][-2::-1]])),
        approaches=shapely.union_all(shapely.buffer(lines, width)) if lines else None,
    )


class _Surveyor:
    def __init__(
        self, voyage: Voyage, kinds: Collection[str], box: Sequence[float] | None, move_nmi: float
    ) -> None:
        self._voyage, self._kinds, self._move_nmi = voyage, kinds, move_nmi
        self._limits, self._ends = Limits(voyage, box), (voyage.start, voyage.end)

    def _obstacles(self, region: Bounds) -> Obstacles:
        draught_m, margin = self._voyage.vessel.draught_m, OFFSHORE in self._kinds
        return self._voyage.chart.obstacles(region, draught_m, margin=margin).only(self._kinds)

    def passage(self) -> Survey:
        """Widen the region until the ends connect, or provably cannot."""
        direct_nmi = self._voyage.direct_nmi
        path_nmi = 1.1 * direct_nmi + 2.5 * self._move_nmi
        region = self._limits.region(path_nmi)
        obstacles = self._obstacles(region)
        if (quick := self._quick_track(obstacles, region)) is not None:
            return Survey(quick)
        blocked = [self._blocked_by(obstacles, index) for index in (0, 1)]
        while obstacles.vertex_count <= _MOST_VERTICES:
            path_nmi = 1.6 * path_nmi + 0.1
            wider = self._limits.region(path_nmi)
            if found := self._through(obstacles, region, blocked, last_try=wider == region):
                return found
            region, obstacles = wider, self._obstacles(wider)
        return self._by_scout_alone(obstacles, region)

    def _quick_track(self, obstacles: Obstacles, region: Bounds) -> Floats | None:
        """A track so near the geodesic in length that no strait could much shorten it."""
        surface = self._voyage.surface
        step_nmi = max(2.0, self._voyage.direct_nmi / 64)
        direct = np.array(self._ends) if surface.plane else great_circle(*self._ends, step_nmi)
        if region.contains(*direct.T).all() and obstacles.is_clear(direct):
            return direct
        if obstacles.vertex_count > _MANY_VERTICES:
            track = self._scout(obstacles, region)
            if (
                track is not None
                and surface.length_nmi(track) < _NO_DETOUR * self._voyage.direct_nmi
            ):
                return track
        return None

    def _scout(self, obstacles: Obstacles, region: Bounds) -> Floats | None:
        mesh = Mesh(region, spacing_for(region, 12_000), plane=self._voyage.surface.plane)
        pruning = Pruning(self._voyage.chart, DEFAULT_STEPS, 0.0, obstacles=obstacles)
        graph = pruned_mesh_graph(mesh, 3, False, pruning)
        if not graph.vcount():
            return None
        star = joined(ForwardStar.of(graph), np.array(self._ends), lambda _: obstacles)
        return shortest_track(star, graph.vcount(), graph.vcount() + 1)

    def _by_scout_alone(self, obstacles: Obstacles, region: Bounds) -> Survey:
        size = f"{region.width:.0f}° by {region.height:.0f}°"
        remedy = "Add --via points along the way, or give a --box or a coarser --shoreline."
        if (track := self._scout(obstacles, region)) is None:
            raise NoRouteError(
                f"No passage was found within {size}, and the shoreline there is too long to "
                f"search for straits narrower than the mesh. {remedy}"
            )
        note = (
            f"The shoreline within {size} is too long to search for straits narrower than the "
            f"mesh, so the route may be a detour. {remedy}"
        )
        return Survey(track, (note,))

    def _blocked_by(self, obstacles: Obstacles, index: int) -> str | None:
        kinds = obstacles.kinds_at(*self._ends[index])
        if NO_GO in kinds:
            raise NoRouteError(f"{self._name(index)} is in a no-go area. Move it, or the area.")
        return kinds[0] if kinds else None

    def _name(self, index: int) -> str:
        return f"The {_ROLES[index]} {self._voyage.surface.describe(self._ends[index])}"

    def _through(
        self, obstacles: Obstacles, region: Bounds, blocked: list[str | None], *, last_try: bool
    ) -> Survey | None:
        """The passage within a region; None if a wider region may hold one, or a better one."""
        waterways = Waterways(obstacles, region)
        near = [
            waterways.bodies_near(end, self._move_nmi if kind else 0.0)
            for end, kind in zip(self._ends, blocked, strict=True)
        ]
        shared = sorted(
            near[0].keys() & near[1].keys(), key=lambda b: near[0][b][0] + near[1][b][0]
        )
        # Nearer water that leaves the region may join the rest outside it.
        open_nmi = [
            min(
                (far for b, (far, _) in own.items() if not waterways.is_landlocked(b)),
                default=np.inf,
            )
            for own in near
        ]
        best_nmi = sum(own[shared[0]][0] for own in near) if shared else np.inf
        if sum(open_nmi) < best_nmi - (0.5 if shared else 0.0) and not last_try:
            return None
        if not shared:
            self._refuse(obstacles, region, blocked, [bool(own) for own in near], open_nmi)
        spots = [own[shared[0]][1] for own in near]
        notes = [self._moved(i, kind, spots[i]) for i, kind in enumerate(blocked) if kind]
        return Survey(waterways.track(*spots), tuple(notes))

    def _moved(self, index: int, kind: str, spot: Position) -> str:
        surface = self._voyage.surface
        miles = float(surface.distance_nmi(self._ends[index], spot))
        return (
            f"{self._name(index)} is {_WHERE[kind]}, and was moved {miles:.2f} nmi to the nearest "
            f"navigable water, at {surface.describe(spot)}."
        )

    def _refuse(
        self,
        obstacles: Obstacles,
        region: Bounds,
        blocked: list[str | None],
        water_near: list[bool],
        open_nmi: list[float],
    ) -> NoReturn:
        for index, kind in enumerate(blocked):
            if kind in (LAND, SHALLOWS) and (not water_near[index] or open_nmi[index] == np.inf):
                raise InputError(
                    f"{self._name(index)} is {_WHERE[kind]}, with no water connected to the other "
                    f"end within {self._move_nmi:g} nmi. Move it to sea, or allow a longer move "
                    f"with --max-move (max_move_nmi).{self._swap_hint()}"
                )
        raise NoRouteError(self._why_closed(obstacles, region, open_nmi))

    def _swap_hint(self) -> str:
        swapped = [(y, wrap(x)) for x, y in self._ends]
        if self._voyage.surface.plane or any(abs(y) >= 88 for _, y in swapped):
            return ""
        boxes = [Bounds(x, y, x, y).padded(0.01) for x, y in swapped]
        limits = self._limits.boxes.values()
        for (x, y), box in zip(swapped, boxes, strict=True):
            if self._obstacles(box).kinds_at(x, y) or not all(b.contains(x, y) for b in limits):
                return ""
        return SWAP_HINT

    def _why_closed(self, obstacles: Obstacles, region: Bounds, open_nmi: list[float]) -> str:
        chart, draught_m = self._voyage.chart, self._voyage.vessel.draught_m
        causes = {
            OFFSHORE: f"that keeps {chart.offshore_nmi:g} nmi offshore. Give a smaller --offshore",
            NO_GO: "outside the no-go areas: they close every way. Open one of them",
            SHALLOWS: f"for a draught of {draught_m:g} m: shallows close every way. Give a smaller "
            "draught, or a finer depth grid if a channel is missing from this one",
        }
        kinds = set(obstacles.layers)
        for kind in (kind for kind in causes if kind in kinds):
            kinds.remove(kind)
            waterways = Waterways(obstacles.only(kinds), region)
            start, end = (
                waterways.bodies_near(
                    end, self._move_nmi * bool(obstacles.only(kinds).kinds_at(*end))
                )
                for end in self._ends
            )
            may_meet = np.inf in open_nmi and all(
                not all(map(waterways.is_landlocked, own)) for own in (start, end)
            )
            if start.keys() & end.keys() or may_meet:
                return f"There is no passage {causes[kind]}."
        if np.inf in open_nmi:
            return (
                f"{self._name(open_nmi.index(np.inf))} is in water that land cuts off from the "
                "other end. Move it, or give a shoreline that shows the channel."
            )
        within = " and ".join(self._limits.binding(region)) or "reach"
        return f"There is no passage round the land within {within}. Give a larger area."
