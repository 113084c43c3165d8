"""What each kind of file is good for. Opening, dropping, importing, the file choosers and the messages share this."""

from enum import Enum
from pathlib import Path
from typing import NamedTuple

from player.base.file_kinds import FileKind, kind_of


class Use(Enum):
    """What a file can be used as. The value names it in a file chooser."""

    SCORE = "Scores"
    PAGES = "Printed pages"
    RECORDING = "Audio"
    TABLE = "Tables and labels"


class Handling(NamedTuple):
    """What one kind of file is used as, and the suffixes that it usually has."""

    use: Use | None
    suffixes: tuple[str, ...] = ()
    advice: str = ""
    """For a kind of no use: what to do instead."""


CUE_SUFFIX = ".cue"
"""A CUE sheet stands for the audio files that it names."""
_SOUND_SUFFIXES = (".aif", ".aiff", ".ogg", ".oga", ".opus", ".mp3", ".m4a", ".aac", ".mp4", ".webm", ".mov")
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
    FileKind.MIDI: Handling(Use.RECORDING, (".mid", ".midi", ".rmi")),
    FileKind.TEXT: Handling(Use.TABLE, (".csv", ".tsv", ".txt", ".lab", ".beats", ".vtt", ".srt")),
    FileKind.SOURCE_TEXT: Handling(Use.TABLE, (".json",)),
    FileKind.SONIC_VISUALISER: Handling(Use.TABLE, (".svl",)),
    # There are more sound formats than signatures worth listing; the decoders know them.
    FileKind.UNKNOWN: Handling(Use.RECORDING, (CUE_SUFFIX,)),
    # The XML reader says best what is wrong with these.
    FileKind.XML: Handling(Use.SCORE),
    FileKind.EMPTY: Handling(Use.SCORE),
    FileKind.ABC: Handling(Use.SCORE, (".abc",)),
    FileKind.MUSESCORE: Handling(Use.SCORE, (".mscz", ".mscx")),
    FileKind.WORKBOOK: Handling(Use.TABLE, (".xlsx", ".ods")),
    FileKind.OTHER_SCORE: Handling(None, advice="export it from there as MusicXML"),
    FileKind.WRITING: Handling(None, advice="save it as plain text to import it"),
    FileKind.PDF: Handling(Use.PAGES, (".pdf",)),
    FileKind.OWN_PDF: Handling(Use.PAGES),
    FileKind.PNG: Handling(Use.PAGES, (".png",)),
    FileKind.JPEG: Handling(Use.PAGES, (".jpg", ".jpeg")),
    FileKind.SVG: Handling(None, advice="save it as a PDF"),
    FileKind.PICTURE: Handling(Use.PAGES, (".tif", ".tiff")),
    FileKind.HTML: Handling(None, advice="if it was downloaded, fetch the file itself and not the page that shows it"),
}
_WHAT_OPENS = {
    Use.SCORE: "scores open from MEI, MusicXML, Humdrum, ABC and MuseScore files, PDFs and pictures",
    Use.PAGES: "pages open from PDF, PNG, JPEG and TIFF files",
    Use.TABLE: "times are imported from CSV, text, .xlsx, .ods, WebVTT, SRT and Sonic Visualiser files",
}
_PROGRAMS = {
    ".sib": "Sibelius",
    ".dorico": "Dorico",
    ".nwc": "NoteWorthy Composer",
    ".enc": "Encore",
    ".ove": "Overture",
    **dict.fromkeys((".mus", ".musx", ".etf"), "Finale"),
    **dict.fromkeys((".cap", ".capx"), "capella"),
    **dict.fromkeys((".ly", ".ily"), "LilyPond"),
    **dict.fromkeys((".gp", ".gp3", ".gp4", ".gp5", ".gpx"), "Guitar Pro"),
}
# Content of these kinds says little, and may be a damaged file of any kind: the name decides, if it is a known one.
_VAGUE = (FileKind.TEXT, FileKind.XML, FileKind.EMPTY, FileKind.UNKNOWN)


class IdentifiedFile(NamedTuple):
    """A file with its kind, and its use if it has one."""

    path: Path
    kind: FileKind
    use: Use | None

    @property
    def name(self) -> str:
        """The words for its kind, which complete the sentence `it is …`."""
        program = _PROGRAMS.get(self.path.suffix.lower())
        return f"{program}'s own file" if program and self.kind is FileKind.OTHER_SCORE else self.kind.value

    def why_not(self, wanted: str, use: Use) -> str:
        """Returns the message that says why this file is not what is `wanted`, such as "a score", and what would do."""
        return "; ".join(
            filter(None, (f"it is {self.name}, not {wanted}", _HANDLING[self.kind].advice, _WHAT_OPENS[use]))
        )


def suffixes_of(use: Use) -> list[str]:
    return [suffix for handling in _HANDLING.values() if handling.use is use for suffix in handling.suffixes]


def identify(path: Path) -> IdentifiedFile:
    """Returns a file's kind and use. What cannot be read counts as empty here; reading it will say why."""
    try:
        kind = kind_of(path) if path.is_file() else FileKind.EMPTY
    except OSError:
        kind = FileKind.EMPTY
    is_a_container = kind in (FileKind.ZIP, FileKind.ZIPPED_MUSICXML, FileKind.SOURCE_TEXT)
    if path.suffix.lower() in _PROGRAMS and (is_a_container or kind in _VAGUE) and kind is not FileKind.EMPTY:
        kind = FileKind.OTHER_SCORE
    if kind in _VAGUE:
        for use in Use:
            if path.suffix.lower() in suffixes_of(use):
                return IdentifiedFile(path, kind, use)
    return IdentifiedFile(path, kind, _HANDLING[kind].use)
