"""Times this build and an earlier one in turns, both the engine in memory and the whole command."""

import argparse
import re
import statistics
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from files import CLOUDY, PAPER, Bench, Word, measure
from osgeo import gdal

SIMULATED = {
    "cloudy, all": CLOUDY,
    "cloudy, default": "-start 2016-01-01",
    "cloudy, alerts": "-start 2016-01-01 -preset alerts",
    "cloudy, one year of history": "-start 2011-01-01 -history all",
    "cloudy, ten windows": "-start 2014-01-01 -window 0.5 -history all -layers break_count",
    "cloudy, Lite": None,
}


def compile_timer(build: Path, program: Path) -> Path:
    """Compiles this source's timer against the headers and the library of any build."""
    source = re.search("^CMAKE_HOME_DIRECTORY:INTERNAL=(.*)", (build / "CMakeCache.txt").read_text(), re.MULTILINE)
    library = next(build.glob("lib/libotbBFASTMonitor-*.so"), None)
    if source is None or library is None:
        raise SystemExit(f"{build} is no finished build of BFASTMonitor with OTB")
    gdal_flags = [subprocess.check_output(["gdal-config", what], text=True).split() for what in ("--cflags", "--libs")]
    compiler: list[Word] = ["c++", "-std=c++17", "-O2", "-pthread", f"-I{source[1]}/include", *gdal_flags[0]]
    linker: list[Word] = [library, f"-Wl,-rpath,{library.parent}", *gdal_flags[1], "-o", program]
    subprocess.run(
        [str(word) for word in (*compiler, Path(__file__).with_name("EngineTimer.cxx"), *linker)], check=True
    )
    return program


def ask(timer: "subprocess.Popen[str]") -> float:
    assert timer.stdin is not None and timer.stdout is not None
    print(file=timer.stdin, flush=True)
    if not (seconds := timer.stdout.readline()):
        raise SystemExit("The engine's timer has failed")
    return float(seconds)


class Comparison:
    def __init__(self, builds: Sequence[Path], bench: Bench) -> None:
        self.builds, self.bench = builds, bench
        self.timers = [compile_timer(build, bench.folder / f"timer{index}") for index, build in enumerate(builds)]

    def in_turns(self, tasks: Sequence[Callable[[], float]]) -> tuple[float, float]:
        """Returns this build's best time, and the median of its speed over the earlier one's in each turn."""
        turns = []
        for turn in range(self.bench.repeats):
            # Neither build always has the advantage of going second.
            seconds = {index: tasks[index]() for index in (turn % 2, 1 - turn % 2)}
            turns.append((seconds[0], seconds[1] / seconds[0]))
        return min(ours for ours, _ in turns), statistics.median(speed for _, speed in turns)

    def row(self, name: str, stack: Path, keys: str | None) -> None:
        """Without keys, the job is BFASTLite's."""
        method, words = ("lite", []) if keys is None else ("monitor", keys.split())
        image = gdal.Open(str(stack))
        millions = image.RasterXSize * image.RasterYSize / 1e6
        with ExitStack() as running:
            pipe = subprocess.PIPE
            timers = [
                running.enter_context(
                    subprocess.Popen([timer, stack, method, *words], stdin=pipe, stdout=pipe, text=True)
                )
                for timer in self.timers
            ]
            # The first answer waits for the stack to be read.
            for timer in timers:
                ask(timer)
            engine, engine_speed = self.in_turns([partial(ask, timer) for timer in timers])

        def run(build: Path) -> float:
            program = build / f"bin/otbcli_BFAST{method.title()}"
            on_cpu = [] if keys is None else ["-engine", "cpu"]
            return measure([program, "-in", stack, *words, *on_cpu, "-out", self.bench.folder / "out.tif"])[0]

        subprocess.run(["sync"], check=True)
        command, command_speed = self.in_turns([partial(run, build) for build in self.builds])
        floor = self.bench.start_up() + min(self.bench.decode(stack) for _ in range(3))
        cells = (f"{engine / millions:.3f}", f"{engine_speed:.2f}", f"{command:.2f}", f"{command_speed:.2f}")
        print(f"| {name} |", *(f"{cell} |" for cell in cells), f"{command / floor:.1f} |", flush=True)

    def simulated(self) -> None:
        self.row("paper", self.bench.simulate("paper", 1000, 1000), PAPER)
        cloudy = self.bench.simulate("cloudy", 1000, 1000)
        for name, keys in SIMULATED.items():
            self.row(name, cloudy, keys)

    def real(self, source: Path, keys: str, pixels: int) -> None:
        """Copies side by side give every pixel company, which flatters the engine. Copies in one column do not."""
        image = gdal.Open(str(source))
        for layout, across in (("side by side", round(1000 / image.RasterXSize) or 1), ("in a column", 1)):
            down = round(pixels / (across * image.RasterXSize * image.RasterYSize)) or 1
            stack = self.bench.tile(image, across, down)
            self.row(f"{source.stem}, {layout}", stack, keys)
            self.row(f"{source.stem}, {layout}, Lite", stack, None)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("earlier", type=Path, help="the folder of another build, whose source is still in its place")
    parser.add_argument("--repeats", type=int, default=9, help="each build gets so many turns")
    parser.add_argument("--stack", type=Path, help="a real one with dated bands, in place of the simulated scenes")
    parser.add_argument("--keys", default="", help="BFASTMonitor's for that stack, as in --keys='-start 2019-01-01'")
    parser.add_argument("--pixels", type=int, default=1_000_000, help="that stack is repeated to about so many")
    args = parser.parse_args()
    gdal.UseExceptions()
    gdal.SetCacheMax(2 << 30)
    with tempfile.TemporaryDirectory() as folder:
        builds = [args.build.resolve(), args.earlier.resolve()]
        comparison = Comparison(builds, Bench(builds[0], Path(folder), args.repeats))
        print("| Job | Engine, s a million pixels | Speed-up | Command, s | Speed-up | x floor |\n" + "|---" * 6 + "|")
        if args.stack is None:
            comparison.simulated()
        else:
            comparison.real(args.stack, args.keys, args.pixels)


if __name__ == "__main__":
    main()
