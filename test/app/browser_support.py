"""Headless Chromium, which is kept from looking up any host."""

import base64
import shutil
from pathlib import Path

from osgeo import gdal

HAS_BROWSER = shutil.which("chromedriver") is not None
OPTIONS = [
    "--headless=new",
    # The tests may run as root, and in a container with little shared memory.
    "--no-sandbox",
    "--disable-dev-shm-usage",
    "--disable-background-networking",
    "--disable-component-update",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND",
]


class Browser:
    def __init__(self):
        from selenium import webdriver
        from selenium.webdriver.chrome.service import Service

        options = webdriver.ChromeOptions()
        for option in OPTIONS:
            options.add_argument(option)
        self.driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)

    def open(self, page, width=1280, height=900):
        screen = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        self.driver.get(Path(page).resolve().as_uri())
        # A fault of the script is logged, and so is anything that the page tries to load.
        assert self.driver.get_log("browser") == []

    def find(self, selector):
        return self.driver.find_element("css selector", selector)

    def each(self, selector, expression="element.textContent"):
        script = f"return [...document.querySelectorAll(arguments[0])].map(element => {expression})"
        return self.driver.execute_script(script, selector)

    def text(self, selector):
        return "\n".join(self.each(selector))

    def wait_for_text(self, selector):
        from selenium.webdriver.support.wait import WebDriverWait

        return WebDriverWait(self.driver, 60, 0.05).until(lambda _: self.text(selector))

    def press(self, keys):
        from selenium.webdriver import ActionChains

        ActionChains(self.driver).send_keys(keys).perform()

    def pictures(self, selector):
        """The brightness of each picture's pixels."""
        found = []
        for address in self.each(f"{selector} image", "element.href.baseVal"):
            Path("picture.png").write_bytes(base64.b64decode(address.split(",")[1]))
            found.append(gdal.Translate("", "picture.png", format="MEM", rgbExpand="rgb").ReadAsArray().mean(0))
        return found

    def print(self):
        return base64.b64decode(self.driver.execute_cdp_cmd("Page.printToPDF", {})["data"])
