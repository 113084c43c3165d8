"""Settles what unit a table's times are in, where no heading says."""

import re
from itertools import pairwise
from math import inf
from statistics import median

from player.base.problems import PlayerError
from player.formats.labels import marks_a_beat
from player.formats.tables.headings import roles_of
from player.formats.tables.model import TIME_ROLES, Column, Table
from player.formats.tables.values import TIMECODE, Unit, is_clock, is_whole, to_number

_SLACK_S = 1.0
_HOW = "in the window choose it under Times, or give --columns"


def with_units(table: Table, columns: list[Column], length_s: float | None) -> tuple[list[Column], list[str]]:
    """Returns the columns with a unit for times that seem not to be plain seconds, and notes for the user.

    `length_s` is that of the audio, if there is any. Raises PlayerError if the unit is in doubt.
    """
    without_unit = [n for n, column in enumerate(columns) if column.role in TIME_ROLES and column.unit is None]
    texts = [text for n in without_unit for text in table.values(n) if to_number(text) is not None]
    unit, note = _likely_unit(texts, length_s) if texts else (None, "")
    remarks = [text for n, column in enumerate(columns) if column.role == "text" for text in table.values(n)]
    has_beats = any(column.role == "beat" for column in columns)
    worded_count = sum(bool(re.search(r"[^\W\d]{3}", text)) and not marks_a_beat(text) for text in remarks)
    if not has_beats and worded_count > len(table.rows) / 2:
        _refuse_minutes_with_a_point(texts, length_s)
    time = next((n for n in without_unit if columns[n].role == "time"), None)
    if time is not None and all(map(is_whole, table.values(time))) and "time" not in roles_of(table.heading(time)):
        note = f"The numbers in {table.title(time)} were taken for seconds."
    settled = [one._replace(unit=unit) if n in without_unit else one for n, one in enumerate(columns)]
    return settled, [note] if note else []


def _refuse_minutes_with_a_point(texts: list[str], length_s: float | None) -> None:
    """Raises PlayerError if the times of remarks may be minutes and seconds, such as 1.05 for 1:05.

    That is likely if they are less than a second apart, and all near the start.
    """
    values = sorted({to_number(text) or 0.0 for text in texts})
    could_be = all(re.fullmatch(r"\d\d?([.,][0-5]\d?)?", text) for text in texts) and len(values) > 2
    if could_be and median(b - a for a, b in pairwise(values)) < 1 and 60 * int(values[-1]) <= (length_s or inf):
        raise PlayerError(f'"{texts[-1]}" may be minutes and seconds; {_HOW} with time:m.ss if so, and time:s if not')


def _likely_unit(texts: list[str], length_s: float | None) -> tuple[Unit | None, str]:
    """Returns the unit of these times, or None for seconds, and a note. Raises PlayerError if the user must choose."""
    values = [to_number(text) or 0.0 for text in texts]
    latest, sample = max(zip(values, texts, strict=True))
    if TIMECODE.fullmatch(sample):
        raise PlayerError(f'"{sample}" ends in frames, whose rate is not known; {_HOW} with time:25fps or the like')
    is_clocked = all(re.search(r"\d:\d\d:00(?:[.,]0+)?(?:\s*[AaPp]\.?[Mm]\.?)?$", text) for text in texts)
    is_in_days = all(_is_share_of_a_day(text) for text in texts if to_number(text)) and latest < 3
    if latest and is_in_days:
        raise PlayerError(
            f'"{sample}" looks like a time that a spreadsheet wrote as a share of a day; format it as a time'
        )
    if latest and is_clocked:
        meant = f'"{sample}" as {latest // 3600:.0f}:{latest // 60 % 60:02.0f}'
        if length_s is None:
            raise PlayerError(
                f'"{sample}" may be minutes and seconds that a spreadsheet took for hours and minutes; '
                f"{_HOW} with time:m:ss:00 if so, and with time:s if not"
            )
        if latest > length_s + _SLACK_S:
            return "m:ss:00", f"A spreadsheet seems to have taken minutes for hours, so the times were mended: {meant}."
    is_far_too_long = length_s is not None and sum(value > length_s + _SLACK_S for value in values) > len(values) / 2
    if length_s and is_far_too_long and not any(map(is_clock, texts)) and 20 * length_s < latest <= 1000 * length_s:
        raise PlayerError(
            f'"{sample}" is far past the end of the audio, and may be in milliseconds; {_HOW} with time:ms or time:s'
        )
    return None, ""


def _is_share_of_a_day(text: str) -> bool:
    """Tells whether a long decimal is a whole number of seconds as a share of a day, as spreadsheets store times."""
    seconds = (to_number(text) or 0.0) * 86_400
    return bool(re.fullmatch(r"\d[.,]\d{7,}(?<!000)(?:[eE]-\d+)?", text)) and abs(seconds - round(seconds)) < 0.01


def refuse_unclear_minutes(table: Table, columns: list[Column]) -> None:
    """Raises PlayerError if a column headed as minutes has values such as 1.30, which may be 1:30 or 1.3 minutes."""
    for number, column in enumerate(columns):
        texts = [text for text in table.values(number) if not text.isdecimal()]
        could_be_seconds = all(re.fullmatch(r"\d+[.,][0-5]\d", text) for text in texts)
        if column.unit == "min" and could_be_seconds and not all(text.endswith(("25", "50", "00")) for text in texts):
            raise PlayerError(
                f'"{texts[0]}" may be minutes and seconds, or a decimal; {_HOW} with time:m.ss or time:min'
            )
