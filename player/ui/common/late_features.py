"""Builds features after the first page is on screen, or when they are first used, so that the window opens sooner."""

import gc
from collections.abc import Callable, Iterable, Mapping
from importlib import import_module
from threading import Thread

from PySide6.QtCore import QObject, QTimer

from player.base.notifier import Notifier

_STEP_MS = 10


def _import_all(modules: Iterable[str]) -> None:
    for module in modules:
        import_module(module)
        # Modules last for good, and would make each full collection a longer stall of the window.
        gc.freeze()


class LateFeatures(QObject):
    """Builds the late features of a window: all at once if the user needs one, or else in turn while it is idle.

    `modules` gives the module of each, by the name of the window's `cached_property` that builds it.
    """

    def __init__(self, window: QObject, modules: Mapping[str, str]) -> None:
        super().__init__(window)
        self.became_idle: Notifier[()] = Notifier()
        """The first page is on screen, or there is no file to show, so other work may begin."""
        self._window = window
        self._waiting = list(modules)
        # Some take too long to import for the window's own thread.
        self._importing = Thread(target=_import_all, args=(modules.values(),), name="import features", daemon=True)
        self._steps = QTimer(self, interval=_STEP_MS)

    @property
    def are_built(self) -> bool:
        return not self._waiting

    def is_built(self, name: str) -> bool:
        """Tells whether the feature with this name exists, without building it."""
        return name in vars(self._window)

    def build_all(self) -> None:
        """Builds at once those that are still missing."""
        if self._importing.is_alive():
            self._importing.join()
        while self._waiting:
            self._build_next()

    def build_when_idle(self, is_idle: Callable[[], bool]) -> None:
        """Starts to build them one at a time, with the window's events in between, for as long as `is_idle` holds."""
        self._steps.timeout.connect(lambda: self._take_step() if is_idle() else None)
        self._steps.start()

    def stop(self) -> None:
        self._steps.stop()

    def _take_step(self) -> None:
        """Starts the imports or, once they are done, builds one feature."""
        if self._importing.ident is None:
            self.became_idle.emit()
            self._importing.start()
        elif self.are_built:
            self.stop()
        elif not self._importing.is_alive():
            self._build_next()

    def _build_next(self) -> None:
        getattr(self._window, self._waiting.pop(0))
