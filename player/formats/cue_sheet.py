"""CUE sheets, which say where the tracks of a disc begin."""

import re
from dataclasses import dataclass, field

from player.base.problems import PlayerError
from player.formats.rows import BarRef, DataFile, Mark
from player.formats.table_format import TableFormat

_FRAMES_PER_S = 75
_LINE = re.compile(r"(REM\s+DATE|[A-Z]+)\s+(.*)", re.IGNORECASE)
_INDEX = re.compile(r"0*(\d+)\s+(\d{1,4}):([0-5]?\d)[:.]([0-6]?\d|7[0-4])")


@dataclass
class CueSheet:
    """What a CUE sheet says about a disc and its tracks."""

    performer: str = ""
    title: str = ""
    date: str = ""
    tracks: dict[str, list[Mark]] = field(default_factory=dict)
    """The tracks of each audio file, by its name. Each ends where the next begins, and the last has no end."""


def _is_cue_sheet(text: str) -> bool:
    """Tells whether the text has both a FILE and a TRACK line."""
    return all(re.search(rf"(?i)(^|[\r\n])[ \t]*{word}\s", text[:100_000]) for word in (r"TRACK\s+\d+", "FILE"))


def _strip_quotes(value: str) -> str:
    """Returns a value without its quotation marks, and with single spaces."""
    if value.startswith('"'):
        value = value[1:].rpartition('"')[0] or value[1:]
    return " ".join(value.strip('"').split())


def _file_name(value: str) -> str:
    """Returns the name in a FILE line's value, without its quotation marks or the type after it, such as WAVE."""
    if value.startswith('"'):
        return value[1:].rpartition('"')[0]
    name, *kind = value.rsplit(maxsplit=1)
    return name if kind and kind[0].isalnum() else value


def read_sheet(text: str) -> CueSheet:
    """Reads the text of a CUE sheet. Data tracks are left out."""
    sheet = CueSheet()
    file = ""
    title = ""
    track_line = 0
    has_tracks = False
    is_audio = True
    # The added last track makes the real last one be checked like the others.
    for number, line in enumerate([*re.split(r"\r\n?|\n", text), "TRACK 00 END"], 1):
        found = _LINE.fullmatch(line.strip())
        word, value = (found[1].upper().split()[-1], found[2]) if found else ("", "")
        if word == "FILE":
            file = _file_name(value)
        elif word == "TRACK":
            if track_line and is_audio:
                raise PlayerError("this track has no INDEX 01 to say where it begins", track_line)
            title = f"Track {value.split()[0].lstrip('0')}" if value else ""
            track_line = number
            has_tracks = True
            is_audio = "MODE" not in value.upper()
        elif word == "INDEX" and not (index := _INDEX.fullmatch(value)):
            raise PlayerError(f'"{value[:40]}" is not a number and a time such as 01 03:25:40', number)
        elif word == "INDEX" and index and index[1] == "1" and track_line and is_audio:
            begin_s = 60 * int(index[2]) + int(index[3]) + int(index[4]) / _FRAMES_PER_S
            _add_track(sheet.tracks.setdefault(file, []), Mark(number, begin_s, None, title, BarRef(), title))
            track_line = 0
        elif word == "TITLE" and has_tracks:
            title = _strip_quotes(value) or title
            if not track_line and sheet.tracks.get(file) and is_audio:
                sheet.tracks[file][-1] = sheet.tracks[file][-1]._replace(label=title, name=title)
        elif word in ("TITLE", "PERFORMER", "DATE") and not getattr(sheet, word.lower()):
            setattr(sheet, word.lower(), _strip_quotes(value))
    return sheet


def _add_track(tracks: list[Mark], track: Mark) -> None:
    """Appends a track, and ends the one before it there. Raises PlayerError if they are out of order."""
    if tracks and track.begin_s <= tracks[-1].begin_s:
        raise PlayerError("this track does not begin after the one before it", track.line)
    if tracks:
        tracks[-1] = tracks[-1]._replace(end_s=track.begin_s)
    tracks.append(track)


def _read(text: str) -> DataFile | None:
    """Returns the tracks of a sheet for one audio file as clips, or None if the text is no CUE sheet."""
    if not _is_cue_sheet(text):
        return None
    files = read_sheet(text).tracks
    if len(files) > 1:
        raise PlayerError(f"this CUE sheet is for {len(files)} audio files; add it as a recording, to get them all")
    return DataFile("a CUE sheet", "clips", next(iter(files.values()), []))


# It names no suffix, since a .cue file that is dropped or chosen stands for its recordings.
FORMAT = TableFormat(read_text=_read)
