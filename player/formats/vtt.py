"""WebVTT captions."""

import html

from player.formats.marks import Mark
from player.mei.spelling import clock_value
from player.sync.cues import reading_time_s


def write(marks: list[Mark]) -> str:
    cues = (
        f"\n{clock_value(m.begin_s)} --> {clock_value(m.end_s or m.begin_s + reading_time_s(m.label))}\n"
        f"{html.escape(m.label, quote=False)}\n"
        for m in marks
        if m.label
    )
    return "WEBVTT\n" + "".join(cues)
