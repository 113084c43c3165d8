"""Zip files: compressed MusicXML, and an MEI file collected with its audio."""

import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from player.base import cache
from player.base.files import make_folder, replacing
from player.base.kinds import is_mei_name
from player.base.problems import PlayerError
from player.mei import xml
from player.mei.source import MAX_FILE_BYTES, decode

MAX_UNPACKED_BYTES = 8_000_000_000
_MAX_MEMBERS = 10_000
_MAX_RATIO = 200
_UTF8_FLAG = 0x800


@dataclass(frozen=True)
class Unpacked:
    """A zip file with an MEI file in it, and its copy in the cache."""

    path: Path
    root: Path
    members: dict[str, zipfile.ZipInfo]
    mei_name: str

    @property
    def mei_folder(self) -> Path:
        return (self.root / self.mei_name).parent


@contextmanager
def opened_zip(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError, OSError) as error:
        raise PlayerError(f"this zip file cannot be unpacked: {error}") from error


def members_of(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    """By their real names. Finder and `zip` write UTF-8 without saying so; some Windows programs, backslashes."""
    members = {}
    for member in archive.infolist():
        name = member.filename
        if not member.flag_bits & _UTF8_FLAG:
            with suppress(UnicodeError):
                name = name.encode("cp437").decode()
        members[name.replace("\\", "/")] = member
    return members


def listing_of(archive: zipfile.ZipFile) -> bytes:
    """Equal for two zip files only if they hold the same."""
    return ascii([(member.filename, member.CRC, member.file_size) for member in archive.infolist()]).encode()


def _read(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    if member.file_size > MAX_FILE_BYTES:
        raise PlayerError(f"{member.filename} unpacks to more than {MAX_FILE_BYTES // 10**6} MB, which is the limit")
    return archive.read(member)


def zipped_musicxml(path: Path) -> bytes:
    with opened_zip(path) as archive:
        members = members_of(archive)
        names = [
            n for n in members if n.lower().endswith((".xml", ".musicxml")) and not n.startswith(("META-", "__MAC"))
        ]
        if "META-INF/container.xml" in members:
            container, _ = xml.parse(decode(_read(archive, members["META-INF/container.xml"])).text)
            names = [entry.get("full-path", "") for entry in container.iter("{*}rootfile")] + names
        if not (names := [name for name in names if name in members]):
            raise PlayerError("this zip file holds no score")
        return _read(archive, members[names[0]])


def _check_limits(members: dict[str, zipfile.ZipInfo], packed_bytes: int) -> None:
    size = sum(member.file_size for member in members.values())
    if len(members) > _MAX_MEMBERS or size > min(MAX_UNPACKED_BYTES, MAX_FILE_BYTES + _MAX_RATIO * packed_bytes):
        raise PlayerError(
            f"this zip file unpacks to {size / 1e9:.1f} GB in {len(members):,} files, which is past the limit"
        )
    for name in members:
        inside = PurePosixPath(name)
        if inside.is_absolute() or ".." in inside.parts or ":" in name:
            raise PlayerError(f'this zip file holds "{name}", which leads out of its folder')


def unpack_collection(path: Path) -> tuple[Unpacked, bytes, bytes]:
    """Into the cache, as far as it is not there already. Also returns its MEI file's bytes, and its listing."""
    with opened_zip(path) as archive:
        members, listing = members_of(archive), listing_of(archive)
        _check_limits(members, path.stat().st_size)
        if not (mei_name := min(filter(is_mei_name, members), key=len, default=None)):
            raise PlayerError("this zip file holds no score")
        root = cache.unpacked_folder(listing)
        for name, member in members.items():
            copy = root / name
            if not name.endswith("/") and not (copy.is_file() and copy.stat().st_size == member.file_size):
                make_folder(copy.parent)
                with archive.open(member) as packed, replacing(copy) as scratch, scratch.open("wb") as unpacked:
                    shutil.copyfileobj(packed, unpacked)
        cache.trim([root])
        return Unpacked(path, root, members, mei_name), _read(archive, members[mei_name]), listing
