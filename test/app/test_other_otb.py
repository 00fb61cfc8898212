"""The module keeps to the OTB that it was built with. The others here are stand-ins."""

import os
from pathlib import Path

import pytest
from install_support import needs_debians_otb
from support import BUILD, CACHE, MONITOR, OTB, OUT, SOURCE, assert_refused, assert_same, read, run, succeed, write


def make_otb(folder):
    """Its launcher prints what it is given."""
    launcher = folder / "bin/otbApplicationLauncherCommandLine"
    launcher.parent.mkdir(parents=True)
    launcher.write_text("#!/bin/sh\nenv\n")
    launcher.chmod(0o755)
    return folder


@pytest.fixture
def prefix(tmp_path):
    succeed("cmake", "--install", BUILD, "--prefix", tmp_path / "prefix")
    return tmp_path / "prefix"


def test_the_launchers_source_its_profile_but_not_its_first_set_up(prefix):
    otb = make_otb(prefix / "bundled-otb")
    (otb / "share/gdal").mkdir(parents=True)
    (otb / "post_install.sh").write_text("touch was_set_up")
    (otb / "otbenv.profile").write_text(
        f"export OTB_INSTALL_DIR={otb} LD_LIBRARY_PATH={otb}/lib:$LD_LIBRARY_PATH GDAL_DATA={otb}/share/gdal\n"
        f"export PROJ_LIB={otb}/share/proj; echo welcome; source {otb}/post_install.sh"
    )
    other = {
        "OTB_INSTALL_DIR": "/other",
        "LD_LIBRARY_PATH": "/other/lib:/other/cuda:",
        "OTB_APPLICATION_PATH": "/other/lib",
    }
    for program, env in (("otbcli_BFASTMonitor", other), ("otbApplicationLauncherCommandLine", {})):
        seen = dict(line.split("=", 1) for line in succeed(prefix / "bin" / program, env=env).splitlines())
        assert seen["LD_LIBRARY_PATH"] == f"{otb}/lib" + (":/other/cuda" if env else "")
        assert seen["OTB_APPLICATION_PATH"] == f"{prefix}/lib/otb/applications"
        assert seen["GDAL_DATA"] == f"{otb}/share/gdal"
        assert "PROJ_LIB" not in seen
    assert not Path("was_set_up").exists()


def test_another_otbs_profile_does_no_harm(plain, tmp_path):
    Path("lib").mkdir()
    Path("lib/libtiff.so.6").write_text("not a library")
    env = {"OTB_INSTALL_DIR": str(tmp_path), "LD_LIBRARY_PATH": f"{tmp_path}/lib:", "PROJ_LIB": f"{tmp_path}/lib"}
    assert "ERROR" not in succeed(MONITOR, "-in", write("in.tif"), *OUT, env=env)
    assert_same(read("out.tif"), plain)


def test_an_application_refuses_to_run_in_another_otb():
    other = Path("libOTBApplicationEngine-7.4.so.1").absolute()
    succeed(CACHE["CMAKE_CXX_COMPILER"], "-shared", "-xc++", "/dev/null", "-o", other)
    assert_refused(["-in", write("in.tif"), *OUT], "was built for", other, env={"LD_PRELOAD": str(other)})


@needs_debians_otb
def test_an_application_finds_its_otbs_data_without_the_profile(tmp_path):
    """As when QGIS starts the launcher of a binary package. That the data is damaged shows that it is used."""
    for folder in ("lib", "share/proj"):
        Path(folder).mkdir(parents=True)
    library = next(OTB.glob("lib/*/libOTBApplicationEngine*.so.1"))
    Path("lib", library.name).symlink_to(library)
    Path("otbenv.profile").touch()
    Path("share/proj/proj.db").write_text("damaged")
    command = [MONITOR, "-in", write("in.tif"), *OUT]
    assert "PROJ" in run(*command, env={"LD_LIBRARY_PATH": f"{tmp_path}/lib"}).stdout
    assert "PROJ" not in succeed(*command, env={"LD_LIBRARY_PATH": f"{tmp_path}/lib", "PROJ_DATA": "/usr/share/proj"})


def test_an_otb_that_is_gone_is_named(prefix):
    (prefix / "bundled-otb").mkdir()
    result = run(prefix / "bin/otbcli_BFASTMonitor")
    assert result.returncode == 1
    assert "bundled-otb/bin/otbApplicationLauncherCommandLine is missing" in result.stdout


def test_installing_again_drops_another_otbs_applications_and_keeps_the_users(prefix, tmp_path):
    for path in ("stock/otbapp_ExtractROI.so", "stock/otbapp_Other.so", "remote/otbapp_Mine.so"):
        Path(path).parent.mkdir(exist_ok=True)
        Path(path).touch()
    folder = prefix / "lib/otb/applications"
    (folder / "otbapp_Other.so").symlink_to(tmp_path / "stock/otbapp_Other.so")
    (folder / "otbapp_Mine.so").symlink_to(tmp_path / "remote/otbapp_Mine.so")
    succeed("cmake", "--install", BUILD, "--prefix", prefix)
    assert not os.path.lexists(folder / "otbapp_Other.so")
    assert (folder / "otbapp_Mine.so").exists()
    assert (folder / "otbapp_ExtractROI.so").resolve().is_relative_to(OTB)


def test_another_otbs_folder_is_no_prefix(tmp_path):
    before = set(make_otb(tmp_path).rglob("*"))
    result = run("cmake", "--install", BUILD, "--prefix", tmp_path)
    assert result.returncode == 1
    assert "holds another OTB" in " ".join(result.stdout.split())
    assert set(tmp_path.rglob("*")) == before


def test_configuring_takes_no_other_otb_than_the_one_named(tmp_path):
    def refusal(*options, **env):
        result = run("cmake", "-S", SOURCE, "-B", "build", "-UOTB_DIR", *options, env=env)
        assert result.returncode == 1
        return " ".join(result.stdout.split())

    assert "holds 0 files OTBConfig.cmake" in refusal(OTB_DIR=str(tmp_path))
    config = tmp_path / "lib/cmake/OTB-7.4"
    config.mkdir(parents=True)
    (config / "OTBConfig.cmake").touch()
    (config / "OTBConfigVersion.cmake").write_text("set(PACKAGE_VERSION 7.4.2)")
    assert "holds OTB 7.4.2" in refusal(OTB_INSTALL_DIR=str(tmp_path))
    assert "would mix it" in refusal(f"-DOTB_DIR={tmp_path}", f"-DBFAST_FIRST_OTB={CACHE['OTB_DIR']}")
