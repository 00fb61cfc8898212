"""Writes the package's __init__.pyi, which declares each method's function with the keywords of its table of keys.

usage: write_stub.py COMPILED_MODULE STUB
"""

import importlib.util
import keyword
import sys
from pathlib import Path
from typing import Any

PREAMBLE = """
import datetime
from collections.abc import Hashable, Iterable
from typing import Any, Literal, TypedDict, overload

import numpy
import pandas
import xarray
from typing_extensions import Unpack

class _Arguments(TypedDict, total=False):
    axis: int | str | None
    variable: Hashable | None
    mask: Any
    maskvalues: str | float | Iterable[float] | None
    threads: int | None
    progress: bool
"""
TYPES = {
    "integer": "int",
    "real": "float",
    "flag": "bool",
    "list": "str | int | Iterable[str] | Iterable[int]",
    "text": "str | float | datetime.date | numpy.datetime64",
}
# NumPy's arrays come first, as a checker that lacks the types of xarray or pandas matches anything with those.
RESULTS = {
    "numpy.ndarray[Any, Any]": "Result",
    "xarray.DataArray | xarray.Dataset": "xarray.Dataset",
    "pandas.DataFrame | pandas.Series": "pandas.DataFrame",
    "Any": "Result",
}


def load(path: str) -> Any:
    """The package is not installed yet, so its compiled module is loaded by itself."""
    spec = importlib.util.spec_from_file_location("_native", path)
    if spec is None or spec.loader is None:
        raise SystemExit(f"{path} is no module")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def declare(name: str, method: dict[str, Any]) -> str:
    keys = f"_{name.title()}Keys"
    lines = [f"\nclass {keys}(_Arguments, total=False):"]
    lines += ["    resume: Any"] * method["can_resume"] + ["    with_: Any"] * method["can_join"]
    for key in method["keys"]:
        word = key["name"].replace(".", "_") + "_" * keyword.iskeyword(key["name"])
        lines.append(f"    {word}: {'Literal' + str(key['options']) if key['options'] else TYPES[key['kind']]} | None")
    for data, result in RESULTS.items():
        lines.append(
            f"\n@overload\ndef {name}(data: {data}, dates: Any = None, **keys: Unpack[{keys}]) -> {result}: ..."
        )
    return "\n".join([*lines, f'\n__all__ += ["{name}"]\n'])


def main() -> None:
    methods = load(sys.argv[1]).describe_methods()
    fixed = (Path(__file__).parent / "bfastmonitor/__init__.py").read_text().partition("# The stub of this file")[0]
    Path(sys.argv[2]).write_text(fixed + PREAMBLE + "".join(declare(*entry) for entry in methods.items()))


if __name__ == "__main__":
    main()
