"""Runs clang-tidy on all translation units of a build, and fails if a C++ file of the project is in none."""

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

SOURCE = Path(__file__).resolve().parent.parent
# Most of the time goes on templates of libraries that nothing instantiates, and on Highway's repeats of one source.
QUICKER = ["-fdelayed-template-parsing", "-DHWY_COMPILE_ONLY_STATIC"]
# The rest goes on each unit's libraries, so units that share them are checked as one. The first pattern wins.
GROUPS = {
    "otb": r"/app/|_pipeline\.|_filter_|_chain_|_example\.",
    "cuda": r"/cuda/CMakeFiles/|_cuda_benchmark\.",
    "gtest": r"/test/core/|_tests\.dir/",
    "gdal": r"_(raster|dates|geo|scenes|output|maps)\.dir/",
    "plain": r"_(text|core|report|simulate|array|mpi)\.dir/",
}
# What each program or plugin defines for itself.
ENTRIES = ["main", "itkLoad", "ApplicationFactoryType", "staticFactory", "BFASTDescribeForQgis"]


def units_of(build: Path) -> dict[str, list[str]]:
    """With the flags that clang shares with GCC and nvcc."""
    units = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(re.sub("-isystem[ =]", "-isystem", entry["command"]))
        flags = [word for word in words if word.startswith(("-I", "-isystem", "-D", "-std="))]
        if entry["file"].endswith(".cxx"):
            units[entry["file"]] = flags
        elif entry["file"].endswith(".cu"):
            units[entry["file"]] = [*flags, "-xc++", f"-include{SOURCE / 'tools/KernelLanguage.h'}"]
    return units


def join(units: dict[str, list[str]], folder: Path) -> dict[str, list[str]]:
    """The groups, which take longest, come first."""
    left, joined = dict(units), {}
    for group, pattern in GROUPS.items():
        members = {unit: left.pop(unit) for unit in list(left) if re.search(pattern, unit)}
        lines = []
        for index, unit in enumerate(members):
            lines += [f"#undef {entry}\n#define {entry} {entry}{index}" for entry in ENTRIES] + [f'#include "{unit}"']
        (folder / f"{group}.cxx").write_text("\n".join(lines) + "\n")
        joined[str(folder / f"{group}.cxx")] = list(dict.fromkeys(flag for own in members.values() for flag in own))
    return joined | left


def is_clean(unit: str, flags: list[str]) -> bool:
    command = ["clang-tidy", "--quiet", f"--config-file={SOURCE / '.clang-tidy'}", unit, "--", *flags, *QUICKER]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        print(result.stdout, result.stderr, flush=True)
    return result.returncode == 0


def main() -> int:
    units = units_of(Path(sys.argv[1]))
    covered = {*units, *(file for unit in units for file in re.findall(r'#include "(/.*)"', Path(unit).read_text()))}
    tracked = subprocess.check_output(["git", "ls-files", "*.cxx", "*.cu"], cwd=SOURCE, text=True).splitlines()
    # Without a CUDA toolkit, its code cannot be parsed.
    with_cuda = any("/cuda/" in file for file in covered)
    missed = [
        file for file in tracked if str(SOURCE / file) not in covered and (with_cuda or "cuda" not in file.lower())
    ]
    if missed:
        print("In no target of the build:", *missed)
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        units = join(units, Path(folder))
        clean = list(pool.map(is_clean, units, units.values()))
    print(f"clang-tidy: {sum(clean)} of {len(clean)} units are clean")
    return 0 if all(clean) and not missed else 1


if __name__ == "__main__":
    sys.exit(main())
