"""Zip files: compressed MusicXML, and an MEI file collected with its audio."""

import hashlib
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from player.downloads import cache_folder
from player.files import new_folder
from player.mei import xml
from player.mei.source import MAX_FILE_BYTES, decode
from player.problems import PlayerError

MAX_UNPACKED_BYTES = 8_000_000_000
_MAX_MEMBERS = 10_000
_MAX_RATIO = 200


@contextmanager
def _opened(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError, OSError) as error:
        raise PlayerError(f"this zip file cannot be unpacked: {error}") from error


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    if archive.getinfo(name).file_size > MAX_FILE_BYTES:
        raise PlayerError(f"{name} unpacks to more than {MAX_FILE_BYTES // 10**6} MB, which is the limit")
    return archive.read(name)


def _mei_names(archive: zipfile.ZipFile) -> list[str]:
    return sorted((n for n in archive.namelist() if n.lower().endswith(".mei") and "__MACOSX" not in n), key=len)


def is_collection(path: Path) -> bool:
    with _opened(path) as archive:
        return bool(_mei_names(archive))


def zipped_musicxml(path: Path) -> bytes:
    with _opened(path) as archive:
        names = [n for n in archive.namelist() if n.lower().endswith((".xml", ".musicxml")) and "META-INF" not in n]
        if "META-INF/container.xml" in archive.namelist():
            container, _ = xml.parse(decode(_member(archive, "META-INF/container.xml")).text)
            names = [entry.get("full-path", "") for entry in container.iter("{*}rootfile")] + names
        if not (names := [name for name in names if name in archive.namelist()]):
            raise PlayerError("this zip file holds no score")
        return _member(archive, names[0])


def unpack_collection(path: Path) -> Path:
    """Into the cache, once. Returns its MEI file."""
    with _opened(path) as archive:
        members = [member for member in archive.infolist() if not member.is_dir()]
        size = sum(member.file_size for member in members)
        if len(members) > _MAX_MEMBERS or size > min(
            MAX_UNPACKED_BYTES, MAX_FILE_BYTES + _MAX_RATIO * path.stat().st_size
        ):
            raise PlayerError(
                f"this zip file unpacks to {size / 1e9:.1f} GB in {len(members):,} files, which is past the limit"
            )
        for member in members:
            inside = PurePosixPath(member.filename.replace("\\", "/"))
            if inside.is_absolute() or ".." in inside.parts or ":" in member.filename:
                raise PlayerError(f'this zip file holds "{member.filename}", which leads out of its folder')
        contents = repr([(member.filename, member.CRC, member.file_size) for member in members])
        folder = cache_folder() / "collections" / hashlib.sha256(contents.encode(errors="replace")).hexdigest()[:32]
        if not folder.is_dir():
            with new_folder(folder) as scratch:
                for member in members:
                    (target := scratch / member.filename).parent.mkdir(parents=True, exist_ok=True)
                    with archive.open(member) as packed, target.open("wb") as unpacked:
                        shutil.copyfileobj(packed, unpacked)
        return folder / _mei_names(archive)[0]
