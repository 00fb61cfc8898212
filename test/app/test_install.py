"""An install prefix, a project that uses it, and the Debian package."""

import os
import shutil
from pathlib import Path

import pytest
from qgis_support import HAS_QGIS, run_in_qgis
from support import BUILD, OTB_APPLICATIONS, SOURCE, START, assert_refused, assert_same, read, run, succeed, write


@pytest.fixture
def prefix(tmp_path):
    """Moved after it was installed, to a path with a space."""
    succeed("cmake", "--install", BUILD, "--prefix", tmp_path / "first")
    return (tmp_path / "first").rename(tmp_path / "any prefix")


def test_any_prefix_runs_the_main_job_with_or_without_cuda(prefix, plain):
    assert (prefix / "lib/otb/applications/otbapp_BFASTMonitor.so").is_file()
    for library in prefix.rglob("*BFAST*.so*"):
        assert b"stand-in" not in library.read_bytes()
        assert b"unknown opcode" not in library.read_bytes()
        assert str(BUILD) not in succeed("readelf", "-d", library)
    for library in prefix.glob("lib/*Cuda*"):
        library.unlink()
    os.symlink(prefix / "bin/otbcli_BFASTMonitor", "link")
    succeed("./link", "-in", write("in.tif"), *START, "-out", "out.tif")
    assert_same(read("out.tif"), plain)
    assert_refused(
        ["-in", "in.tif", *START, "-engine", "cuda", "-out", "gpu.tif"],
        "CUDA engine cannot be loaded",
        program="./link",
    )


def test_a_users_own_qgis_start_up_script_stays(tmp_path):
    script = tmp_path / "share/QGIS/QGIS3/startup.py"
    script.parent.mkdir(parents=True)
    script.write_text("# mine")
    succeed("cmake", "--install", BUILD, "--prefix", tmp_path)
    assert script.read_text() == "# mine"


def test_another_project_uses_the_filter(prefix, plain):
    succeed("cmake", "-S", SOURCE / "examples/filter", "-B", "example", f"-DCMAKE_PREFIX_PATH={prefix}")
    succeed("cmake", "--build", "example")
    succeed("example/find_breaks", write("in.tif"), START[1], "out.tif")
    assert_same(read("out.tif"), plain)


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    if not shutil.which("dpkg-shlibdeps"):
        pytest.skip("not a Debian system")
    folder = tmp_path_factory.mktemp("package")
    succeed("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", folder)
    return next(folder.glob("*.deb"))


def test_the_package_depends_on_otb_and_not_on_cuda_or_mpi(package):
    depends = succeed("dpkg-deb", "--field", package, "Depends")
    for name in ("otb-bin", "libotbapplicationengine", "libgdal", "libhwy", "libtiff"):
        assert name in depends
    assert "cublas" not in depends
    assert "mpi" not in depends


def test_the_package_installs_serves_qgis_and_leaves_otb_as_it_was(package, plain, tmp_path):
    """dpkg works on overlays of /usr and /var, which only these commands see."""
    mount = "mkdir -p $d/u $d/w; mount -t overlay -o lowerdir=/$d,upperdir=$d/u,workdir=$d/w none /$d || exit"
    script = f'for d in usr var; do {mount}; done; exec "$@"'
    inside = ["unshare", "-m", "env", "PATH=/usr/sbin:/usr/bin", "sh", "-c", script, "sh"]
    if run(*inside, "true").returncode != 0:
        pytest.skip("overlays cannot be mounted here")
    snapshot = [
        "sh",
        "-c",
        f"find /usr/share/otb /usr/lib/otb {OTB_APPLICATIONS} | sort; cat /usr/share/otb/description/algs.txt",
    ]
    before = succeed(*inside, *snapshot)

    for _ in ("install", "upgrade"):
        succeed(*inside, "dpkg", "--install", package)
    succeed(*inside, "otbcli_BFASTMonitor", "-in", write("in.tif"), *START, "-out", "out.tif")
    assert_same(read("out.tif"), plain)
    if HAS_QGIS:
        parameters = {"in": "in.tif", "start": START[1], "out": str(tmp_path / "qgis.tif")}
        seen = run_in_qgis("/usr", OTB_APPLICATIONS, "BFASTMonitor", parameters, inside)
        assert "Smoothing" in seen["algorithms"]
        assert seen["renderer"] == "singlebandpseudocolor"
        assert_same(read("qgis.tif"), plain)

    succeed(*inside, "dpkg", "--remove", "otb-bfastmonitor")
    assert succeed(*inside, *snapshot) == before
    assert not Path("usr/u/bin/otbcli_BFASTMonitor").exists()
