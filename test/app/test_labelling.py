"""The page of BFASTSample, used by keyboard as a person would."""

import re
import time
from pathlib import Path

import numpy as np
import pytest
from area_support import PATCHES, PIXEL_HECTARES, column, farmland, result_of, rows_of
from browser_support import HAS_BROWSER
from osgeo import gdal
from sample_support import draw, estimate, values_at, write_map
from support import BUILD, SOURCE, read, succeed, warnings_in

pytestmark = pytest.mark.skipif(not HAS_BROWSER, reason="Chromium's driver is not installed")
# These are WebDriver's codes.
LEFT, RIGHT, DELETE, ENTER, BACKSPACE = "\ue012", "\ue014", "\ue017", "\ue007", "\ue003"
PAGE = ["-like", "breaks.tif", "-page", "label.html"]
SMALL = ["-count", 24, "-minimum", 6, "-buffer", 1, *PAGE]


@pytest.fixture
def browser(browser):
    """The shared browser, which forgets its labels after each test."""
    yield browser
    browser.driver.execute_script("localStorage.clear()")


@pytest.fixture
def points():
    succeed(PATCHES, "-in", result_of(farmland()), "-minarea", 0.5, "-classes", "years.tif")
    return draw("years.tif", *SMALL)[0]


def keys_of(years):
    return "".join(str(year)[-2:] for year in years)


def save(browser):
    """The saved labels; the file is labelled.csv."""
    Path("labelled.csv").unlink(missing_ok=True)
    browser.driver.execute_cdp_cmd(
        "Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(Path.cwd())}
    )
    browser.press("s")
    deadline = time.monotonic() + 60
    while not (Path("labelled.csv").exists() and Path("labelled.csv").stat().st_size):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return column(rows_of("labelled.csv"), "reference")


def test_the_guide_leads_through_the_page_and_a_reload_to_the_true_area(browser, cloudy):
    *before, last = re.findall(r"```sh\n(.*?)```", (SOURCE / "docs/estimates.md").read_text(), re.DOTALL)
    Path("ndmi.tif").symlink_to(cloudy)
    path = {"PATH": f"{BUILD}/bin:/usr/bin:/bin"}
    assert warnings_in(succeed("sh", "-ec", "".join(before), env=path)) == []
    truth = np.nan_to_num(read(cloudy.with_name("truth.tif"))).astype(int)

    def label(count):
        for _ in range(count):
            latitude, longitude = browser.text("#place").split(", ")
            browser.press(keys_of(values_at(truth, [{"longitude": longitude, "latitude": latitude}])))

    browser.open("label.html")
    label(120)
    browser.driver.refresh()
    assert browser.text("#position") == "Point 121 of 300"
    assert browser.text("#progress") == "120 of 300 labelled, not yet in a CSV"
    label(180)
    assert "Press S" in browser.text("#message")
    assert save(browser) == [str(year) for year in values_at(truth, rows_of("labelled.csv"))]
    assert browser.text("#progress") == "300 of 300 labelled"
    assert browser.driver.get_log("browser") == []

    log = succeed("sh", "-ec", last, env=path)
    hectares, margin = re.search(r"All classes but 0: .* mapped, (\S+) \+/- (\S+) ha", log).groups()
    assert abs(float(hectares.replace(",", "")) - (truth > 0).sum() * PIXEL_HECTARES) <= float(margin)
    assert column(rows_of("areas.csv"), "class") == ["0", "2016", "2017", "2018"]


def test_slips_are_mended_by_keyboard_and_the_csv_is_the_sample(browser, points):
    browser.open("label.html")
    assert browser.each("#choices button", "element.lastChild.data") == [
        "No change",
        "2018",
        "2019",
        "2020",
        "2021",
        "2022",
        "Cannot tell",
    ]
    assert browser.each("#choices kbd") == ["0", "18", "19", "2020", "21", "22", "X"]
    browser.press("18" + "0" + "X" + "2021" + LEFT)
    assert browser.each("[aria-pressed=true]") == ["212021"]
    browser.press("22" + "17")
    assert (browser.text("#position"), browser.text("#message")) == ("Point 5 of 24", "No class has the key 17.")
    browser.press("2" + BACKSPACE + "0" + RIGHT + "19" + LEFT * 6 + DELETE + "u")
    assert browser.text("#position") == "Point 6 of 24"
    browser.driver.execute_script("document.dispatchEvent(new KeyboardEvent('keydown', {key: '0', repeat: true}))")
    browser.find("#choices button[value='2020']").click()
    browser.press(" " + ENTER)
    assert browser.text("#progress") == "5 of 24 labelled, 1 unclear, not yet in a CSV"
    labels = ["18", "", "", "22", "0", "20", "19"]
    assert save(browser) == [f"20{label}" if len(label) == 2 else label for label in labels] + [""] * 17
    assert [{**row, "reference": ""} for row in rows_of("labelled.csv")] == points


def test_the_chips_show_the_change_and_nothing_shows_the_map(browser, points):
    browser.open("label.html")
    browser.press(RIGHT * column(points, "map").index("2021"))
    names = browser.each(".chips figcaption")
    assert (names[0], names[-1], len(names)) == ("Jan–Jun 2017", "Jul–Dec 2022", 12)
    left, top, width, height = browser.each("#pixel", "['x', 'y', 'width', 'height'].map(k => element.getBBox()[k])")[0]
    row, col = (int(middle * 21 / 1000) for middle in (top + height / 2, left + width / 2))
    assert [chip[row, col] > 150 for chip in browser.pictures(".chips")] == [False] * 8 + [True] * 4
    assert browser.each(".plot .year") == ["2018", "2019", "2020", "2021", "2022"]

    # With the two years swapped in the map, each place must look just as it did.
    def cards():
        browser.open("label.html")
        return dict(
            browser.each("template", "[element.dataset.longitude + element.dataset.latitude, element.innerHTML]")
        )

    before = cards()
    image = gdal.Open("years.tif", gdal.GA_Update)
    years = image.ReadAsArray()
    image.WriteArray(np.where((years > 0) & (years < 9999), 4039 - years, years))
    del image
    assert column(draw("years.tif", *SMALL)[0], "map") != column(points, "map")
    assert cards() == before
    assert not re.search(r"buffer|stratum|polyline|#009e73", browser.each("main", "element.innerHTML")[0])

    whole = Path("label.html").read_bytes()
    draw("years.tif", *SMALL, "-ram", 1)
    assert Path("label.html").read_bytes() == whole
    assert str(Path.cwd()).encode() not in whole


def test_a_larger_sample_keeps_the_labels_and_another_does_not(browser, points):
    browser.open("label.html")
    browser.press(keys_of(column(points, "map")))
    draw("years.tif", *SMALL[2:], "-count", 30)
    browser.open("label.html")
    browser.press("u" + "0" * 6)
    assert "" not in save(browser)
    old = [
        row
        for row in rows_of("labelled.csv")
        if row["latitude"] + row["longitude"] in {p["latitude"] + p["longitude"] for p in points}
    ]
    assert column(old, "reference") == column(points, "map")
    draw("years.tif", *SMALL, "-seed", 2)
    browser.open("label.html")
    assert browser.text("#progress") == "0 of 24 labelled"


def test_a_saved_csv_brings_its_labels_to_another_browser(browser, points):
    def add(name):
        browser.driver.execute_script("document.getElementById('message').textContent = ''")
        browser.find("#file").send_keys(str(Path(name).resolve()))
        return browser.wait_for_text("#message")

    browser.open("label.html")
    browser.press("18192020")
    save(browser)
    browser.driver.execute_script("localStorage.clear()")
    browser.open("label.html")
    browser.press("0")
    assert add("labelled.csv") == "Added 2 labels. Kept your own label at 1 point."
    assert browser.text("#position") == "Point 4 of 24"
    Path("other.csv").write_text("a;b\n")
    assert add("other.csv") == "other.csv is not a CSV as this page saves it."
    assert save(browser)[:4] == ["0", "2019", "2020", ""]


def test_a_browser_that_stores_nothing_says_so_and_still_saves(browser, points):
    refuse = {"source": "Storage.prototype.setItem = () => { throw new Error('full'); }"}
    script = browser.driver.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument", refuse)
    browser.open("label.html")
    browser.driver.execute_cdp_cmd("Page.removeScriptToEvaluateOnNewDocument", script)
    assert browser.find("#unstored").is_displayed()
    browser.press("021")
    assert save(browser)[:3] == ["0", "2021", ""]


def test_any_map_on_any_grid_is_labelled_from_the_stack(browser):
    result_of(farmland())
    cover = np.full((24, 40), 1)
    cover[4:10, 4:8], cover[12:] = 10, 2
    name = "<i>cover & co.tif"
    gdal.Warp(name, write_map(cover), dstSRS="EPSG:4326", width=120, height=72)
    points, log = draw(name, "-count", 30, "-minimum", 10, *PAGE)
    assert "no clear image of" in "".join(warnings_in(log))
    browser.open("label.html")
    assert browser.text("h1") == f"Labelling a sample of {name}"
    assert browser.each("#choices button")[:3] == ["1Class 1", "2Class 2", "10Class 10"]
    unseen = browser.each("template", "element.content.querySelector('.absent') !== null")
    assert unseen == [value >= 27 for value in values_at(np.tile(np.arange(40), (24, 1)), points)]
    browser.press("".join(value + ENTER * (value == "1") for value in column(points, "map")))
    assert save(browser) == column(points, "map")
    assert estimate("labelled.csv")[0]["10"]["overall"] == 1


def test_a_point_fits_on_a_laptops_screen(browser, points):
    browser.open("label.html", width=1366, height=660)
    assert browser.each("html", "element.scrollHeight") == [660]
    browser.open("label.html", width=400)
    assert browser.each("html", "element.scrollWidth <= 400") == [True]
