import time

import pytest
from hypothesis import given
from hypothesis import strategies as st

import routekit as rk
from routekit.clock import iso
from routekit.io.typed import parse_position, parse_spacing


@pytest.mark.parametrize(
    "text",
    [
        *(
            "2.63,39.52",
            " 2.63, 39.52 ",
            "2.63 39.52",
            "(2.63, 39.52)",
            "2,63;39,52",
            "2,63 39,52",
            "2,63, 39,52",
        ),
        *("39.52N 2.63E", "2.63e,39.52n", "N39.52 E2.63", "39.52° N, 2.63° E", "39,52N 2,63E"),
        *("39°31.2'N 002°37.8'E", "39º31.2’N 2º37.8’E", "39 31.2 N 2 37.8 E", "39-31.2N 002-37.8E"),
        *("39°31'12\"N 2°37'48\"E", "39°31′12″N 2°37′48″E", "N 39:31:12 E 2:37:48"),
    ],
)
def test_palma_however_it_is_typed(text):
    assert parse_position(text) == pytest.approx((2.63, 39.52))


@pytest.mark.parametrize(
    "text",
    ["0°15'S 0°30'W", "-0.5,-0.25", "−0.5,−0.25", "-0°30',-0°15'", "W0.5 S.25", "-5e-1,-2.5E-1"],
)
def test_less_than_a_degree_keeps_its_sign(text):
    assert parse_position(text) == (-0.5, -0.25)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "2.63",
        "2,63,39,52",
        "Palma",
        "nan,nan",
        "39N 2N",
        "39°61'N 2°E",
        "-39.5N 2.6E",
        "39.5 2.6E",
        "39.52N 2.63",
        "1,2,3",
        "39.5°30'N 2°E",
    ],
)
def test_what_is_not_a_position_is_refused(text):
    with pytest.raises(rk.InputError, match="Cannot read the position"):
        parse_position(text)


@given(st.integers(0, 179), st.integers(0, 599), st.sampled_from("EW"))
def test_degrees_and_minutes(degrees, tenths, side):
    lon, _ = parse_position(f"10°00'N {degrees:03}°{tenths / 10:04.1f}'{side}")
    assert lon == pytest.approx((degrees + tenths / 600) * (1 if side == "E" else -1))


@pytest.mark.parametrize("zone", ["UTC", "Asia/Tokyo", "America/St_Johns"])
def test_times_are_the_same_under_any_zone(zone, monkeypatch):
    monkeypatch.setenv("TZ", zone)
    time.tzset()
    forms = [
        "2020-01-20T09:00Z",
        "2020-01-20 09:00",
        "2020-01-20T10:30+01:30",
        "2020-01-20 04:00 -0500",
        "2020/1/20 9:00 UTC",
        "20200120T0900Z",
        "2020-01-20t09z",
    ]
    try:
        assert {iso(text) for text in forms} == {"2020-01-20T09:00:00Z"}
    finally:
        monkeypatch.undo()
        time.tzset()


@pytest.mark.parametrize("text", ["01/02/2020 09:00", "tomorrow", "2020-13-01", "", "43850.375"])
def test_an_ambiguous_time_is_refused(text):
    with pytest.raises(rk.InputError, match="year first"):
        iso(text)


def test_mesh_spacings():
    assert [parse_spacing(text) for text in ("1/60", "0.02", "0,5")] == [1 / 60, 0.02, 0.5]
    for text in ("0", "1/0", "-1/60", "nan", "60"):
        with pytest.raises(rk.InputError, match="mesh"):
            parse_spacing(text)
