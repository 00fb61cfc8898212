"""BFASTStack on STAC items, with their assets on the disk or on a server."""

import json
from pathlib import Path

import numpy as np
import pytest
from catalogue_support import WITH_OFFSET, item, save, sentinel
from http_support import CUT_OFF, DROPPED, QUICKLY
from product_support import (
    CORNER,
    assert_shows,
    assert_stack_refused,
    dates_of,
    day,
    forest,
    hls,
    landsat,
    stack,
    write_area,
)

NUMBERED = ("B02", "B03", "B04", "B8A", "B11", "B12")
CORRECTED = {"earthsearch:boa_offset_applied": True}


def item_of(product, view, names, fields=None):
    assets = {
        key: {"href": str(next(product.glob(f"*{part}.*")).relative_to("scenes")), **(fields or {})}
        for key, part in names.items()
    }
    return item(product.name, view, assets, {})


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
        item_of(landsat(views[6], "LT05", **unusual), views[6], tm, {"raster:bands": [unusual]}),
        item_of(hls(views[7]), views[7], {key: key for key in ("B05", "B06", "Fmask")}),
    ]
    bands, log = stack(inputs=[save(items)])
    assert_shows(bands, views)
    assert "WARNING" not in log


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("items.ndjson", lambda texts: "\r\n".join(texts) + "\n\n"),
        ("items.json", "\n".join),
        ("items.ndjson", lambda texts: "// saved\n" + "\n# {the next}\n".join(texts)),
        ("items.geojsons", lambda texts: "".join(f"\x1e{text}\n" for text in texts)),
        ("items.jsonl", lambda texts: "\ufeff" + "".join(json.dumps(json.loads(text), indent=1) for text in texts)),
        ("pages.json", lambda texts: "".join(f'{{"features": [{text}], "links": []}}\n' for text in texts)),
    ],
)
def test_a_file_of_several_documents_gives_them_all(name, write):
    views = [forest(number) for number in range(3)]
    texts = [json.dumps(sentinel(view, properties={"title": 'a "}" and a \\'})) for view in views]
    Path("scenes", name).write_text(write(texts))
    assert_shows(stack()[0], views)
    Path("scenes", name).write_text(write(texts)[:-40])
    assert_stack_refused([], name)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_a_document_on_a_server_is_decoded_as_one_on_the_disk_is(server, encoding):
    entry = sentinel(forest(), properties={"title": "Forêt"})
    Path("scenes/item.json").write_text(json.dumps(entry, ensure_ascii=False), encoding)
    for document in ("scenes/item.json", f"{server.url}/scenes/item.json"):
        assert_shows(stack(inputs=[document])[0], [forest()])


def test_other_text_between_documents_is_refused_by_its_line():
    first, second = (json.dumps(sentinel(forest(number))) for number in range(2))
    Path("scenes/items.ndjson").write_text(f"{first}\nnull\n{second}\n")
    assert_stack_refused([], "Line 2", "items.ndjson")


@pytest.mark.parametrize("key", ["eopf:datastrip_id", "s2:datastrip_id", None])
def test_both_halves_of_a_tile_count_however_an_item_tells_them_apart(key):
    upper = np.arange(12)[:, None] < 6
    items = []
    for half, cloud in enumerate((upper, ~upper)):
        properties = {key: f"S2A_OPER_MSI_L2A_DS_S20230501T100{half}00_N05.09"} if key else {}
        name = f"S2A_MSIL2A_20230501T100031_N0509_R122_T33TWM_20230501T15000{half}"
        items.append(sentinel(forest(cloud=cloud), properties=properties, tile=f"33TW{half}") | {"id": name})
    assert_shows(stack(inputs=[save(items)])[0], [forest()])


def test_of_earth_searchs_numbered_items_the_newer_baseline_counts():
    old = sentinel(forest(seed=5), properties={"s2:processing_baseline": "04.00"}, tile="33TXX")
    new = sentinel(forest(), properties={"s2:processing_baseline": "05.00"})
    items = [old | {"id": new["id"]}, new | {"id": new["id"].replace("_0_", "_1_")}]
    assert_shows(stack(inputs=[save(items)])[0], [forest()])


def test_an_item_of_the_temperature_does_not_displace_that_of_the_reflectance():
    product = landsat(forest())
    reflectance = item_of(product, forest(), {"nir08": "SR_B5", "swir16": "SR_B6", "qa_pixel": "QA_PIXEL"})
    temperature = item_of(product, forest(), dict.fromkeys(("lwir11", "qa_pixel", "atran", "cdist"), "QA_PIXEL"))
    assert_shows(stack(inputs=[save([temperature, reflectance])])[0], [forest()])


def test_a_time_in_another_zone_is_dated_by_utc():
    stack(inputs=[save([sentinel(forest(1), properties={"datetime": f"{day(1)}T09:40:00+10:00"})])])
    assert dates_of() == [day(0)]


def test_the_address_of_an_item_or_of_a_collection_is_read_whatever_it_ends_in(server):
    entry = item_of(hls(forest()), forest(), {key: key for key in ("B05", "B06", "Fmask")})
    name = save(entry, f"scenes/{entry['id']}.061")
    save([entry], "scenes/items")
    collection = save({"type": "Collection", "links": [{"rel": "items", "href": "items"}]}, "scenes/HLSL30_2.0")
    for document in (name, collection):
        assert_shows(stack("-from", day(0), inputs=[f"{server.url}/{document}"])[0], [forest()])
    assert any("items?" in path and "datetime=2023-04-30" in path for path in server.requests)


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
