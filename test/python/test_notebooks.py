"""The notebooks of examples/ run from top to bottom. One of them also shows that pip can install from git."""

import os
import re
import subprocess
import sys
import sysconfig
import tarfile
from pathlib import Path

import nbformat
from support import BUILD, NODATA, SOURCE, WATCH

import bfastmonitor as bm

EXECUTE = """
import sys, nbformat, nbclient
notebook = nbformat.read(sys.argv[1], 4)
nbclient.NotebookClient(notebook, timeout=3000).execute()
nbformat.write(notebook, sys.stdout)
"""


def outputs_of(name, python, monkeypatch):
    """The kernel is that of the Python which executes the notebook."""
    for variable in ("JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR", "TMPDIR"):
        monkeypatch.setenv(variable, str(Path.cwd()))
    notebook = nbformat.reads(
        subprocess.check_output([python, "-c", EXECUTE, SOURCE / f"examples/{name}.ipynb"], text=True), 4
    )
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    return "".join(output.get("text", "") for output in outputs), [output.get("data", {}) for output in outputs]


def test_from_a_cube_to_a_map_and_a_plot(monkeypatch):
    text, shown = outputs_of("cube_to_map", sys.executable, monkeypatch)
    expected = bm.monitor(*bm.simulate(400, 300), **WATCH, nodata=NODATA)["status"] == 1
    assert f"{expected.sum()} of 120000 pixels have a break" in text
    assert "Break on 201" in text
    assert "Warning" not in text
    assert sum("image/png" in data for data in shown) == 2


def test_install_from_git_and_try_the_gpu(monkeypatch, tmp_path):
    # The repository is made of the source distribution, which must thus be complete. Its changes need not be committed.
    with tarfile.open(BUILD / f"dist/bfastmonitor-{bm.__version__}.tar.gz") as archive:
        archive.extractall()
    repository = tmp_path / f"bfastmonitor-{bm.__version__}"
    for words in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--message", "Source"]):
        git = ["git", "-c", "user.name=test", "-c", "user.email=test@localhost", *words]
        subprocess.run(git, cwd=repository, check=True, capture_output=True)
    # The new environment borrows pip and Jupyter from this one, and gets a package of its own.
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", "own"], check=True)
    (packages,) = tmp_path.glob("own/lib/python*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    monkeypatch.setenv("BFAST_REPOSITORY", repository.as_uri())
    monkeypatch.setenv("CMAKE_ARGS", os.environ.get("BFAST_CMAKE_OPTIONS", ""))

    text, _ = outputs_of("try_the_gpu", tmp_path / "own/bin/python", monkeypatch)
    assert f"in {packages / 'bfastmonitor'}" in text
    assert len(re.findall(r", cpu: [\d.]+ s", text)) == 3
    if "passed its self-check" in text:
        assert text.count("  0 pixels differ") == 3
    else:
        assert re.search(
            "only the CPU engine is timed.\n(CUDA failed to find a GPU|The CUDA engine cannot be loaded)", text
        )
