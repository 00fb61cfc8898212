"""Reads the arguments of a call, plans its run, and gathers the arrays that the run needs."""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from ._keys import spell_keys, text_of
from ._mask import read_mask
from ._optional import Array, is_instance, is_lazy, load
from ._result import BAND_ORDER, unpack_guard
from ._run import Pixels, Request
from ._stack import PlainStack, Stack
from ._stored import StoredResult

# These keywords say how to read the input. They are members of a call, and no keys of a method's table.
ARGUMENTS_OF_INPUT = ("axis", "variable", "mask", "maskvalues")
# The command records in these items where its input is and what it holds. An update keeps them for the command.
_ITEMS_OF_INPUT = ("BFAST_IN_", "BFAST_MASK", "BFAST_DATES_", "BFAST_DATELIST", "BFAST_VARIABLE")


@dataclasses.dataclass
class Call:
    """A call has the user's arguments, and makes a request and a job of them."""

    caller: str
    method: str
    data: Any
    dates: Any
    keywords: Mapping[str, object]
    axis: int | str | None = None
    variable: Hashable | None = None
    mask: Any = None
    maskvalues: Any = None
    resume: StoredResult | None = None
    other: StoredResult | None = None
    like: StoredResult | None = None

    def __post_init__(self) -> None:
        keys = spell_keys(self.method, self.keywords, self.caller)
        earlier = self.resume or self.like
        recorded = {} if earlier is None else earlier.items
        self.stack = self._open_stack("freq" in keys or "BFAST_FREQ" in recorded, recorded)
        self._flags = self._read_mask(recorded)
        self._masks_by_date = self._flags is not None and self._flags.ndim > len(self.stack.pixel_shape)
        self._own_items = self._merge_items(recorded)
        # The earlier result's guard may be lazy itself, so a lazy update reads it in its graph, and not here.
        if earlier is not None and not (self.resume and self.stack.is_lazy):
            recorded = recorded | unpack_guard(earlier.guard)
        self.request = Request(
            self.method,
            keys,
            self.stack.dates,
            self.stack.date_count,
            self.stack.dtype.str,
            self.stack.attributes,
            resume=recorded if self.resume else None,
            like=recorded if self.like else None,
            masks_by_date=self._masks_by_date or (self.resume is not None and self._hides_new_clouds()),
            has_other=self.other is not None,
        )
        self.job = self.request.plan()

    def _open_stack(self, is_regular: bool, recorded: Mapping[str, str]) -> Stack:
        data, items = self.data, {}
        if is_instance(data, "xarray", "Dataset"):
            from ._xarray import pick_variable

            known = recorded.get("BFAST_VARIABLE")
            data = pick_variable(data, known if self.variable is None and known in data else self.variable)
            items["BFAST_VARIABLE"] = str(data.name)
        elif self.variable is not None:
            raise ValueError("variable applies only to a Dataset. Pick the variable from this input yourself.")
        stack: Stack
        if is_instance(data, "xarray", "DataArray"):
            from ._xarray import LabelledStack

            stack = LabelledStack(data, self.dates, self.axis, is_regular)
        elif is_instance(data, "pandas", "DataFrame", "Series"):
            from ._pandas import TableStack

            stack = TableStack(data, self.dates, self.axis, is_regular)
        else:
            stack = PlainStack(data, self.dates, self.axis, self.resume.shape if self.resume else None)
        stack.items |= items
        return stack

    def _read_mask(self, recorded: Mapping[str, str]) -> Array | None:
        if self.mask is None:
            if self.maskvalues is not None:
                raise ValueError("maskvalues applies only with mask.")
            return None
        # The classes of a mask by date also go with the later masks of its series, unless those are flags already.
        is_of_series = "BFAST_STATE_MASK" in recorded and getattr(self.mask, "dtype", None) != np.dtype(bool)
        classes = recorded.get("BFAST_MASKVALUES", "") if is_of_series else ""
        if self.maskvalues is not None and not (classes := text_of(self.maskvalues)):
            raise ValueError("maskvalues is empty, so no value would count.")
        if classes:
            self.stack.items["BFAST_MASKVALUES"] = classes
        return read_mask(self.mask, classes, self.stack)

    def _hides_new_clouds(self) -> bool:
        """A state that was made with a mask by date needs one in each update. A masked array counts as one, and so does
        a mask of pixels where there is only one new scene."""
        return self.stack.marks_gaps or (self._flags is not None and self.stack.date_count == 1)

    def _merge_items(self, recorded: Mapping[str, str]) -> dict[str, str]:
        if self.resume is None:
            return self.stack.items
        for item, own in self.stack.items.items():
            if item != "BFAST_MASKVALUES" and recorded.get(item, own).lower() != own.lower():
                raise ValueError(f"The input holds {own}, and the state monitors {recorded[item]}.")
        return {item: text for item, text in recorded.items() if item.startswith(_ITEMS_OF_INPUT)} | self.stack.items

    def read_pixels(self, *, lazily: bool) -> Pixels:
        """Returns the arrays of the run, all laid on the input's pixels."""
        wanted, flags = self.job.wanted_bands, self._flags
        if flags is not None and self._masks_by_date and len(wanted) < self.stack.date_count:
            flags = flags[..., np.array(wanted, int)]
        arrays = Pixels(
            self.stack.read(wanted),
            clear=flags if self._masks_by_date else None,
            mask=None if self._masks_by_date else flags,
            other=self._read_bands(self.other, ["break"], lazily)[0] if self.other else None,
            earlier=self._read_bands(self.resume, self.job.earlier_bands, lazily) if self.resume else (),
        ).to_list()
        return Pixels.from_list(load(arrays) if not lazily and any(map(is_lazy, arrays)) else arrays)

    def _read_bands(self, result: StoredResult, names: list[str], lazily: bool) -> tuple[Array, ...]:
        bands = tuple(self.stack.align_all(result.read(names, lazily=lazily), result.name))
        if any(band.shape != self.stack.pixel_shape for band in bands):
            raise ValueError(f"{result.name} has an axis of time, which no result has.")
        return bands

    def describe_result(self) -> dict[str, str]:
        return self.job.items | self._own_items | {BAND_ORDER: ",".join(self.job.bands)}
