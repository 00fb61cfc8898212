import importlib.util
import json
import sys
from pathlib import Path

from support import run

HAS_QGIS = importlib.util.find_spec("qgis") is not None


def run_in_qgis(folder, applications, name, parameters, prefix=()):
    env = {"QT_QPA_PLATFORM": "offscreen", "HOME": str(Path.cwd()), "XDG_DATA_DIRS": f"{folder}/share:/usr/share"}
    driver = Path(__file__).with_name("qgis_driver.py")
    log = run(*prefix, sys.executable, "-B", driver, folder, applications, name, json.dumps(parameters), env=env).stdout
    # QGIS may crash as Python exits, so its report counts and not its exit code.
    reports = [line for line in log.splitlines() if line.startswith('{"algorithms"')]
    assert reports, log
    return json.loads(reports[0])
