"""A dense stack for the process watch, with clearings, regrowth, missed clouds and haze."""

import datetime as dt

import numpy as np
from osgeo import gdal
from support import NODATA, bands_of, write

DAYS = [(dt.date(2015, 1, 3) + dt.timedelta(days=12 * i)).isoformat() for i in range(150)]
FROM_2018 = ["-start", "2018-01-01"]
# Monitoring starts with date 92.
HAZY = [120, 121]
LAYERS = "phase,onset,raised,retracted,recovery,first_break,break_count"
WATCH = ["-preset", "watch", "-process.watch.recover", "5"]


def forest(height=9, width=12):
    """Each column has a story: calm; cleared on date 100, regrown on 110 and cleared on 135; cleared on 125; cleared
    before the start; a missed cloud on 105 and another on the last date; or calm again."""
    random = np.random.default_rng(5)
    values = np.full((len(DAYS), height, width), 8000.0)
    values[100:110, :, 1::12] = values[135:, :, 1::12] = values[125:, :, 2::12] = values[90:, :, 3::12] = 2000
    values[[105, -1], :, 4::12] = 1000
    values[HAZY] -= 4000
    values += 150 * random.standard_normal(values.shape)
    # The first row has no gaps, so that its dates are certain.
    values[:, 1:][random.random(values[:, 1:].shape) < 0.15] = NODATA
    return values.astype("int16")


def scenes(indices, values=None, name="new.tif", **options):
    values = forest() if values is None else values
    return write(name, values[list(indices)], names=[DAYS[i] for i in indices], **options)


def stack(values=None, name="in.tif", **options):
    return scenes(range(len(DAYS)), values, name, **options)


def named(path):
    image = gdal.Open(str(path))
    return {band.GetDescription(): band.ReadAsArray() for band in bands_of(image)}


def item(path, name):
    return gdal.Open(str(path)).GetMetadataItem(name)


def year(index):
    day = dt.date.fromisoformat(DAYS[index])
    return np.float32(day.year + (dt.date(2001, day.month, day.day).timetuple().tm_yday - 1) / 365)
