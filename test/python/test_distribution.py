"""The wheel by itself, its types, and a build where the system has no Highway."""

import hashlib
import re
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
from packaging.tags import sys_tags
from packaging.utils import parse_wheel_filename
from support import BUILD, SOURCE

import bfastmonitor as bm

(WHEEL,) = [
    path
    for path in (BUILD / "dist").glob(f"bfastmonitor-{bm.__version__}-*.whl")
    if parse_wheel_filename(path.name)[3] & set(sys_tags())
]
HAS_CUDA = (BUILD / "standin").exists()


def run(*words, **options):
    return subprocess.run(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options)


def test_the_repaired_wheel_needs_only_numpy_and_no_driver():
    assert "manylinux" in WHEEL.name
    with zipfile.ZipFile(WHEEL) as wheel:
        wheel.extractall("packages")
    assert bool(list(Path("packages").glob("*/libbfastCuda*"))) == HAS_CUDA
    for folder in Path(np.__file__).parents[1].glob("numpy*"):
        Path("packages", folder.name).symlink_to(folder)
    script = """
import bfastmonitor as bm
values, dates = bm.simulate(8, 8)
state = bm.monitor(values[:250], dates[:250], start=2016, preset="watch", layers="state", nodata=-32768)
bm.update(state, values, dates), bm.lite(values, dates, nodata=-32768)
print(open("/proc/self/maps").read())
plot = bm.explain(values[:, 0, 0], dates, like=state).plot
for attempt in (plot, lambda: bm.monitor(values, dates, start=2016, engine="cuda")):
    try:
        attempt()
    except (ImportError, ValueError) as fault:
        print("Refused:", fault)
"""
    output = run(
        sys.executable, "-S", "-c", script, env={"PYTHONPATH": "packages", "CUDA_VISIBLE_DEVICES": "-1"}
    ).stdout
    assert "packages/bfastmonitor/libbfast.so" in output
    assert not re.search("libotb|libitk|libgdal|libcublas", output, re.IGNORECASE)
    assert "Refused: plot needs matplotlib" in output
    assert ("Refused: CUDA failed to find a GPU" if HAS_CUDA else "Refused: The CUDA engine cannot be loaded") in output


def test_a_type_checker_knows_the_keys_and_the_results():
    lines = {
        "import bfastmonitor as bm, numpy, xarray": "",
        "reveal_type(bm.monitor(numpy.zeros(9), start=2019, process_anomaly_count=3, layers=['onset']))": "Result",
        "reveal_type(bm.lite(xarray.DataArray(), from_='2019-01-01', threads=1))": "Dataset",
        "reveal_type(bm.explain([]).summary)": "str",
        "bm.monitor([], ordre=1)": "error",
        "bm.monitor([], preset='alert')": "error",
        "bm.lite([], start=2019)": "error",
    }
    Path("script.py").write_text("\n".join(lines))
    report = run(sys.executable, "-m", "mypy", "script.py").stdout
    for number, word in enumerate(lines.values(), 1):
        said = " ".join(re.findall(f"^script.py:{number}: (error|note: Revealed.*)", report, re.MULTILINE))
        assert word in said and ("error" in said) == (word == "error"), report


def test_the_stub_of_the_compiled_module_has_its_names():
    stub = Path(bm.__file__).with_name("_native.pyi").read_text()
    declared = set(re.findall(r"^ *(?:def|class) ([A-Za-z]\w*)", stub, re.MULTILINE)) - {"Key", "Method"}
    owners = (bm._native, bm._native.Job, bm._native.Scene)
    assert declared | {"version"} == {name for owner in owners for name in dir(owner) if name[0] != "_"}


@pytest.mark.parametrize("download", ["whole", "altered", "absent"])
def test_pip_downloads_highway_where_there_is_none(download, tmp_path):
    header = Path("source/highway-1.2.0/hwy/highway.h")
    header.parent.mkdir(parents=True)
    header.write_text("#define HWY_MAJOR 1\n")
    with tarfile.open("release.tar.gz", "w:gz") as archive:
        archive.add(header.parents[1], header.parents[1].name)
    digest = hashlib.sha256(Path("release.tar.gz").read_bytes() + b"x" * (download == "altered")).hexdigest()
    Path("CMakeLists.txt").write_text(
        f'cmake_minimum_required(VERSION 3.20)\nproject(Trial NONE)\ninclude("{SOURCE}/cmake/BFASTHighway.cmake")'
    )
    address = (tmp_path / ("gone.tar.gz" if download == "absent" else "release.tar.gz")).as_uri()
    options = [
        "-DSKBUILD=2",
        "-DBFAST_HIGHWAY_DIR=/none",
        f"-DBFAST_HIGHWAY_URL={address}",
        f"-DBFAST_HIGHWAY_SHA256={digest}",
    ]
    outcome = run("cmake", "-G", "Ninja", "-S", ".", "-B", "build", *options)
    assert Path("build/highway-1.2.0/hwy/highway.h").exists() == (download == "whole") == (outcome.returncode == 0)
    words = {"whole": "downloading", "altered": "wrong SHA-256", "absent": "failed: .* Install libhwy-dev"}[download]
    assert re.search(words, " ".join(outcome.stdout.split()))
