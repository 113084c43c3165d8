"""Reads the beat annotations of the RWC Music Database, as AIST published them."""

import re

from player.formats.beat_counts import counted_from_one
from player.formats.rows import BarRef, DataFile, Mark
from player.formats.table_format import TableFormat

_ROW = re.compile(r"\s*([0-9]{1,9})\s+([0-9]{1,9})\s+(-1|[0-9]{1,3})\s*")
"""The start and end of a beat in hundredths of a second, and its place in the bar, of which 48 make a quarter note."""
_DOWNBEAT = 384
_UNKNOWN = -1


def _read(text: str) -> DataFile | None:
    """Returns the beats, or None if the text is not in this layout."""
    rows = []
    for number, line in enumerate(text.splitlines(), 1):
        if found := _ROW.fullmatch(line):
            rows.append((number, int(found[1]) / 100, int(found[3])))
        elif line.strip():
            return None
    places = [place for _, _, place in rows]
    inner = set(places) - {_DOWNBEAT, _UNKNOWN}
    if places.count(_DOWNBEAT) < 2 or not all(place % 6 == 0 and place > 0 for place in inner):
        return None
    step = min(inner, default=_DOWNBEAT)
    beats = counted_from_one([None if place == _UNKNOWN else 1 + place % _DOWNBEAT / step for place in places])
    marks = [Mark(line, begin_s, bar=BarRef(beat=beat)) for (line, begin_s, _), beat in zip(rows, beats, strict=True)]
    return DataFile("RWC beats", "bars", marks, notes=["The times were read as hundredths of a second."])


FORMAT = TableFormat(read_text=_read)
