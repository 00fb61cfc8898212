"""Clicks a map with the plugin's tool, and prints what the dock shows as JSON.

usage: qgis_click_driver.py OTB_FOLDER PLUGIN_FOLDER CLICKS_AS_JSON
A click has its `layers` from the top, the map's `crs`, a `point` in that, and perhaps the `selected` layer's index.
"""

import json
import sys

import qgis.utils
from qgis.core import QgsCoordinateReferenceSystem, QgsPointXY, QgsProject, QgsRasterLayer
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDockWidget
from qgis_window import start_plugin, start_qgis


def click(canvas, dock, layers, crs, point, selected=None):
    layers = [QgsProject.instance().addMapLayer(QgsRasterLayer(path)) for path in layers]
    canvas.setDestinationCrs(QgsCoordinateReferenceSystem(crs))
    canvas.setLayers(layers)
    canvas.setCurrentLayer(None if selected is None else layers[selected])
    canvas.zoomToFullExtent()
    canvas.waitWhileRendering()
    place = canvas.getCoordinateTransform().transform(QgsPointXY(*point))
    QTest.mouseClick(canvas.viewport(), Qt.LeftButton, pos=QPoint(round(place.x()), round(place.y())))
    while dock.message.text().startswith("Reading"):
        QTest.qWait(20)
    drawn = dock.picture.grab().toImage()
    colours = {drawn.pixel(x, drawn.height() // 2) for x in range(drawn.width())}
    return {"svg": dock.svg.decode(), "message": dock.message.text(), "drawn": dock.isVisible() and len(colours) > 3}


def main():
    folder, plugins, clicks = sys.argv[1:]
    _application = start_qgis(folder, f"{folder}/lib/otb/applications")
    iface = start_plugin(plugins)
    iface.addToolBarIcon.call_args.args[0].trigger()
    QTest.qWait(100)
    dock = iface.mainWindow().findChild(QDockWidget)
    seen = [click(iface.mapCanvas(), dock, **one) for one in json.loads(clicks)]
    assert qgis.utils.unloadPlugin("bfastmonitor")
    assert iface.mapCanvas().mapTool() is None
    print("seen:", json.dumps(seen), flush=True)


if __name__ == "__main__":
    main()
