"""The tarball, unpacked anywhere and run with an empty environment."""

import os
import re
from pathlib import Path

import pytest
from install_support import needs_debians_otb
from osgeo import gdal
from product_support import NO_INDEX, forest, index_of, safe, write_area
from qgis_support import HAS_QGIS, run_in_qgis
from support import (
    BUILD,
    OUT,
    SOURCE,
    START,
    assert_refused,
    assert_same,
    monitor,
    read,
    run,
    succeed,
    write,
    write_netcdf,
)

pytestmark = needs_debians_otb


@pytest.fixture(scope="module")
def bundle(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bundle")
    succeed("tar", "-xf", succeed(SOURCE / "cmake/bundle/pack.sh", BUILD, folder, 1).strip(), cwd=folder)
    return next(folder.glob("bfastmonitor-*/")).rename(folder / "moved")


def test_it_gives_the_builds_result_and_loads_only_glibc_from_the_host(bundle, plain):
    place = bundle.rename(bundle.with_name("any 'place'"))
    try:
        program = ["env", "-i", "LD_DEBUG=files", "LD_DEBUG_OUTPUT=loaded", place / "bin/otbcli_BFASTMonitor"]
        stack = write_netcdf("days since 2015-01-05", range(0, 1740, 29), zlib=True)
        succeed(*program, "-in", stack, *START, "-out", "cube.tif")
        succeed(*program, "-in", write("in.tif"), *OUT)
    finally:
        place.rename(bundle)
    assert_same(read("out.tif"), plain)
    assert_same(read("cube.tif"), monitor(stack))
    assert gdal.Open("out.tif").GetSpatialRef().GetAuthorityCode(None) == "32718"

    # What comes before is the shell.
    logs = [file.read_text().partition("otbApplicationLauncher")[2] for file in Path().glob("loaded.*")]
    loaded = {path for log in logs for path in re.findall(r"calling init: (.*)", log)}
    glibc = {os.path.realpath(path) for path in succeed("dpkg-query", "--listfiles", "libc6").split()}
    assert any("libgdal" in path for path in loaded)
    assert {os.path.realpath(path) for path in loaded if not path.startswith(str(place))} <= glibc


def test_it_runs_in_a_root_with_only_a_shell_and_glibc(bundle, plain):
    """So it takes none of the host's data for GDAL and PROJ either."""
    if run("unshare", "-m", "/usr/sbin/chroot", "/", "true").returncode != 0:
        pytest.skip("a root cannot be entered here")
    tools = ["/bin/bash", "/usr/bin/readlink"]
    glibc = [path for path in succeed("dpkg-query", "--listfiles", "libc6").split() if re.search(r"\.so\.\d+$", path)]
    Path("root/dev").mkdir(parents=True)
    Path("root/dev/null").touch()
    succeed("cp", "--parents", "-L", *{*tools, *glibc, *re.findall(r"(/\S+) \(", succeed("ldd", *tools))}, "root")
    succeed("cp", "-al", bundle, "root/opt")
    write("root/in.tif")
    log = succeed("env", "-i", "/usr/sbin/chroot", "root", "/opt/bin/otbcli_BFASTMonitor", "-in", "in.tif", *OUT)
    assert not re.search("ERROR|WARNING", log, re.IGNORECASE)
    assert_same(read("root/out.tif"), plain)
    assert gdal.Open("root/out.tif").GetSpatialRef().GetAuthorityCode(None) == "32718"

    view = forest(corner=(500000, 0))
    safe(view).rename("root/in.SAFE")
    write_area((14.99, -0.01, 15.01, 0.01), epsg=4326, name="root/area.gpkg")
    keys = ["-il", "in.SAFE", "-index", "nir", "-resolution", 20, "-aoi", "area.gpkg", "-out", "stack.tif"]
    log = succeed("env", "-i", "/usr/sbin/chroot", "root", "/opt/bin/otbcli_BFASTStack", *keys)
    assert not re.search("ERROR|WARNING", log, re.IGNORECASE)
    band = read("root/stack.tif")
    assert band[band != NO_INDEX].tolist() == index_of(view, "nir").round().ravel().tolist()


@pytest.mark.skipif(not (BUILD / "standin").exists(), reason="built without CUDA")
def test_it_loads_the_cuda_engine_with_the_hosts_cublas(bundle):
    keys = ["-in", write("in.tif"), "-engine", "cuda", *OUT]
    program = bundle / "bin/otbcli_BFASTMonitor"
    assert_refused(keys, "CUDA failed to find a GPU", program=program, env={"CUDA_VISIBLE_DEVICES": "-1"})
    assert "Engine: cuda" in succeed(program, *keys, env={"LD_LIBRARY_PATH": str(BUILD / "standin")})


def test_each_library_comes_with_its_copyright_and_no_link_leaves(bundle):
    otb = bundle / "bundled-otb"
    packages = [line.split()[0] for line in (otb / "copyright/SOURCES").read_text().splitlines()]
    assert all((otb / "copyright" / package).is_file() for package in packages)
    covered = {Path(path).name for path in succeed("dpkg-query", "--listfiles", *packages).splitlines()}
    libraries = {library.name for library in (otb / "lib").iterdir()}
    assert libraries
    assert libraries <= covered
    assert all(path.resolve().is_relative_to(bundle) and path.exists() for path in bundle.rglob("*"))


@pytest.mark.skipif(not HAS_QGIS, reason="PyQGIS is not installed")
def test_it_is_an_otb_folder_for_qgis(bundle, plain, tmp_path):
    parameters = {"in": write("in.tif"), "start": START[1], "out": str(tmp_path / "out.tif")}
    seen = run_in_qgis(bundle, bundle / "lib/otb/applications", "BFASTMonitor", parameters)
    names = "Estimate Lite Monitor Patches Pixel Report Sample Stack".split()
    assert sorted(seen["algorithms"]) == [f"BFAST{name}" for name in names]
    assert_same(read("out.tif"), plain)
