"""Starts Qt, and runs the window."""

import ctypes
import gc
import logging
import os
import signal
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import (
    QEvent,
    QMessageLogContext,
    QObject,
    QSocketNotifier,
    QTimer,
    QtMsgType,
    qInstallMessageHandler,
)
from PySide6.QtGui import QFileOpenEvent, QFont, QFontDatabase
from PySide6.QtWidgets import QApplication

from player.base import processes
from player.base.log import start_logging
from player.base.problems import PlayerError
from player.ui.common import theme
from player.ui.common.background import Background
from player.ui.common.fonts import family
from player.ui.common.settings import Settings
from player.ui.files.opening import Request
from player.ui.window import MainWindow

_FINDER_BURST_MS = 150

_log = logging.getLogger(__name__)


def load_sound_libraries() -> None:
    """Starts the sound process and loads FFmpeg in the background, so that the first sound does not wait for them."""
    processes.keep_one_ready(processes.SOUND_DEVICE)
    threading.Thread(target=import_module, args=("player.audio.av_reader",), name="load FFmpeg", daemon=True).start()


def application() -> QApplication:
    """Returns Qt's application object, which is made if need be, with our name, style, icon and font size."""
    existing = QApplication.instance()
    result = existing if isinstance(existing, QApplication) else QApplication(["mei-player"])
    # Qt lets go of the interpreter in many calls, and with Python's 5 ms would wait long for it while a thread works.
    sys.setswitchinterval(0.001)
    result.setApplicationName("mei-player")
    result.setDesktopFileName("mei-player")
    result.setStyle("Fusion")
    result.setWindowIcon(theme.icon("app", size_px=64))
    font = result.font()
    font.setPointSizeF(max(font.pointSizeF(), 10))
    result.setFont(font)
    return result


def headless_application() -> QApplication:
    """Returns Qt's application object for drawing without a screen, as the command line does."""
    if not QApplication.instance():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
        if sys.platform == "win32":
            os.environ.setdefault("QT_QPA_FONTDIR", str(Path(os.environ.get("WINDIR", "C:/Windows"), "Fonts")))
        # The offscreen platform warns of each thing that only a real screen can do.
        qInstallMessageHandler(lambda *_: None)
    result = application()
    if not QFontDatabase.families():
        result.setFont(QFont(family("Liberation"), result.font().pointSize()))
    return result


def _require_display() -> None:
    """Raises a PlayerError if Linux has no usable display. Qt would abort the process without saying why."""
    if sys.platform != "linux" or os.environ.get("QT_QPA_PLATFORM") or os.environ.get("WAYLAND_DISPLAY"):
        return
    if not os.environ.get("DISPLAY"):
        raise PlayerError("there is no display to open a window on; inspect, check and snapshot work without one")
    try:
        ctypes.CDLL("libxcb-cursor.so.0")
    except OSError as error:
        raise PlayerError("Qt needs the system library libxcb-cursor0 (xcb-util-cursor), which is missing") from error


class FinderOpens(QObject):
    """Passes on to the window the files that are double-clicked in macOS's Finder, or dropped on the Dock icon.

    They come as one event each, and are gathered so that those of one gesture are opened together.
    """

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window
        self._paths: list[Path] = []
        self._last_one = QTimer(self, singleShot=True, interval=_FINDER_BURST_MS)
        self._last_one.timeout.connect(self._hand_over)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file():
            self._paths.append(Path(event.file()))
            self._last_one.start()
        return False

    def _hand_over(self) -> None:
        """Gives the gathered files to the window, or waits while it is opening another."""
        if self._window.opener.request:
            self._last_one.start()
        else:
            paths = self._paths
            self._paths = []
            self._window.take_files(paths)


def run_window(request: Request | None) -> int:
    """Shows the window, opens the requested file if there is one, and returns the exit code once it is closed."""
    _require_display()
    start_logging()
    qInstallMessageHandler(_log_qt_message)
    if not request or request.play:
        load_sound_libraries()
    app = application()
    window = MainWindow(Settings(), greets_newcomers=True)
    _report_own_faults(window)
    if sys.platform == "darwin" and getattr(sys, "frozen", False):
        app.installEventFilter(FinderOpens(window))
    if request:
        window.open(request)
        # The first page should have the processor to itself.
        window.late_features.became_idle.connect(load_sound_libraries)
    else:
        gc.freeze()
        gc.enable()
    window.show()
    window.files.autosave.offer()
    window.late_features.build_when_idle(window.is_idle)
    with _closing_at_signals(window):
        return app.exec()


@contextmanager
def _closing_at_signals(window: MainWindow) -> Iterator[None]:
    """Closes the window on SIGINT or SIGTERM for as long as the block runs.

    Python handles a signal only when it runs, so the signal's number wakes it through a socket.
    """
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: QTimer.singleShot(0, window.close_without_asking))
    reading, writing = socket.socketpair()
    with reading, writing:
        writing.setblocking(False)
        before = signal.set_wakeup_fd(writing.fileno())
        notifier = QSocketNotifier(reading.fileno(), QSocketNotifier.Type.Read, window)
        notifier.activated.connect(lambda: reading.recv(1))
        try:
            yield
        finally:
            notifier.setEnabled(False)
            signal.set_wakeup_fd(before)


def _log_qt_message(kind: QtMsgType, context: QMessageLogContext, message: str) -> None:
    """Logs a message from Qt, and prints it too unless it is an ordinary warning."""
    _log.warning("Qt: %s", message)
    if kind != QtMsgType.QtWarningMsg or "platform plugin" in message:
        print(message, file=sys.stderr)


def _report_own_faults(window: MainWindow) -> None:
    """Installs hooks that log the uncaught exceptions of any thread, and show them as a notice in the window."""
    post = Background(window).relay(window.notices.post)

    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        _log.error("a fault of its own", exc_info=error)
        sys.__excepthook__(kind, error, trace)
        post(
            "fault",
            f"mei-player met a fault of its own ({kind.__name__}: {error}). The Help menu can copy the details.",
        )

    sys.excepthook = report
    threading.excepthook = lambda raised: report(raised.exc_type, raised.exc_value or Exception(), raised.exc_traceback)
