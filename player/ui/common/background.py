"""Background threads, for work that must not hold up the window."""

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal
from shiboken6 import isValid

from player.base.problems import PlayerError

_Result = TypeVar("_Result")


class _Postbox(QObject):
    """Calls functions in the window's thread. It is never deleted: emitting from an object as that goes crashes Qt."""

    posted = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.posted.connect(self._call, Qt.ConnectionType.QueuedConnection)

    def _call(self, function: Callable[[], None]) -> None:
        function()


_postbox = cache(_Postbox)


class Background(QObject):
    """Runs functions in threads, and their continuations in the window's thread, as long as its parent lives."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._generation = 0
        self.running = 0
        self._postbox = _postbox()

    def forget(self) -> None:
        """Drops the results of all work that was started so far. Its threads run on to their end."""
        self._generation += 1
        self.running = 0

    def relay(self, function: Callable[..., object]) -> Callable[..., None]:
        """Returns a function that any thread may call, and that has `function` called in the window's thread.

        Calls that arrive after `forget` are dropped.
        """
        generation = self._generation

        def call(arguments: tuple[Any, ...]) -> None:
            if isValid(self) and generation == self._generation:
                function(*arguments)

        def post(*arguments: Any) -> None:
            with suppress(RuntimeError):  # Python is exiting
                self._postbox.posted.emit(lambda: call(arguments))

        return post

    def run(
        self,
        work: Callable[[], _Result],
        done: Callable[[_Result], None],
        failed: Callable[[PlayerError], None] | None = None,
    ) -> None:
        """Runs `work` in a new thread, and then calls `done` with its result in the window's thread.

        If it raises, `failed` gets the error. Anything but a PlayerError that `failed` took is raised again.
        """

        def finish(result: _Result, error: Exception | None) -> None:
            """Hands the result to `done`, or the error to `failed`.

            An unexpected or unhandled error is raised again.
            """
            self.running -= 1
            if error is None:
                done(result)
            elif failed and isinstance(error, PlayerError):
                failed(error)
            else:
                if failed:
                    failed(PlayerError(f"mei-player met a fault of its own ({type(error).__name__}: {error})"))
                raise error

        post = self.relay(finish)

        def attempt() -> None:
            try:
                post(work(), None)
            except Exception as error:  # raised again in the window's thread
                post(None, error)

        self.running += 1
        threading.Thread(target=attempt, daemon=True).start()
