"""What each kind of file is good for. Opening, dropping, importing, the file choosers and the messages share this."""

from enum import Enum
from pathlib import Path
from typing import NamedTuple

from player.base.kinds import FileKind, kind_of


class Use(Enum):
    """The value names it in a file chooser."""

    SCORE = "Scores"
    RECORDING = "Audio"
    TABLE = "Tables and labels"


class Handling(NamedTuple):
    use: Use | None
    suffixes: tuple[str, ...] = ()
    advice: str = ""
    """For a kind of no use: what to do instead."""


_SOUND_SUFFIXES = (".aif", ".aiff", ".ogg", ".oga", ".opus", ".mp3", ".m4a", ".aac", ".mp4", ".webm", ".mov")
_NOT_NOTES = "a picture of music cannot be followed, so export MusicXML from a notation program"
_HANDLING = {
    FileKind.MEI: Handling(Use.SCORE, (".mei",)),
    FileKind.MUSICXML: Handling(Use.SCORE, (".xml", ".musicxml")),
    FileKind.ZIPPED_MUSICXML: Handling(Use.SCORE, (".mxl",)),
    FileKind.HUMDRUM: Handling(Use.SCORE, (".krn",)),
    FileKind.COLLECTION: Handling(Use.SCORE, (".zip",)),
    FileKind.ZIP: Handling(Use.SCORE),
    FileKind.WAV: Handling(Use.RECORDING, (".wav",)),
    FileKind.FLAC: Handling(Use.RECORDING, (".flac",)),
    FileKind.SOUND: Handling(Use.RECORDING, _SOUND_SUFFIXES),
    FileKind.MIDI: Handling(Use.RECORDING, (".mid", ".midi")),
    FileKind.TEXT: Handling(Use.TABLE, (".csv", ".tsv", ".txt", ".lab")),
    FileKind.SOURCE_TEXT: Handling(Use.TABLE, (".json",)),
    FileKind.SONIC_VISUALISER: Handling(Use.TABLE, (".svl",)),
    # There are more sound formats than signatures worth listing; the decoders know them.
    FileKind.UNKNOWN: Handling(Use.RECORDING),
    # The XML reader says best what is wrong with these.
    FileKind.XML: Handling(Use.SCORE),
    FileKind.EMPTY: Handling(Use.SCORE),
    FileKind.ABC: Handling(Use.SCORE, (".abc",)),
    FileKind.MUSESCORE: Handling(Use.SCORE, (".mscz", ".mscx")),
    FileKind.WORKBOOK: Handling(None, advice="save it as CSV to import it"),
    FileKind.WRITING: Handling(None, advice="save it as plain text to import it"),
    FileKind.PDF: Handling(None, advice=_NOT_NOTES),
    FileKind.OWN_PDF: Handling(None, advice="open the MEI file that it was made from"),
    FileKind.PNG: Handling(None, advice=_NOT_NOTES),
    FileKind.JPEG: Handling(None, advice=_NOT_NOTES),
    FileKind.SVG: Handling(None, advice=_NOT_NOTES),
    FileKind.PICTURE: Handling(None, advice=_NOT_NOTES),
    FileKind.HTML: Handling(None, advice="if it was downloaded, fetch the file itself and not the page that shows it"),
}
# Content of these kinds says little, and may be a damaged file of any kind: the name decides, if it is a known one.
_VAGUE = (FileKind.TEXT, FileKind.XML, FileKind.EMPTY, FileKind.UNKNOWN)


class Identified(NamedTuple):
    path: Path
    kind: FileKind
    use: Use | None

    def why_not(self, wanted: str) -> str:
        """`wanted` is such as "a score"."""
        text = f"it is {self.kind.value}, not {wanted}"
        advice = _HANDLING[self.kind].advice
        return f"{text}; {advice}" if advice else text


def suffixes_of(use: Use) -> list[str]:
    return [suffix for handling in _HANDLING.values() if handling.use is use for suffix in handling.suffixes]


def identify(path: Path) -> Identified:
    """What cannot be read counts as empty here; reading it will say why."""
    try:
        kind = kind_of(path) if path.is_file() else FileKind.EMPTY
    except OSError:
        kind = FileKind.EMPTY
    if kind in _VAGUE:
        for use in Use:
            if path.suffix.lower() in suffixes_of(use):
                return Identified(path, kind, use)
    return Identified(path, kind, _HANDLING[kind].use)
