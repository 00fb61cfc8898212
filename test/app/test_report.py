"""The page of BFASTReport, as a browser shows it."""

import re
from pathlib import Path

import numpy as np
import pytest
from area_support import REPORT, box, confirmed, farmland, in_metres, month, polygon, result_of, stack_of, write_zones
from browser_support import HAS_BROWSER
from osgeo import gdal
from support import LITE, MONITOR, TRANSFORM, assert_refused, succeed, warnings_in
from watch_support import DAYS, FROM_2018, HAZY, WATCH, forest, stack

pytestmark = pytest.mark.skipif(not HAS_BROWSER, reason="Chromium's driver is not installed")
MARKUP = '</script></title><img src=x onerror=alert(1)>São & "João"'
NAMES = ["Farm 10", MARKUP, "Farm 9", "Açaí"]
SHAPES = [box(19.5, 17.5, 22, 20), box(2, 2, 14, 12), box(14, 0, 20, 5), box(25, 0, 30, 5)]
NAME_CELLS = "#zones tbody td:nth-child(2)"


def report(*keys, result="breaks.tif"):
    return succeed(REPORT, "-in", result, *keys, "-out", "page.html")


@pytest.fixture
def zones():
    result_of(farmland())
    return ["-zones", write_zones(SHAPES, [{"name": name} for name in NAMES])]


def test_the_page_gives_the_answer_and_names_stay_text(browser, zones):
    assert warnings_in(report(*zones, "-title", MARKUP)) == []
    browser.open("page.html")
    assert browser.driver.title == browser.text("h1") == MARKUP
    assert browser.each("img") == []
    assert browser.each(".tile strong") == ["4.41 ha", "2", "1", "1"]
    assert "not a certificate" in browser.text(".caveat")
    assert browser.each("#bars tr") == ["20182.16", "20190.00", "20200.00", "20212.25", "20220.00"]
    assert browser.each(NAME_CELLS) == [MARKUP, "Farm 10", "Açaí", "Farm 9"]
    assert browser.each("#zones a", "document.querySelector(element.hash + ' h3').firstChild.data") == NAMES[1::-1]
    assert "presetalerts" in browser.text("#settings")
    assert str(Path.cwd()) not in Path("page.html").read_text()
    report(*zones, "-from", 2021, "-to", 2021)
    browser.open("page.html")
    assert browser.each("#bars tr")[3] == "2021-042.16"
    assert "2.16 ha are blind" in browser.text("#warnings")


def test_the_evidence_shows_forest_before_and_bare_land_after(browser, zones):
    report(*zones)
    whole = Path("page.html").read_bytes()
    browser.open("page.html")
    # The lone pixel at column 20, row 18 is the only change near the first zone, whose chips start at (13, 8).
    before, after, change = browser.pictures("#e1")
    assert before.shape == (16, 16)
    assert after[10, 7] - before[10, 7] > 100 > np.delete(after - before, 10 * 16 + 7).max()
    assert change[10, 7] < change[10, 8]
    captions = browser.text("#e1 figcaption")
    assert f"After, 7 dates{confirmed(month('2021-09'))} to 2022-04-10" in captions
    assert "Before, 6 dates2020-10-10 to 2021-03-10" in captions
    assert "Column 20, row 18" in captions
    assert browser.each("#e1 .plot path[stroke-linecap]", "element.getAttribute('d').split('h0').length - 1") == [96]
    assert browser.each(".note") == []
    report(*zones, "-ram", 1)
    assert Path("page.html").read_bytes() == whole


def test_the_table_sorts_and_filters_and_finds_a_zone_on_the_map(browser, zones):
    report(*zones)
    browser.open("page.html")
    browser.find("#zones th:nth-child(2) button").click()
    assert browser.each(NAME_CELLS) == [MARKUP, "Açaí", "Farm 9", "Farm 10"]
    for expected in ([MARKUP, "Farm 9", "Açaí", "Farm 10"], ["Farm 10", "Açaí", "Farm 9", MARKUP]):
        browser.find("#zones th:nth-child(7) button").click()
        assert browser.each(NAME_CELLS) == expected
    browser.find("#verdicts").send_keys("changed")
    assert browser.each(NAME_CELLS) == ["Farm 10", MARKUP]
    browser.find("#search").send_keys("joao")
    assert browser.each(NAME_CELLS) == [MARKUP]
    browser.find("#zones td button").click()
    assert browser.each(".found", "element.id") == ["z2"]
    browser.find("#zoom-in").click()
    assert browser.each("#map > svg", "element.viewBox.baseVal.width") == [8000]
    assert browser.driver.get_log("browser") == []


def test_it_fits_a_telephone_and_paper(browser, zones):
    report(*zones)
    browser.open("page.html", width=360)
    assert browser.each("html", "element.scrollWidth <= element.clientWidth") == [True]
    assert browser.each("#zones td b", "element.getClientRects().length") == [1] * 4
    assert 2 <= len(re.findall(rb"/Type /Page\b", browser.print())) <= 4


def test_a_stack_that_is_gone_moved_or_changed(browser, zones):
    Path("stack.tif").rename("moved.tif")
    assert "stack.tif is gone" in warnings_in(report(*zones))[0]
    browser.open("page.html")
    assert "stack.tif is gone. Give its new place with -stack" in browser.text("#evidence .note")
    assert (len(browser.each("#zones tbody tr")), len(browser.each("article image"))) == (4, 2)
    assert str(Path.cwd()) not in Path("page.html").read_text()

    report(*zones, "-stack", "moved.tif")
    browser.open("page.html")
    assert (browser.each(".note"), len(browser.each("article image"))) == ([], 6)
    report(*zones, "-stack", stack_of(0 * farmland(), "other.tif"))
    browser.open("page.html")
    assert "gives another result at this pixel" in browser.text("article .note")
    assert "another grid" in report(*zones, "-stack", stack_of(farmland()[:9], "other.tif"))


def test_a_cut_of_a_result_of_lite_takes_its_evidence_from_the_right_place(browser):
    succeed(LITE, "-in", stack_of(farmland()), "-order", 1, "-out", "lite.tif")
    gdal.Translate("breaks.tif", "lite.tif", srcWin=(8, 4, 4, 8))
    report()
    browser.open("page.html")
    assert browser.each(".note") == []
    before, after, _ = browser.pictures("article")
    np.testing.assert_array_equal((after - before > 100).all(1), [True] * 6 + [False] * 2)


def test_north_is_up_on_a_grid_whose_rows_go_north(browser):
    result_of(farmland()[::-1], edit=lambda image: image.SetGeoTransform((*TRANSFORM[:3], TRANSFORM[3] - 720, 0, 30)))
    report("-zones", write_zones([box(0, 0, 30, 6)]))
    browser.open("page.html")
    [picture] = browser.pictures("#map")
    assert picture[4, 4] < picture[19, 4]
    assert browser.each("#z1", "Math.round(element.getBBox().y)") == [0]


def test_hazy_dates_are_repeated(browser):
    succeed(MONITOR, "-in", stack(forest()), *FROM_2018, *WATCH, "-out", "breaks.tif")
    assert DAYS[HAZY[0]] in warnings_in(report())[0]
    browser.open("page.html")
    assert f"hazy or widely changed: {DAYS[HAZY[0]]}, {DAYS[HAZY[1]]}" in browser.text("#warnings")
    assert browser.each(".note") == []


def test_ten_thousand_zones_stay_usable(browser):
    random = np.random.default_rng(6)
    result_of(np.where(random.random((300, 300)) < 0.1, random.integers(40, 90, (300, 300)), 0))
    circle = np.stack([np.cos(np.arange(60) / 9.6), np.sin(np.arange(60) / 9.6)], 1)
    shapes = [polygon((random.uniform(0, 300, 2) + 3 * circle).tolist(), place=in_metres) for _ in range(10000)]
    fields = [{"name": f"{number} " + "&" * 300} for number in range(10000)]
    log = report("-zones", write_zones(shapes, fields, crs={"type": "name", "properties": {"name": "EPSG:32718"}}))
    assert Path("page.html").stat().st_size < 20e6
    browser.open("page.html")
    changed, shown = int(re.search(r"(\d+) changed,", log)[1]), len(browser.each("article", "0"))
    assert shown >= 200
    assert f"evidence of {changed - shown:,} of the {changed:,} changed zones is left out" in browser.text(".note")
    assert browser.text("#count") == "1 to 50 of 10,000 zones"
    browser.find("#next").click()
    assert browser.text("#count") == "51 to 100 of 10,000 zones"
    browser.find("#zones th:nth-child(4) button").click()
    browser.find("#zones th:nth-child(4) button").click()
    browser.find("#verdicts").send_keys("changed")
    assert browser.each("#zones td small") == ["evidence left out"] * 50


def test_faults_leave_no_file(zones):
    for keys, part in (
        ("-out page.pdf", ".html"),
        ("-out no/page.html", "no"),
        ("-out p.html -evidence -1", "evidence"),
    ):
        assert_refused(["-in", "breaks.tif", *zones, "-table", "t.csv", *keys.split()], part, program=REPORT)
    assert_refused(["-in", "breaks.tif", *zones], "Give table", program=REPORT)
