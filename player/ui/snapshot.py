"""A picture of the window, with default settings and no screen or sound device."""

import tempfile
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QBuffer, QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from player.base.file_kinds import FileKind
from player.ui.application import headless_application
from player.ui.common.settings import Settings
from player.ui.files.opening import Request
from player.ui.window import MainWindow

_LOOK_AGAIN_MS = 20


def wait_until(condition: Callable[[], bool]) -> None:
    """Runs Qt's event loop until the condition is true."""
    # The timer ends the wait for an event, in case the condition changes without one.
    timer = QTimer(interval=_LOOK_AGAIN_MS)
    timer.start()
    QApplication.processEvents()
    while not condition():
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)


def save_snapshot(request: Request, output: Path, size_px: tuple[int, int], theme: str) -> None:
    """Opens a file in a window without a screen, and writes a picture of that window as JPEG or PNG."""
    kind = FileKind.JPEG if output.suffix.lower() in (".jpg", ".jpeg") else FileKind.PNG
    headless_application()
    buffer = QBuffer()
    with tempfile.TemporaryDirectory() as scratch:
        settings = Settings(Path(scratch) / "settings.ini")
        settings.set("theme", theme)
        window = MainWindow(settings)
        try:
            window.resize(*size_px)
            window.show()
            window.opener.opened.connect(lambda _: window.opener.skip_preparing())
            window.open(request)
            wait_until(lambda: window.opener.request is None and not window.jobs.running)
            if window.opener.failure:
                raise window.opener.failure
            assert window.session.edition
            destination = window.session.edition.files.destination(output)
            destination.check(kind)
            # Of the late features, only these show anything unasked: the count of problems, and messages about audio.
            _ = window.panels, window.recordings
            window.showNormal()
            window.resize(*size_px)
            wait_until(lambda: window.score.is_settled and window.timeline.is_settled)
            for cue in window.session.playhead.cues_on_screen():
                window.presentation.show_cue(cue)
            QApplication.processEvents()
            window.grab().save(buffer, kind.name)
        finally:
            window.close_without_asking()
    destination.write(kind, bytes(buffer.data().data()))
