"""The values of ABC's fields for key, clef, meter, unit and tempo."""

import re
from fractions import Fraction
from typing import NamedTuple

ALTERATIONS = {"^^": 2, "^": 1, "=": 0, "_": -1, "__": -2}
_FIFTHS = "FCGDAEB"
_MODES = {"lyd": 1, "mix": -1, "dor": -2, "min": -3, "aeo": -3, "m": -3, "phr": -4, "loc": -5}
_CLEFS = {"treble": ("G", 2), "bass": ("F", 4), "alto": ("C", 3), "tenor": ("C", 4), "perc": ("percussion", 3)}
_FRACTION = r"([1-9]\d{0,2})\s*/\s*([1-9]\d{0,2})"


class KeySignature(NamedTuple):
    fifths: int = 0
    explicit: tuple[tuple[str, int], ...] = ()

    def alteration(self, step: str) -> int:
        position = _FIFTHS.index(step)
        usual = (self.fifths - position + 6) // 7
        return dict(self.explicit).get(step, usual)


class Clef(NamedTuple):
    sign: str = "G"
    line: int = 2
    octaves: int = 0


def key_of(text: str) -> KeySignature | None:
    """None if the field only sets a clef."""
    text = text.strip()
    explicit = tuple(
        (step.upper(), ALTERATIONS[sign]) for sign, step in re.findall(r"\s(\^\^|__|[\^_=])([a-gA-G])", text)
    )
    if text[:2] in ("HP", "Hp"):
        # The Highland pipes have F sharp and C sharp, whether or not they are written.
        return KeySignature(2)
    found = re.match(r"([A-G])([#b]?)\s*([A-Za-z]*)", text)
    if not found:
        return KeySignature(0, explicit) if not text or text.lower().startswith("none") else None
    mode = found[3].lower()
    fifths = _FIFTHS.index(found[1]) - 1 + {"#": 7, "b": -7, "": 0}[found[2]] + _MODES.get(mode[:3], 0)
    return KeySignature(0 if mode == "exp" else fifths, explicit)


def clef_of(text: str) -> Clef | None:
    found = re.search(rf"(?:^|\s|clef=)({'|'.join(_CLEFS)})([1-5])?([+-]8)?(?!\w)", re.sub(r'"[^"]*"', "", text))
    if not found:
        return None
    sign, line = _CLEFS[found[1]]
    return Clef(sign, int(found[2] or line), int(found[3] or 0) // 8)


def setting(text: str, name: str) -> int | None:
    """Such as `octave=-1`."""
    found = re.search(rf"\b{name}=([+-]?\d{{1,2}})\b", text)
    return int(found[1]) if found else None


def meter_of(text: str) -> tuple[int, int] | None:
    if found := re.match(r"\s*\(?([\d+\s]{1,20})\)?/\s*([1-9]\d?)", text):
        return sum(map(int, re.findall(r"\d{1,3}", found[1]))) or 1, int(found[2])
    return {"C": (4, 4), "C|": (2, 2)}.get(text.strip())


def unit_of(text: str) -> Fraction | None:
    """In whole notes."""
    found = re.match(rf"\s*(?:{_FRACTION}|1\s*$)", text)
    return Fraction(int(found[1] or 1), int(found[2] or 1)) if found else None


def tempo_of(text: str, unit: Fraction) -> tuple[str, float | None]:
    """Its words, and quarter notes a minute."""
    words, figures = " ".join(re.findall(r'"([^"]*)"', text)), re.sub(r'"[^"]*"', "", text)
    beats, _, rate = figures.rpartition("=")
    if not (found := re.match(r"\s*(\d{1,4})", rate)):
        return words, None
    beat = sum(Fraction(int(count), int(part)) for count, part in re.findall(_FRACTION, beats)) or unit
    return words, float(4 * beat * int(found[1])) or None
