"""Finds out whether files are still where they were, without holding up the window."""

import os
from enum import Enum, auto
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject

from player.base.notifier import Notifier
from player.ui.common.background import Background


class Presence(Enum):
    """Whether a file is at its path."""

    THERE = auto()
    GONE = auto()
    """Its folder is there, and it is not."""
    OUT_OF_REACH = auto()
    """Its folder is missing or does not answer, as when a drive is unplugged."""


class Finding(NamedTuple):
    """What a look for a file has found."""

    presence: Presence
    nearest_folder: Path | None
    """The file's own folder, or else the nearest one above it that exists."""


def look_for(path: Path) -> Finding:
    """Returns whether a file is there. On a network folder, this can take minutes."""
    folder = next(filter(os.path.isdir, path.parents), None)
    if folder != path.parent:
        return Finding(Presence.OUT_OF_REACH, folder)
    try:
        path.stat()
    except (FileNotFoundError, ValueError):
        return Finding(Presence.GONE, folder)
    except OSError:
        return Finding(Presence.OUT_OF_REACH, folder)
    return Finding(Presence.THERE, folder)


class Whereabouts:
    """Looks for each file in a thread of its own, so that a slow drive delays no other, and keeps what it found."""

    def __init__(self, parent: QObject) -> None:
        self.found: Notifier[Path, Finding] = Notifier()
        self._background = Background(parent)
        self._presences: dict[Path, Presence] = {}
        self._being_looked_for: set[Path] = set()

    def is_there(self, path: Path) -> bool:
        """Tells whether the last look found the file."""
        return self._presences.get(path) is Presence.THERE

    def is_missing(self, path: Path) -> bool:
        """Tells whether the last look failed to find the file. Before any look has ended, it is not missing."""
        return self._presences.get(path, Presence.THERE) is not Presence.THERE

    def note_there(self, path: Path) -> None:
        """Records that a file is there, because it has just been read or written."""
        self._presences[path] = Presence.THERE

    def look(self, path: Path) -> None:
        """Starts to look for a file, unless a look is under way. `found` is emitted when that ends."""
        if path not in self._being_looked_for:
            self._being_looked_for.add(path)
            self._background.run(partial(look_for, path), partial(self._record, path))

    def _record(self, path: Path, finding: Finding) -> None:
        self._being_looked_for.discard(path)
        self._presences[path] = finding.presence
        self.found.emit(path, finding)
