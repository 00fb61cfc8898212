"""An install prefix, and a project that uses it."""

import os

import pytest
from install_support import MINE, STARTUP, install_old_startup
from support import BUILD, CACHE, IN_OTB, SOURCE, START, assert_refused, assert_same, read, run, succeed, write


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
        needs = succeed("readelf", "-d", library)
        assert str(BUILD) not in needs
        assert "libhwy" not in needs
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


def test_a_library_that_cannot_load_is_named(prefix):
    library = next(prefix.glob("lib/libotbBFASTMonitor-*.so.1"))
    library.unlink()
    result = run(prefix / "bin/otbcli_BFASTMonitor", "-help")
    assert result.returncode == 1
    assert f"{library.name}: cannot open" in result.stdout


@pytest.mark.parametrize("kind", ["file", "link", "edited", "ours"])
def test_of_qgis_start_up_scripts_only_our_own_link_goes(kind, tmp_path):
    script = tmp_path / STARTUP
    install_old_startup(tmp_path)
    if kind in ("file", "link"):
        script.unlink()
    if kind == "link":
        script.symlink_to(tmp_path / "dotfile.py")
    if kind != "ours":
        script.write_bytes(MINE)
    for _ in range(2):
        succeed("cmake", "--install", BUILD, "--prefix", tmp_path)
    assert not os.path.lexists(script) if kind == "ours" else script.read_bytes() == MINE


def test_another_project_uses_the_filter(prefix, plain):
    tools = [f"-D{name}={CACHE[name]}" for name in ("CMAKE_CXX_COMPILER", "CMAKE_EXE_LINKER_FLAGS")]
    succeed("cmake", "-S", SOURCE / "examples/filter", "-B", "example", *tools, f"-DCMAKE_PREFIX_PATH={prefix}")
    succeed("cmake", "--build", "example")
    succeed(IN_OTB, "example/find_breaks", write("in.tif"), START[1], "out.tif")
    assert_same(read("out.tif"), plain)
