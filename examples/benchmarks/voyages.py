"""The voyages that the benchmarks share."""

from pathlib import Path

import numpy as np
import xarray as xr

import routekit as rk

SICILY = (596 / 60, 2197 / 60, 772 / 60, 2298 / 60)
PALMA_BEST_KNOWN_H = 18.067


def sicily() -> rk.Voyage:
    """The demo's voyage, with its synthetic storm as an hourly 1/16° forecast like the paper's."""
    voyage = rk.demo_voyage()
    lon, lat = np.arange(9, 14, 1 / 16), np.arange(36, 39, 1 / 16)
    times = np.datetime64("2013-12-26T21", "ns") + np.arange(36) * np.timedelta64(1, "h")
    heights = [voyage.waves(*np.meshgrid(lon, lat), time)[0] for time in times]
    synthetic = xr.Dataset(
        {"swh": (("time", "lat", "lon"), heights, {"units": "m"})},
        {"time": times, "lat": lat, "lon": lon},
    )
    return voyage.replace(waves=rk.read_waves(synthetic))


def palma(gloria: Path) -> rk.Voyage:
    waves, chart = (
        rk.read_waves(gloria / "waves.nc"),
        rk.read_chart(shoreline=gloria / "shoreline.shp"),
    )
    return rk.Voyage((2.63, 39.52), (2.21, 41.32), "2020-01-20T09:00Z", waves=waves, chart=chart)
