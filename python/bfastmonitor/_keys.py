"""Turns keywords into the command's keys, and their values into the text that the command would get."""

from __future__ import annotations

import difflib
import keyword
import numbers
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from . import _native
from ._dates import date_text

METHODS = _native.describe_methods()


def keyword_of(key: _native.Key) -> str:
    return key["name"].replace(".", "_") + ("_" if keyword.iskeyword(key["name"]) else "")


def default_of(key: _native.Key) -> object:
    """Returns the default as a user would write it in Python."""
    text = key["default"]
    if not text:
        return None
    if key["kind"] == "flag":
        return text == "true"
    return int(text) if key["kind"] == "integer" else float(text) if key["kind"] == "real" else text


def text_of(value: Any) -> str:
    """Spells a value, or a list of them. What is wrong with it is left for the tables of keys to say."""
    if isinstance(value, str):
        return value
    if hasattr(value, "__array__") and np.ndim(value) == 0:
        value = np.asarray(value)[()]
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, Iterable) and not isinstance(value, bytes | str):
        return ",".join(map(text_of, value))
    # A float32 of 0.1 stands for 0.1, and not for the double that is nearest to it.
    return str(value) if isinstance(value, numbers.Real) else date_text(value)


def spell_keys(method: str, keywords: Mapping[str, object], caller: str) -> dict[str, str]:
    """None stands for a key that is not given."""
    known = {keyword_of(key): key for key in METHODS[method]["keys"]}
    given = {}
    for name, value in keywords.items():
        if name not in known:
            hints = [f". Did you mean {other!r}?" for other in difflib.get_close_matches(name, known, 1)]
            raise TypeError(f"{caller}() got an unexpected keyword argument {name!r}{''.join(hints)}")
        if value is not None:
            key, text = known[name], text_of(value)
            if key["kind"] != "list" and "," in text and not isinstance(value, str):
                raise ValueError(f"{key['name']} takes one value, not several: {text[:60]}.")
            given[key["name"]] = {"0": "false", "1": "true"}.get(text, text) if key["kind"] == "flag" else text
    return given
