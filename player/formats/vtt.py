"""Reads and writes WebVTT captions, and reads SubRip (.srt) subtitles."""

import html
import re
from itertools import pairwise

from player.base.problems import PlayerError
from player.formats.rows import BarRef, DataFile, Kind, Mark
from player.formats.table_format import Exporter, TableFormat
from player.formats.tables.values import to_number
from player.mei.time_format import clock_value
from player.sync.cues import reading_time_s

_TIMING = re.compile(r"\s*(\S+?)\s*-->\s*(\S+)(?:\s+\w+:\S+)*\s*")
_MARKUP = re.compile(r"</?(?:[biuc]|v|lang|ruby|rt|font)(?:[.\s][^<>]*)?>|<[\d:.]+>|\{\\an\d\}", re.IGNORECASE)
_VOICE = re.compile(r"<v(?:\.[^\s<>]*)?\s+([^<>]+)>")
_MOST_WORDS_IN_A_NAME = 4


def _are_captions(text: str) -> bool:
    """Tells whether the text begins like a WebVTT or SubRip file."""
    return text.lstrip().startswith("WEBVTT") or any(map(_TIMING.fullmatch, text.lstrip()[:2000].splitlines()[:3]))


def _read(text: str) -> DataFile | None:
    """Returns chapters as clips and other captions as annotations, or None if the text is in neither format."""
    if not _are_captions(text):
        return None
    marks = []
    lines = [*re.split(r"\r\n?|\n", text), ""]
    starts = [number for number, line in enumerate(lines) if "-->" in line and not line.startswith("WEBVTT")]
    for start, following in pairwise([*starts, len(lines)]):
        found = _TIMING.fullmatch(lines[start])
        begin_s, end_s = map(to_number, found.groups()) if found else (None, None)
        if begin_s is None or end_s is None:
            raise PlayerError(f'"{lines[start][:60]}" is not a start and an end', start + 1)
        label = _cue_text(lines[start + 1 : following], is_last=following == len(lines))
        marks.append(Mark(start + 1, begin_s, None if end_s == begin_s else end_s, label, BarRef(), label))
    name = "WebVTT captions" if text.lstrip().startswith("WEBVTT") else "SubRip subtitles"
    return DataFile(name, "clips" if _are_chapters(marks) else "annotations", marks)


def _cue_text(lines: list[str], is_last: bool) -> str:
    """Returns a caption's plain text, from the lines up to the next timing.

    The next caption's name or number, comments and markup are left out.
    """
    if not is_last and lines and (lines[-1].strip().isdecimal() or (len(lines) > 1 and not lines[-2].strip())):
        lines = lines[:-1]
    blocks = re.split(r"\n\s*\n", "\n".join(lines))
    text = " ".join([*blocks[:1], *(block for block in blocks[1:] if not re.match(r"NOTE\b|STYLE|REGION", block))])
    return " ".join(html.unescape(_MARKUP.sub("", _VOICE.sub(r"\1: ", text))).split())


def _are_chapters(marks: list[Mark]) -> bool:
    """Tells whether the captions are short names, each of which ends where another begins or where the last ends."""
    begins_s = {mark.begin_s for mark in marks}
    last_s = max((mark.end_s or 0.0 for mark in marks), default=0.0)
    are_names = all(len(mark.label.split()) <= _MOST_WORDS_IN_A_NAME for mark in marks)
    return len(marks) > 1 and are_names and all(mark.end_s in begins_s or mark.end_s == last_s for mark in marks)


def _write(marks: list[Mark], _: Kind) -> str:
    """Returns a caption for each mark that has text. One without an end stays for as long as it takes to read."""
    cues = (
        f"\n{clock_value(m.begin_s)} --> {clock_value(m.end_s or m.begin_s + reading_time_s(m.label))}\n"
        f"{html.escape(m.label, quote=False)}\n"
        for m in marks
        if m.label
    )
    return "WEBVTT\n" + "".join(cues)


FORMAT = TableFormat(
    suffixes=(".vtt", ".srt"),
    read_text=_read,
    exporter=Exporter("vtt", "WebVTT captions", ".vtt", (("annotations",), ("clips",)), _write),
)
