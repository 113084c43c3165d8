"""Starts Qt, and runs the window."""

import ctypes
import os
import signal
import sys
import threading
from importlib import import_module
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QEvent, QObject, QTimer, qInstallMessageHandler
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from player import processes
from player.problems import PlayerError
from player.ui import theme
from player.ui.background import Background
from player.ui.opening import Request
from player.ui.settings import Settings
from player.ui.window import MainWindow


def load_sound_libraries() -> None:
    """In the background, so that the first sound does not wait for them."""
    processes.keep_one_ready(processes.SOUND_DEVICE)
    threading.Thread(target=import_module, args=("player.audio.av_reader",), name="load FFmpeg", daemon=True).start()


def application() -> QApplication:
    existing = QApplication.instance()
    result = existing if isinstance(existing, QApplication) else QApplication(["mei-player"])
    result.setApplicationName("mei-player")
    result.setDesktopFileName("mei-player")
    result.setStyle("Fusion")
    result.setWindowIcon(theme.icon("app", size_px=64))
    font = result.font()
    font.setPointSizeF(max(font.pointSizeF(), 10))
    result.setFont(font)
    return result


def headless_application() -> QApplication:
    if not QApplication.instance():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
        # The offscreen platform warns of each thing that only a real screen can do.
        qInstallMessageHandler(lambda *_: None)
    return application()


def _require_display() -> None:
    """Qt aborts the process when it has no screen; this says why first."""
    if sys.platform != "linux" or os.environ.get("QT_QPA_PLATFORM") or os.environ.get("WAYLAND_DISPLAY"):
        return
    if not os.environ.get("DISPLAY"):
        raise PlayerError("there is no display to open a window on; inspect, check and snapshot work without one")
    try:
        ctypes.CDLL("libxcb-cursor.so.0")
    except OSError as error:
        raise PlayerError("Qt needs the system library libxcb-cursor0 (xcb-util-cursor), which is missing") from error


class _FinderOpens(QObject):
    """macOS hands a double-clicked file over as an event, not as an argument."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file():
            self._window.open(Request(Path(event.file())))
        return False


def run_window(request: Request | None) -> int:
    _require_display()
    load_sound_libraries()
    app = application()
    window = MainWindow(Settings())
    _report_own_faults(window)
    if sys.platform == "darwin" and getattr(sys, "frozen", False):
        app.installEventFilter(_FinderOpens(window))
    window.show()
    if request:
        window.open(request)
    window.recovery.offer()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: QTimer.singleShot(0, window.close_without_asking))
    # Python handles signals only when it runs.
    heartbeat = QTimer(window, interval=300)
    heartbeat.timeout.connect(lambda: None)
    heartbeat.start()
    return app.exec()


def _report_own_faults(window: MainWindow) -> None:
    post = Background(window).relay(window.notices.post)

    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        sys.__excepthook__(kind, error, trace)
        post("fault", f"mei-player met a fault of its own ({kind.__name__}: {error}).")

    sys.excepthook = report
    threading.excepthook = lambda raised: report(raised.exc_type, raised.exc_value or Exception(), raised.exc_traceback)
