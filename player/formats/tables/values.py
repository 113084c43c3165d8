"""Reads the numbers, times and bars in a table's cells."""

import re
from typing import Literal

from player.mei.timevalues import TimeValueError, read_time

Unit = Literal["s", "ms", "min", "m.ss", "m:ss:00", "samples", "24fps", "25fps", "30fps"]
"""`m.ss` is 1.05 for 1:05. `m:ss:00` is a typed 1:05 that a spreadsheet took for hours and minutes."""

_PRIME = "'’′‘`´"
_SECOND = '"”″“'
PRIMES = _PRIME + _SECOND
_DECIMAL = r"\d{1,9}(?:[.,]\d+)?"
_WITH_UNITS = re.compile(
    rf"(?:(?P<h>{_DECIMAL})\s*(?:h|hr|hrs|std|°)\.?\s*)?"
    rf"(?:(?P<m>{_DECIMAL})\s*(?:m(?!s)|mn|mins?|[{_PRIME}](?![{_PRIME}]))\.?\s*)?"
    rf"(?:(?P<s>{_DECIMAL})\s*(?P<unit>ms|s|secs?|sek|seg|[{_SECOND}]|[{_PRIME}]{{2}})?\.?(?P<tenths>\d{{1,3}})?)?",
    re.IGNORECASE | re.ASCII,
)
_SPREADSHEET_DAY = re.compile(r"(?:1899-12-3[01]|1900-01-00|3[01][./]12[./]1899|12/3[01]/1899|1904-01-01)[ T]")
_HALF_DAY = re.compile(r"(\d{1,2})(:[\d:.,]+)\s*([ap])\.?m\.?", re.IGNORECASE)
_UNSET = frozenset({"n", "na", "n/a", "nan"})
BAR_WORD = r"(?i:bars?|mm?|meas|measures?|takte?|tt?|mes|mesures?|batt|battut[ae]|bb?|cc?|comp[aá]s)"
TIMECODE = re.compile(r"(\d+:\d\d:\d\d)[:;](\d\d)")
_LARGEST = 10**12
_MONTH = (
    "(?:jan|gen|ene|f[eé][bv]|m[aä]r|mrz|a[pbv]r|ma[iyg]|ju[nli]|giu|lug|aug|ago|ao[uû]|se[pt]|o[ckt]t|nov|d[eéi][cz])"
)
_DATE = re.compile(
    rf"\d\d?[-./ ]+{_MONTH}[^\W\d]?\.?(?:[- ]\d+)?|{_MONTH}[^\W\d]?\.?[- ]\d\d|\d{{4}}-\d\d-\d\d(?:[ T][\d:.]+)?"
    r"|\d\d?[./]\d\d?[./]\d{4}",
    re.IGNORECASE,
)


def to_number(text: str) -> float | None:
    """Returns the value of a decimal, or of a time in seconds however it is spelt, or None for any other text."""
    value = _value(text.strip())
    return value if value is not None and value < _LARGEST else None


def _value(text: str) -> float | None:
    """Does the work of `to_number`, for text without spaces around it and with no limit on the size."""
    if re.fullmatch(r"\d{1,12}(\.\d+)?", text, re.ASCII):
        return float(text)
    # A space or an apostrophe may group thousands.
    text = re.sub(r"(?<=\d)[\s'’](?=\d{3}\b(?![\"”″]))", "", text)
    text = _SPREADSHEET_DAY.sub("", text.lstrip("'+").strip("[]()"))
    if found := _HALF_DAY.fullmatch(text):
        text = f"{int(found[1]) % 12 + (12 if found[3] in 'pP' else 0)}{found[2]}"
    if "," in text and "." in text and re.fullmatch(r"\d{1,3}(?:(,\d{3})+\.|(\.\d{3})+,)\d+", text):
        text = text.replace("," if text.index(",") < text.index(".") else ".", "")
    if re.fullmatch(r"\d{1,9}([.,]\d*)?[eE][-+]?\d\d?", text, re.ASCII):
        return float(text.replace(",", "."))
    if (found := _WITH_UNITS.fullmatch(text)) and (found["h"] or found["m"] or found["unit"]):
        hours, minutes, seconds = (float((found[name] or "0").replace(",", ".")) for name in "hms")
        if found["h"] and not found["m"] and not found["unit"]:
            minutes = seconds
            seconds = 0.0
        seconds += float(f"0.{found['tenths'] or 0}")
        return 3600 * hours + 60 * minutes + (seconds / 1000 if (found["unit"] or "").lower() == "ms" else seconds)
    if found := TIMECODE.fullmatch(text):
        text = f"{found[1]}.{found[2]}"
    try:
        return float(read_time(re.sub(r"\s*min\.?$", "", text) if ":" in text else text, "time").seconds)
    except TimeValueError:
        return None


def is_clock(text: str) -> bool:
    """Tells whether the text can only be a time, as `1:05` or `12s` can."""
    return bool(re.search(rf"\d\s*[:hms{PRIMES}](?!\d{{3}}\b)", text)) and to_number(text) is not None


def is_bar_name(text: str) -> bool:
    """Tells whether the text names a bar, as `m. 5` does. B1 and C2 are likelier to be sections."""
    return bool(re.fullmatch(rf"{BAR_WORD}\.?\s*\d{{1,6}}[a-z]?", text)) and not re.match(r"[bcBC]\d", text)


def range_of(text: str) -> tuple[str, str] | None:
    """Returns the two ends of a range such as `1–8`, `mm. 1-8` or `0:02 - 0:09`, or None for other text."""
    ends = re.split(r"\s*[-–—]\s*", text)
    if len(ends) == 2 and all(is_bar_name(end) or to_number(end) is not None for end in ends):
        return ends[0], ends[1]
    return None


def is_a_time_or_bar(text: str) -> bool:
    """Tells whether the text is a number, a time, the name of a bar, or a range of those."""
    return to_number(text) is not None or is_bar_name(text) or range_of(text) is not None


def is_date(text: str) -> bool:
    """Tells whether the text is a date as a spreadsheet writes one, such as `2026-01-08`, `08-Jan` or `1/8/2026`."""
    return bool(_DATE.fullmatch(text)) and to_number(text) is None


def is_whole(text: str) -> bool:
    """Tells whether the text is a whole number, with or without a full stop after it."""
    return bool(re.fullmatch(r"\d{1,9}\.?", text, re.ASCII))


def is_unset(text: str) -> bool:
    """Tells whether the text stands for a missing value, as `n/a` and `NaN` do."""
    return text.casefold() in _UNSET


def seconds_of(text: str, unit: Unit, rate_hz: int | None) -> float | None:
    """Returns the seconds that a cell means in a column with this unit, or None if it holds no time.

    A value that carries its own unit keeps it.
    """
    value = to_number(text)
    if value is None:
        return None
    if unit.endswith("fps") and (found := TIMECODE.fullmatch(text)):
        return int(value) + int(found[2]) / int(unit.removesuffix("fps"))
    if unit == "m:ss:00":
        return value / 60
    if is_clock(text):
        return value
    if unit == "m.ss":
        return 60 * int(value) + round(value % 1 * 100, 6)
    if unit in ("ms", "samples") and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
        # In so small a unit, the mark is taken to group thousands.
        value *= 1000
    return value * {"ms": 0.001, "min": 60.0, "samples": 1 / (rate_hz or 1)}.get(unit, 1.0)
