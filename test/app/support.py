"""Small stacks made by the tests, and the applications run as users run them."""

import datetime as dt
import os
import re
import subprocess
from pathlib import Path

import netCDF4
import numpy as np
from osgeo import gdal, gdal_array, osr

gdal.UseExceptions()

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("BFAST_BUILD", SOURCE / "build"))
SHARED = Path(os.environ.get("BFAST_SHARED", SOURCE.parent / "shared"))
CACHE = dict(re.findall(r"^(\w+):\w+=(.*)", (BUILD / "CMakeCache.txt").read_text(), re.MULTILINE))
OTB = Path(CACHE["BFAST_OTB_PREFIX"])
OTB_APPLICATIONS = CACHE["BFAST_OTB_APPLICATIONS"]
# Runs any program in the environment of that OTB, with the module's applications.
IN_OTB = BUILD / "bin/bfast_in_otb"
MONITOR = BUILD / "bin/otbcli_BFASTMonitor"
LITE = BUILD / "bin/otbcli_BFASTLite"
PIXEL = BUILD / "bin/otbcli_BFASTPixel"

DATES = [dt.date(2015, 1, 5) + dt.timedelta(days=29 * i) for i in range(60)]
NAMES = [date.isoformat() for date in DATES]
# Most other options of an extended file name leave the reading to this module.
THROUGH_OTB = "?&resol=0"
START = ["-start", "2018-06-01"]
OUT = [*START, "-out", "out.tif"]
NODATA = -999
# For a run that is to be killed, and so must last however many cores there are.
ON_ONE_THREAD = {"PATH": "/usr/bin:/bin", "ITK_GLOBAL_DEFAULT_NUMBER_OF_THREADS": "1"}
TRANSFORM = (500000, 30, 0, 9000000, 0, -30)


def series(height=9, width=11, seed=1):
    """Whole numbers from 1 to 120 as dates x rows x columns, a fifth missing. The left half drops in 2019."""
    random = np.random.default_rng(seed)
    days = np.array([date.toordinal() for date in DATES])[:, None, None]
    values = 80 + 10 * np.sin(days / 365.25 * 2 * np.pi) + 3 * random.standard_normal((len(DATES), height, width))
    values[50:, :, : width // 2] -= 40
    return np.where(random.random(values.shape) < 0.2, NODATA, values).astype("int16")


def write(path, values=None, names=NAMES, nodata=NODATA, driver="GTiff", options=(), edit=None):
    values = series() if values is None else values
    image = gdal.GetDriverByName("MEM").CreateCopy("", gdal_array.OpenArray(values))
    image.SetGeoTransform(TRANSFORM)
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(32718)
    image.SetSpatialRef(crs)
    for index, band in enumerate(bands_of(image)):
        band.SetDescription(names[index] if names else "")
        if nodata is not None:
            band.SetNoDataValue(nodata)
    if edit:
        edit(image)
    gdal.GetDriverByName(driver).CreateCopy(str(path), image, options=list(options))
    return path


def write_per_date(folder, values=None, name="ndvi_{:%Y%m%d}.tif", dates=DATES, **options):
    """One file a date, and the VRT of gdalbuildvrt -separate over them."""
    values = series() if values is None else values
    files = [folder / name.format(date) for date in dates]
    for file, band in zip(files, values, strict=True):
        file.parent.mkdir(parents=True, exist_ok=True)
        write(file, band.reshape(-1, *band.shape[-2:]), names=None, **options)
    gdal.BuildVRT(str(folder / "stack.vrt"), [str(file) for file in files], separate=True, bandList=[1])
    return folder / "stack.vrt"


def write_netcdf(units, times, calendar="standard", kind="NETCDF4", bottom_up=False, attributes=None, **storage):
    rows = slice(None, None, -1 if bottom_up else 1)
    with netCDF4.Dataset("in.nc", "w", format=kind) as file:
        for name, values, meaning in (
            ("t", times, {"units": units, "calendar": calendar}),
            ("lat", range(9, 0, -1)[rows], {"units": "degrees_north"}),
            ("lon", range(11), {"units": "degrees_east"}),
        ):
            file.createDimension(name, None if name == "t" else len(values))
            variable = file.createVariable(name, "f8", name)
            variable[:] = list(values)
            variable.setncatts(meaning)
        variable = file.createVariable("ndvi", "i2", ("t", "lat", "lon"), fill_value=NODATA, **storage)
        variable[:] = series()[:, rows]
        variable.setncatts(attributes or {})
    return "in.nc"


def place(stack, kind):
    """A copy, placed.tif, that is not placed by an upright grid."""
    image = gdal.Translate("", stack, format="VRT")
    text = re.sub("<(GeoTransform|SRS).*", "", image.GetMetadata("xml:VRT")[0])
    image = gdal.Open(text)
    if kind == "rotated":
        image.SetGeoTransform((5e5, 24, 18, 9e6, 18, -24))
        image.SetProjection(osr.GetUserInputAsWKT("EPSG:32718"))
    elif kind == "points":
        points = [gdal.GCP(5e5 + 30 * x + y, 9e6 - 30 * y, 0, x, y) for x, y in ((0, 0), (11, 0), (0, 9), (11, 9))]
        image.SetGCPs(points, osr.GetUserInputAsWKT("EPSG:32718"))
    else:
        model = {f"{key}_{part}": "9" for key in ("LINE", "SAMP", "LAT", "LONG", "HEIGHT") for part in ("OFF", "SCALE")}
        heads = {"LINE_NUM": "0 0 -1", "SAMP_NUM": "0 1 0", "LINE_DEN": "1 0 0", "SAMP_DEN": "1 0 0"}
        image.SetMetadata(model | {f"{key}_COEFF": head + " 0" * 17 for key, head in heads.items()}, "RPC")
    gdal.GetDriverByName("GTiff").CreateCopy("placed.tif", image)
    return "placed.tif"


def assert_placed_alike(result, stack, corner=(0, 0), factor=1):
    """By where GDAL puts a few pixels of a result that starts at that corner."""
    images = [gdal.Open(str(path)) for path in (result, stack)]
    options = ["METHOD=GCP_POLYNOMIAL"] if images[1].GetGCPCount() else []
    ours, theirs = (gdal.Transformer(image, None, options) for image in images)
    for x, y in ((0, 0), (4, 0), (1, 3)):
        expected = theirs.TransformPoint(0, corner[0] + factor * x, corner[1] + factor * y)[1]
        np.testing.assert_allclose(ours.TransformPoint(0, x, y)[1], expected, rtol=1e-7, atol=1e-4)


def bands_of(image):
    return [image.GetRasterBand(number) for number in range(1, image.RasterCount + 1)]


def read(path):
    return gdal.Open(str(path)).ReadAsArray()


def run(*command, env=None, **options):
    """With no variable set but those given. The log is in stdout."""
    return subprocess.run(
        [str(word) for word in command],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        env={"PATH": "/usr/bin:/bin", **(env or {})},
        timeout=300,
        check=False,
        **options,
    )


def succeed(*command, **options):
    result = run(*command, **options)
    assert result.returncode == 0, result.stdout
    return result.stdout


def monitor(stack, *arguments, start=START, **options):
    """The result bands; the file is result.tif in the test's folder."""
    succeed(MONITOR, "-in", stack, *start, *arguments, "-out", "result.tif", **options)
    return read("result.tif")


def lite(stack, *arguments, **options):
    """The same of BFASTLite."""
    succeed(LITE, "-in", stack, *arguments, "-out", "result.tif", **options)
    return read("result.tif")


def warnings_in(log):
    return [line for line in log.splitlines() if "WARNING" in line]


def warnings_of(stack, *arguments, **options):
    """Of a run that succeeds; the result is out.tif."""
    log = succeed(MONITOR, "-in", stack, *START, *arguments, "-out", "out.tif", **options)
    return "\n".join(warnings_in(log))


def assert_same(actual, expected):
    assert actual.shape == expected.shape
    assert actual.tobytes() == expected.tobytes()


def assert_alike(actual, expected):
    """Equal breaks and statuses, and the other bands equal but for round-off."""
    np.testing.assert_array_equal(actual[[0, 2]], expected[[0, 2]])
    np.testing.assert_allclose(actual, expected, rtol=1e-6, atol=1e-3)


def assert_refused(arguments, *parts, program=MONITOR, **options):
    """Exit 1, one message with all the parts, and no file made."""
    before = set(Path().rglob("*"))
    result = run(program, *arguments, **options)
    messages = [line for line in result.stdout.splitlines() if "FATAL" in line or "ERROR" in line]
    assert result.returncode == 1, result.stdout
    assert len(messages) == 1, result.stdout
    for part in parts:
        assert str(part) in messages[0]
    assert set(Path().rglob("*")) == before
