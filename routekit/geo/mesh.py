"""The square mesh that both solvers work on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from routekit.arrays import Floats
from routekit.errors import InputError, positive
from routekit.geo.bounds import Bounds
from routekit.geo.surface import Surface

_ROUNDING = 1e-7


@dataclass(frozen=True, init=False)
class Mesh:
    """The points at whole multiples of `spacing` within a box, its edges included.

    Parameters
    ----------
    box
        West, south, east, north.
    spacing
        Degrees on WGS 84; nautical miles on a plane.
    plane
        Whether coordinates are nautical miles on a plane.
    """

    spacing: float
    columns: range
    rows: range
    surface: Surface

    def __init__(self, box: Sequence[float], spacing: float, *, plane: bool = False) -> None:
        west, south, east, north = Bounds.checked(box, plane=plane)
        spacing = positive("The mesh spacing", spacing)
        columns, rows = _multiples(west, east, spacing), _multiples(south, north, spacing)
        if not columns or not rows:
            raise InputError(
                f"A mesh of {describe_spacing(spacing)} has no point in a box of "
                f"{east - west:.3g} by {north - south:.3g}; give a finer mesh."
            )
        vars(self).update(spacing=spacing, columns=columns, rows=rows, surface=Surface(plane))

    @property
    def x(self) -> Floats:
        return np.arange(self.columns.start, self.columns.stop) * self.spacing

    @property
    def y(self) -> Floats:
        return np.arange(self.rows.start, self.rows.stop) * self.spacing

    @property
    def shape(self) -> tuple[int, int]:
        """Rows, from south to north, and columns, from west to east."""
        return self.rows.stop - self.rows.start, self.columns.stop - self.columns.start

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def bounds(self) -> Bounds:
        corners = self.columns[0], self.rows[0], self.columns[-1], self.rows[-1]
        return Bounds(*(index * self.spacing for index in corners))

    def points(self) -> tuple[Floats, Floats]:
        """The x and y of every point, row after row."""
        return np.tile(self.x, len(self.rows)), np.repeat(self.y, len(self.columns))


def _multiples(low: float, high: float, spacing: float) -> range:
    return range(math.ceil(low / spacing - _ROUNDING), math.floor(high / spacing + _ROUNDING) + 1)


def spacing_for(bounds: Bounds, nodes: float) -> float:
    """A round spacing, such as 1/60, that puts at most about so many nodes in a box."""
    exact = math.sqrt(bounds.width * bounds.height / nodes)
    decade = 10.0 ** math.floor(math.log10(1 / exact))
    steps = (1, 1.2, 1.5, 2, 2.4, 3, 4, 5, 6, 8)
    return 1 / max((step * decade for step in steps if step * decade <= 1 / exact), default=decade)


def describe_spacing(spacing: float) -> str:
    """A spacing as the command line takes it."""
    return f"1/{1 / spacing:.6g}" if spacing < 1 else f"{spacing:.6g}"
