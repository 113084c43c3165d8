"""Collects a document with its audio and pages in one folder or zip file, to be handed on.

A document that came in a zip file keeps that zip's other files.
"""

import io
import os
import posixpath
import time
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO
from urllib.parse import quote

from player.base.file_kinds import FileKind
from player.base.files import Destination, new_folder, numbered_names, safe_name, same_file
from player.base.problems import FileError
from player.base.progress import Progress
from player.base.receipts import Run, run_of, write_receipt
from player.mei import file_targets
from player.mei.undo import History
from player.mei.writer import write_document
from player.mei.xml import XML_BASE, Element
from player.project.archives import UnpackedZip, local_names, members_of
from player.project.linked_files import LinkedFile
from player.project.overwriting import Draft, check_nothing_is_lost

_CHUNK_BYTES = 1 << 20

Overrides = dict[Element, dict[str, str]]
"""Attributes that are written differently in a copy of the document, by element."""


@dataclass(frozen=True)
class Collection:
    """A document and its files, ready to be written. It is made in the editing thread, and any thread may write it."""

    name: str
    """The name of the MEI file inside the collection."""
    data: bytes
    """The contents of the MEI file."""
    media: dict[str, Path]
    """The audio files and pictures, by their names inside the collection."""
    origin: UnpackedZip | None
    """The zip file that the document came in, whose other files are kept."""
    left_out: list[str]
    """Why each file that the collection lacks could not be put into it."""
    source: Path
    """The file that the document is in."""
    draft: Draft
    run: Run | None
    """What lets a repeat replace the result. It is None with unsaved edits, which a repeat would not bring back."""

    def write(self, destination: Destination, progress: Progress) -> None:
        """Writes a zip file if the name ends in .zip, and otherwise a folder, which must be new or empty.

        Raises WorkWouldBeLostError instead of replacing another zip file that holds work which this one lacks.
        """
        path = destination.path
        if path.suffix.lower() != ".zip":
            self._write_folder(path, progress)
            return
        is_in_place = same_file(path, self.source)
        destination.check(FileKind.COLLECTION)
        if not is_in_place:
            check_nothing_is_lost(path, self.draft, self.run)
        self.write_zip(destination, progress)
        if self.run and not is_in_place:
            write_receipt(path, self.run)

    def _write_folder(self, path: Path, progress: Progress) -> None:
        """Writes the collected files into a folder. Raises PlayerError if `path` exists and is not an empty folder."""
        names = local_names(dict.fromkeys([self.name, *self.media, *(self.origin.members if self.origin else ())]))
        with new_folder(path) as scratch:
            if path.exists() and (not path.is_dir() or any(path.iterdir())):
                raise FileError(f"{path.name} is not an empty folder; choose a new one")
            for entry, chunks in self._contents(progress):
                copy = scratch / names[entry.filename]
                copy.parent.mkdir(parents=True, exist_ok=True)
                if entry.is_dir():
                    copy.mkdir(exist_ok=True)
                    continue
                with copy.open("wb") as target:
                    target.writelines(chunks)

    def write_zip(self, destination: Destination, progress: Progress) -> None:
        """Writes the zip file, without looking for work that would be lost in the one that it replaces."""
        with destination.replacing(FileKind.COLLECTION) as scratch, zipfile.ZipFile(scratch, "w") as archive:
            for entry, chunks in self._contents(progress):
                with archive.open(entry, "w") as packed:
                    packed.writelines(chunks)

    def _contents(self, progress: Progress) -> Iterator[tuple[zipfile.ZipInfo, Iterator[bytes]]]:
        """Yields each file's zip entry with its bytes in chunks, which must be read before the next file."""
        members = self.origin.members if self.origin else {}
        kept = {name: member for name, member in members.items() if name != self.name}
        for path in self.media.values():
            if not path.is_file():
                raise FileError(f"{path.name} is no longer there")
        sizes = {name: path.stat().st_size for name, path in self.media.items()}
        total_bytes = sum(sizes.values()) + sum(member.file_size for member in kept.values())
        done_bytes = 0

        def chunks(source: IO[bytes]) -> Iterator[bytes]:
            nonlocal done_bytes
            while chunk := source.read(_CHUNK_BYTES):
                done_bytes += len(chunk)
                progress(done_bytes / max(total_bytes, done_bytes))
                yield chunk

        yield _new_entry(self.name, len(self.data), zipfile.ZIP_DEFLATED), iter([self.data])
        if self.origin:
            with _member_opener(self.origin) as open_member:
                for name, member in kept.items():
                    entry = _new_entry(name, member.file_size, member.compress_type)
                    entry.date_time = member.date_time
                    entry.external_attr = member.external_attr
                    entry.create_system = member.create_system
                    with open_member(name) as source:
                        yield entry, chunks(source)
        for name, path in self.media.items():
            with path.open("rb") as source:
                yield _new_entry(name, sizes[name], zipfile.ZIP_STORED), chunks(source)


def _new_entry(name: str, size_bytes: int, compression: int) -> zipfile.ZipInfo:
    """Returns the entry for a file in a zip, dated now and readable by all."""
    entry = zipfile.ZipInfo(name, time.localtime()[:6])
    entry.file_size = size_bytes
    entry.compress_type = compression
    entry.external_attr = 0o644 << 16
    return entry


@contextmanager
def _member_opener(origin: UnpackedZip) -> Iterator[Callable[[str], IO[bytes]]]:
    """Gives a function that opens a member of the zip file that a document came in.

    Members come from the zip file, which checks them, and from the cache only if that has gone or changed.
    """
    with ExitStack() as stack:
        present: dict[str, zipfile.ZipInfo] = {}
        with suppress(OSError, zipfile.BadZipFile):
            archive = stack.enter_context(zipfile.ZipFile(origin.path))
            present = members_of(archive)

        def open_member(name: str) -> IO[bytes]:
            if name.endswith("/"):
                return io.BytesIO()
            if name in present and origin.members[name].CRC == present[name].CRC:
                return archive.open(present[name])
            if not origin.copy_of(name).is_file():
                raise FileError(f"{name} is no longer in {origin.path.name}; put it back, or save as an MEI file")
            return origin.copy_of(name).open("rb")

        try:
            yield open_member
        except (zipfile.BadZipFile, zlib.error, EOFError) as error:
            raise FileError(f"{origin.path.name} is damaged: {error}") from error


def retarget(overrides: Overrides, file: Element, relative_path: str) -> None:
    """Adds the overrides that make an `avFile` or `graphic` point at `relative_path`, on the same page."""
    _, page = file_targets.split_page(file.get("target", ""))
    overrides.setdefault(file, {})["target"] = quote(os.fsencode(relative_path)) + page
    # A base would lead the new target astray, so the copy's is the folder itself.
    if file_targets.reference(file, "x") != "x":
        for element in (file, *file.iterancestors()):
            if element.get(XML_BASE):
                overrides.setdefault(element, {})[XML_BASE] = ""


def is_unpacked(path: Path, origin: UnpackedZip | None) -> bool:
    """Tells whether a path is the cached copy of a file from the zip file `origin`."""
    return origin is not None and path.resolve().is_relative_to(origin.root.resolve())


def collect(history: History, files: Sequence[LinkedFile], origin: UnpackedZip | None) -> Collection:
    """Returns a collection of the document as it is now, with its targets pointing at the copies of `files`."""
    mei_name = origin.mei_name if origin else f"{safe_name(history.document.path.stem, 'score')}.mei"
    mei_folder = posixpath.dirname(mei_name)
    taken = {name.casefold() for name in origin.members} if origin else set()
    names: dict[Path, str] = {}
    overrides: Overrides = {}
    usable = [(file, file.path.resolve()) for file in files if file.path and not file.fault]
    for file, path in usable:
        if is_unpacked(path, origin):
            continue
        if path not in names:
            candidates = numbered_names(posixpath.join(mei_folder, file.subfolder, file.name))
            names[path] = next(name for name in candidates if name.casefold() not in taken)
            taken.add(names[path].casefold())
        retarget(overrides, file.element, posixpath.relpath(names[path], mei_folder or "."))
    for file, path in usable:
        # Its base may have been taken away for the sake of another.
        if origin and is_unpacked(path, origin) and any(outer in overrides for outer in file.element.iterancestors()):
            retarget(overrides, file.element, Path(os.path.relpath(path, origin.mei_folder.resolve())).as_posix())
    media = {name: path for path, name in names.items()}
    left_out = list(dict.fromkeys(file.fault for file in files if file.fault))
    document = history.document
    draft = Draft(write_document(history), document.folder, origin, bool(left_out))
    run = None if history.is_modified else run_of("collect", document.path)
    data = write_document(history, overrides)
    return Collection(mei_name, data, media, origin, left_out, document.path, draft, run)
