"""What a run tells its user: lines for the log, warnings, and a bar of progress."""

import logging
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

from . import _native

LOG = logging.getLogger("bfastmonitor")


class DataWarning(UserWarning):
    """The run went on, but its input or its settings look wrong. The command gives the same warnings."""


def warn(text: str) -> None:
    """Attributes the warning to the nearest caller outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, DataWarning, stacklevel=level)


def pass_on(job: _native.Job) -> None:
    lines, complaints = job.take_messages()
    for line in lines:
        LOG.info("%s", line)
    for text in complaints:
        warn(text)


@contextmanager
def progress_bar(is_shown: bool) -> Iterator[Callable[[float], None]]:
    """Yields a function that takes the share that is done."""
    width = 40

    def show(share: float) -> None:
        if is_shown:
            print(f"\r[{'#' * int(share * width):{width}}] {share:4.0%}", end="", file=sys.stderr, flush=True)

    show(0)
    try:
        yield show
        show(1)
    finally:
        if is_shown:
            print(file=sys.stderr)
