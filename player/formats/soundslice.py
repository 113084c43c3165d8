"""Reads Soundslice's syncpoints, which are a JSON list of bars and times."""

import json
import re

from player.base.problems import PlayerError
from player.formats.rows import BarRef, DataFile, Mark
from player.formats.table_format import TableFormat

_TICKS_PER_BAR = 480


def _read(text: str) -> DataFile | None:
    """Returns the syncpoints, or None if the text is no JSON list of lists. A mark's line is its place in the list."""
    if not re.match(r"\s*\[\s*[\[\]]", text):
        return None
    try:
        entries = json.loads(text)
    except json.JSONDecodeError as error:
        raise PlayerError(f"the JSON is not well-formed: {error.msg}", error.lineno) from error
    except (RecursionError, ValueError) as error:
        raise PlayerError("this JSON is not a list of syncpoints") from error
    marks = []
    for count, entry in enumerate(entries, 1):
        values = [0 if value is None else value for value in entry[:3]] if isinstance(entry, list) else []
        if len(values) < 2 or not all(isinstance(value, int | float) and 0 <= value < 10**9 for value in values):
            raise PlayerError(f"syncpoint {count} is not [bar, seconds] or [bar, seconds, position]")
        bar, seconds, ticks = [*values, 0][:3]
        ref = BarRef(number=str(int(bar)), share=ticks / _TICKS_PER_BAR)
        label = str(int(bar) + 1)
        marks.append(Mark(count, seconds, None, label, ref, label))
    return DataFile("Soundslice syncpoints", "bars", marks, "played", counts_every_measure=True)


FORMAT = TableFormat(suffixes=(".json",), read_text=_read)
