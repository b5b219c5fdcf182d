"""Compare graph variants on the demo's crossing, whose storm is synthetic."""

import routekit as rk

voyage = rk.demo_voyage()
mesh = rk.Mesh((9.9, 36.6, 12.9, 38.3), spacing=1 / 60)
best_h = rk.plan(voyage).duration_h

print("order  collinear  offshore        arcs  solver h  sailed h  above refined")
for order, collinear, offshore_nmi in [
    (1, False, 0),
    (2, True, 0),
    (2, False, 0),
    (4, False, 0),
    (4, False, 0.2),
]:
    chart = rk.Chart(offshore_nmi=offshore_nmi)
    graph = rk.build_graph(mesh, order, chart=chart, collinear=collinear)
    route = rk.search(graph, voyage, destinations=[voyage.end]).route()
    excess = route.duration_h / best_h - 1
    print(
        f"{order:5}  {collinear!s:9}  {offshore_nmi:4} nmi  {2 * graph.ecount():10,}  "
        f"{route.solver_duration_h:8.3f}  {route.duration_h:8.3f}  {excess:13.2%}"
    )
