"""Arrays of single polygons: picking them out, clipping them, bringing them to degrees."""

from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Transformer

from routekit.arrays import Floats, Geometries, Ints
from routekit.errors import InputError
from routekit.geo.bounds import Bounds
from routekit.geo.lines import shifted, unwrapped

_FIRST_MULTIPART_TYPE = 4
_LONGEST_EDGE_M = 2000.0


def single_parts(geometries: Any) -> Geometries:
    """Points, lines and polygons, out of any nesting, without the empty and the missing."""
    parts = shapely.get_parts(geometries)
    while (shapely.get_type_id(parts) >= _FIRST_MULTIPART_TYPE).any():
        parts = shapely.get_parts(parts)
    return np.asarray(parts[~shapely.is_empty(parts)])


def polygons_of(geometries: Any) -> Geometries:
    parts = single_parts(geometries)
    return np.asarray(parts[shapely.get_dimensions(parts) == 2])


def clipped(polygons: Geometries, bounds: Bounds) -> Geometries:
    west, south, east, north = shapely.bounds(polygons).reshape(-1, 4).T
    apart = (west > bounds.east) | (east < bounds.west)
    apart |= (south > bounds.north) | (north < bounds.south)
    whole = bounds.contains(west, south) & bounds.contains(east, north)
    cut = polygons[~apart & ~whole]
    try:
        pieces = shapely.clip_by_rect(cut, *bounds)
    except shapely.errors.GEOSException:
        # The quick clip gives up where it would leave a ring of no area.
        pieces = shapely.intersection(shapely.make_valid(cut), shapely.box(*bounds))
    return np.concatenate([polygons[whole], polygons_of(pieces)])


def clipped_on_globe(polygons: Geometries, bounds: Bounds) -> Geometries:
    """As `clipped`, whatever turn of longitude the polygons and the box are in."""
    turns = (-360.0, 0.0, 360.0)
    return np.concatenate([shifted(clipped(polygons, bounds.shifted(-t)), t) for t in turns])


def is_lon_lat(crs: CRS) -> bool:
    """Whether coordinates can be taken for WGS 84: degrees, on it or on a model's sphere."""
    if not crs.is_geographic or crs.is_derived or crs.ellipsoid is None:
        return False
    spherical = crs.ellipsoid.semi_major_metre == crs.ellipsoid.semi_minor_metre
    return spherical or "WGS 84" in crs.ellipsoid.name


def require_on_earth(crs: CRS | None, name: str) -> None:
    if crs is not None and crs.ellipsoid is None:
        raise InputError(
            f"{name} has a local CRS, {crs.name}, with no place on Earth; assign a real one."
        )


def to_lon_lat(parts: Geometries, crs: CRS, name: str) -> Geometries:
    """Single parts in WGS 84, with edges that still follow their course in `crs`."""
    require_on_earth(crs, name)
    if is_lon_lat(crs):
        return parts
    if crs.is_projected:
        parts = shapely.segmentize(parts, _LONGEST_EDGE_M / crs.axis_info[0].unit_conversion_factor)
    transformer = Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    parts = shapely.transform(parts, transformer.transform, interleaved=False)
    if not np.isfinite(shapely.get_coordinates(parts)).all():
        raise InputError(
            f"{name} has coordinates that do not fit its CRS, {crs.name}. Assign the right CRS."
        )
    west, _, east, _ = shapely.bounds(parts).reshape(-1, 4).T
    for index in np.flatnonzero(east - west > 180):
        parts[index] = across_antimeridian(parts[index])
    return parts


def torn_at_antimeridian(parts: Geometries) -> Ints:
    """Those with an edge that leaps nearly round the world, as from 179° to -179°."""
    west, _, east, _ = shapely.bounds(parts).reshape(-1, 4).T
    wide = np.flatnonzero(east - west > 270)
    leaps = (np.abs(np.diff(shapely.get_coordinates(_outline(part))[:, 0])) for part in parts[wide])
    return wide[[bool(((leap > 270) & (leap < 359.99)).any()) for leap in leaps]]


def _outline(part: shapely.Geometry) -> shapely.Geometry:
    return part.exterior if part.geom_type == "Polygon" else part


def across_antimeridian(part: shapely.Geometry) -> shapely.Geometry:
    """Rejoin a shape that is torn at 180°."""
    if part.geom_type != "Polygon":
        return shapely.LineString(unwrapped(shapely.get_coordinates(part)))
    shell = _closed_round_pole(unwrapped(shapely.get_coordinates(part.exterior)))
    centre = Bounds.around(shell).centre[0]
    return shapely.Polygon(
        shell, [unwrapped(shapely.get_coordinates(hole), centre) for hole in part.interiors]
    )


def _closed_round_pole(ring: Floats) -> Floats:
    if abs(ring[-1, 0] - ring[0, 0]) < 180:
        return ring
    pole = np.copysign(90.0, ring[:, 1].mean())
    return np.vstack([ring, [(ring[-1, 0], pole), (ring[0, 0], pole)]])
