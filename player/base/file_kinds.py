"""What a file is, told by its content."""

import re
import zipfile
from enum import Enum
from pathlib import Path

_HEAD_BYTES = 256_000
_LONGEST_PROLOG_BYTES = 100_000_000


class FileKind(Enum):
    """A kind of file. The value completes the sentence `NAME is …`."""

    EMPTY = "empty"
    MEI = "an MEI file"
    MUSICXML = "a MusicXML file"
    ZIPPED_MUSICXML = "a compressed MusicXML file"
    HUMDRUM = "a Humdrum file"
    ABC = "an ABC file"
    MUSESCORE = "a MuseScore file"
    OTHER_SCORE = "a notation program's own file"
    COLLECTION = "a zip file with an MEI file in it"
    ZIP = "a zip file with no score in it"
    WORKBOOK = "a spreadsheet"
    WRITING = "a word processor's document"
    WAV = "a WAV recording"
    FLAC = "a FLAC recording"
    MIDI = "a MIDI file"
    SOUND = "a recording"
    PNG = "a PNG picture"
    JPEG = "a JPEG picture"
    SVG = "an SVG picture"
    PICTURE = "a picture"
    OWN_PDF = "a handout or figure"
    PDF = "a PDF file"
    HTML = "a web page"
    SONIC_VISUALISER = "a Sonic Visualiser layer"
    XML = "an XML file"
    SOURCE_TEXT = "another program's text file"
    TEXT = "a text file"
    UNKNOWN = "a file of an unknown kind"


PDF_KINDS = (FileKind.PDF, FileKind.OWN_PDF)
PAGE_KINDS = (*PDF_KINDS, FileKind.PNG, FileKind.JPEG, FileKind.PICTURE)
_SIGNATURES = {
    rb"(RIFF|RF64)....WAVE": FileKind.WAV,
    rb"fLaC": FileKind.FLAC,
    rb"MThd|RIFF....RMID": FileKind.MIDI,
    rb"\x89PNG": FileKind.PNG,
    rb"\xff\xd8\xff": FileKind.JPEG,
    rb"II\*\0|MM\0\*|GIF8[79]a|RIFF....WEBP|....ftyp(hei[cx]|avif|mif1)": FileKind.PICTURE,
    # Qt is the producer, and no creator is named. Any other PDF may be somebody's only scan.
    rb"%PDF-.{0,4000}/Creator \(\)\n.{0,40}/Producer \(\xfe\xff\0Q\0t\0 ": FileKind.OWN_PDF,
    rb"(?:[^<\0][^\0]{0,1000}?)?%PDF-\d\.\d\s|%PDF-": FileKind.PDF,
    rb"\x0fSIBELIUS|ENIGMA (BINARY|TRANSPORTABLE)|.FICHIER GUITAR PRO|\[NWZ\]": FileKind.OTHER_SCORE,
    rb"\xd0\xcf\x11\xe0.*W\0o\0r\0k\0b\0o\0o\0k\0": FileKind.WORKBOOK,
    rb"\xd0\xcf\x11\xe0|\{\\rtf": FileKind.WRITING,
    rb"ID3[\0-\4]|OggS\0|....ftyp|\x1aE\xdf\xa3|FORM....AIF|RIFF....AVI|\xff[\xe0-\xfd]": FileKind.SOUND,
}
_ROOTS = {
    b"mei": FileKind.MEI,
    b"meiCorpus": FileKind.MEI,
    b"music": FileKind.MEI,
    b"score-partwise": FileKind.MUSICXML,
    b"score-timewise": FileKind.MUSICXML,
    b"museScore": FileKind.MUSESCORE,
    b"sv": FileKind.SONIC_VISUALISER,
    b"svg": FileKind.SVG,
    b"html": FileKind.HTML,
}
_SOURCE_SUFFIXES = (".bib", ".ini", ".js", ".json", ".ly", ".md", ".py", ".r", ".sh", ".tex", ".toml")
_ROOT = re.compile(
    rb"(?:\s++|<\?.*?\?>|<!--.*?-->|<!(?i:DOCTYPE)(?:[^>\[]++|\[.*?\]\s*(?=>))*+>)*+<(?:[\w.-]+:)?([\w.-]+)", re.DOTALL
)
_HUMDRUM = re.compile(rb"(?:\A|[\r\n])(?:\*\*\S+\t+)*\*\*(?:kern|mens)\b")
_ABC = re.compile(rb"\A%abc|(?:\A|[\r\n])X:[ \t]*\d*[ \t]*(?:%.*)?[\r\n](?:[^\r\n]*[\r\n]++){0,200}?K:")
_BYTE_ORDER_MARK = re.compile(rb"\xef\xbb\xbf|\xff\xfe|(\0\0)?\xfe\xff")
_WIDE_TEXT = re.compile(rb"\xff\xfe|(\0\0)?\xfe\xff|([\t-~]\0){4}|(\0[\t-~]){4}")


def kind_of(path: Path) -> FileKind:
    """Returns the kind of a file, judged by its content. Raises OSError if it cannot be read."""
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
        if head.startswith(b"PK\3\4"):
            return _zip_kind(path)
        for signature, kind in _SIGNATURES.items():
            if re.match(signature, head, re.DOTALL):
                return kind
        text = _ascii_as_single_bytes(head)
        if not text.lstrip().startswith(b"<"):
            return _text_kind(text, path) if text.strip() else FileKind.EMPTY
        root = _ROOT.match(text) or _ROOT.match(_ascii_as_single_bytes(head + file.read(_LONGEST_PROLOG_BYTES)))
        return _ROOTS.get(root[1], FileKind.XML) if root else FileKind.XML


def _ascii_as_single_bytes(data: bytes) -> bytes:
    """Returns text in any encoding, with its ASCII characters as single bytes."""
    mark = _BYTE_ORDER_MARK.match(data)
    body = data[mark.end() :] if mark else data
    return re.sub(rb"[\0-\x08\x0e-\x1f]", b"", body) if _WIDE_TEXT.match(data) else body


def _text_kind(text: bytes, path: Path) -> FileKind:
    """Returns the kind of a file that has no known signature and is not XML."""
    if re.search(rb"[\0-\x06]", text[:4096].rstrip(b"\0")) or not text.strip(b"\0"):
        return FileKind.UNKNOWN
    if _HUMDRUM.search(text):
        return FileKind.HUMDRUM
    if _ABC.search(text):
        return FileKind.ABC
    return FileKind.SOURCE_TEXT if path.suffix.lower() in _SOURCE_SUFFIXES else FileKind.TEXT


def is_cue_sheet(path: Path) -> bool:
    """Tells whether a file is a CUE sheet, whatever its name and encoding. Raises OSError if it cannot be read."""
    with path.open("rb") as file:
        text = _ascii_as_single_bytes(file.read(_HEAD_BYTES))
    return all(re.search(rb"(?i)(\A|[\r\n])[ \t]*" + command, text) for command in (rb"FILE\s", rb"TRACK\s+\d+\s"))


def is_mei_name(name: str) -> bool:
    """Tells whether a member of a zip file is named like an MEI file, and is not macOS's hidden copy of one."""
    return name.lower().endswith(".mei") and "__MACOSX" not in name


def _zip_kind(path: Path) -> FileKind:
    """Returns the kind of a zip file, judged by the names of its members."""
    try:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
            declared = (
                archive.read("mimetype") if "mimetype" in names and archive.getinfo("mimetype").file_size < 200 else b""
            )
    except Exception:  # zipfile raises many kinds on a damaged file, which unpacking will report
        return FileKind.ZIP
    if any(map(is_mei_name, names)):
        return FileKind.COLLECTION
    if any(name.lower().endswith(".mscx") for name in names):
        return FileKind.MUSESCORE
    if "xl/workbook.xml" in names or declared.endswith(b"opendocument.spreadsheet"):
        return FileKind.WORKBOOK
    if "[Content_Types].xml" in names or b"opendocument" in declared:
        return FileKind.WRITING
    scores = (name for name in names if name.lower().endswith((".xml", ".musicxml")))
    return FileKind.ZIPPED_MUSICXML if any(scores) else FileKind.ZIP
