"""Tells an earlier export, which may be replaced, from a file of the same kind that is somebody's own."""

import html
import os
import re
import struct
import unicodedata
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote

from player.base.file_kinds import FileKind, is_cue_sheet
from player.base.receipts import read_receipt

_PICTURE_KINDS = (FileKind.PNG, FileKind.JPEG, FileKind.SVG, FileKind.OWN_PDF)
EXPORT_KINDS = (*_PICTURE_KINDS, FileKind.HTML, FileKind.TEXT)

_HEAD_BYTES = 4096
_MAKER = b"mei-player"
_PNG_HEADER_BYTES = 33
"""The length of the signature and the IHDR chunk."""
_OWN_MARKS = {
    # Pictures from before they were signed are known by a figure's 12,000 dots a metre, or a snapshot's usual size.
    FileKind.PNG: rb"tEXtSoftware\0mei-player|\A.{37}pHYs(\0\0\x2e\xe0){2}\x01.{8}IDAT|\A.{16}\0\0\x05\x50\0\0\x03\x5c",
    FileKind.JPEG: rb"\xff\xfe\0\x0cmei-player",
    FileKind.SVG: rb"<desc>Generated with Qt</desc>",
    FileKind.HTML: rb"content=\"default-src 'none';[^>]* media-src blob:",
}
_TARGET = re.compile(rb"""<(?:[\w.-]+:)?(?:graphic|avFile)\s[^>]*?\btarget\s*=\s*(?:"([^"]*)"|'([^']*)')""")
_BASE = re.compile(rb"""xml:base\s*=\s*["']([^"']*)""")


def add_program_name(kind: FileKind, data: bytes) -> bytes:
    """Returns a PNG or JPEG picture with the name of this program in it, and anything else as it is."""
    if kind is FileKind.PNG:
        chunk = b"tEXtSoftware\0" + _MAKER
        packed = struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        return data[:_PNG_HEADER_BYTES] + packed + data[_PNG_HEADER_BYTES:]
    if kind is FileKind.JPEG:
        first_segment_end = 4 + int.from_bytes(data[4:6])
        comment = b"\xff\xfe" + struct.pack(">H", len(_MAKER) + 2) + _MAKER
        return data[:first_segment_end] + comment + data[first_segment_end:]
    return data


def why_irreplaceable(path: Path, kind: FileKind, new_data: bytes | None, inputs: Iterable[Path]) -> str | None:
    """Returns why an export may not replace the file of its own kind at `path`, to follow that file's name.

    Without `new_data`, text gets the benefit of the doubt. Raises OSError if the file cannot be read.
    """
    if kind in _PICTURE_KINDS and (score := score_naming(path, inputs)):
        return f"is a printed page of {score.name}"
    receipt = read_receipt(path)
    if receipt and receipt.is_untouched:
        return None
    if kind is FileKind.TEXT:
        return _why_text_is_irreplaceable(path, new_data, was_changed=receipt is not None)
    if receipt:
        return "has been changed since mei-player wrote it"
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if kind in _OWN_MARKS and not re.search(_OWN_MARKS[kind], head, re.DOTALL):
        return f"is {kind.value} that mei-player did not make"
    return None


def _why_text_is_irreplaceable(path: Path, new_data: bytes | None, was_changed: bool) -> str | None:
    """Returns why `new_data` may not replace the text file at `path`, or None if nothing would be lost."""
    if is_cue_sheet(path):
        return "is a CUE sheet"
    if new_data is None:
        return None
    old_lines = _lines(path.read_bytes())
    new_lines = _lines(new_data)
    if set(old_lines) <= set(new_lines):
        return None
    if was_changed:
        return "has been changed since mei-player wrote it"
    # A table from another computer or an earlier version has the same headings and words, with other figures.
    # A list with no headings could as well be somebody's own taps.
    has_same_headings = old_lines[0] in new_lines and not re.match(r"[\d\s.\"]", old_lines[0])
    if has_same_headings and _words(old_lines) <= _words(new_lines):
        return None
    return "holds text that this export lacks"


def _lines(data: bytes) -> list[str]:
    """Returns the lines of a text file that are not blank."""
    return [line for line in data.decode("utf-8-sig", errors="replace").splitlines() if line.strip()]


def _words(lines: Iterable[str]) -> set[str]:
    """Returns the words in these lines, without numbers and punctuation."""
    return {word for line in lines for word in re.findall(r"[^\s\d,.:;\"-]+", line)}


def score_naming(path: Path, inputs: Iterable[Path]) -> Path | None:
    """Returns an MEI file that has `path` as a page or a recording.

    It is looked for beside `path`, in the folder above, and beside the inputs.
    """
    real = Path(os.path.realpath(path))
    folders = dict.fromkeys([real.parent, real.parent.parent, *(one.absolute().parent for one in inputs)])
    for folder in folders:
        with suppress(OSError):
            for score in sorted(folder.glob("*.[mM][eE][iI]")):
                if _names(score, real):
                    return score
    return None


def _names(score: Path, real_path: Path) -> bool:
    """Tells whether an MEI file has `real_path` as a page or a recording.

    It searches the text, since parsing every score of a folder would take seconds.
    """
    try:
        # Without its zero bytes, UTF-16 can be searched too.
        text = score.read_bytes().replace(b"\0", b"") if score.is_file() else b""
    except OSError:
        return False
    wanted = _comparable_name(str(real_path))
    targets = {_as_path(double or single) for double, single in _TARGET.findall(text)}
    namesakes = [
        target for target in targets if _comparable_name(target.rpartition("/")[2]) == _comparable_name(real_path.name)
    ]
    bases = {"", *(_as_path(base).rpartition("/")[0] for base in _BASE.findall(text))} if namesakes else set()
    candidates = (os.path.normpath(score.parent / base / target) for base in bases for target in namesakes)
    # A network share is not looked at: that alone would contact its host.
    return any(
        _comparable_name(one if one.startswith(("//", "\\\\")) else os.path.realpath(one)) == wanted
        for one in candidates
    )


def _as_path(target: bytes) -> str:
    """Returns the path that the raw value of a `target` or `xml:base` attribute stands for."""
    text = re.sub(r"#[^#/]*page=[^#/]*$", "", html.unescape(target.decode(errors="replace")).strip())
    text = re.sub(r"(?i)^file:(//(localhost)?(?=/))?(/(?=[a-z]:))?", "", text.replace("\\", "/"))
    return unquote(text).replace("\0", "")


def _comparable_name(name: str) -> str:
    """Returns a name in a form that ignores case, and how accents are composed."""
    return unicodedata.normalize("NFC", name).casefold()
