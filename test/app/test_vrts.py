"""Every reader and guard sees a VRT's sources as GDAL does, at any depth."""

import contextlib
import os
from pathlib import Path

import numpy as np
import pytest
from cube_support import describe_cube, write_nc
from osgeo import gdal
from support import (
    NAMES,
    NODATA,
    OTB,
    OUT,
    START,
    THROUGH_OTB,
    assert_refused,
    assert_same,
    monitor,
    read,
    series,
    warnings_of,
    write,
    write_per_date,
)


def test_sources_under_a_warped_vrt(plain, tmp_path):
    gdal.Warp("in.vrt", str(write_per_date(tmp_path / "dates")), format="VRT")
    assert_same(monitor("in.vrt"), plain)
    assert_refused(["-in", "in.vrt", *START, "-out", "dates/ndvi_20150203.tif"], "input file")
    gdal.Warp("in.vrt", write("in.dat", driver="ENVI"), format="VRT")
    os.truncate("in.dat", series().nbytes - 2)
    assert_refused(["-in", "in.vrt", *OUT], "in.dat is truncated")


def test_the_source_of_a_vrts_mask_band():
    write("hidden.tif", np.ones((1, 9, 11), "uint8"), None, None)
    gdal.Translate("in.vrt", write("in.tif"))
    source = '<SimpleSource><SourceFilename relativeToVRT="1">hidden.tif</SourceFilename></SimpleSource>'
    mask = f'<MaskBand><VRTRasterBand dataType="Byte">{source}</VRTRasterBand></MaskBand></VRTDataset>'
    Path("in.vrt").write_text(Path("in.vrt").read_text().replace("</VRTDataset>", mask))
    assert_refused(["-in", "in.vrt", *START, "-out", "hidden.tif"], "input file")


def test_a_relative_subdataset_is_not_taken_from_the_working_folder(plain):
    Path("site").mkdir()
    Path("site/dates.txt").write_text("\n".join(NAMES))
    write_nc("cube.h5", describe_cube(series(seed=2)))
    with contextlib.chdir("site"):
        write_nc("cube.h5", describe_cube(series()))
        gdal.Translate("in.vrt", 'HDF5:"cube.h5"://ndvi', noData=NODATA)
    assert_same(monitor("site/in.vrt"), plain)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("</NoDataValue>", '</NoDataValue><Metadata domain="IMAGE_STRUCTURE"><MDI key="NBITS">6</MDI></Metadata>'),
        ("</NODATA>", "</NODATA><ScaleRatio>2</ScaleRatio>"),
        ('<SrcRect xOff="0"', '<SrcRect xOff="1"'),
    ],
)
def test_a_vrt_that_changes_its_sources_is_read_as_gdal_does(plain, tmp_path, old, new):
    stack = write_per_date(tmp_path)
    stack.write_text(stack.read_text().replace(old, new))
    result = monitor(stack)
    # Releases of GDAL differ on NBITS, and OTB's need not be Python's.
    assert_same(result, monitor(f"{stack}{THROUGH_OTB}"))
    if "NBITS" not in new or str(OTB) == "/usr":
        assert result.tobytes() != plain.tobytes()
        assert_same(result, monitor(write("plain.tif", read(stack))))


def test_what_sources_declare_missing_stays_so(plain):
    flagged = np.where((series() == NODATA) & (np.arange(11) % 2 == 0), -3000, series()).astype("int16")
    gdal.Translate("in.vrt", write_nc("in.nc", describe_cube(flagged, marked=True, valid_min=np.int16(0))))
    assert_same(monitor("in.vrt"), plain)
    gdal.Translate("in.vrt", write("in.tif"), noData="none")
    assert "in.tif has the no-data value -999" in warnings_of("in.vrt")


def test_raw_bands_over_a_truncated_file(plain):
    Path("dates.txt").write_text("\n".join(NAMES))
    band = """<VRTRasterBand dataType="Int16" subClass="VRTRawRasterBand"><NoDataValue>-999</NoDataValue>
        <SourceFilename relativeToVRT="1">in.raw</SourceFilename><ImageOffset>{}</ImageOffset></VRTRasterBand>"""
    bands = "".join(band.format(198 * i) for i in range(60))
    Path("in.vrt").write_text(f'<VRTDataset rasterXSize="11" rasterYSize="9">{bands}</VRTDataset>')
    series().tofile("in.raw")
    assert_same(monitor("in.vrt"), plain)
    os.truncate("in.raw", series().nbytes - 2)
    assert_refused(["-in", "in.vrt", *OUT], "in.raw is truncated")


def test_a_cube_whose_coordinates_gdal_misses():
    gdal.Translate("in.vrt", write_nc("in.nc", describe_cube(series())))
    assert "upside down" in warnings_of("in.vrt")
