"""How plain state tells the views that it has changed."""

import sys
from collections.abc import Callable
from typing import Generic, TypeVarTuple

_Arguments = TypeVarTuple("_Arguments")


class Notifier(Generic[*_Arguments]):
    """Calls its listeners at once, in the order in which they came. Use it from one thread."""

    def __init__(self) -> None:
        self._listeners: list[Callable[[*_Arguments], object]] = []
        self._latecomers: list[Callable[[*_Arguments], object]] = []
        """The listeners that have come since the last `emit`."""

    def connect(self, listener: Callable[[*_Arguments], object]) -> None:
        self._listeners.append(listener)
        self._latecomers.append(listener)

    def disconnect(self, listener: Callable[[*_Arguments], object]) -> None:
        if listener in self._listeners:
            self._listeners.remove(listener)
        if listener in self._latecomers:
            self._latecomers.remove(listener)

    def emit(self, *arguments: *_Arguments) -> None:
        """Calls every listener with these arguments."""
        self._call(self._listeners, arguments)

    def emit_to_latecomers(self, *arguments: *_Arguments) -> None:
        """Calls only the listeners that came too late for the last `emit`."""
        self._call(self._latecomers, arguments)

    def _call(self, listeners: list[Callable[[*_Arguments], object]], arguments: tuple[*_Arguments]) -> None:
        self._latecomers = []
        for listener in list(listeners):
            try:
                listener(*arguments)
            except Exception:
                # A fault in one view is reported, and must not keep the others from hearing of the change.
                sys.excepthook(*sys.exc_info())
