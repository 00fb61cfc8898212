"""What earlier releases installed as QGIS's start-up script, and what users may have there."""

import os

import pytest
from support import OTB, SOURCE

STARTUP = "share/QGIS/QGIS3/startup.py"
MINE = b"# mine\r\nprint('\xe9')"
needs_debians_otb = pytest.mark.skipif(str(OTB) != "/usr", reason="the build does not use Debian's OTB")


def install_old_startup(prefix):
    script = prefix / "share/otb-bfastmonitor/style_results.py"
    for path in (script, prefix / STARTUP):
        path.parent.mkdir(parents=True, exist_ok=True)
    script.write_bytes((SOURCE / "test/app/released_startup.txt").read_bytes())
    os.symlink("../../otb-bfastmonitor/style_results.py", prefix / STARTUP)
