"""Writing files: whole or not at all, and never over one that the user would miss."""

import errno
import itertools
import os
import re
import secrets
import shutil
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import IO

from player.base.exports import EXPORT_KINDS, add_program_name, why_irreplaceable
from player.base.file_kinds import FileKind, kind_of
from player.base.problems import FileError
from player.base.receipts import write_receipt

_CAUSES = {
    errno.ENOSPC: "the disk is full",
    errno.EROFS: "the disk is read-only",
    errno.EACCES: "there is no permission to write there",
    errno.ENOENT: "its folder does not exist",
    errno.ENOTDIR: "part of its path is a file, not a folder",
    errno.EEXIST: "a file stands where a folder is needed",
    errno.ENAMETOOLONG: "its name is too long",
}
_SUFFIXES = {".mei": FileKind.MEI, ".wav": FileKind.WAV, ".html": FileKind.HTML}
_RESERVED_NAMES = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?")
# On Windows, virus scanners and OneDrive hold a file for a moment after it is written.
_RETRY_WAITS_S = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8)
_ABANDONED_FOLDER_S = 86_400
_LISTING_KEPT_S = 2.0

_unfinished: set[Path] = set()


@dataclass(frozen=True)
class Destination:
    """A file that the user has named for an output. Every writer goes through this."""

    path: Path
    inputs: tuple[Path, ...] = ()

    def check(self, kind: FileKind, data: bytes | None = None) -> None:
        """Refuses to replace an input, a file of another kind, or one that only looks like an earlier export.

        Long work asks before it starts, without the `data`. MEI files are compared in `project/overwriting.py`.
        """
        with _explaining_faults(self.path):
            if not self.path.is_file():
                return
            if any(same_file(self.path, one) for one in self.inputs):
                raise FileError(f"{self.path.name} is one of the input files, and would be lost; choose another name")
            present = kind_of(self.path)
            # Where the content says nothing, as in a damaged file, the name does.
            is_vague = present in (FileKind.TEXT, FileKind.UNKNOWN)
            is_named_so = is_vague and _SUFFIXES.get(self.path.suffix.lower()) is kind
            if present not in (kind, FileKind.EMPTY) and not is_named_so:
                raise FileError(f"{self.path.name} is {present.value}, and would be lost; choose another name")
            is_an_export = kind in EXPORT_KINDS and present is not FileKind.EMPTY
            if is_an_export and (reason := why_irreplaceable(self.path, kind, data, self.inputs)):
                raise FileError(f"{self.path.name} {reason}, and would be lost; choose another name")

    @contextmanager
    def replacing(self, kind: FileKind, data: bytes | None = None) -> Iterator[Path]:
        """Checks the destination, and gives a scratch file to fill, which then takes its place.

        `data` is what it will hold, if that is known.
        """
        self.check(kind, data)
        with replacing(self.path) as scratch:
            yield scratch
        if kind in EXPORT_KINDS:
            write_receipt(self.path)

    def write(self, kind: FileKind, data: bytes) -> None:
        """Checks the destination, and writes `data` to it. A picture is marked as made by this program."""
        with self.replacing(kind, data) as scratch:
            scratch.write_bytes(add_program_name(kind, data))


def same_file(one: Path, other: Path) -> bool:
    """Tells whether two paths lead to one existing file."""
    try:
        return one.samefile(other)
    except (OSError, ValueError):
        return False


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a scratch file to fill, which then takes the place of `path`, with its permissions and through its link.

    Unguarded: it is for the player's own files.
    """
    real = Path(os.path.realpath(path))
    with _explaining_faults(path), _scratch_for(real) as scratch:
        if real.exists() and not real.is_file():
            raise FileError(f"{path.name} cannot be written: it is not an ordinary file")
        # Renaming would get round a file's own protection.
        if real.exists() and not (os.access(real, os.W_OK) and real.stat().st_mode & 0o222):
            raise FileError(f"{path.name} cannot be written: it is read-only")
        scratch.touch(0o600 if real.exists() else 0o666, exist_ok=False)
        with scratch.open("rb+") as held:
            yield scratch
            os.fsync(held.fileno())
        if real.exists():
            _copy_permissions(real, scratch)
        _move(scratch, real)


@contextmanager
def replacing_quickly(path: Path) -> Iterator[IO[bytes]]:
    """Gives an open file to fill, which then becomes `path`. It is for the cache, and does not wait for the disk."""
    with _explaining_faults(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        scratch = path.with_name(f".{secrets.token_hex(6)}.tmp")
        try:
            with scratch.open("xb") as file:
                yield file
            _move(scratch, path)
        finally:
            scratch.unlink(missing_ok=True)


@contextmanager
def new_folder(path: Path) -> Iterator[Path]:
    """Gives a scratch folder to fill, which then becomes `path`. That may exist only if it is empty."""
    real = Path(os.path.realpath(path))
    with _explaining_faults(path), _scratch_for(real) as scratch:
        scratch.mkdir(parents=True)
        yield scratch
        if real.is_dir():
            real.rmdir()
        _move(scratch, real)


def make_folder(path: Path) -> None:
    """Makes a folder and its parents where they are missing. Raises PlayerError if that fails."""
    with _explaining_faults(path):
        path.mkdir(parents=True, exist_ok=True)


def remove(path: Path) -> None:
    """Removes a file or a whole folder, as far as it can be."""
    with suppress(OSError):
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path, ignore_errors=True)
        else:
            path.unlink()


def remove_unfinished() -> None:
    """Removes the scratch files that are still being written, for a process that is about to end abruptly."""
    for scratch in list(_unfinished):
        remove(scratch)


@contextmanager
def _scratch_for(path: Path) -> Iterator[Path]:
    """Gives an unused path beside `path`, and removes it afterwards. Its name ends with the id of this process."""
    prefix = f".{path.name[:40]}."
    _sweep(path.parent, re.compile(re.escape(prefix) + r"[0-9a-f]{8,12}\.tmp"))
    scratch = path.parent / f"{prefix}{secrets.token_hex(2)}{os.getpid():08x}.tmp"
    _unfinished.add(scratch)
    try:
        yield scratch
    finally:
        remove(scratch)
        _unfinished.discard(scratch)


def _sweep(folder: Path, scratch_name: re.Pattern[str]) -> None:
    """Removes what writers that were killed have left."""
    with suppress(OSError):
        for scratch in _scratch_files_in(folder, int(time.monotonic() / _LISTING_KEPT_S)):
            if scratch_name.fullmatch(scratch.name) and _is_abandoned(scratch):
                remove(scratch)


@lru_cache(maxsize=1)
def _scratch_files_in(folder: Path, period: int) -> list[Path]:
    """Lists a folder once in each period. Listing it for every file would make writing many files quadratic."""
    return list(folder.glob(".*.tmp"))


def _is_abandoned(scratch: Path) -> bool:
    """Tells whether the process that was writing a scratch file has gone."""
    if sys.platform == "win32":
        # A file is held open while it is written, and Windows removes no file that is open.
        return scratch.is_file() or time.time() - scratch.stat().st_mtime > _ABANDONED_FOLDER_S
    try:
        os.kill(int(scratch.stem[-8:], 16), 0)
    except (OSError, OverflowError) as error:
        return not isinstance(error, PermissionError)
    return False


def _move(scratch: Path, path: Path) -> None:
    """Renames `scratch` to `path`, and tries again for a moment while another program holds the file."""
    for wait_s in _RETRY_WAITS_S:
        with suppress(PermissionError):
            scratch.replace(path)
            return
        time.sleep(wait_s)
    try:
        scratch.replace(path)
    except PermissionError as error:
        cause = "another program has it open, or it is protected; close it there and try again"
        raise FileError(f"{path.name} cannot be written: {cause}") from error


def _copy_permissions(source: Path, target: Path) -> None:
    """Gives `target` the mode of `source` and, where allowed, its owner and group. Its time is set to now."""
    status = source.stat()
    if sys.platform != "win32":
        for owner in (status.st_uid, -1):
            with suppress(OSError):
                os.chown(target, owner, status.st_gid)
    with suppress(OSError):  # some network and memory-card file systems have none
        shutil.copystat(source, target)
        target.chmod(stat.S_IMODE(status.st_mode))
    os.utime(target)


@contextmanager
def _explaining_faults(path: Path) -> Iterator[None]:
    """Turns an OSError in the block into a PlayerError that says why `path` cannot be written."""
    try:
        yield
    except OSError as error:
        cause = _CAUSES.get(error.errno or 0, error.strerror or error)
        raise FileError(f"{path.name} cannot be written: {cause}") from error


def safe_name(text: str, fallback: str) -> str:
    """Returns a user's text as one file name that is harmless on every system, or `fallback` if nothing is left."""
    name = " ".join(re.sub(r'[\x00-\x1f\x7f<>:"/\\|?*\u202a-\u202e]', " ", text).split())
    name = name.encode(errors="ignore")[:120].decode(errors="ignore").strip(". ").lstrip("-")
    return f"_{name}" if _RESERVED_NAMES.fullmatch(name) else name or fallback


def windows_name(name: str) -> str:
    """Returns one part of a path with what Windows forbids replaced by underscores. A good name stays as it is."""
    name = re.sub(r'[\x00-\x1f<>:"|?*]|[. ]$', "_", name)
    return f"_{name}" if _RESERVED_NAMES.fullmatch(name) else name


def numbered_names(name: str) -> Iterator[str]:
    """Yields a name and then numbered forms of it without end: `a.wav`, `a 2.wav`, `a 3.wav` and so on."""
    yield name
    stem, suffix = os.path.splitext(name)  # noqa: PTH122 (it may have folders, with forward slashes)
    yield from (f"{stem} {number}{suffix}" for number in itertools.count(2))


def natural_order(path: Path) -> list[list[str | int]]:
    """Returns a sorting key that puts page 2 before page 10."""
    pieces = (re.split(r"([0-9]{1,9})", part.casefold()) for part in path.parts)
    return [[int(piece) if n % 2 else piece for n, piece in enumerate(own)] for own in pieces]
