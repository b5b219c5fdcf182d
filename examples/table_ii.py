"""Rerun the 22 rows of the paper's Table II in the Sicily Channel, on a synthetic storm.

    python examples/table_ii.py [ROWS]

The paper's own wave field is not available, so its durations cannot be reproduced; its meshes,
graph sizes and trends can. ROWS runs only the first few. Run again, it resumes where it stopped.
"""

import sys

import routekit as rk

PAPERS_BOX = (596 / 60, 2197 / 60, 772 / 60, 2298 / 60)

variants = rk.paper_variants()[: int(sys.argv[1]) if len(sys.argv) > 1 else None]
study = rk.run_study(
    rk.demo_voyage(),
    variants,
    box=PAPERS_BOX,
    journal="table-ii-synthetic.journal",
    on_row=lambda so_far: print(f"{len(so_far.table)} of {len(variants)}", file=sys.stderr),
)
print(study)
for extension in ("csv", "png", "gpkg"):
    rk.write(study, f"table-ii-synthetic.{extension}")
