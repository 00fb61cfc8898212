"""The compiled module, which python/Module.cxx defines. src/array/Job.h explains the steps of a job."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypedDict, type_check_only

import numpy as np
from numpy.typing import NDArray

version: str

@type_check_only
class Key(TypedDict):
    name: str
    kind: Literal["integer", "real", "flag", "choice", "text", "list"]
    options: list[str]
    default: str
    help: str
    is_of_maps: bool

@type_check_only
class Method(TypedDict):
    keys: list[Key]
    statuses: list[str]
    can_resume: bool
    can_join: bool

def describe_methods() -> dict[str, Method]: ...
def recorded_method(items: Mapping[str, str], /) -> str: ...
def require_result(items: Mapping[str, str], name: str, /) -> None: ...
def format_number(number: float, /) -> str: ...
def parse_mask_values(text: str, /) -> list[tuple[float, float]]: ...
def guard_step(width: int, height: int, /) -> int: ...

class Cube:
    def __init__(
        self,
        values: NDArray[Any],
        hidden: NDArray[np.bool_] | None,
        clear: NDArray[np.bool_] | None,
        mask: NDArray[np.uint8] | None,
        earlier: Sequence[NDArray[np.float32]],
        other: NDArray[np.float64] | None,
    ) -> None: ...

class Job:
    def __init__(
        self,
        method: str,
        keys: Mapping[str, str],
        dates: Sequence[str],
        band_count: int,
        element: str,
        attributes: Mapping[str, str],
        resume: Mapping[str, str] | None,
        like: Mapping[str, str] | None,
        masks_by_date: bool,
        has_other: bool,
    ) -> None: ...
    @property
    def bands(self) -> list[str]: ...
    @property
    def uses_guard(self) -> bool: ...
    @property
    def date_count(self) -> int: ...
    @property
    def wanted_bands(self) -> list[int]: ...
    @property
    def earlier_bands(self) -> list[str]: ...
    @property
    def items(self) -> dict[str, str]: ...
    def leave_out_idle_dates(self, image: Cube, threads: int, /) -> None: ...
    def warn_of_empty_dates(self, sample: Cube, /) -> None: ...
    def run_guard(self, sample: Cube, threads: int, /) -> None: ...
    def take_guard(self, items: Mapping[str, str], /) -> None: ...
    def run(
        self,
        cube: Cube,
        bands: NDArray[np.float32],
        dates: NDArray[np.int64],
        ticks_per_day: int,
        threads: int,
        is_whole: bool,
        report: Callable[[float], None] | None,
    ) -> None: ...
    def explain(self, pixel: Cube, title: str, /) -> tuple[str, str, str, list[list[tuple[float, float]]]]: ...
    def take_messages(self) -> tuple[list[str], list[str]]: ...

class Scene:
    def __init__(self, seed: int, /) -> None: ...
    @property
    def dates(self) -> list[str]: ...
    def fill(self, cube: NDArray[np.int16]) -> None: ...
