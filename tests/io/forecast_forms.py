"""One forecast, with Copernicus Marine's names, rewritten as other producers write theirs."""

import bz2
import zipfile

import numpy as np
import rasterio
import xarray as xr
from pyproj import CRS, Transformer
from rasterio.shutil import copy as convert

FORMS = {}


def form(function):
    FORMS[function.__name__] = function
    return function


def bare(waves, names, units=("m", "degree", "s")):
    """With no standard names, and no packing."""
    renamed = (
        waves[["VHM0", "VMDR", "VTPK"]]
        .rename(dict(zip(("VHM0", "VMDR", "VTPK"), names, strict=True)))
        .drop_encoding()
    )
    return renamed.assign(
        {
            n: renamed[n].drop_attrs().assign_attrs(units=u)
            for n, u in zip(names, units, strict=True)
        }
    )


def saved(dataset, folder, name="waves.nc", **options):
    dataset.to_netcdf(folder / name, **options)
    return folder / name


@form
def dataset(waves, folder):
    return waves


@form
def era5_classic(waves, folder):
    era5 = bare(waves, ("swh", "mwd", "pp1d"), ("m", "Degree true", "s")).isel(
        latitude=slice(None, None, -1)
    )
    era5["shww"] = (era5.swh / 2).assign_attrs(long_name="Significant height of wind waves")
    era5["mwp"] = (era5.pp1d / 2).assign_attrs(long_name="Mean wave period")
    packing = {"swh": {"dtype": "i2", "scale_factor": 2e-4, "add_offset": 5, "_FillValue": -32767}}
    return saved(era5, folder, format="NETCDF3_64BIT", encoding=packing)


@form
def era5_valid_time_zipped(waves, folder):
    era5 = bare(waves, ("swh", "mwd", "pp1d")).rename(time="valid_time").assign_coords(number=0)
    era5.swh.attrs.update(
        standard_name="unknown", long_name="Significant height of combined wind waves and swell"
    )
    with zipfile.ZipFile(folder / "download.nc", "w") as archive:
        archive.write(saved(era5, folder), "data_stream-wave.nc")
    return folder / "download.nc"


@form
def era5_expver(waves, folder):
    era5 = bare(waves, ("swh", "mwd", "pp1d"))
    final = era5.time < era5.time[14]
    return saved(
        xr.concat([era5.where(final), era5.where(~final)], xr.Variable("expver", [1, 5])), folder
    )


@form
def reference_time_and_step(waves, folder):
    steps = waves.drop_encoding().assign_coords(time=waves.time - waves.time[0]).rename(time="step")
    return saved(steps.assign_coords(time=waves.time.values[0]), folder)


@form
def wavewatch(waves, folder):
    ww3 = bare(waves, ("hs", "dir", "fp"), ("m", "degree", "s-1"))
    ww3["fp"] = (1 / ww3.fp).assign_attrs(units="s-1")
    ww3["phs0"] = (ww3.hs / 3).assign_attrs(
        standard_name="sea_surface_wind_wave_significant_height"
    )
    return saved(ww3, folder, encoding={"time": {"units": "days since 1990-01-01", "dtype": "f8"}})


@form
def swan_cartesian(waves, folder):
    swan = bare(waves, ("hs", "theta0", "tps")).rename(longitude="x", latitude="y")
    swan["theta0"] = ((270 - swan.theta0) % 360).assign_attrs(units="degrees")
    swan["hs"] = swan.hs.fillna(-9)
    return saved(swan.assign_attrs(Directional_convention="cartesian"), folder)


@form
def feet_radians_and_to(waves, folder):
    other = bare(waves, ("a", "b", "tp"))
    other["a"] = (other.a / 0.3048).assign_attrs(
        units="ft", standard_name="sea_surface_wave_significant_height"
    )
    other["b"] = np.radians(other.b + 180).assign_attrs(
        units="rad", standard_name="sea_surface_wave_to_direction"
    )
    return saved(other, folder)


@form
def any_axis_order_with_a_surface_level(waves, folder):
    turned = (
        waves.drop_encoding()
        .expand_dims(depth=[0.5])
        .transpose("longitude", "depth", "latitude", "time")
    )
    backwards = slice(None, None, -1)
    return saved(
        turned.isel(longitude=backwards, time=backwards).assign_coords(
            longitude=turned.longitude[::-1] + 360
        ),
        folder,
    )


@form
def overlapping_files_out_of_order(waves, folder):
    plain = waves.drop_encoding()
    # The older run's last hours are wrong, and the newer run must replace them.
    older = plain.isel(time=slice(0, 18)).copy(deep=True)
    older["VHM0"][14:] = 0.1
    return [saved(plain.isel(time=slice(14, None)), folder, "a.nc"), saved(older, folder, "b.nc")]


@form
def one_file_for_each_variable(waves, folder):
    for name in ("VHM0", "VMDR", "VTPK"):
        saved(waves[[name]].drop_encoding(), folder, f"{name}.nc")
    return str(folder / "V*.nc")


@form
def curvilinear(waves, folder):
    lon, lat = xr.broadcast(waves.longitude.astype(float), waves.latitude.astype(float))
    plain = (
        waves.drop_encoding()
        .assign_coords(nav_lon=lon + 1e-9 * lat, nav_lat=lat)
        .drop_vars(["longitude", "latitude"])
    )
    return saved(plain.rename(longitude="i", latitude="j").transpose("time", "i", "j"), folder)


@form
def projected(waves, folder):
    crs = CRS.from_epsg(3395)
    to_metres = Transformer.from_crs(4326, crs, always_xy=True)
    x = to_metres.transform(waves.longitude, 0 * waves.longitude)[0]
    y = to_metres.transform(0 * waves.latitude, waves.latitude)[1]
    plain = waves.drop_encoding().rename(longitude="x", latitude="y")
    plain = plain.assign_coords(
        x=("x", x / 1000, {"units": "km"}), y=("y", y / 1000, {"units": "km"})
    )
    for values in plain.data_vars.values():
        values.attrs["grid_mapping"] = "mercator"
    return saved(plain.assign(mercator=((), 0, crs.to_cf())), folder)


def write_grib2(path, fields, lon, lat, start):
    """Fields are (values south row first, discipline, category, number, hours, member or None)."""
    dx, dy = (float(axis[-1] - axis[0]) / (len(axis) - 1) for axis in (lon, lat))
    place = rasterio.Affine(dx, 0, float(lon[0]) - dx / 2, 0, -dy, float(lat[-1]) + dy / 2)
    messages = []
    for values, discipline, category, number, hours, member in fields:
        template = f"{category} {number} 2 0 0 0 0 1 {hours} 1 0 0 255 0 0" + (
            "" if member is None else f" 3 {member} 2"
        )
        with (
            rasterio.MemoryFile() as memory,
            memory.open("GTiff", len(lon), len(lat), 1, "EPSG:4326", place, "float32") as band,
        ):
            band.write(np.nan_to_num(values[::-1], nan=9999), 1)
            ids = f"CENTER=78 SUBCENTER=0 MASTER_TABLE=19 SIGNF_REF_TIME=1 REF_TIME={start}Z"
            options = {
                "PDS_PDTN": int(member is not None),
                "PDS_TEMPLATE_ASSEMBLED_VALUES": template,
            }
            # Without INPUT_UNIT, GDAL's writer takes some of these codes for temperatures.
            convert(
                band,
                path,
                "GRIB",
                DISCIPLINE=discipline,
                IDS=ids,
                INPUT_UNIT="K",
                DATA_ENCODING="IEEE_FLOATING_POINT",
                **options,
            )
        messages.append(path.read_bytes())
    path.write_bytes(b"".join(messages))
    return path


@form
def dwd_grib2_compressed(waves, folder):
    start = np.datetime_as_string(waves.time.values[0], "s")
    for name, number in (("VHM0", 3), ("VMDR", 14), ("VTPK", 34)):
        fields = [
            (values, 10, 0, number, hour, None) for hour, values in enumerate(waves[name].values)
        ]
        grib = write_grib2(folder / "part.grib2", fields, waves.longitude, waves.latitude, start)
        (folder / f"{name}.grib2.bz2").write_bytes(bz2.compress(grib.read_bytes()))
    return str(folder / "*.bz2")
