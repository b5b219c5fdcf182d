"""Print each solver's error on the exact cases and, given their files, the real ones.

python examples/benchmarks/accuracy.py [FOLDER]
"""

import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

from voyages import PALMA_BEST_KNOWN_H, palma

import routekit as rk


def cases(folder: Path | None) -> Iterator[tuple[str, rk.Voyage, float, tuple[float, ...] | None]]:
    for case in map(rk.exact_case, rk.EXACT_CASES):
        yield case.name, case.voyage, case.duration_h, case.box
    if folder is None:
        return
    ferry = palma(folder / "gloria")
    yield "Palma to Barcelona", ferry, PALMA_BEST_KNOWN_H, None
    east = ferry.replace(start=(2.9, 39.225), end=(2.775, 41.5), vessel=rk.Vessel.bowditch(16.1))
    yield "Round Mallorca", east, 14.766, None
    waves = rk.read_waves(folder / "north-sea/era5.nc")
    chart = rk.read_chart(shoreline=folder / "north-sea/shoreline.shp")
    humber = rk.Voyage((0.3, 53.55), (8.1, 54.0), "2017-10-28T06:00Z", waves=waves, chart=chart)
    yield "Humber to Elbe", humber, 29.488, None


warnings.simplefilter("ignore", rk.RoutekitWarning)
print("| Case | Reference (h) | Graph | Refined graph | Level set, front | Level set, sailed |")
print("|---|---|---|---|---|---|")
for name, voyage, reference_h, box in cases(Path(sys.argv[1]) if len(sys.argv) > 1 else None):
    front = rk.plan(voyage, method="level-set", box=box)
    graphs = [rk.plan(voyage, refine=refine).duration_h for refine in (False, True)]
    errors = [
        100 * (h / reference_h - 1) for h in (*graphs, front.solver_duration_h, front.duration_h)
    ]
    print(f"| {name} | {reference_h:.4f} | {' | '.join(f'{error:+z.3f} %' for error in errors)} |")
