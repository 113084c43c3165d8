"""Decodes a file's bytes to text, keeping what is needed to encode that text to the same bytes again."""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path

from player.base.problems import PlayerError, Problem

MAX_FILE_BYTES = 100_000_000

# UTF-32 comes first: its little-endian mark starts like that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# Western text has its accented letters one or two at a time; Cyrillic, Greek and East Asian text has runs.
_NOT_WESTERN = re.compile(rb"\0|[\x80-\xff]{4}|[\x81-\x83][\x40-\xff][\x81-\x83]")
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)""")


@dataclass(frozen=True, slots=True)
class Source:
    """A file's bytes and its text, with its encoding and byte order mark."""

    data: bytes
    text: str
    encoding: str
    mark: bytes = b""
    problem: Problem | None = None

    def encode(self, text: str) -> bytes:
        """Returns `text` as bytes in this file's encoding."""
        return self.data if text == self.text else self.mark + text.encode(self.encoding, "surrogateescape")


def read_bytes(path: Path) -> bytes:
    """Reads a file, or raises `PlayerError` if it is unreadable or too large."""
    try:
        if path.is_dir():
            raise PlayerError("this is a folder, not a file")
        if (size := path.stat().st_size) > MAX_FILE_BYTES:
            raise PlayerError(f"the file has {size / 1e6:.0f} MB; the limit is {MAX_FILE_BYTES / 1e6:.0f} MB")
        with path.open("rb") as file:
            return file.read(MAX_FILE_BYTES)
    except OSError as error:
        raise PlayerError(f"the file cannot be read: {error.strerror}") from error


def decode(data: bytes) -> Source:
    """Decodes a file in its declared or likely encoding, or raises `PlayerError` if it is not text."""
    mark, encoding = _detect_encoding(data)
    body = data[len(mark) :]
    try:
        return Source(data, body.decode(encoding), encoding, mark)
    except LookupError as error:
        raise PlayerError(f'the declared encoding "{encoding}" is not known', 1) from error
    except UnicodeError as error:
        line = body[: getattr(error, "start", 0)].count(b"\n") + 1
        if encoding == "utf-8" and b"\0" not in body and _has_stray_byte(body):
            message = 'a byte here is not valid UTF-8; it is shown as "?" and kept as it is'
            return Source(
                data, body.decode(errors="surrogateescape"), encoding, mark, Problem("warning", line, message)
            )
        # Windows editors save in their code page and leave the declaration as it was.
        if not mark and encoding in ("utf-8", "ascii") and not _NOT_WESTERN.search(body):
            try:
                text = body.decode("cp1252")
            except UnicodeError:
                pass
            else:
                message = f"the text is not valid {encoding.upper()}; it was read as Windows-1252, so check its accents"
                return Source(data, text, "cp1252", problem=Problem("warning", line, message))
        if not mark and re.search(rb"[\0-\x08]", body[:4096]) and not encoding.startswith("utf-16"):
            raise PlayerError(
                "this is not a text file; it is damaged, or of another kind than its name says", line
            ) from error
        raise PlayerError(
            f"this is not a text file in {encoding.upper()}; if it is text, save it as UTF-8", line
        ) from error


def _has_stray_byte(body: bytes) -> bool:
    """Tells whether invalid UTF-8 has only a few bad bytes.

    In another encoding, most accented letters would be invalid.
    """
    odd = re.findall("[^\0-\x7f]", body.decode(errors="replace"))
    return 3 * odd.count("\ufffd") <= len(odd)


def _detect_encoding(data: bytes) -> tuple[bytes, str]:
    """Returns the byte order mark, which may be empty, and the name of the encoding."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return mark, encoding
    if len(data) >= 4 and data[1] == data[3] == 0 and data[0] and data[2]:
        return b"", "utf-16-le"
    if len(data) >= 4 and data[0] == data[2] == 0 and data[1] and data[3]:
        return b"", "utf-16-be"
    if not (declared := _DECLARED.match(data[:500])):
        return b"", "utf-8"
    name = declared[1].decode()
    try:
        name = codecs.lookup(name).name
    except LookupError:
        return b"", name
    # A declaration that could be read byte by byte is not in a wide encoding, whatever it says.
    return b"", "utf-8" if name.startswith(("utf-8", "utf-16", "utf-32")) else name
