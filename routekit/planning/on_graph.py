"""The graph method as a solver for planning."""

import contextlib
import dataclasses

from routekit.arrays import Floats
from routekit.planning.arena import Arena, Network
from routekit.planning.tracks import UNSAILABLE
from routekit.voyage.reach import Solution
from routekit.voyage.voyage import Voyage


def solve_on_graph(
    voyage: Voyage, arena: Arena, network: Network, clear_track: Floats | None, caution: int
) -> Solution:
    """Search the graph. With a `clear_track`, look closer among the near ties for seeds too."""
    interpolate = arena.settings.interpolate
    run = network.run(
        voyage, ties=clear_track is not None, interpolate=interpolate, caution=caution
    )
    solution = run.solution()
    if clear_track is not None:
        ties = run.ties()
        if closer := arena.closer_network(ties.band(), clear_track):
            with contextlib.suppress(*UNSAILABLE):
                ties = closer.run(voyage, ties=True, caution=caution, lead=0.5).ties()
        solution = dataclasses.replace(solution, seeds=ties.tracks())
    return dataclasses.replace(
        solution,
        notes=network.notes + solution.notes,
        statistics=arena.statistics() | solution.statistics,
    )


def solve_for_distance(calm: Voyage, network: Network, caution: int) -> Solution:
    run = network.run(calm, ties=True)
    return dataclasses.replace(run.solution(), seeds=run.ties().tracks())
