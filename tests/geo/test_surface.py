import numpy as np
import pytest
import shapely
from builders import GEOD, geodesic_nmi
from hypothesis import given
from hypothesis import strategies as st

import routekit as rk
from routekit.geo.bounds import wrap
from routekit.geo.lines import cut_at_antimeridian, great_circle, rhumb_line
from routekit.geo.surface import WGS84

positions = st.tuples(st.floats(-179, 179), st.floats(-75, 75))


@given(positions, st.floats(-0.1, 0.1), st.floats(-0.1, 0.1))
def test_a_short_leg_is_as_long_as_the_geodesic(start, dx, dy):
    end = start[0] + dx, start[1] + dy
    expected = geodesic_nmi(start, end)
    assert WGS84.length_nmi(np.array([start, end])) == pytest.approx(expected, rel=1e-6, abs=1e-9)


def test_a_great_circle_has_the_published_length_across_180():
    assert WGS84.length_nmi(great_circle((170, 35), (-160, 42))) == pytest.approx(
        1465.481, abs=1e-3
    )


def test_a_rhumb_line_keeps_its_course():
    x, y = rhumb_line((-70, 10), (-5, 60)).T
    outward, back, _ = GEOD.inv(x[:-1], y[:-1], x[1:], y[1:])
    assert np.ptp((outward + back + 180) / 2) < 1e-5


@given(st.floats(-1000, 1000))
def test_wrapping_keeps_the_meridian(lon):
    assert -180 <= wrap(lon) <= 180
    assert np.cos(np.radians(wrap(lon) - lon)) == pytest.approx(1)


def test_shapes_are_cut_at_180_in_sailing_order():
    line, box = cut_at_antimeridian(
        [shapely.LineString([(190, 10), (170, 0)]), shapely.box(179, 0, 182, 1)]
    )
    assert line.wkt == "MULTILINESTRING ((-170 10, -180 5), (180 5, 170 0))"
    assert sorted(part.bounds for part in box.geoms) == [(-180, 0, -178, 1), (179, 0, 180, 1)]


def test_the_papers_mesh_has_177_by_102_points():
    assert rk.Mesh((596 / 60, 2197 / 60, 772 / 60, 2298 / 60), 1 / 60).shape == (102, 177)


@pytest.mark.parametrize("spacing", [0, -1, float("nan"), "1/60"])
def test_a_bad_spacing_is_refused(spacing):
    with pytest.raises(rk.InputError, match="mesh spacing"):
        rk.Mesh((0, 0, 1, 1), spacing)
