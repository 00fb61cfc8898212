"""Runs clang-tidy once on each translation unit of a build, and fails if a C++ file of the project is in none."""

import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

SOURCE = Path(__file__).resolve().parent.parent
# Most of the time goes on templates of libraries that nothing instantiates, and on Highway's repeats of one source.
QUICKER = ["-fdelayed-template-parsing", "-DHWY_COMPILE_ONLY_STATIC"]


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
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        clean = list(pool.map(is_clean, units, units.values()))
    print(f"clang-tidy: {sum(clean)} of {len(clean)} units are clean")
    return 0 if all(clean) and not missed else 1


if __name__ == "__main__":
    sys.exit(main())
