from qgis.gui import QgisInterface

from .plugin import Plugin


def classFactory(iface: QgisInterface) -> Plugin:
    """QGIS's entry point."""
    return Plugin(iface)
