"""Gives BFASTMonitor's results the style beside them, which QGIS's Processing does not look for.

QGIS runs this at its start, as share/QGIS/QGIS3/startup.py. It touches no other layer.
"""

from pathlib import Path

from qgis.core import QgsMapLayer, QgsProject, QgsRasterLayer

# Saved with the project, so that a style that the user chooses later stays.
STYLED = "bfastmonitor/styled"


def style_if_result(layer: QgsMapLayer) -> None:
    if not isinstance(layer, QgsRasterLayer) or layer.providerType() != "gdal" or layer.customProperty(STYLED):
        return
    if [layer.bandName(band).rpartition(" ")[2] for band in (1, 2, 3)] != ["break", "magnitude", "status"]:
        return
    style = Path(layer.source()).with_suffix(".qml")
    if layer.renderer() is not None and layer.renderer().type() == "multibandcolor" and style.is_file():
        layer.loadNamedStyle(str(style))
    layer.setCustomProperty(STYLED, True)


QgsProject.instance().layerWasAdded.connect(style_if_result)
