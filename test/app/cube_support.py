"""Cubes as xarray and its relatives write them."""

import itertools
import json
import zlib
from pathlib import Path

import netCDF4
import numpy as np
from osgeo import osr
from support import DATES, NODATA, TRANSFORM

CRS = osr.GetUserInputAsWKT("EPSG:32718")


def describe_cube(values, order="tyx", reverse="", names=("time", "y", "x"), marked=False, fill=NODATA, **attributes):
    """Arrays by name, each as its dimensions, values, fill value and attributes."""
    dimensions = dict(zip("tyx", names, strict=True))
    places = {
        "t": np.array([(date - DATES[0]).days for date in DATES[: len(values)]], "int32"),
        "y": TRANSFORM[3] + TRANSFORM[5] * (np.arange(values.shape[1]) + 0.5),
        "x": TRANSFORM[0] + TRANSFORM[1] * (np.arange(values.shape[2]) + 0.5),
    }
    arrays = {"spatial_ref": ((), np.array(0, "int32"), None, {"crs_wkt": CRS})}
    for axis, name in dimensions.items():
        meaning = {"units": f"days since {DATES[0]}"} if axis == "t" else {"axis": axis.upper()} if marked else {}
        arrays[name] = ((name,), places[axis][:: -1 if axis in reverse else 1], None, meaning)
    stored = np.flip(values, ["tyx".index(axis) for axis in reverse]).transpose(["tyx".index(axis) for axis in order])
    arrays["ndvi"] = ([dimensions[axis] for axis in order], stored, fill, {"grid_mapping": "spatial_ref", **attributes})
    return arrays


def write_nc(path, arrays, chunks=None, group=None, kind="NETCDF4"):
    with netCDF4.Dataset(path, "w", format=kind) as file:
        where = file.createGroup(group) if group else file
        for name, (dimensions, values, fill, attributes) in arrays.items():
            for dimension, size in zip(dimensions, values.shape, strict=True):
                if dimension not in where.dimensions:
                    where.createDimension(dimension, size)
            storage = {"zlib": True, "chunksizes": chunks} if chunks and len(chunks) == values.ndim else {}
            kind = str if values.dtype.kind == "U" else values.dtype
            variable = where.createVariable(name, kind, dimensions, fill_value=fill, **storage)
            variable.set_auto_maskandscale(False)
            variable[...] = values
            variable.setncatts(attributes)
    return path


def write_zarr(path, arrays, chunks=None, group=None):
    """Version 2, with consolidated metadata. Chunks of nothing but the fill value are left out."""
    metadata = {f"{place}.zgroup": {"zarr_format": 2} for place in {"", f"{group}/" if group else ""}}
    for name, (dimensions, values, fill, attributes) in arrays.items():
        key = f"{group}/{name}" if group else name
        shape = chunks if chunks and len(chunks) == values.ndim else values.shape
        Path(path, key).mkdir(parents=True)
        metadata[f"{key}/.zarray"] = {
            "zarr_format": 2,
            "shape": values.shape,
            "chunks": [int(size) for size in shape],
            "dtype": values.dtype.str,
            "compressor": {"id": "zlib", "level": 1},
            "fill_value": None if fill is None else "NaN" if np.isnan(fill) else np.array(fill).item(),
            "order": "C",
            "filters": None,
        }
        plain = {item: np.array(value).tolist() for item, value in attributes.items()}
        metadata[f"{key}/.zattrs"] = {"_ARRAY_DIMENSIONS": list(dimensions), **plain}
        for index in itertools.product(*(range(-(-n // size)) for n, size in zip(values.shape, shape, strict=True))):
            part = values[tuple(slice(i * size, (i + 1) * size) for i, size in zip(index, shape, strict=True))]
            chunk = np.zeros(shape, values.dtype)
            chunk[tuple(map(slice, part.shape))] = part
            if fill is None or (part != fill).any():
                Path(path, key, ".".join(map(str, index)) or "0").write_bytes(zlib.compress(chunk.tobytes(), 1))
    for key, content in metadata.items():
        Path(path, key).write_text(json.dumps(content))
    Path(path, ".zmetadata").write_text(json.dumps({"zarr_consolidated_format": 1, "metadata": metadata}))
    return path


WRITERS = {"in.nc": write_nc, "in.zarr": write_zarr}
