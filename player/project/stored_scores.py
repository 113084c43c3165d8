"""Keeps the `Score` of a long file in the cache, from where it is read in a quarter of the time.

An entry is a checksum and a pickle, in which each element is its position in the document. Its name and its checksum
depend on the file's bytes and on the code that reads them, so one that is stale or damaged is never used.
"""

import copy
import hashlib
import io
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields
from functools import cache
from operator import attrgetter
from pathlib import Path
from typing import Any

from player.base.cache import score_path
from player.base.version import VERSION
from player.mei.document import Document
from player.mei.xml import Element
from player.score.model import Event
from player.score.score import Score

LEAST_ELEMENTS = 5000
"""A document with fewer elements than this is read in a moment anyway."""
_MOST_ENTRIES = 50
_CHECKSUM_BYTES = 32
_values_of_event = attrgetter(*(field.name for field in fields(Event)))


def stored_score(document: Document) -> Score | None:
    """Returns the score that was stored for a document which has just been read, or None if there is no usable one."""
    if len(document.order) < LEAST_ELEMENTS:
        return None
    identity = _identity(document)
    path = score_path(identity)
    try:
        content = path.read_bytes()
    except OSError:
        return None
    pickled = content[_CHECKSUM_BYTES:]
    if content[:_CHECKSUM_BYTES] != _checksum(identity, pickled):
        with suppress(OSError):
            path.unlink()
        return None
    score: Score = _Unpickler(pickled, document).load()
    return score


def prepare_storing(document: Document, score: Score) -> Callable[[], None]:
    """Returns a function that stores the score of an unedited document. Any thread may call it, and it never raises."""
    # The score's own thread goes on adding what it works out on demand.
    score = copy.copy(score)

    def store() -> None:
        # One without notes is read again after edits, and has little to read.
        if len(document.order) >= LEAST_ELEMENTS and score.has_notes:
            # A score with written-out copies has elements that are not in the document, and cannot be stored.
            with suppress(OSError, KeyError):
                _store(document, score)

    return store


def _store(document: Document, score: Score) -> None:
    """Writes the score's entry, unless there is one."""
    identity = _identity(document)
    path = score_path(identity)
    if path.exists():
        return
    output = io.BytesIO()
    pickler = pickle.Pickler(output, pickle.HIGHEST_PROTOCOL)
    reducers: dict[type, Callable[[Any], Any]] = {
        Element: lambda element: (_element, (document.order[element],)),
        Document: lambda _: (_document, ()),
        # There are many, and by their constructor they load in half the time.
        Event: lambda event: (Event, _values_of_event(event)),
    }
    pickler.dispatch_table = reducers
    pickler.dump(score)
    path.parent.mkdir(parents=True, exist_ok=True)
    # Each saved edit makes a new entry, and the old one is of no more use.
    for old in sorted(path.parent.iterdir(), key=lambda entry: -entry.stat().st_mtime)[_MOST_ENTRIES - 1 :]:
        old.unlink()
    path.write_bytes(_checksum(identity, output.getvalue()) + output.getvalue())


def _element(position: int) -> None:
    """Stands in a pickle for the function that gives the document's element at a position."""


def _document() -> None:
    """Stands in a pickle for the function that gives the document."""


class _Unpickler(pickle.Unpickler):
    """Reads a stored score, and gives it the elements of this document."""

    def __init__(self, pickled: bytes, document: Document) -> None:
        super().__init__(io.BytesIO(pickled))
        self._stand_ins = {_element.__name__: list(document.order).__getitem__, _document.__name__: lambda: document}

    def find_class(self, module: str, name: str, /) -> Any:
        return self._stand_ins[name] if module == __name__ else super().find_class(module, name)


def _identity(document: Document) -> bytes:
    return hashlib.sha256(document.source.data).digest() + repr((document.part, _code_identity())).encode()


def _checksum(identity: bytes, pickled: bytes) -> bytes:
    return hashlib.sha256(identity + pickled).digest()


@cache
def _code_identity() -> str:
    """Returns a text that changes whenever the code that reads a score does, even between releases."""
    package = Path(__file__).parent.parent
    sources = [path for folder in ("base", "mei", "score") for path in sorted((package / folder).glob("*.py"))]
    stamps = []
    # A bundle has no source files, but its program changes with them.
    for path in (*sources, Path(__file__), Path(sys.executable)):
        with suppress(OSError):
            status = path.stat()
            stamps.append((path.name, status.st_size, status.st_mtime_ns))
    return repr((VERSION, stamps))
