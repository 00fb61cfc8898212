"""BFASTStack on STAC items, with their assets on the disk or on a server."""

import json
from pathlib import Path

import numpy as np
import pytest
from http_support import CUT_OFF, DROPPED, QUICKLY
from product_support import (
    CORNER,
    assert_shows,
    assert_stack_refused,
    forest,
    hls,
    landsat,
    stack,
    write_area,
)
from support import warnings_in

COMMON = ("blue", "green", "red", "nir08", "swir16", "swir22")
NUMBERED = ("B02", "B03", "B04", "B8A", "B11", "B12")
WITH_OFFSET = {"raster:bands": [{"scale": 0.0001, "offset": -0.1}]}
CORRECTED = {"earthsearch:boa_offset_applied": True}


def item(name, view, assets, properties):
    properties = {"datetime": f"{view.day}T10:00:31Z", **properties}
    return {"type": "Feature", "stac_version": "1.0.0", "id": name, "properties": properties, "assets": assets}


def sentinel(view, held=0, stated=None, properties=None, keys=COMMON, base=""):
    """Its pixels hold that offset, whatever is stated."""
    name = f"S2B_33TWM_{view.day:%Y%m%d}_0_L2A"
    bands = {key: (values * 10000 + held, stated) for key, values in zip(keys, view.reflectance, strict=True)}
    assets = {}
    for key, (values, fields) in {**bands, "scl": (view.codes(4, 9), None)}.items():
        view.store(Path("scenes", name, f"{key}.tif"), values, "uint16")
        assets[key] = {"href": f"{base}{name}/{key}.tif", **(fields or {})}
    return item(name, view, assets, {"platform": "sentinel-2b", **(properties or {})})


def item_of(product, view, names, fields=None):
    assets = {
        key: {"href": str(next(product.glob(f"*{part}.*")).relative_to("scenes")), **(fields or {})}
        for key, part in names.items()
    }
    return item(product.name, view, assets, {})


def save(document, name="scenes/items.json"):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    if isinstance(document, list):
        document = {"type": "FeatureCollection", "features": document}
    Path(name).write_text(json.dumps(document))
    return name


def test_each_catalogues_offset_is_applied_once():
    views = [forest(number, cloud=np.eye(12, 16, dtype=bool)) for number in range(8)]
    tm = {"nir08": "SR_B4", "swir16": "SR_B5", "qa_pixel": "QA_PIXEL", "qa_radsat": "QA_RADSAT"}
    unusual = {"scale": 5.5e-5, "offset": -0.11}
    items = [
        sentinel(views[0], 0, WITH_OFFSET, CORRECTED),
        sentinel(views[1], 1000, WITH_OFFSET, {"earthsearch:boa_offset_applied": False}),
        sentinel(views[2], 1000, {"raster:scale": 0.0001, "raster:offset": -0.1}),
        sentinel(views[3], 1000, None, {"s2:processing_baseline": "05.09"}, NUMBERED),
        sentinel(views[4], 0, None, {"s2:processing_baseline": "03.01"}, NUMBERED),
        sentinel(
            views[5], 0, WITH_OFFSET, CORRECTED | {"datetime": None, "start_datetime": f"{views[5].day}T23:59:59Z"}
        ),
        item_of(landsat(views[6], "LE07", **unusual), views[6], tm, {"raster:bands": [unusual]}),
        item_of(hls(views[7]), views[7], {key: key for key in ("B05", "B06", "Fmask")}),
    ]
    bands, log = stack(inputs=[save(items)])
    assert_shows(bands, views)
    assert "WARNING" not in log


def test_a_wrong_word_on_the_offset_is_warned_of_whatever_the_index():
    items = [sentinel(forest(0), 0, WITH_OFFSET), sentinel(forest(1), 1000, WITH_OFFSET, CORRECTED)]
    warnings = warnings_in(stack(inputs=[save(items)])[1])
    assert len(warnings) == 2
    assert items[0]["id"] in warnings[0]
    assert "removed already" in warnings[0]
    assert items[1]["id"] in warnings[1]
    assert "denies" in warnings[1]


def test_a_catalogue_and_its_items_in_one_folder_count_once():
    views = [forest(0), forest(1)]
    links = []
    for number, view in enumerate(views):
        save(sentinel(view, 0, WITH_OFFSET, CORRECTED, base="../"), f"scenes/items/{number}.json")
        links.append({"rel": "item", "href": f"./items/{number}.json"})
    catalogue = save({"type": "Catalog", "stac_version": "1.0.0", "links": links}, "scenes/catalog.json")
    for given in (catalogue, "scenes"):
        bands, log = stack(inputs=[given])
        assert_shows(bands, views)
        assert "WARNING" not in log


@pytest.mark.parametrize(
    ("change", "parts"),
    [
        (lambda entry: entry["assets"].pop("swir16"), ["S2B_33TWM", "lacks", "swir16"]),
        (lambda entry: entry["assets"]["scl"].update(href="gone.tif"), ["S2B_33TWM", "lacks", "SCL"]),
        (lambda entry: entry["assets"]["nir08"].pop("raster:bands"), ["offset of its pixels is unknown"]),
        (lambda entry: entry["properties"].update({"s2:product_type": "S2MSI1C"}), ["Level 1"]),
        (lambda entry: entry["properties"].update(datetime=None), ["S2B_33TWM", "is no day"]),
        (lambda entry: entry.update(id="MOD13Q1", properties={"datetime": "2023-05-01"}), ["MOD13Q1", "none of"]),
    ],
)
def test_a_faulty_item_is_named(change, parts):
    entry = sentinel(forest(), 1000, WITH_OFFSET)
    change(entry)
    assert_stack_refused([], *parts, inputs=[save(entry)])


def test_a_cut_document_and_an_empty_search_are_refused():
    path = Path(save([sentinel(forest(), 1000, WITH_OFFSET)]))
    path.write_text(path.read_text()[:-30])
    assert_stack_refused([], path, inputs=[path])
    assert_stack_refused([], path, "holds no product", inputs=[save([])])


def test_a_server_is_asked_only_for_what_is_needed(server):
    views = [forest(number, shape=(768, 768)) for number in range(2)]
    items = [sentinel(view, 1000, WITH_OFFSET) for view in (*views, forest(2))]
    items[2]["bbox"] = [100, 10, 101, 11]
    save(items[1:], "scenes/second.json")
    save({"type": "FeatureCollection", "features": items[:1], "links": [{"rel": "next", "href": "second.json"}]})
    ends = []
    server.fault = lambda file, last, command: ends.append(last) if command == "GET" and file == "nir08.tif" else None
    area = write_area((CORNER[0], CORNER[1] - 240, CORNER[0] + 320, CORNER[1]))
    bands, _ = stack("-aoi", area, inputs=[f"{server.url}/scenes/items.json"])
    for view in views:
        view.reflectance = view.reflectance[:, :12, :16]
    assert_shows(bands, views)
    asked = {Path(path) for path in server.requests}
    assert {path.stem for path in asked} == {"items", "second", "red", "nir08", "swir16", "scl"}
    assert items[2]["id"] not in {path.parent.name for path in asked}
    assert max(ends) < Path("scenes", items[0]["id"], "nir08.tif").stat().st_size / 2


@pytest.mark.parametrize("fault", [403, CUT_OFF])
def test_a_servers_fault_is_not_read_as_cloud(server, fault):
    items = save([sentinel(forest(shape=(512, 512)), 1000, WITH_OFFSET, base=f"{server.url}/scenes/")], "items.json")
    server.fault = lambda file, last, command: (file, command) == ("swir16.tif", "GET") and last > 99999 and fault
    assert_stack_refused([], "The server failed", "swir16.tif", inputs=[items], env=QUICKLY)


@pytest.mark.parametrize("fault", [DROPPED, CUT_OFF, 503])
def test_a_document_is_asked_for_again_unless_it_is_refused(server, fault):
    save([sentinel(forest(), 1000, WITH_OFFSET)])
    faults = iter([fault, fault])
    server.fault = lambda file, last, command: file == "items.json" and next(faults, None)
    assert_shows(stack(inputs=[f"{server.url}/scenes/items.json"], env=QUICKLY)[0], [forest()])
    assert_stack_refused([], "gone.json", "404", inputs=[f"{server.url}/gone.json"], env=QUICKLY)
    assert server.requests.count("/gone.json") == 1
