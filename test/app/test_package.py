"""The Debian package. dpkg works on overlays of /usr and /var, which only these commands see."""

import sys
from pathlib import Path

import pytest
from install_support import MINE, STARTUP, install_old_startup, needs_debians_otb
from qgis_support import HAS_QGIS, run_in_qgis
from support import BUILD, OTB_APPLICATIONS, START, assert_same, read, run, succeed, write

pytestmark = needs_debians_otb


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    succeed("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", folder)
    return next(folder.glob("*.deb"))


@pytest.fixture
def inside():
    mount = "mkdir -p $d/u $d/w; mount -t overlay -o lowerdir=/$d,upperdir=$d/u,workdir=$d/w none /$d || exit"
    script = f'for d in usr var; do {mount}; done; exec "$@"'
    command = ["unshare", "-m", "env", "PATH=/usr/sbin:/usr/bin", "sh", "-c", script, "sh"]
    if run(*command, "true").returncode != 0:
        pytest.skip("overlays cannot be mounted here")
    return command


def test_it_depends_on_otb_and_not_on_cuda_mpi_or_highway(package):
    depends = succeed("dpkg-deb", "--field", package, "Depends")
    for name in ("otb-bin", "libotbapplicationengine", "libgdal", "libtiff"):
        assert name in depends
    for name in ("cublas", "mpi", "hwy"):
        assert name not in depends


def test_it_installs_serves_qgis_and_leaves_all_as_it_was(package, inside, plain, tmp_path):
    Path("mine.py").write_bytes(MINE)
    succeed(*inside, "install", "-D", "mine.py", f"/usr/{STARTUP}")
    places = f"/usr/share/otb /usr/lib/otb /usr/share/qgis/python/plugins/bfast* {OTB_APPLICATIONS}"
    snapshot = ["sh", "-c", f"find {places} | sort; cat /usr/share/otb/description/algs.txt"]
    before = succeed(*inside, *snapshot)

    for _ in ("install", "upgrade"):
        succeed(*inside, "dpkg", "--install", package)
        succeed(*inside, "cmp", "mine.py", f"/usr/{STARTUP}")
    succeed(*inside, "otbcli_BFASTMonitor", "-in", write("in.tif"), *START, "-out", "out.tif")
    assert_same(read("out.tif"), plain)
    if HAS_QGIS:
        parameters = {"in": "in.tif", "start": START[1], "out": str(tmp_path / "qgis.tif")}
        seen = run_in_qgis("/usr", OTB_APPLICATIONS, "BFASTMonitor", parameters, inside, plugin=True)
        assert "Smoothing" in seen["algorithms"]
        assert seen["renderer"] == "singlebandpseudocolor"
        assert_same(read("qgis.tif"), plain)
    succeed(*inside, sys.executable, "-m", "compileall", "/usr/share/qgis/python/plugins/bfastmonitor")

    succeed(*inside, "dpkg", "--purge", "otb-bfastmonitor")
    assert succeed(*inside, *snapshot) == before
    succeed(*inside, "cmp", "mine.py", f"/usr/{STARTUP}")
    assert not Path("usr/u/bin/otbcli_BFASTMonitor").exists()


@pytest.mark.parametrize("kind", ["replaced", "edited", "ours"])
def test_an_upgrade_removes_only_our_own_start_up_link(kind, package, inside):
    install_old_startup(Path("old/usr"))
    Path("old/DEBIAN").mkdir(mode=0o755)
    Path("old/DEBIAN/control").write_text(
        "Package: otb-bfastmonitor\nVersion: 1.0.0\nArchitecture: all\nMaintainer: -\nDescription: -\n"
    )
    succeed("dpkg-deb", "--build", "old")
    succeed(*inside, "dpkg", "--install", "old.deb")
    Path("mine.py").write_bytes(MINE)
    if kind != "ours":
        succeed(*inside, "cp", *(["--remove-destination"] if kind == "replaced" else []), "mine.py", f"/usr/{STARTUP}")
    succeed(*inside, "dpkg", "--install", package)
    if kind == "ours":
        succeed(*inside, "test", "!", "-e", "/usr/share/QGIS")
    else:
        succeed(*inside, "cmp", "mine.py", f"/usr/{STARTUP}")
