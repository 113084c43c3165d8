"""Any file that can start a document, told by its content: MEI, MusicXML, Humdrum, a collection, or audio alone."""

import html
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from lxml import etree

from player.archives import Unpacked, unpack_collection, zipped_musicxml
from player.audio.readers import probe
from player.engrave.convert import convert
from player.files import numbered
from player.kinds import FileKind, kind_of
from player.mei import xml
from player.mei.conformance import as_published_mei
from player.mei.document import Document
from player.mei.history import xml_safe
from player.mei.source import decode, read_bytes
from player.mei.targets import find_file, reference, target_for
from player.problems import PlayerError

_HUMDRUM = re.compile(r"^(?:\*\*\S+\t+)*\*\*(?:kern|mens)\b", re.MULTILINE)
_MUSICXML = re.compile(r"<score-(?:partwise|timewise)[\s>]")
_SNIFFED_CHARACTERS = 200_000
_AUDIO_ALONE = """<?xml version="1.0" encoding="UTF-8"?>
<mei xmlns="http://www.music-encoding.org/ns/mei" meiversion="5.1">
   <meiHead>
      <fileDesc>
         <titleStmt>
            <title>{name}</title>
         </titleStmt>
         <pubStmt/>
      </fileDesc>
   </meiHead>
   <music>
      <performance>
         <recording xml:id="recording-1" label="{name}" betype="time">
            <avFile target="{target}"/>
         </recording>
      </performance>
   </music>
</mei>
"""


def _head(path: Path) -> bytes:
    """Nothing if it cannot be read; reading it whole will say why."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(200)
    return b""


def is_audio(path: Path) -> bool:
    try:
        # Text is never handed to the audio decoders, some of which take anything.
        looks_like_text = re.match(rb"(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\0]*(<|!!|\*\*)|PK", _head(path))
        return not looks_like_text and path.is_file() and probe(path).frames > 0
    except (PlayerError, OSError):
        return False


class Loaded(NamedTuple):
    document: Document
    origin: Unpacked | None = None
    """The zip file that it came in."""


def load(path: Path) -> Loaded:
    path = path.absolute()
    if _head(path).startswith(b"PK\3\4") and kind_of(path) is FileKind.COLLECTION:
        origin, data, listing = unpack_collection(path)
        document = Document(data, path)
        document.folder, document.disk_data = origin.mei_folder, listing
        return Loaded(document, origin)
    document = _load_document(path)
    document.folder = document.disk_folder = _folder_of_audio(document)
    return Loaded(document)


def _folder_of_audio(document: Document) -> Path:
    """For a file opened through a link, that of the file itself, unless its audio lies by the link."""
    if not os.path.islink(document.path):  # noqa: PTH114 (it never raises)
        return document.folder
    references = [reference(file, file.get("target", "")) for file in document.all_named("avFile")]
    folders = document.path.resolve().parent, document.path.parent
    return max(folders, key=lambda folder: sum(bool(find_file(one, folder)) for one in references))


def _load_document(path: Path) -> Document:
    """What is not MEI becomes a new document, to be saved beside it."""
    if is_audio(path):
        target = target_for(etree.Element("avFile"), path, path.parent)
        return _new(_AUDIO_ALONE.format(name=html.escape(xml_safe(path.stem)), target=target).encode(), path)
    zipped = _head(path).startswith(b"PK\3\4")
    data = zipped_musicxml(path) if zipped else read_bytes(path)
    if not zipped and re.search(rb"<(\w+:)?(mei|meiCorpus|music)[\s>]", data[:2000]):
        return Document(data, path)
    text = decode(data).text
    if _HUMDRUM.search(text[:_SNIFFED_CHARACTERS].replace("\r", "\n")) and not text.lstrip().startswith("<"):
        # A line of spaces crashes Verovio.
        records = "".join(f"{line.rstrip()}\n" for line in re.split("[\r\n]", text) if line.strip())
        return _new(as_published_mei(convert(records, "humdrum")), path)
    if _MUSICXML.search(text, 0, _SNIFFED_CHARACTERS):
        root, _ = xml.parse(text)
        if root.tag == "score-timewise":
            raise PlayerError("this is timewise MusicXML; export it partwise, as notation programs normally do")
        if root.tag == "score-partwise":
            return _new(as_published_mei(convert(etree.tostring(root, encoding="unicode"), "musicxml")), path)
    return Document(data, path)


def _new(data: bytes, source: Path) -> Document:
    """Its name is one that no file has yet."""
    paths = (source.with_name(name) for name in numbered(f"{source.stem}.mei"))
    return Document(data, next(path for path in paths if not os.path.lexists(path)), on_disk=False)
