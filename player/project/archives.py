"""Reads zip files: compressed MusicXML, and an MEI file that was collected with its audio and pages."""

import re
import shutil
import sys
import unicodedata
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from player.base import cache
from player.base.file_kinds import is_mei_name
from player.base.file_uses import Use, suffixes_of
from player.base.files import numbered_names, replacing_quickly, windows_name
from player.base.problems import FileError, PlayerError
from player.mei import xml
from player.mei.source import MAX_FILE_BYTES, decode

MAX_UNPACKED_BYTES = 8_000_000_000
_MAX_MEMBERS = 10_000
_MAX_RATIO = 200
_UTF8_FLAG = 0x800
_LONGEST_NAME_BYTES = 255
_SHORTENED_STEM_BYTES = 200
_CLUTTER = re.compile(r"(?i)(^|/)(__MACOSX/|\._[^/]*$|(\.DS_Store|Thumbs\.db|desktop\.ini)$)")
_CONTAINER = "META-INF/container.xml"
_SCORE_ROOT = re.compile(rb"<(?:[\w.-]+:)?(?:score-partwise|score-timewise|mei|meiCorpus|museScore)[\s>]")
_HEAD_BYTES = 20_000


@dataclass(frozen=True)
class UnpackedZip:
    """A zip file with an MEI file in it, and its copy in the cache."""

    path: Path
    root: Path
    """The folder of its copy in the cache."""
    members: dict[str, zipfile.ZipInfo]
    mei_name: str
    local_names: dict[str, str]
    """What each member is called on this computer's disk."""

    def copy_of(self, name: str) -> Path:
        """Returns the path of a member's copy in the cache."""
        return self.root / self.local_names[name]

    @property
    def mei_folder(self) -> Path:
        """The folder in the cache that holds the copy of the MEI file."""
        return self.copy_of(self.mei_name).parent


@contextmanager
def opened_zip(path: Path) -> Iterator[zipfile.ZipFile]:
    """Opens a zip file for reading. Any failure to read, inside the block too, becomes a PlayerError."""
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError, OSError) as error:
        raise PlayerError(f"this zip file cannot be unpacked: {error}") from error


def members_of(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    """Returns the members of a zip file by their real names.

    Finder and `zip` write UTF-8 without saying so, and some Windows programs write backslashes.
    """
    members = {}
    for member in archive.infolist():
        name = member.filename
        if not member.flag_bits & _UTF8_FLAG:
            with suppress(UnicodeError):
                name = name.encode("cp437").decode()
        members[name.replace("\\", "/")] = member
    return members


def listing_of(archive: zipfile.ZipFile) -> bytes:
    """Returns the names, checksums and sizes of the members, as bytes that tell whether two zip files hold the same."""
    return ascii([(member.filename, member.CRC, member.file_size) for member in archive.infolist()]).encode()


def read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """Returns a member's bytes. Raises PlayerError if it is larger than a score may be."""
    if member.file_size > MAX_FILE_BYTES:
        raise FileError(f"{member.filename} unpacks to more than {MAX_FILE_BYTES // 10**6} MB, which is the limit")
    return archive.read(member)


def is_clutter(name: str) -> bool:
    """Tells whether a member is one of the files that macOS and Windows add by themselves."""
    return bool(_CLUTTER.search(name))


def main_score(names: Iterable[str]) -> str:
    """Returns the MEI file that a zip file opens with: the one with the shortest name."""
    if not (name := min(filter(is_mei_name, names), key=len, default=None)):
        raise PlayerError("this zip file holds no score")
    return name


def _declared_scores(archive: zipfile.ZipFile, members: dict[str, zipfile.ZipInfo]) -> list[str]:
    """Returns what a compressed MusicXML file lists as its own: the score, and perhaps its parts."""
    if _CONTAINER not in members:
        return []
    container, _ = xml.parse(decode(read_member(archive, members[_CONTAINER])).text)
    names = (entry.get("full-path", "") for entry in container.iter("{*}rootfile"))
    return [name for name in names if name in members]


def _main_musicxml(archive: zipfile.ZipFile, members: dict[str, zipfile.ZipInfo]) -> str:
    """Returns the name of the MusicXML score: the first that is declared, or else the first XML file."""
    by_suffix = [
        name
        for name in members
        if name.lower().endswith((".xml", ".musicxml")) and not name.startswith(("META-", "__MAC"))
    ]
    if not (names := _declared_scores(archive, members) + by_suffix):
        raise PlayerError("this zip file holds no score")
    return names[0]


def zipped_musicxml(path: Path) -> bytes:
    """Returns the bytes of the MusicXML score in a zip or .mxl file."""
    with opened_zip(path) as archive:
        members = members_of(archive)
        return read_member(archive, members[_main_musicxml(archive, members)])


def scores_in(path: Path) -> list[str]:
    """Returns the names of the scores in a zip file, beginning with the one that is opened."""
    with opened_zip(path) as archive:
        members = members_of(archive)
        if any(map(is_mei_name, members)):
            own = [main_score(members)]
        elif _declared_scores(archive, members) and path.suffix.lower() == ".mxl":
            # The other files in it are the players' parts of the same score.
            return [_main_musicxml(archive, members)]
        else:
            own = [_main_musicxml(archive, members), *_declared_scores(archive, members)]
        others = [name for name, member in members.items() if name not in own and _is_score(archive, name, member)]
        return [own[0], *others]


def _is_score(archive: zipfile.ZipFile, name: str, member: zipfile.ZipInfo) -> bool:
    """Tells whether a member is a score, by its suffix or, for ".xml", by its root element."""
    suffix = PurePosixPath(name).suffix.lower()
    if is_clutter(name) or name.endswith("/") or suffix == ".zip" or suffix not in suffixes_of(Use.SCORE):
        return False
    if suffix != ".xml":
        return True
    with archive.open(member) as file:
        # Without its zero bytes, UTF-16 can be searched too.
        return bool(_SCORE_ROOT.search(file.read(_HEAD_BYTES).replace(b"\0", b"")))


def local_names(names: Iterable[str], platform: str = sys.platform) -> dict[str, str]:
    """Returns, for each member of a zip file, a path of its own that the system allows. A good name stays as it is."""

    def key(local_name: str) -> str:
        ignores_case = platform in ("win32", "darwin")
        return unicodedata.normalize("NFC", local_name).casefold() if ignores_case else local_name

    def allowed_path(name: str) -> str:
        parts = [_shorten_file_name(part) for part in PurePosixPath(name).parts]
        return "/".join(map(windows_name, parts) if platform == "win32" else parts)

    wanted = {name: allowed_path(name) for name in names}
    found = {name: local_name for name, local_name in wanted.items() if name.endswith("/")}
    taken = {key(local_name) for local_name in found.values()}
    taken.update(key(str(folder)) for local_name in wanted.values() for folder in PurePosixPath(local_name).parents)
    candidates: dict[str, Iterator[str]] = {}
    # Names that need no change go first, so that they are the ones to keep them.
    for name in sorted((name for name in wanted if name not in found), key=lambda name: wanted[name] != name):
        own = candidates.setdefault(wanted[name], numbered_names(wanted[name] or "_"))
        found[name] = next(one for one in own if key(one) not in taken)
        taken.add(key(found[name]))
    return found


def _shorten_file_name(part: str) -> str:
    """Returns the name of a file or folder, cut down if it is too long for a disk. It keeps its suffix."""
    if len(part.encode()) <= _LONGEST_NAME_BYTES:
        return part
    suffix = PurePosixPath(part).suffix[:10]
    return part.encode()[:_SHORTENED_STEM_BYTES].decode(errors="ignore") + suffix


def _check_limits(members: dict[str, zipfile.ZipInfo], packed_bytes: int) -> None:
    """Raises PlayerError if a zip file would unpack to too much, or to a place outside its folder."""
    size = sum(member.file_size for member in members.values())
    if len(members) > _MAX_MEMBERS or size > min(MAX_UNPACKED_BYTES, MAX_FILE_BYTES + _MAX_RATIO * packed_bytes):
        raise PlayerError(
            f"this zip file unpacks to {size / 1e9:.1f} GB in {len(members):,} files, which is past the limit"
        )
    for name in members:
        inside = PurePosixPath(name)
        if inside.is_absolute() or ".." in inside.parts or re.match(r"[A-Za-z]:/", name):
            raise PlayerError(f'this zip file holds "{name}", which leads out of its folder')


def unpack_collection(path: Path) -> tuple[UnpackedZip, bytes, bytes]:
    """Unpacks a zip file into the cache, as far as it is not there already.

    Returns the unpacked zip, the bytes of its MEI file, and its listing (see `listing_of`).
    """
    with opened_zip(path) as archive:
        members = members_of(archive)
        listing = listing_of(archive)
        _check_limits(members, path.stat().st_size)
        unpacked = UnpackedZip(path, cache.unpacked_folder(listing), members, main_score(members), local_names(members))
        lacking = [name for name in members if not name.endswith("/") and not _is_unpacked(unpacked, name)]
        for name in lacking:
            with archive.open(members[name]) as packed, replacing_quickly(unpacked.copy_of(name)) as copy:
                shutil.copyfileobj(packed, copy)
        if lacking:
            cache.trim([unpacked.root])
        return unpacked, read_member(archive, members[unpacked.mei_name]), listing


def _is_unpacked(unpacked: UnpackedZip, name: str) -> bool:
    """Tells whether the cache has a copy of this member, of the right size."""
    copy = unpacked.copy_of(name)
    return copy.is_file() and copy.stat().st_size == unpacked.members[name].file_size
