"""Runs BFASTPixel in the background, without a shell."""

from __future__ import annotations

import re
import shutil
from pathlib import Path

from qgis.core import QgsSettings
from qgis.PyQt.QtCore import QObject, QProcess, QProcessEnvironment, QTemporaryDir, pyqtSignal

PROGRAM = "otbcli_BFASTPixel"
# These point at the libraries that QGIS came with.
QGIS_OWN = ["LD_LIBRARY_PATH", "GDAL_DATA", "GDAL_DRIVER_PATH", "PROJ_LIB", "PROJ_DATA", "HDF5_PLUGIN_PATH"]


def find_program() -> str | None:
    """That of the OTB provider's folders, else any on the PATH."""
    settings = QgsSettings()
    folders = [
        f"{folder}/../../.."
        for folder in settings.value("Processing/Configuration/OTB_APP_FOLDER", "", str).split(";")
        if folder
    ]
    folders.append(settings.value("Processing/Configuration/OTB_FOLDER", "", str))
    programs = [f"{folder}/bin/{PROGRAM}" for folder in folders if folder]
    return next(filter(None, map(shutil.which, [*programs, PROGRAM])), None)


def messages_in(log: str) -> str:
    """The warnings and faults, without their time stamps."""
    return "\n".join(
        re.findall(r"(?:\((?:WARNING|CRITICAL|FATAL)\)[^:\n]*:|^ERROR[^:\n]*:|^because: ->) *(.*)", log, re.M)
    )


class Plotter(QObject):
    # The SVG, which is empty after a fault, and what the user should know.
    done = pyqtSignal(bytes, str)

    def __init__(self) -> None:
        super().__init__()
        self._folder = QTemporaryDir()
        self._plot = Path(self._folder.filePath("pixel.svg"))
        self._process: QProcess | None = None

    def plot(self, keys: list[str]) -> None:
        """Gives up a plot that is still being made."""
        self.stop()
        program = find_program()
        if program is None:
            self.done.emit(b"", f"{PROGRAM} was not found. Set the OTB folder in Settings > Options > Processing.")
            return
        environment = QProcessEnvironment.systemEnvironment()
        for name in QGIS_OWN:
            environment.remove(name)
        self._process = process = QProcess()
        process.setProcessEnvironment(environment)
        process.setProcessChannelMode(QProcess.ProcessChannelMode.MergedChannels)
        process.finished.connect(lambda code: self._finish(process, code))
        process.start(program, [*keys, "-out", str(self._plot)])
        if not process.waitForStarted():
            self.done.emit(b"", f"{program} could not be started: {process.errorString()}")

    def stop(self) -> None:
        if self._process is not None:
            self._process.finished.disconnect()
            self._process.kill()
            self._process.waitForFinished()
            self._process = None

    def _finish(self, process: QProcess, code: int) -> None:
        log = bytes(process.readAll()).decode(errors="replace")
        if code == 0 and process.exitStatus() == QProcess.ExitStatus.NormalExit:
            self.done.emit(self._plot.read_bytes(), messages_in(log))
        else:
            self.done.emit(b"", messages_in(log) or log.strip() or f"{PROGRAM} ended without a word.")
