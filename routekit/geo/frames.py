"""Shapes and columns as a GeoDataFrame that any GIS draws rightly."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from routekit.arrays import Geometries
from routekit.geo.lines import cut_at_antimeridian
from routekit.geo.surface import Surface

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


def geo_frame(
    columns: Mapping[str, Any], shapes: Geometries | Sequence[Any], surface: Surface
) -> "GeoDataFrame":
    from geopandas import GeoDataFrame

    geometry = np.array(shapes, dtype=object)
    geometry = geometry if surface.plane else cut_at_antimeridian(geometry)
    return GeoDataFrame(dict(columns), geometry=geometry, crs=surface.crs)
