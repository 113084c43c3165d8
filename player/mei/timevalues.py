"""Parses MEI's time values (clock times, SMPTE timecodes, bytes and MIDI clicks) into exact seconds."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

_MAX_CHARACTERS = 60
_DECIMAL = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)"
_CLOCK = re.compile(r"(?:(?:(\d+):)?(\d+):)?(\d+|(?=[.,]\d))(?:([.,:])(\d*))?Z?", re.ASCII)
_COUNT = re.compile(rf"({_DECIMAL})\s*(ms|s|min|h)", re.ASCII)
_TIMECODE = re.compile(r"(\d+)[:;](\d\d?)[:;](\d\d?)([:;])(\d\d?)", re.ASCII)
_NUMBER = re.compile(_DECIMAL, re.ASCII)
_UNITS_S = {"ms": Fraction(1, 1000), "s": Fraction(1), "min": Fraction(60), "h": Fraction(3600)}


class FrameRate(NamedTuple):
    per_second: Fraction
    drops: bool = False

    @property
    def nominal(self) -> int:
        return round(self.per_second)


FRAME_RATES = {
    "smpte-24": FrameRate(Fraction(24)),
    "smpte-25": FrameRate(Fraction(25)),
    "smpte-ndf30": FrameRate(Fraction(30)),
    "smpte-df30": FrameRate(Fraction(30), drops=True),
    "smpte-ndf29.97": FrameRate(Fraction(30000, 1001)),
    "smpte-df29.97": FrameRate(Fraction(30000, 1001), drops=True),
}
UNRATED_TIMECODES = ("mtc", "mmc", "tcf")


class TimeValueError(ValueError):
    """A time value that cannot be read. The message completes the sentence `"VALUE" …`."""


class TimeValue(NamedTuple):
    seconds: Fraction
    warning: str | None = None


@dataclass(frozen=True, slots=True)
class Units:
    """What the types that count bytes or MIDI clicks depend on."""

    bytes_per_second: int | None = None
    clicks_to_seconds: Callable[[Fraction], Fraction] | None = None
    bytes_per_frame: int = 1


def type_from_spelling(value: str) -> str:
    """Guesses the MEI time type of a value from how it is written."""
    if _TIMECODE.fullmatch(value):
        return "mtc"
    return "smil" if value.startswith("npt=") or _COUNT.fullmatch(value) else "time"


def read_time(value: str, kind: str | None = None, units: Units | None = None) -> TimeValue:
    """Parses a value of the MEI time type `kind`, which is guessed if not given.

    Raises `TimeValueError` if it is bad.
    """
    value = value.strip()
    if len(value) > _MAX_CHARACTERS:
        raise TimeValueError("is too long to be a time")
    kind = (kind or "").strip().lower() or type_from_spelling(value)
    if kind in ("time", "smil"):
        return _clock(value.removeprefix("npt="))
    if kind in FRAME_RATES:
        return TimeValue(_timecode(value, FRAME_RATES[kind]))
    if kind in UNRATED_TIMECODES:
        if ";" in value:
            return TimeValue(_timecode(value, FRAME_RATES["smpte-df29.97"]))
        seconds = _timecode(value, FRAME_RATES["smpte-ndf30"])
        return TimeValue(seconds, "gives no frame rate; 30 frames a second is assumed")
    if kind == "byte":
        count = _number(value, "a count of bytes")
        if not units or not units.bytes_per_second:
            raise TimeValueError("counts bytes, which needs an uncompressed audio file that can be opened")
        return TimeValue(count / units.bytes_per_second)
    if kind == "midi":
        count = _number(value, "a count of MIDI clicks")
        if not units or not units.clicks_to_seconds:
            raise TimeValueError("counts MIDI clicks, but the score has no @ppq")
        return TimeValue(units.clicks_to_seconds(count))
    raise TimeValueError(f'has the unknown time type "{kind}"')


def _number(value: str, what: str) -> Fraction:
    """Parses a decimal number. `what` names the expected value in the error message."""
    if not _NUMBER.fullmatch(value):
        raise TimeValueError(f"is not {what}")
    return Fraction(value.replace(",", "."))


@lru_cache(maxsize=4096)
def _clock(value: str) -> TimeValue:
    """Parses a clock time such as `01:05.250`, or a count such as `65.25s`."""
    if not (clock := _CLOCK.fullmatch(value)):
        if count := _COUNT.fullmatch(value):
            return TimeValue(_number(count[1], "a time") * _UNITS_S[count[2]])
        raise TimeValueError("is not a time such as 00:01:05.250")
    hours, minutes, seconds, separator, digits = clock.groups("")
    if separator == ":" and not (hours and digits):
        raise TimeValueError("is not a time such as 00:01:05.250")
    scale = 10 ** len(digits)
    whole = int(hours or 0) * 3600 + int(minutes or 0) * 60 + int(seconds or 0)
    total = Fraction(whole * scale + int(digits or 0), scale)
    if separator == ":":
        return TimeValue(total, f"has a colon for a decimal point; it is read as {float(total)} s")
    if minutes and (int(seconds or 0) >= 60 or (hours and int(minutes) >= 60)):
        return TimeValue(total, f"has more than 59 minutes or seconds; it is read as {float(total)} s")
    return TimeValue(total)


def _timecode(value: str, rate: FrameRate) -> Fraction:
    """Parses an SMPTE timecode, or a count of frames, into seconds."""
    if not (code := _TIMECODE.fullmatch(value)):
        return _number(value, "a timecode (HH:MM:SS:FF) or a count of frames") / rate.per_second
    hours, minute, second, frame = (int(code[group]) for group in (1, 2, 3, 5))
    if frame >= rate.nominal or minute >= 60 or second >= 60:
        raise TimeValueError(f"is not a timecode at {rate.nominal} frames a second")
    minutes = hours * 60 + minute
    frames = (minutes * 60 + second) * rate.nominal + frame
    if rate.drops:
        if minute % 10 and second == 0 and frame < 2:
            raise TimeValueError("names a frame that drop-frame timecode skips")
        frames -= 2 * (minutes - minutes // 10)
    return frames / rate.per_second
