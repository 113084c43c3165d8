"""How plain state tells the views that it has changed."""

import sys
from collections.abc import Callable
from typing import Generic, TypeVarTuple

_Arguments = TypeVarTuple("_Arguments")


class Notifier(Generic[*_Arguments]):
    """Calls its listeners at once, in the order in which they came. Use it from one thread."""

    def __init__(self) -> None:
        self._listeners: list[Callable[[*_Arguments], object]] = []

    def connect(self, listener: Callable[[*_Arguments], object]) -> None:
        self._listeners.append(listener)

    def disconnect(self, listener: Callable[[*_Arguments], object]) -> None:
        if listener in self._listeners:
            self._listeners.remove(listener)

    def emit(self, *arguments: *_Arguments) -> None:
        """Calls every listener with these arguments."""
        for listener in list(self._listeners):
            try:
                listener(*arguments)
            except Exception:
                # A fault in one view is reported, and must not keep the others from hearing of the change.
                sys.excepthook(*sys.exc_info())
