"""Starting and ending the Qt application."""

import gc
import os
import signal
import sys
from pathlib import Path

from PySide6.QtCore import QMessageLogContext, QtMsgType, qInstallMessageHandler
from PySide6.QtWidgets import QApplication

from polarlab.gui.jobs import finish_tasks
from polarlab.gui.system import DISPLAY_VARIABLES
from polarlab.gui.window import Window

_PATIENCE_SECONDS = 1.5  # how long the program waits at its end for background work to stop


def create_application() -> QApplication:
    """Start Qt. Where it would abort for want of a display, say so in one line and exit."""
    usual_handler = qInstallMessageHandler(_exit_if_fatal)
    application = QApplication(["polarlab"])
    qInstallMessageHandler(usual_handler)
    application.setStyle("Fusion")
    # Background threads hand the interpreter back sooner, which keeps the window fluid.
    sys.setswitchinterval(0.0001)
    # A full collection stops every thread, and would otherwise fall within each large import.
    youngest, middle, _oldest = gc.get_threshold()
    gc.set_threshold(youngest, middle, 200)
    return application


def _exit_if_fatal(kind: QtMsgType, _context: QMessageLogContext, _text: str) -> None:
    if kind == QtMsgType.QtFatalMsg:
        where = ", ".join(
            f"{name}={os.environ[name]}" for name in DISPLAY_VARIABLES if name in os.environ
        )
        print(f"error: Qt cannot open a window on this display ({where})", file=sys.stderr)
        os._exit(1)


def open_window(file: Path | None = None) -> Window:
    window = Window()
    window.show()
    if file:
        window.documents.open(file)
    window.documents.offer_earlier_work()
    gc.freeze()  # the libraries' objects would only make each collection pause longer
    return window


def main(file: Path | None = None) -> int:
    application = create_application()
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # or Qt's event loop would swallow Ctrl+C
    window = open_window(file)
    status = application.exec()
    if not finish_tasks(_PATIENCE_SECONDS):
        # A thread deep in a library cannot be interrupted, and has nothing to save.
        window.settings.sync()
        os._exit(status)
    return status
