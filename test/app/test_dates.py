"""Dates are found wherever they are kept. test/dates has the forms of texts, files and time axes."""

import json
from pathlib import Path

import pytest
from osgeo import gdal
from support import (
    DATES,
    NAMES,
    OUT,
    assert_refused,
    assert_same,
    bands_of,
    monitor,
    read,
    series,
    warnings_of,
    write,
    write_netcdf,
    write_per_date,
)


@pytest.mark.parametrize(
    "form", ["X{:%Y.%m.%d}", "LE7170055{:%Y%j}SGS00", "1_2_LE07_170055_{:%Y%m%d}_NDVI", "{:%d/%m/%Y}"]
)
def test_band_descriptions(plain, form):
    assert_same(monitor(write("in.tif", series()[::-1], [form.format(date) for date in DATES[::-1]])), plain)


@pytest.mark.parametrize(("key", "domain"), [("DATE_TIME", ""), ("Date", "FORCE")])
def test_band_metadata_comes_before_descriptions(plain, key, domain):
    image = gdal.Open(write("in.tif", names=NAMES[::-1]), gdal.GA_Update)
    for band, name in zip(bands_of(image), NAMES, strict=True):
        band.SetMetadataItem(key, f"{name}T10:00:00.0Z", domain)
    del image
    assert_same(monitor("in.tif"), plain)


@pytest.mark.parametrize("name", ["ndvi_{:%Y%m%d}.tif", "{:%Y-%m-%d}/ndvi.tif"])
def test_sources_of_a_vrt(plain, tmp_path, name):
    assert_same(monitor(write_per_date(tmp_path, name=name)), plain)
    gdal.Translate("crop.vrt", "stack.vrt", srcWin=[0, 0, 5, 4])
    assert_same(monitor("crop.vrt"), plain[:, :4, :5])


def test_a_mosaic_of_dated_tiles(plain):
    whole = write("in.tif")
    gdal.Translate("left.tif", whole, srcWin=[0, 0, 5, 9])
    gdal.Translate("right.tif", whole, srcWin=[5, 0, 6, 9])
    gdal.BuildVRT("mosaic.vrt", ["left.tif", "right.tif"])
    assert_same(monitor("mosaic.vrt"), plain)
    gdal.Translate("right.tif", write("other.tif", names=NAMES[::-1]), srcWin=[5, 0, 6, 9])
    assert_refused(["-in", "mosaic.vrt", *OUT], "different dates", "band 1", "left.tif", "right.tif")
    Path("list.txt").write_text("\n".join(NAMES))
    assert "different dates" in warnings_of("mosaic.vrt", "-dates", "list.txt")


def test_tiles_that_are_dated_by_their_files(plain):
    for side, window in (("west", [0, 0, 5, 9]), ("east", [5, 0, 6, 9])):
        Path(side).mkdir()
        gdal.Translate(f"{side}/ndvi_2015_19.tif", write("in.tif", names=None), srcWin=window)
        Path(f"{side}/dates.csv").write_text("\n".join(NAMES))
    gdal.BuildVRT("mosaic.vrt", ["west/ndvi_2015_19.tif", "east/ndvi_2015_19.tif"])
    assert_same(monitor("mosaic.vrt"), plain)
    Path("east/dates.csv").write_text("\n".join([*NAMES[:-1], "2020-01-01"]))
    assert_refused(["-in", "mosaic.vrt", *OUT], "band 60", "2020-01-01")


def test_a_vrt_without_separate(tmp_path):
    write_per_date(tmp_path)
    gdal.BuildVRT("pile.vrt", [str(file) for file in Path().glob("ndvi_*.tif")])
    assert_refused(["-in", "pile.vrt", "-freq", 12, *OUT], "-separate", "60 sources")


def test_a_dates_file_that_contradicts_the_labels(plain):
    Path("list.txt").write_text("\n".join(NAMES))
    stack = write("in.tif", names=[NAMES[0], NAMES[2], NAMES[1], *NAMES[3:]])
    assert "band 2: 2015-02-03 against 2015-03-04" in warnings_of(stack, "-dates", "list.txt")
    assert_same(read("out.tif"), plain)
    assert "band 3" in warnings_of(stack, "-freq", 12, "-origin", 2015)
    Path("list.txt").write_text("\n".join(f"{d.year + (d.timetuple().tm_yday - 1) / 365:.3f}" for d in DATES))
    assert warnings_of(write("in.tif"), "-dates", "list.txt") == ""


def test_a_column_of_file_names_is_matched_to_the_sources(plain):
    Path("scenes").mkdir()
    for i, plane in enumerate(series()):
        write(f"scenes/s{i * 7 % 60}.tif", plane[None], names=None)
    rows = sorted(f"C:\\data\\s{i * 7 % 60}.tif,{name}" for i, name in enumerate(NAMES))
    Path("scenes/dates.csv").write_text("\n".join(["file,date", *rows, "other.tif,2001-01-01"]))
    assert_same(monitor("scenes"), plain)
    Path("list.csv").write_text("\n".join(rows[1:]))
    assert_refused(["-in", "scenes", "-dates", "list.csv", *OUT], "no row", "s0.tif")


def test_envi_wavelengths_and_terras_thirteenth_month():
    times = [f"{2015 + i / 12:.3f}" for i in range(60)]
    Path("list.txt").write_text("\n".join(times))
    expected = monitor(write("in.dat", names=None, driver="ENVI"), "-dates", "list.txt")
    with open("in.hdr", "a") as header:
        header.write("wavelength = {" + ", ".join(times) + "}\n")
    Path("in.dat.aux.xml").unlink()
    assert_same(monitor("in.dat"), expected)

    expected = monitor(write("months.tif", names=[f"{2015 + i // 12}-{i % 12 + 1}-1" for i in range(60)]))
    texts = [f"{2015 + (i - 1) // 12}-{(i - 1) % 12 + 2}-1" for i in range(60)]
    Path("in.tif.aux.json").write_text(json.dumps({"time": texts, "timestep": "days"}))
    assert_same(monitor(write("in.tif", names=None)), expected)


@pytest.mark.parametrize(
    ("units", "first", "step"),
    [
        ("days since 2015-1-1", 4.9, 29),
        ("hours since 2015-01-04 18:00:00", 6, 29 * 24),
        ("seconds since 1970-01-01T00:00:00Z", 1420452000, 29 * 86400),
    ],
)
def test_netcdf_time_axis(plain, units, first, step):
    assert_same(monitor(write_netcdf(units, [first + step * i for i in range(60)])), plain)


def test_netcdf_faults():
    assert_refused(["-in", write_netcdf("moons since 2015-01-01", range(60)), *OUT], "moons since", "-dates")
    assert_refused(["-in", write_netcdf("days since 2015-01-01", range(60), "360_day"), *OUT], "360_day")
    path = Path(write_netcdf("days since 2015-01-05", range(0, 1740, 29), kind="NETCDF3_64BIT_OFFSET"))
    monitor(path)
    path.write_bytes(path.read_bytes()[:-20])
    assert_refused(["-in", path, *OUT], "in.nc", "truncated")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("dates.txt", "\n".join(NAMES)),
        ("dates.csv", "\r\n".join(NAMES)),
        ("in.tif.aux.json", json.dumps({"time": NAMES, "timestep": "days"})),
    ],
)
def test_files_beside_the_raster(plain, name, text):
    Path(name).write_text(text)
    assert_same(monitor(write("in.tif", names=[f"Band {i}" for i in range(60)])), plain)


def test_a_given_file_comes_first_in_any_locale_and_zone(plain):
    Path("my dates.csv").write_text("\n".join(f"{date:%d %B %Y}" for date in DATES), "utf-16")
    env = {"TZ": "Pacific/Kiritimati", "LC_ALL": "de_DE.UTF-8"}
    stack = write("in.tif", names=NAMES[::-1])
    assert_same(
        monitor(stack, "-dates", "my dates.csv", start=["-start", "1 June 2018", "-end", "2019.9"], env=env), plain
    )


def test_faults():
    assert_refused(["-in", write("in.tif", names=None), *OUT], "No dates", "-dates", "-freq", "dates.csv")
    assert_refused(["-in", write("in.tif", names=[*NAMES[:6], "cloudy", *NAMES[7:]]), *OUT], "band 7", "'cloudy'")
    Path("few.txt").write_text("\n".join(NAMES[1:]))
    assert_refused(["-in", "in.tif", "-dates", "few.txt", *OUT], "59 dates", "60 bands")
    assert_refused(["-in", "in.tif", "-dates", "none.txt", *OUT], "none.txt")
    assert_refused(["-in", "in.tif", "-dates", "/dev/zero", *OUT], "16 MB")
    assert_refused(["-in", "in.tif", "-dates", "few.txt", "-freq", 23, *OUT], "dates and freq")


@pytest.mark.parametrize(
    "texts",
    [
        NAMES,
        [f"{name}T10:30:00.000000000" for name in NAMES],
        [f"{name} 00:00:00" for name in NAMES],
        [",".join(NAMES)],
    ],
    ids=["date", "datetime64", "Timestamp", "one text"],
)
def test_datelist(texts, plain):
    assert_same(monitor(write("in.tif", names=None), "-datelist", *texts), plain)


def test_faults_of_datelist():
    given = ["-in", write("in.tif", names=None), *OUT, "-datelist"]
    assert_refused([*given, *NAMES[:9]], "9 dates", "60 bands", "rows x columns x dates")
    assert_refused([*given, *NAMES[:59], "NaT"], "datelist, band 60", "NaT")
    assert_refused([*given, *NAMES, "-freq", 12], "datelist and freq")
    assert_refused([*given, *NAMES, "-dates", "in.tif"], "dates and datelist")
    assert "datelist contradicts" in warnings_of(write("in.tif"), "-datelist", *reversed(NAMES))
