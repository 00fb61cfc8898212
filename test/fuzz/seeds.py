"""Writes the first inputs of each fuzzer into its folder of the corpus: seeds.py CORPUS"""

import io
import itertools
import json
import re
import sys
import tarfile
import zipfile
from pathlib import Path

import numpy as np
from osgeo import gdal, gdal_array

TESTS = Path(__file__).resolve().parents[1]
LANDSAT = "LC08_L2SP_190028_20200105_20200114_02_T1"
SAFE = "S2A_MSIL2A_20220204T100031_N0400_R122_T33TWM_20220204T120000"
HLS = "HLS.L30.T33TWM.2020005T100031.v2.0"


def dates():
    """The texts of the tests."""
    for file in (*TESTS.glob("dates/*Test.cxx"), TESTS / "app/test_dates.py"):
        for text in re.findall(r'"([^"\n]*\d\d[^"\n]*)"', file.read_text()):
            yield text.replace("\\n", "\n").encode()


def raster(driver, kind, options):
    values = np.random.default_rng(0).integers(0, 9, (3, 20, 18)).astype(kind)
    path = Path(sys.argv[1], "raster")
    source = gdal_array.OpenArray(values)
    gdal.GetDriverByName(driver).CreateCopy(str(path), source, options=options)
    return path


def decoders():
    layouts = (["INTERLEAVE=BAND"], ["TILED=YES", "BLOCKXSIZE=16", "BLOCKYSIZE=16"], ["ENDIANNESS=BIG", "BLOCKYSIZE=8"])
    samples = (("uint8", 1), ("int16", 2), ("float32", 3))
    for compression, layout, (kind, predictor) in itertools.product(("LZW", "DEFLATE", "ZSTD"), layouts, samples):
        path = raster("GTiff", kind, [f"COMPRESS={compression}", f"PREDICTOR={predictor}", *layout])
        image = gdal.Open(str(path))
        offset, size = (
            int(image.GetRasterBand(1).GetMetadataItem(f"BLOCK_{k}_0_0", "TIFF")) for k in ("OFFSET", "SIZE")
        )
        yield path.read_bytes()
        yield path.read_bytes()[offset : offset + size]
    yield raster("JP2OpenJPEG", "uint8", ["CODEC=JP2"]).read_bytes()
    yield raster("netCDF", "int16", ["FORMAT=NC"]).read_bytes()
    for form, mode in itertools.product((tarfile.PAX_FORMAT, tarfile.GNU_FORMAT), ("w", "w:gz")):
        packed = io.BytesIO()
        with tarfile.open(fileobj=packed, mode=mode, format=form) as archive:
            archive.addfile(tarfile.TarInfo("long/" * 25 + "name"))
        yield packed.getvalue()[:3072]
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("member", "contents")
    yield packed.getvalue()


def elements(items):
    return "".join(f"<{key}>{value}</{key}>" for key, value in items.items())


def item(name, keys, **properties):
    asset = {"href": "band.tif", "raster:bands": [{"scale": 0.0001, "offset": -0.1}]}
    properties["datetime"] = "2020-01-05T10:00:31Z"
    return {"id": name, "bbox": [1, 2, 3, 4], "properties": properties, "assets": dict.fromkeys(keys, asset)}


def products():
    group = "LEVEL2_SURFACE_REFLECTANCE_PARAMETERS"
    factors = {f"REFLECTANCE_{k}_BAND_{n}": v for n in (5, 6) for k, v in (("MULT", 2.75e-5), ("ADD", -0.2))}
    factors["DATE_ACQUIRED"] = "2020-01-05"
    offsets = "".join(f'<BOA_ADD_OFFSET band_id="{band}">-1000</BOA_ADD_OFFSET>' for band in (8, 11))
    stated = {"PRODUCT_URI": SAFE, "PROCESSING_BASELINE": "04.00", "BOA_QUANTIFICATION_VALUE": 10000}
    attribute = {"AdditionalAttribute": elements({"Name": "REF_SCALE_FACTOR", "Values": "<Value>0.0001</Value>"})}
    items = [
        item(LANDSAT, ["nir08", "swir16", "qa_pixel"], platform="landsat-8"),
        item(
            "S2B_33TWM",
            ["nir08", "swir16", "scl", "red"],
            **{"s2:product_uri": SAFE, "s2:processing_baseline": "04.00"},
        ),
        item(HLS, ["B05", "B06", "Fmask"]),
    ]
    links = [{"rel": "next", "href": "http://127.0.0.1/page", "method": "GET"}, {"rel": "child", "href": "../a.json"}]
    files = {
        f"{LANDSAT}_MTL.txt": f"GROUP = {group}\n" + "".join(f"{key} = {value}\n" for key, value in factors.items()),
        f"{LANDSAT}_MTL.xml": elements({group: elements(factors)}),
        f"{LANDSAT}_MTL.json": json.dumps({"LANDSAT_METADATA_FILE": {group: factors}}),
        f"{LANDSAT}.tar.gz": "",
        f"{SAFE}.SAFE/MTD_MSIL2A.xml": f'<a>{elements(stated)}{offsets}<Granule datastripIdentifier="DS_S2022"/></a>',
        f"{HLS}.cmr.xml": elements({"Granule": elements(attribute)}),
        "SENTINEL2A_20200105-100031-024_L2A_T33TWM_C_V3-1_MTD_ALL.xml": elements(
            {"REFLECTANCE_QUANTIFICATION_VALUE": 10000}
        ),
        "X0003_Y0002/20200105_LEVEL2_LND08_BOA.tif": "",
        "search.json": json.dumps({"features": items, "links": links}),
        **{f"item{number}.json": json.dumps(one) for number, one in enumerate(items)},
    }
    return [f"{path}\n{contents}".encode() for path, contents in files.items()]


for name, make in {"Dates": dates, "Decoders": decoders, "Products": products}.items():
    Path(sys.argv[1], name).mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(make()):
        Path(sys.argv[1], name, f"seed{number}").write_bytes(seed)
