"""As much of QGIS's start as the drivers need, with a real map canvas."""

import sys
from unittest import mock

import qgis.utils
from qgis.core import QgsApplication, QgsSettings
from qgis.gui import QgisInterface, QgsMapCanvas
from qgis.PyQt.QtWidgets import QMainWindow


def start_qgis(folder, applications):
    QgsApplication.setPrefixPath("/usr", True)
    application = QgsApplication([], True)
    application.initQgis()
    sys.path.append(application.pkgDataPath() + "/python/plugins")
    QgsSettings().setValue("Processing/Configuration/OTB_FOLDER", folder)
    QgsSettings().setValue("Processing/Configuration/OTB_APP_FOLDER", applications)
    return application


def start_plugin(folder):
    """Through QGIS's own loader. Gives the interface."""
    window = QMainWindow()
    window.setCentralWidget(QgsMapCanvas())
    window.resize(1200, 600)
    window.show()
    iface = mock.Mock(spec=QgisInterface, addDockWidget=window.addDockWidget, removeDockWidget=window.removeDockWidget)
    iface.mainWindow.return_value = window
    iface.mapCanvas.return_value = window.centralWidget()
    sys.path.insert(0, folder)
    with mock.patch.multiple(qgis.utils, iface=iface, plugin_paths=[folder]):
        qgis.utils.updateAvailablePlugins()
        assert qgis.utils.loadPlugin("bfastmonitor")
        assert qgis.utils.startPlugin("bfastmonitor")
    return iface
