"""tools/setup.sh, with stand-ins for the package manager and the build tools that only note their calls."""

import shutil
from pathlib import Path

import pytest
from support import SOURCE, run

pytestmark = pytest.mark.skipif(not shutil.which("dpkg"), reason="not a Debian system")


def set_up(offered_otb, path="", **env):
    """Gives the run, and the lines of its calls."""
    here = Path.cwd()
    scripts = {name: f'echo {name} "$@" >>{here}/calls' for name in ("apt-get", "cmake", "ninja", "c++")}
    scripts["sudo"] = '"$@"'
    scripts["dpkg-query"] = "exit 1"
    version = f'$([ $name = libotb-dev ] && echo "{offered_otb}" || echo 1.0)'
    scripts["apt-cache"] = f'shift; for name; do echo $name:; echo "  Candidate: {version}"; done'
    Path("tools").mkdir()
    for name, script in scripts.items():
        Path("tools", name).write_text(f"#!/bin/sh\n{script}\n")
        Path("tools", name).chmod(0o755)
    for name in ("awk", "dirname", "dpkg", "env", "id", "nproc", "readlink", "sed"):
        Path("tools", name).symlink_to(shutil.which(name))
    Path("calls").touch()
    result = run(SOURCE / "tools/setup.sh", env={"PATH": f"{here}/tools{path}", "BFAST_BUILD": "build", **env})
    return result, Path("calls").read_text()


@pytest.mark.parametrize("offered", ["(none)", "7.0.0+dfsg-2"])
def test_without_an_otb_it_gives_both_ways_on_and_installs_nothing(offered):
    result, calls = set_up(offered)
    assert result.returncode == 1
    assert len(result.stdout.splitlines()) == 1
    assert "otbenv.profile" in result.stdout
    assert "tools/bundle.sh" in result.stdout
    assert calls == "apt-get update -qq\n"


def test_it_installs_the_distributions_otb():
    result, calls = set_up("8.1.1+dfsg-1")
    assert result.returncode == 0, result.stdout
    assert " libotb-dev " in calls


@pytest.mark.parametrize("way", ["OTB_DIR", "OTB_INSTALL_DIR", "PATH", "earlier build"])
def test_it_uses_an_otb_that_is_there(way, tmp_path):
    otb = tmp_path / "my otb"
    (otb / "bin").mkdir(parents=True)
    (otb / "bin/otbApplicationLauncherCommandLine").touch(0o755)
    if way == "earlier build":
        Path("build").mkdir()
        Path("build/CMakeCache.txt").write_text(f"BFAST_FIRST_OTB:INTERNAL={otb}\n")
    given = {"PATH": {"path": f":{otb}/bin"}, "earlier build": {}}.get(way, {way: str(otb)})
    result, calls = set_up("8.1.1", **given)
    assert result.returncode == 0, result.stdout
    assert f"-DOTB_DIR={otb}" in calls
    assert "libhwy-dev" in calls
    assert "libotb" not in calls
