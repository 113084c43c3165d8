"""Writes a time in the type, and as far as possible the style, of the value that it replaces."""

import re
from fractions import Fraction

from player.mei.timevalues import FRAME_RATES, UNRATED_TIMECODES, FrameRate, Units, type_from_spelling

_UNITS_PER_SECOND = {"ms": Fraction(1000), "s": Fraction(1), "min": Fraction(1, 60), "h": Fraction(1, 3600)}
_DECIMALS = {"ms": 0, "s": 3, "min": 5, "h": 7}


def clock_value(seconds: Fraction | float) -> str:
    """Formats a time as `HH:MM:SS.fff`."""
    whole, milliseconds = divmod(round(seconds * 1000), 1000)
    return f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}.{milliseconds:03}"


def spell_time(seconds: Fraction, kind: str | None, like: str, units: Units) -> str | None:
    """Formats a time in the MEI time type `kind`, in the style of the value `like`.

    Returns None if the type needs something that is not there: a PCM file, or `@ppq`.
    """
    like = like.strip()
    kind = (kind or "").strip().lower() or type_from_spelling(like)
    if kind in ("time", "smil"):
        scheme = "npt=" if like.startswith("npt=") else ""
        if count := re.fullmatch(r"(?:npt=)?[\d.,]+\s*(ms|s|min|h)", like):
            return f"{scheme}{float(seconds * _UNITS_PER_SECOND[count[1]]):.{_DECIMALS[count[1]]}f}{count[1]}"
        return scheme + (f"{float(seconds):.3f}" if re.fullmatch(r"(npt=)?[\d.,]+", like) else clock_value(seconds))
    if kind in FRAME_RATES or kind in UNRATED_TIMECODES:
        rate = FRAME_RATES.get(kind) or FRAME_RATES["smpte-df29.97" if ";" in like else "smpte-ndf30"]
        frames = round(seconds * rate.per_second)
        return str(frames) if re.fullmatch(r"[\d.,]+", like) else _timecode(frames, rate, ";" if ";" in like else ":")
    if kind == "byte" and units.bytes_per_second:
        return str(round(seconds * units.bytes_per_second / units.bytes_per_frame) * units.bytes_per_frame)
    if kind == "midi" and (clock := units.clicks_to_seconds):
        low, high = 0, 2**40
        while high - low > 1:
            middle = (low + high) // 2
            if clock(Fraction(middle)) <= seconds:
                low = middle
            else:
                high = middle
        return str(min(low, high, key=lambda clicks: abs(clock(Fraction(clicks)) - seconds)))
    return None


def _timecode(frames: int, rate: FrameRate, separator: str) -> str:
    """Formats a count of frames as an SMPTE timecode. `separator` stands before the frames."""
    if rate.drops:
        tens, rest = divmod(frames, 17_982)
        frames += 18 * tens + 2 * max(0, (rest - 2) // 1798)
    whole, frame = divmod(frames, rate.nominal)
    return f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}{separator}{frame:02}"
