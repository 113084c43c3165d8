"""Saves a document in three steps (prepare, write, confirm), so that another thread can do the slow writing."""

import filecmp
import os
import shutil
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from player.base.file_kinds import FileKind, kind_of
from player.base.files import Destination, make_folder, numbered_names, replacing, safe_name, same_file
from player.base.problems import FileError, PlayerError
from player.base.progress import Progress, no_progress
from player.base.receipts import Run, write_receipt
from player.mei import file_targets
from player.mei.document import Document
from player.mei.undo import History, Step
from player.mei.writer import write_document
from player.project.archives import UnpackedZip, listing_of, opened_zip
from player.project.collecting import Collection, Overrides, collect, is_unpacked, retarget
from player.project.linked_files import LinkedFile
from player.project.overwriting import Draft, check_no_file_is_dropped, check_nothing_is_lost


class ChangedOnDiskError(FileError):
    """Saving would overwrite what another program wrote."""


def fingerprint(path: Path) -> bytes | None:
    """Returns what `Document.disk_data` is compared with: a file's bytes, or a zip file's listing.

    It returns None if the file has gone or cannot be read.
    """
    try:
        if kind_of(path) is not FileKind.COLLECTION:
            return path.read_bytes()
        with opened_zip(path) as archive:
            return listing_of(archive)
    except (OSError, PlayerError):
        return None


def differs_on_disk(path: Path, expected: bytes) -> bool:
    """Tells whether a file no longer has this fingerprint. One that has gone does not count: nothing is lost."""
    return fingerprint(path) not in (None, expected)


@dataclass(frozen=True)
class PendingSave:
    """A save that has been prepared, with all that is needed to write it in any thread."""

    step: Step | None
    """The latest edit that the contents include."""
    destination: Destination
    expected: bytes | None
    """The fingerprint that the file must still have, or None if that is not to be checked."""
    contents: bytes | Collection
    folder: Path
    """The folder from which the targets in `contents` count."""
    draft: Draft | None
    """What is compared with the file that is replaced. None if that is the document's own, or if there is none."""
    keeps_targets: bool = False
    """Whether every target is written just as the document has it."""
    copies: dict[Path, Path] = field(default_factory=dict)
    """The files to be copied out of the cache, by where each is to go."""

    @property
    def left_out(self) -> list[str]:
        """The reason for each recording or page that could not be put into a zip file."""
        return self.contents.left_out if isinstance(self.contents, Collection) else []

    def write(
        self, progress: Progress = no_progress, run: Run | None = None, may_lose_work: bool = False
    ) -> bytes | None:
        """Writes the file, in any thread, and returns its new fingerprint.

        Raises WorkWouldBeLostError, unless `may_lose_work`. With a `run`, a repeat of that run may replace the file.
        """
        path = self.destination.path
        if self.expected is not None and differs_on_disk(path, self.expected):
            raise ChangedOnDiskError(f"{path.name} has been changed by another program since it was opened")
        self.destination.check(FileKind.COLLECTION if isinstance(self.contents, Collection) else FileKind.MEI)
        if not may_lose_work:
            self._check_nothing_is_lost(run)
        written = self._write(progress)
        if run:
            write_receipt(path, run)
        return written

    def _check_nothing_is_lost(self, run: Run | None) -> None:
        if self.draft:
            check_nothing_is_lost(self.destination.path, self.draft, run)
        elif isinstance(self.contents, Collection) and self.expected is None:
            check_no_file_is_dropped(self.destination.path, self.contents.name, self.contents.origin)

    def _write(self, progress: Progress) -> bytes | None:
        """Writes the file and any copies, without further checks, and returns its new fingerprint."""
        if isinstance(self.contents, Collection):
            self.contents.write_zip(self.destination, progress)
            return fingerprint(self.destination.path)
        with self.destination.replacing(FileKind.MEI) as scratch:
            scratch.write_bytes(self.contents)
            for copy, source in self.copies.items():
                make_folder(copy.parent)
                with replacing(copy) as unfinished:
                    shutil.copyfile(source, unfinished)
                # With the same time, the next save knows it without reading it.
                shutil.copystat(source, copy)
        return self.contents


def saves_as_zip(path: Path, origin: UnpackedZip | None) -> bool:
    """Tells whether saving to `path` makes a zip file: by its suffix, or because it is the zip that was opened."""
    return path.suffix.lower() == ".zip" or bool(origin and same_file(path, origin.path))


def prepare_save(
    history: History, files: Sequence[LinkedFile], origin: UnpackedZip | None, path: Path, overwrite: bool
) -> PendingSave:
    """Returns a save of the document to `path`, with its targets adjusted to that folder. Nothing is written yet.

    If the name says so, it is a zip file with the audio and pages. With `overwrite`, the document's own file is
    replaced even if another program has changed it.
    """
    document = history.document
    path = path.absolute()
    in_place = os.path.realpath(path) == os.path.realpath(document.path) or _is_another_spelling(path, document.path)
    expected = (document.disk_data or b"") if in_place and not overwrite else None
    destination = Destination(path, tuple(file.path for file in files if file.path))
    draft = None
    if os.path.lexists(path) and not _is_own_file(path, document, in_place):
        draft = Draft(write_document(history), document.folder, origin, any(file.fault for file in files))
    if saves_as_zip(path, origin):
        local = [
            file for file in files if not file_targets.is_online(file_targets.reference(file.element, file.target))
        ]
        return PendingSave(history.latest, destination, expected, collect(history, local, origin), path.parent, draft)
    folder = document.disk_folder if in_place and not origin else Path(os.path.realpath(path)).parent
    overrides: Overrides = {}
    # A picture that is not there may be named for an image server, and keeps its target.
    for element in dict.fromkeys([*document.root.iter("avFile"), *(file.element for file in files if file.path)]):
        if (target := file_targets.moved_target(element, document.folder, folder)) != element.get("target", ""):
            overrides[element] = {"target": target}
    # The cache may be emptied, so what came in a zip file is copied out beside the MEI file.
    copy_paths: dict[Path, Path] = {}
    taken: set[Path] = set()
    for file in files:
        if file.path and is_unpacked(file.path, origin):
            if file.path not in copy_paths:
                kind = "pages" if file.subfolder == "pages" else "audio"
                beside = f"{safe_name(path.stem, 'score')} {kind}"
                copy_paths[file.path] = _path_for_copy(file.path, folder / beside, taken)
                taken.add(copy_paths[file.path])
            retarget(overrides, file.element, copy_paths[file.path].relative_to(folder).as_posix())
    copies = {copy: source for source, copy in copy_paths.items() if not os.path.lexists(copy)}
    data = write_document(history, overrides)
    if draft and not origin:
        # These targets lead to the files even if the document's folder has been renamed.
        draft = replace(draft, data=data, folder=folder)
    return PendingSave(history.latest, destination, expected, data, folder, draft, not overrides, copies)


def _is_own_file(path: Path, document: Document, has_its_name: bool) -> bool:
    """Tells whether `path` is the file that the document was read from or last saved to, even if it was moved."""
    if document.disk_data is None:
        return False
    return has_its_name or (not os.path.lexists(document.path) and fingerprint(path) == document.disk_data)


def _is_another_spelling(one: Path, other: Path) -> bool:
    """Tells whether two names differ only in letter case or in how accents are stored, on a disk that ignores that."""
    loose = [unicodedata.normalize("NFC", os.path.realpath(path)).casefold() for path in (one, other)]
    return loose[0] == loose[1] and same_file(one, other)


def _path_for_copy(source: Path, folder: Path, taken: set[Path]) -> Path:
    """Returns a path in `folder` for a copy of `source`: a free one, or one that holds it from an earlier save."""

    def is_usable(path: Path) -> bool:
        return not os.path.lexists(path) or (source.is_file() and filecmp.cmp(source, path))

    candidates = (folder / name for name in numbered_names(source.name))
    return next(path for path in candidates if path not in taken and is_usable(path))
