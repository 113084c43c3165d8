"""Finds out whether an audio file holds what its header says.

Decoders say nothing of a file that is cut short, or of several that were joined.
"""

import io
import mmap
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from player.base.clock import clock_text

CUT_SHORT = "is cut short, perhaps by a download or copy that did not finish"
# Encoders pad, and headers round.
_TOLERANCE_S = 0.5
# Small tags may follow the sound of an MP3.
_MP3_TAIL_BYTES = 1024
_OGG_FIRST_PAGE = b"OggS\0\2"
_OGG_HEADER_BYTES = 27
_OGG_LONGEST_PAGE_BYTES = 65_307


def cut_short(length_s: float, stated_s: float) -> str:
    """Returns the words that say that a file is shorter than it states, or an empty string if it is not."""
    if length_s > stated_s - _TOLERANCE_S:
        return ""
    return f"{CUT_SHORT}: it ends at {clock_text(length_s)}, but should last {clock_text(stated_s)}"


class Mp3Header(NamedTuple):
    """What the Xing or Info header of an MP3 file says, and whether the file has the size that it states."""

    frames: int
    """The length in sample frames."""
    fits_the_file: bool


def mp3_header(path: Path) -> Mp3Header | None:
    """Returns the Xing or Info header, if there is one that counts both frames and bytes."""
    with path.open("rb") as file:
        start = 0
        while len(tag := file.read(10)) == 10 and tag.startswith(b"ID3"):
            # An ID3 tag states its size in four bytes of seven bits each.
            tag_bytes = sum(byte << 7 * (3 - n) for n, byte in enumerate(tag[6:]))
            start = file.seek(tag_bytes, io.SEEK_CUR)
        file.seek(start)
        head = file.read(4096)
    at = max(head.find(b"Xing"), head.find(b"Info"))
    sync = head.rfind(b"\xff", 0, max(at, 0))
    flags, packets, size = (int.from_bytes(head[at + offset : at + offset + 4]) for offset in (4, 8, 12))
    counts_frames_and_bytes = flags & 3 == 3
    if at < 0 or sync < 0 or not counts_frames_and_bytes:
        return None
    is_mpeg_1 = head[sync + 1] & 0x18 == 0x18
    spare_bytes = path.stat().st_size - start - sync - size
    return Mp3Header(packets * (1152 if is_mpeg_1 else 576), abs(spare_bytes) <= _MP3_TAIL_BYTES)


def mp4_is_cut_short(path: Path) -> bool:
    """Tells whether the last box of an MP4 file runs past the end of the file."""
    with path.open("rb") as file:
        reached = 0
        while len(header := file.read(16)) >= 8:
            size = int.from_bytes(header[:4])
            size = int.from_bytes(header[8:]) if size == 1 else size
            if size < 8 or not header[4:8].isalnum():
                return False
            reached += size
            if reached > path.stat().st_size:
                return True
            file.seek(reached)
    return False


def _ogg_page_end(data: mmap.mmap, start: int) -> int:
    """Returns the offset just after the Ogg page that begins at `start`."""
    table = start + _OGG_HEADER_BYTES
    segments = data[table - 1] if table <= len(data) else 0
    return table + segments + sum(data[table : table + segments])


def ogg_links(path: Path) -> tuple[list[range], bool]:
    """Returns the range of bytes of each Ogg file that was joined into this one, and whether its last page is whole."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        starts = [0]
        at = 0
        while (following := data.find(_OGG_FIRST_PAGE, at + 1)) >= 0:
            # Sound and picture open with a page each, one after the other.
            if following != _ogg_page_end(data, at):
                starts.append(following)
            at = following
        last = data.rfind(b"OggS\0", max(0, len(data) - _OGG_LONGEST_PAGE_BYTES))
        ends_well = last < 0 or _ogg_page_end(data, last) <= len(data)
        return [range(low, high) for low, high in pairwise([*starts, len(data)])], ends_well


class FilePart(io.RawIOBase):
    """A range of the bytes of a file, which can be read as a file of its own."""

    def __init__(self, path: Path, part: range) -> None:
        self._file = path.open("rb")
        self._part = part
        self._file.seek(part.start)

    def tell(self) -> int:
        return self._file.tell() - self._part.start

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        base = {io.SEEK_SET: 0, io.SEEK_CUR: self.tell(), io.SEEK_END: len(self._part)}[whence]
        self._file.seek(self._part.start + max(0, base + offset))
        return self.tell()

    def readinto(self, buffer: Any) -> int:
        return self._file.readinto(memoryview(buffer)[: max(0, len(self._part) - self.tell())])

    def close(self) -> None:
        self._file.close()
        super().close()
