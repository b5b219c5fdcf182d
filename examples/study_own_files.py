"""Run the paper's study, at coarse resolution, on your own files.

python examples/study_own_files.py waves.nc shoreline.shp 2.63 39.52 2.21 41.32 2020-01-20T09:00Z
"""

import sys

import routekit as rk

if len(sys.argv) != 8:
    sys.exit(__doc__)
waves, shoreline, *ends, depart = sys.argv[1:]
from_lon, from_lat, to_lon, to_lat = map(float, ends)

voyage = rk.Voyage(
    (from_lon, from_lat),
    (to_lon, to_lat),
    depart,
    waves=rk.read_waves(waves),
    chart=rk.read_chart(shoreline=shoreline),
)
graphs = rk.series_variants(path_resolution_nmi=4, orders=[1, 2, 3])
fronts = [{"method": "level-set", "mesh": 1 / per_degree} for per_degree in (30, 60)]
study = rk.run_study(voyage, graphs + fronts, journal="study.journal")
print(study)
for extension in ("csv", "png", "gpkg"):
    rk.write(study, f"study.{extension}")
