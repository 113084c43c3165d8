"""A picture of the window, with default settings and no screen or sound device."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QApplication

from player.problems import PlayerError
from player.ui.application import headless_application
from player.ui.opening import Request
from player.ui.settings import Settings
from player.ui.window import MainWindow


def wait_until(condition: Callable[[], bool]) -> None:
    QApplication.processEvents()
    while not condition():
        QApplication.processEvents()
        time.sleep(0.002)


def save_snapshot(request: Request, output: Path, size_px: tuple[int, int], theme: str) -> None:
    headless_application()
    with tempfile.TemporaryDirectory() as scratch:
        settings = Settings(Path(scratch) / "settings.ini")
        settings.set("theme", theme)
        window = MainWindow(settings)
        try:
            window.resize(*size_px)
            window.show()
            window.open(request)
            wait_until(lambda: window.opener.request is None)
            if window.opener.failure:
                raise window.opener.failure
            window.showNormal()
            window.resize(*size_px)
            wait_until(lambda: window.score.is_settled and window.timeline.is_settled)
            for cue in window.session.cues_on_screen():
                window.show_cue(cue)
            QApplication.processEvents()
            picture = window.grab()
        finally:
            window.close_without_asking()
    if not picture.save(str(output), None if output.suffix.lower() in (".jpg", ".jpeg") else "PNG"):
        raise PlayerError(f"the picture cannot be written to {output}")
