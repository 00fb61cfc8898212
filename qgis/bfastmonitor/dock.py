"""The panel with a pixel's plot."""

from pathlib import Path

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtSvg import QSvgWidget
from qgis.PyQt.QtWidgets import QDockWidget, QFileDialog, QHBoxLayout, QLabel, QPushButton, QVBoxLayout, QWidget


class PlotDock(QDockWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__("BFAST pixel", parent)
        self.setObjectName("BFASTPixelDock")
        self.svg = b""
        self.picture = QSvgWidget()
        self.picture.setMinimumSize(480, 300)
        self.message = QLabel(wordWrap=True)
        # It may quote a file's name.
        self.message.setTextFormat(Qt.TextFormat.PlainText)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.save = QPushButton("Save as SVG...", clicked=self._save)

        footer = QHBoxLayout()
        footer.addWidget(self.message, 1)
        footer.addWidget(self.save)
        self.setWidget(QWidget())
        layout = QVBoxLayout(self.widget())
        layout.addWidget(self.picture, 1)
        layout.addLayout(footer)

    def present(self, svg: bytes, message: str) -> None:
        self.svg = svg
        self.picture.load(svg or b"<svg xmlns='http://www.w3.org/2000/svg'/>")
        # Loading resets it.
        self.picture.renderer().setAspectRatioMode(Qt.AspectRatioMode.KeepAspectRatio)
        self.save.setEnabled(bool(svg))
        self.message.setText(message)

    def _save(self) -> None:
        path, _ = QFileDialog.getSaveFileName(self, "Save the plot", "pixel.svg", "SVG files (*.svg)")
        try:
            if path:
                Path(path).write_bytes(self.svg)
        except OSError as fault:
            self.message.setText(f"Cannot write {path}: {fault.strerror}.")
