"""Building the graph of a mesh."""

from collections.abc import Sequence

import numpy as np
from igraph import Graph

from routekit.arrays import Ints
from routekit.errors import LimitError
from routekit.geo.mesh import Mesh, describe_spacing, spacing_for
from routekit.graph.edges import Edges
from routekit.graph.prune import DEFAULT_STEPS, Pruning
from routekit.graph.stencil import checked_order, degree, offsets
from routekit.progress import report
from routekit.sea.chart import Chart

MOST_NODES = 5_000_000
MOST_ARCS = 120_000_000


def mesh_graph(mesh: Mesh, order: int = 4, *, collinear: bool = False) -> Graph:
    """Link every point of a mesh to those up to `order` hops away, over land too.

    Vertices carry ``x`` and ``y``, and each undirected edge stands for two opposite arcs.

    Parameters
    ----------
    collinear
        Keep all 4ν(ν+1) arcs of a node, as the paper does, not only one for each heading.
    """
    return _graph_and_edges(mesh, order, collinear)[0]


def build_graph(
    mesh: Mesh,
    order: int = 4,
    *,
    chart: Chart | None = None,
    draught_m: float = 0.0,
    steps: Sequence[str] = DEFAULT_STEPS,
    collinear: bool = False,
    keep_pruned: bool = False,
) -> Graph:
    """`mesh_graph`, then `prune`, without copying the graph in between."""
    chart = Chart(plane=mesh.surface.plane) if chart is None else chart
    check_size(mesh, order, collinear)
    return pruned_mesh_graph(mesh, order, collinear, Pruning(chart, steps, draught_m, keep_pruned))


def pruned_mesh_graph(mesh: Mesh, order: int, collinear: bool, pruning: Pruning) -> Graph:
    graph, edges = _graph_and_edges(mesh, order, collinear)
    pruning.apply(graph, edges, reach=order * mesh.spacing)
    return graph


def check_size(mesh: Mesh, order: int, collinear: bool) -> None:
    per_node = degree(order, collinear=collinear)
    most = min(MOST_NODES, MOST_ARCS // per_node)
    if mesh.size > most:
        raise LimitError(
            f"A mesh of {describe_spacing(mesh.spacing)} at order {order} has {mesh.size:,} nodes "
            f"and {mesh.size * per_node:,} arcs here; the limits are {MOST_NODES:,} and "
            f"{MOST_ARCS:,}. --mesh {describe_spacing(spacing_for(mesh.bounds, 0.9 * most))} "
            "fits, as may a lower --order or a smaller --box."
        )


def _graph_and_edges(mesh: Mesh, order: int, collinear: bool) -> tuple[Graph, Edges]:
    order = checked_order(order)
    check_size(mesh, order, collinear)
    report("building the graph")
    x, y = mesh.points()
    edges = Edges(np.column_stack([x, y]), *_links(mesh, order, collinear), mesh.surface)
    return graph_of(edges, mesh.spacing, order), edges


def graph_of(edges: Edges, spacing: float, order: int) -> Graph:
    x, y = edges.points.T.tolist()
    attributes = {"plane": edges.surface.plane, "spacing": spacing, "order": order}
    graph = Graph(len(x), graph_attrs=attributes, vertex_attrs={"x": x, "y": y})
    # igraph takes pairs from memoryviews five times faster than from an array.
    graph.add_edges(zip(edges.tails.data, edges.heads.data, strict=True))
    return graph


def _links(mesh: Mesh, order: int, collinear: bool) -> tuple[Ints, Ints]:
    """Edges in order of their tails, which is the order in which igraph indexes them fastest."""
    height, width = mesh.shape
    rows, columns = np.array(offsets(order, collinear=collinear), np.int32).T
    row_fits = np.arange(height)[:, None] + rows < height
    column = np.arange(width)[:, None] + columns
    fits = (row_fits[:, None] & (column >= 0) & (column < width)).reshape(mesh.size, -1)
    tails = np.repeat(np.arange(mesh.size, dtype=np.int32), fits.sum(axis=1))
    return tails, tails + np.broadcast_to(rows * np.int32(width) + columns, fits.shape)[fits]
