"""Any file that can start a document, told by its content: MEI, MusicXML, Humdrum, or audio alone."""

import html
import io
import re
import zipfile
import zlib
from pathlib import Path

from lxml import etree

from player.audio.readers import probe
from player.engrave.convert import convert
from player.mei import xml
from player.mei.conformance import as_published_mei
from player.mei.document import Document
from player.mei.history import xml_safe
from player.mei.source import MAX_FILE_BYTES, decode, read_bytes
from player.mei.targets import target_for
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


def is_audio(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            head = file.read(200)
        # Text is never handed to the audio decoders, some of which take anything.
        looks_like_text = re.match(rb"(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\0]*(<|!!|\*\*)|PK", head)
        return not looks_like_text and probe(path).frames > 0
    except (OSError, PlayerError):
        return False


def load_document(path: Path) -> Document:
    """What is not MEI becomes a new document, to be saved beside it."""
    path = path.absolute()
    if is_audio(path):
        target = target_for(etree.Element("avFile"), path, path.parent)
        return _new(_AUDIO_ALONE.format(name=html.escape(xml_safe(path.stem)), target=target).encode(), path)
    data = read_bytes(path)
    if data.startswith(b"PK\3\4"):
        data = _unzipped_score(data)
    elif re.search(rb"<(\w+:)?(mei|meiCorpus|music)[\s>]", data[:2000]):
        return Document(data, path)
    text = decode(data).text
    if _HUMDRUM.search(text, 0, _SNIFFED_CHARACTERS) and not text.lstrip().startswith("<"):
        return _new(as_published_mei(convert(text.replace("\r\n", "\n"), "humdrum")), path)
    if _MUSICXML.search(text, 0, _SNIFFED_CHARACTERS):
        root, _ = xml.parse(text)
        if root.tag == "score-timewise":
            raise PlayerError("this is timewise MusicXML; export it partwise, as notation programs normally do")
        if root.tag == "score-partwise":
            return _new(as_published_mei(convert(etree.tostring(root, encoding="unicode"), "musicxml")), path)
    return Document(data, path)


def _new(data: bytes, source: Path) -> Document:
    """Its name is one that no file has yet."""
    names = (source.with_name(f"{source.stem}{f' {n}' if n > 1 else ''}.mei") for n in range(1, 10_000))
    return Document(data, next(path for path in names if not path.exists()), on_disk=False)


def _unzipped_score(data: bytes) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = [n for n in archive.namelist() if n.lower().endswith((".xml", ".musicxml")) and "META-INF" not in n]
            if "META-INF/container.xml" in archive.namelist():
                container, _ = xml.parse(decode(_member(archive, "META-INF/container.xml")).text)
                names = [entry.get("full-path", "") for entry in container.iter("{*}rootfile")] + names
            if not (names := [name for name in names if name in archive.namelist()]):
                raise PlayerError("this zip file holds no score")
            return _member(archive, names[0])
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError) as error:
        raise PlayerError(f"this zip file cannot be unpacked: {error}") from error


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    if archive.getinfo(name).file_size > MAX_FILE_BYTES:
        raise PlayerError(f"{name} unpacks to more than {MAX_FILE_BYTES // 10**6} MB, which is the limit")
    return archive.read(name)
