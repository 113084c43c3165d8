"""Saving in three parts, so that the window can leave the slow one to another thread."""

from dataclasses import dataclass
from pathlib import Path

from player.files import write_atomically
from player.mei.history import History, Step
from player.mei.targets import moved_target
from player.mei.writer import write_document
from player.problems import PlayerError


class ChangedOnDiskError(PlayerError):
    """Saving would overwrite what another program wrote."""


@dataclass(frozen=True)
class PendingSave:
    history: History
    step: Step | None
    path: Path
    data: bytes
    expected: bytes | None

    def write(self) -> None:
        """Any thread may call this."""
        if self.expected is not None and differs_on_disk(self.path, self.expected):
            raise ChangedOnDiskError(f"{self.path.name} has been changed by another program since it was opened")
        write_atomically(self.path, self.data)

    def confirm(self) -> None:
        document = self.history.document
        document.path, document.disk_data, self.history.saved = self.path, self.data, self.step


def differs_on_disk(path: Path, expected: bytes) -> bool:
    """False if the file has gone: there is nothing then to lose."""
    try:
        return path.stat().st_size != len(expected) or path.read_bytes() != expected
    except OSError:
        return False


def contents_for(history: History, folder: Path) -> bytes:
    """The document as a file in `folder`, from where its targets still lead to the same audio."""
    document = history.document
    moved = {file: moved_target(file, document.folder, folder) for file in document.root.iter("avFile")}
    return write_document(history, {file: {"target": t} for file, t in moved.items() if t != file.get("target", "")})


def prepare_save(history: History, path: Path, overwrite: bool) -> PendingSave:
    document, path = history.document, path.absolute()
    expected = None
    if not overwrite and path.resolve() == document.path.resolve():
        expected = document.disk_data or b""
    return PendingSave(history, history.latest, path, contents_for(history, path.parent), expected)
