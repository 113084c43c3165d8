"""Reads a file in a thread before it is asked for."""

from concurrent.futures import Future
from pathlib import Path
from threading import Thread

from player.project.loading import LoadedFile, load_for_window


class ReadAhead:
    """A function that loads a file for the window, and that begins on `path` as soon as it is made.

    Waiting for the disk and parsing XML need no Python, so they go on while Qt is imported.
    """

    def __init__(self, path: Path) -> None:
        loaded: Future[LoadedFile] = Future()
        self._begun = {path.absolute(): loaded}
        Thread(target=_load_into, args=(loaded, path), name="read ahead", daemon=True).start()

    def __call__(self, path: Path) -> LoadedFile:
        """Returns the file once it has been read, or raises PlayerError. A second call reads it afresh."""
        begun = self._begun.pop(path.absolute(), None)
        return begun.result() if begun else load_for_window(path)


def _load_into(loaded: Future[LoadedFile], path: Path) -> None:
    try:
        loaded.set_result(load_for_window(path))
    except Exception as error:  # raised again in the thread that asks for the file
        loaded.set_exception(error)
