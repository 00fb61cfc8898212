import importlib.util
import json
import sys
from pathlib import Path

from support import run

HAS_QGIS = importlib.util.find_spec("qgis") is not None


def drive_qgis(driver, *arguments, prefix=()):
    env = {"QT_QPA_PLATFORM": "offscreen", "HOME": str(Path.cwd())}
    log = run(*prefix, sys.executable, "-B", Path(__file__).with_name(driver), *arguments, env=env).stdout
    # QGIS may crash as Python exits, so its report counts and not its exit code.
    reports = [line.removeprefix("seen:") for line in log.splitlines() if line.startswith("seen:")]
    assert reports, log
    return json.loads(reports[0])


def run_in_qgis(folder, applications, name, parameters, prefix=(), plugin=False):
    arguments = [folder, applications, name, json.dumps(parameters), "yes" if plugin else ""]
    return drive_qgis("qgis_driver.py", *arguments, prefix=prefix)
