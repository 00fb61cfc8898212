"""Tells the objects of libraries that the package does not depend on, without importing those."""

import importlib
import sys
from typing import Any, TypeAlias

# This is an array of NumPy or of Dask.
Array: TypeAlias = Any


def is_instance(value: object, module: str, *classes: str) -> bool:
    """A library that nobody has imported cannot have made the value."""
    library = sys.modules.get(module)
    return isinstance(value, tuple(getattr(library, name) for name in classes if hasattr(library, name)))


def is_lazy(array: object) -> bool:
    return is_instance(array, "dask.array", "Array")


def load(value: Any) -> Any:
    """Computes any Dask arrays in the value, which may be a list, tuple or dict, in one pass over their graphs."""
    return sys.modules["dask"].compute(value)[0] if "dask.array" in sys.modules else value


def require(module: str, purpose: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as fault:
        package = module.partition(".")[0]
        raise ImportError(f"{purpose} needs {package}: pip install {package}") from fault
