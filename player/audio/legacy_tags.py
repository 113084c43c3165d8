"""Tags that are stored in the code page of the computer that wrote them: a WAV file's INFO list, and ID3 version 1.

FFmpeg takes their bytes for UTF-8, and so loses every accented letter.
"""

import os
import struct
from pathlib import Path
from typing import BinaryIO

from player.base.code_pages import decode_by_guess

_INFO_NAMES = {b"IART": "artist", b"IPRD": "album", b"INAM": "title"}
_ID3V1_BYTES = 128
_LONGEST_LIST_BYTES = 1_000_000
_MOST_CHUNKS = 1000


def read_legacy_tags(path: Path) -> dict[str, str]:
    """Returns the artist, album and title under FFmpeg's names for them, as far as the file has them."""
    with path.open("rb") as file:
        head = file.read(12)
        fields = _info_fields(file) if head[8:] == b"WAVE" else _id3v1_fields(file)
    # All are decoded at once, since more words make the guess safer.
    data = b"\n".join(b" ".join(value.partition(b"\0")[0].split()) for value in fields.values())
    guessed = decode_by_guess(data)
    text = guessed[0] if guessed else data.decode("cp1252", "replace")
    return dict(zip(fields, text.split("\n"), strict=False))


def _info_fields(file: BinaryIO) -> dict[str, bytes]:
    """Returns the undecoded artist, album and title from a WAV file that is positioned at its first chunk."""
    fields = {}
    for _ in range(_MOST_CHUNKS):
        header = file.read(8)
        if len(header) < 8:
            break
        name, size = struct.unpack("<4sL", header)
        if name == b"LIST":
            # The chunks of a list follow its four-letter type, and are read like any others.
            file.seek(4, os.SEEK_CUR)
            continue
        following = file.tell() + size + size % 2
        if name in _INFO_NAMES and size < _LONGEST_LIST_BYTES:
            fields[_INFO_NAMES[name]] = file.read(size)
        file.seek(following)
    return fields


def _id3v1_fields(file: BinaryIO) -> dict[str, bytes]:
    """Returns the undecoded title, artist and album from the ID3 version 1 tag at the end of a file, if it has one."""
    size = file.seek(0, os.SEEK_END)
    file.seek(max(0, size - _ID3V1_BYTES))
    tag = file.read()
    if not tag.startswith(b"TAG"):
        return {}
    return {"title": tag[3:33], "artist": tag[33:63], "album": tag[63:93]}
