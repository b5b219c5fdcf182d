"""Distance and bearing on WGS 84, or on a plane measured in nautical miles.

A leg is the straight line between its ends in (x, y), as a GIS draws it. Rhumb lines and great
circles become many short legs (see `routekit.geo.lines`).
"""

from dataclasses import dataclass

import numpy as np
from pyproj import Geod

from routekit.arrays import Floats, Position
from routekit.geo.bounds import wrap

METRES_PER_NMI = 1852.0
GEOD = Geod(ellps="WGS84")
_EQUATORIAL_NMI_PER_DEGREE = np.radians(GEOD.a) / METRES_PER_NMI


@dataclass(frozen=True)
class Surface:
    plane: bool

    @property
    def crs(self) -> str | None:
        return None if self.plane else "EPSG:4326"

    def scale(self, y: Floats | float) -> tuple[Floats, Floats]:
        """Nautical miles per unit of x and per unit of y."""
        if self.plane:
            return np.ones(np.shape(y)), np.ones(np.shape(y))
        cosine = np.cos(np.radians(y))
        squared = 1 / (1 - GEOD.es * (1 - cosine * cosine))
        normal = _EQUATORIAL_NMI_PER_DEGREE * np.sqrt(squared)
        return normal * cosine, normal * squared * (1 - GEOD.es)

    def offsets_nmi(self, tails: Floats, heads: Floats) -> tuple[Floats, Floats]:
        """Miles east and north along short legs, whose ends are (..., 2) arrays."""
        east, north = self.scale((tails[..., 1] + heads[..., 1]) / 2)
        return east * (heads[..., 0] - tails[..., 0]), north * (heads[..., 1] - tails[..., 1])

    def leg_lengths_nmi(self, track: Floats) -> Floats:
        """The length of each leg of an (n, 2) track, however long."""
        nodes, weights = np.polynomial.legendre.leggauss(4)
        dx, dy = np.diff(track, axis=0).T
        east, north = self.scale(track[:-1, 1] + dy * (nodes[:, None] + 1) / 2)
        return np.asarray(weights / 2 @ np.hypot(east * dx, north * dy))

    def length_nmi(self, track: Floats) -> float:
        return float(self.leg_lengths_nmi(track).sum())

    def distance_nmi(self, first: Floats | Position, second: Floats | Position) -> Floats:
        """The geodesic distance between positions, or (..., 2) arrays that broadcast."""
        a, b = np.broadcast_arrays(np.asarray(first, float), np.asarray(second, float))
        if self.plane:
            return np.asarray(np.linalg.norm(b - a, axis=-1))
        metres = GEOD.inv(a[..., 0], a[..., 1], b[..., 0], b[..., 1])[2]
        return np.asarray(metres / METRES_PER_NMI)

    def describe(self, position: Floats | Position) -> str:
        """A position as the command line takes it, for messages."""
        x, y = float(position[0]), float(position[1])
        return f"{round(x if self.plane else wrap(x), 4):.10g},{round(y, 4):.10g}"


WGS84 = Surface(plane=False)


def bearing_deg(east: Floats, north: Floats) -> Floats:
    """Degrees clockwise from north, in [0, 360)."""
    return np.asarray((np.degrees(np.arctan2(east, north)) + 360.0) % 360.0)
