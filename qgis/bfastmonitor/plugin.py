"""Puts the styling, the map tool and its dock into QGIS, and takes them out again."""

from qgis.core import QgsApplication, QgsPointXY, QgsProject
from qgis.gui import QgisInterface, QgsMapToolEmitPoint, QgsVertexMarker
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QAction

from .dock import PlotDock
from .plotter import Plotter
from .results import is_result, pixel_keys, style_if_result

MENU = "BFASTMonitor"


class Plugin:
    def __init__(self, iface: QgisInterface) -> None:
        self.iface = iface

    def initGui(self) -> None:
        QgsProject.instance().layerWasAdded.connect(style_if_result)
        self.canvas = self.iface.mapCanvas()
        self.marker = QgsVertexMarker(self.canvas)
        self.marker.setPenWidth(2)
        self.marker.hide()

        self.dock = PlotDock(self.iface.mainWindow())
        self.iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        self.dock.hide()
        self.plotter = Plotter()
        self.plotter.done.connect(self.dock.present)

        icon = QgsApplication.getThemeIcon("/histogram.svg")
        self.action = QAction(icon, "Plot a BFAST pixel", self.iface.mainWindow(), checkable=True)
        self.action.triggered.connect(self._start)
        self.iface.addToolBarIcon(self.action)
        self.iface.addPluginToRasterMenu(MENU, self.action)
        self.tool = QgsMapToolEmitPoint(self.canvas)
        self.tool.setAction(self.action)
        self.tool.canvasClicked.connect(self._plot)
        self.tool.deactivated.connect(self.marker.hide)

    def unload(self) -> None:
        QgsProject.instance().layerWasAdded.disconnect(style_if_result)
        self.plotter.stop()
        self.canvas.unsetMapTool(self.tool)
        self.canvas.scene().removeItem(self.marker)
        self.iface.removePluginRasterMenu(MENU, self.action)
        self.iface.removeToolBarIcon(self.action)
        self.iface.removeDockWidget(self.dock)
        for part in (self.tool, self.action, self.dock):
            part.deleteLater()

    def _start(self) -> None:
        self.canvas.setMapTool(self.tool)
        self.action.setChecked(True)
        if not self.dock.svg:
            self.dock.present(b"", "Click a result of BFASTMonitor or BFASTLite.")
        self.dock.show()

    def _plot(self, point: QgsPointXY) -> None:
        """Of the selected layer, or else of the uppermost result that is shown there."""
        self.dock.show()
        self.marker.setCenter(point)
        self.marker.show()
        for layer in sorted(self.canvas.layers(), key=lambda layer: layer != self.canvas.currentLayer()):
            place = self.tool.toLayerCoordinates(layer, point)
            if layer.extent().contains(place) and is_result(layer):
                self.dock.present(b"", f"Reading the stack of {layer.name()}...")
                self.plotter.plot(["-like", layer.source(), *pixel_keys(layer, place)])
                return
        self.plotter.stop()
        self.dock.present(b"", "No result of BFASTMonitor or BFASTLite is shown there.")
