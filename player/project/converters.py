"""The converter to MEI for each other kind of score: ABC, Humdrum, MusicXML and MuseScore."""

from collections.abc import Callable
from pathlib import Path

from player.base.file_kinds import FileKind
from player.convert.abc.conversion import from_abc
from player.convert.humdrum.conversion import from_humdrum
from player.convert.joining import Conversion
from player.convert.musescore import exported_musicxml
from player.convert.musicxml.conversion import from_musicxml
from player.mei.source import decode, read_bytes
from player.project.archives import zipped_musicxml

CONVERTERS: dict[FileKind, Callable[[Path], Conversion]] = {
    FileKind.ABC: lambda path: from_abc(decode(read_bytes(path)).text),
    FileKind.HUMDRUM: lambda path: from_humdrum(decode(read_bytes(path)).text),
    FileKind.MUSICXML: lambda path: from_musicxml(decode(read_bytes(path)).text),
    FileKind.ZIPPED_MUSICXML: lambda path: from_musicxml(decode(zipped_musicxml(path)).text),
    FileKind.ZIP: lambda path: from_musicxml(decode(zipped_musicxml(path)).text),
    FileKind.MUSESCORE: lambda path: from_musicxml(decode(exported_musicxml(path)).text),
}
