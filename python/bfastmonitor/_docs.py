"""Writes the docstring of a method's function. Each key's help is the command's."""

import textwrap

from ._keys import METHODS, default_of, keyword_of

_INTRODUCTIONS = {
    "monitor": """Finds each pixel's first break after its stable history, as `bfastmonitor` does in R.

The defaults are R's, which flag much stable land. For a map of loss, give preset="alerts". For a service, give
preset="watch" and layers="state", and take new scenes in with `update`.""",
    "lite": "Finds every break in each pixel's whole series, as `bfastlite` does in R.",
}

_EXAMPLES = {
    "monitor": """>>> result = bm.monitor(ndvi, start="2016-01-01", preset="alerts", layers=["onset"])
>>> list(result)
['break', 'magnitude', 'status', 'onset', 'date']
>>> cleared = result["date"].where(result["status"] == 1)""",
    "lite": """>>> table = bm.lite(ndvi.isel(y=0).to_pandas(), order=1, nodata=-32768)
>>> list(table.columns)
['break', 'magnitude', 'status', 'date']""",
}

_INPUT = {
    "data": "array, DataArray, Dataset, DataFrame or Series\nOne index, such as NDVI, over time and any other axes. "
    "A table has a column for each series. With Dask's arrays, the result is lazy.",
    "dates": "list, optional\nA date for each entry along time, in any order: text, date, datetime64, cftime or "
    "decimal years. xarray and pandas bring their own.",
}

_ARGUMENTS = {
    "axis": "int or str, optional\nThe axis of time. By default it is the one that has dates, and else the first.",
    "variable": "str, optional\nThe variable of a Dataset that has several.",
    "mask": "array, optional\nPixels are skipped where it is False, 0 or missing. With an axis of time, it hides "
    "single values.",
    "maskvalues": 'list or str, optional\nThe classes of the mask that count, such as [4, 5] or "30-100".',
    "threads": "int, optional\nThe most cores to use. By default that is all of them, or one for each task of Dask.",
    "progress": "bool, default False\nShows a bar. A lazy run leaves that to Dask.",
    "resume": "result or path, optional\nAn earlier result to take the new dates into, as `update` does.",
    "with_": "result or path, optional\nThe result of a second sensor on the same grid, for the layer joint.",
}

_RETURNS = """Result, Dataset or DataFrame
    The command's bands by name, and `date`, the day of the break. The settings are in `attrs`."""

_TYPES = {"integer": "int", "real": "float", "flag": "bool", "list": "list or str", "text": "str or value"}


def arguments_of(method: str) -> list[str]:
    """Lists the keywords that are no key of the method's table."""
    is_offered = {"resume": METHODS[method]["can_resume"], "with_": METHODS[method]["can_join"]}
    return [name for name in _ARGUMENTS if is_offered.get(name, True)]


def describe_function(method: str) -> str:
    entries = _INPUT | {name: _ARGUMENTS[name] for name in arguments_of(method)}
    for key in METHODS[method]["keys"]:
        kind = "{" + ", ".join(map(repr, key["options"])) + "}" if key["options"] else _TYPES[key["kind"]]
        default = f"default {default_of(key)!r}" if key["default"] else "optional"
        entries[keyword_of(key)] = f"{kind}, {default}\n{key['help']}"
    parameters = []
    for name, entry in entries.items():
        kind, meaning = entry.split("\n")
        parameters.append(
            f"{name} : {kind}\n" + textwrap.fill(meaning, 100, initial_indent="    ", subsequent_indent="    ")
        )
    statuses = ", ".join(f"{code} {meaning}" for code, meaning in enumerate(METHODS[method]["statuses"]) if meaning)
    sections = {
        "Parameters": "\n".join(parameters),
        "Returns": f"{_RETURNS}\n    The statuses are: {statuses}.",
        "Examples": _EXAMPLES.get(method, f">>> result = bm.{method}(ndvi)"),
    }
    introduction = _INTRODUCTIONS.get(method, f"Finds breaks by the method {method}.")
    return "\n\n".join([introduction, *(f"{title}\n{'-' * len(title)}\n{text}" for title, text in sections.items())])
