"""Tells the results of BFASTMonitor and BFASTLite from other layers, styles them, and finds their pixels."""

from __future__ import annotations

from pathlib import Path

from osgeo import gdal
from qgis.core import QgsMapLayer, QgsPointXY, QgsRasterLayer

# Saved with the project, so that a style that the user chooses later stays.
STYLED = "bfastmonitor/styled"


def is_result(layer: QgsMapLayer) -> bool:
    if not isinstance(layer, QgsRasterLayer) or layer.providerType() != "gdal":
        return False
    return [layer.bandName(band).rpartition(" ")[2] for band in (1, 2, 3)] == ["break", "magnitude", "status"]


def style_if_result(layer: QgsMapLayer) -> None:
    """With the style beside it, which Processing does not look for."""
    if not is_result(layer) or layer.customProperty(STYLED):
        return
    style = Path(layer.source()).with_suffix(".qml")
    if layer.renderer() is not None and layer.renderer().type() == "multibandcolor" and style.is_file():
        layer.loadNamedStyle(str(style))
    layer.setCustomProperty(STYLED, True)


def pixel_keys(layer: QgsRasterLayer, point: QgsPointXY) -> list[str]:
    """What tells BFASTPixel of a point in the layer's coordinates."""
    raster = gdal.Open(layer.source())
    if raster.GetGeoTransform(can_return_null=True) is not None:
        return ["-x", repr(point.x()), "-y", repr(point.y())]
    # QGIS warps a raster with control points or RPCs, and hangs one without a place from the x axis.
    column, row = point.x(), -point.y()
    if raster.GetGCPCount() or raster.GetMetadata("RPC"):
        column, row, _ = gdal.Transformer(raster, None, []).TransformPoint(True, point.x(), point.y())[1]
    return ["-col", str(int(column // 1)), "-row", str(int(row // 1))]
