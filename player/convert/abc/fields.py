"""The values of ABC's fields for key, clef, meter, unit and tempo."""

import re
from fractions import Fraction
from typing import NamedTuple

ALTERATIONS = {"^^": 2, "^": 1, "=": 0, "_": -1, "__": -2}
_FIFTHS = "FCGDAEB"
_MODES = {"maj": 0, "ion": 0, "lyd": 1, "mix": -1, "dor": -2, "min": -3, "aeo": -3, "m": -3, "phr": -4, "loc": -5}
# Some collections name their keys in German.
_GERMAN_TONICS = {"H": "B", "Es": "Eb", "As": "Ab", "Des": "Db", "Ges": "Gb", "Fis": "F#", "Cis": "C#"}
_CLEFS = {
    "treble": ("G", 2), "bass": ("F", 4), "baritone": ("F", 3), "alto": ("C", 3), "tenor": ("C", 4),
    "soprano": ("C", 1), "mezzosoprano": ("C", 2), "perc": ("percussion", 3), "none": ("G", 2),
}  # fmt: skip
_CLEF = re.compile(
    rf"(?:(?:^|\s|clef\s*=\s*)(?P<name>{'|'.join(_CLEFS)})|clef\s*=\s*(?P<sign>[GFC]))"
    r"(?P<line>[1-5])?(?P<octave>[+-]8)?(?!\w)",
    re.IGNORECASE,
)
_KEY = re.compile(
    rf"(?P<tonic>(?:{'|'.join(_GERMAN_TONICS)})(?![a-ln-z])|[A-G][#b]?|[a-g][#b]?(?=m|\s|$))\s*"
    rf"(?P<mode>(?i:(?:{'|'.join(mode for mode in _MODES if mode != 'm')})[a-z]*|m(?![a-z]|=[A-Ga-g][,']*(?:\s|$))))?"
)
_ACCIDENTAL = re.compile(r"(\^\^|__|[\^_=])([a-gA-G])")
_SETTING = re.compile(r'\b[A-Za-z-]+\s*=\s*(?:"[^"]*"|\S+)')
_FRACTION = r"([1-9]\d{0,2})\s*/\s*([1-9]\d{0,2})"


class KeySignature(NamedTuple):
    """A key signature: a number of sharps (negative for flats), and any accidentals that are named one by one."""

    fifths: int = 0
    explicit: tuple[tuple[str, int], ...] = ()

    def alteration(self, step: str) -> int:
        """Returns the semitones by which this key alters a step, such as "F"."""
        position = _FIFTHS.index(step)
        usual = (self.fifths - position + 6) // 7
        return dict(self.explicit).get(step, usual)


class Clef(NamedTuple):
    sign: str = "G"
    line: int = 2
    octaves: int = 0


def key_of(text: str, before: KeySignature) -> tuple[KeySignature, str]:
    """Returns the key that a `K:` field sets, and what of the field is not understood."""
    text = text.strip()
    key = before
    if not text or re.match(r"none\b", text, re.IGNORECASE):
        key = KeySignature()
        text = text[4:]
    elif re.match(r"H[Pp]\b", text):
        # The Highland pipes have F sharp and C sharp, whether or not they are written.
        key = KeySignature(2)
        text = text[2:]
    elif not _CLEF.match(text) and (found := _KEY.match(text)):
        tonic = _GERMAN_TONICS.get(found["tonic"], found["tonic"])
        fifths = _FIFTHS.index(tonic[0].upper()) - 1 + {"#": 7, "b": -7, "": 0}[tonic[1:]]
        key = KeySignature(fifths + _MODES.get((found["mode"] or "").lower()[:3], 0))
        text = text[found.end() :]
    text = re.sub(r'\b[A-Za-z-]{2,}(?<!exp)=(?:"[^"]*"|\S+)|\b[mt]=\S+', " ", _CLEF.sub(" ", text))
    if re.match(r"\s*exp", text, re.IGNORECASE):
        key = KeySignature()
        text = re.sub(r"(?i)exp[a-z]*", "", text, count=1)
    explicit = tuple((step.upper(), ALTERATIONS[sign]) for sign, step in _ACCIDENTAL.findall(text))
    return key._replace(explicit=key.explicit + explicit), _ACCIDENTAL.sub("", text).strip()


def clef_of(text: str) -> Clef | None:
    """Returns the clef that a `K:` or `V:` field names, or None if it names none."""
    found = _CLEF.search(re.sub(r'"[^"]*"', "", text))
    if not found or found[0].strip().lower() == "none":
        return None
    name = found["name"] or {"G": "treble", "F": "bass", "C": "alto"}[found["sign"].upper()]
    sign, line = _CLEFS[name.lower()]
    return Clef(sign, int(found["line"] or line), int(found["octave"] or 0) // 8)


def octaves_above_staff(text: str, clef: Clef) -> int:
    """Returns how many octaves too high `middle=` says that the notes are typed, as is usual in the bass clef."""
    found = re.search(r"\b(?:middle|m)=([A-Ga-g])([,']*)", text)
    if not found:
        return 0
    typed = 7 * octave_of(found[1], found[2]) + "CDEFGAB".index(found[1].upper())
    on_clef_line = {"G": 32, "F": 24, "C": 28}.get(clef.sign, 28)
    return round((typed - (on_clef_line + 2 * (3 - clef.line))) / 7)


def octave_of(letter: str, marks: str) -> int:
    """Returns the octave of a note's letter with its commas and apostrophes. That of middle C is 4."""
    return (5 if letter.islower() else 4) + marks.count("'") - marks.count(",")


def setting_number(text: str, *names: str) -> int | None:
    """Returns the number that a field gives one of these `names`, as in `octave=-1`, or None if it gives none."""
    found = re.search(rf"\b(?:{'|'.join(names)})\s*=\s*([+-]?\d{{1,2}})\b", text)
    return int(found[1]) if found else None


def unfollowed_settings(text: str) -> list[str]:
    """Returns the settings of a `K:` or `V:` field that would change the pitch, and are not followed."""
    return [one for one in _SETTING.findall(text) if one.startswith(("sound", "shift", "instrument", "score"))]


def meter_of(text: str) -> tuple[int, int] | None:
    """Returns the count and the unit of an `M:` field, or None if it names no meter."""
    if found := re.match(r"\s*\(?([\d+\s]{1,20})\)?/\s*([1-9]\d?)", text):
        return sum(map(int, re.findall(r"\d{1,3}", found[1]))) or 1, int(found[2])
    return {"C": (4, 4), "C|": (2, 2)}.get(text.strip().upper())


def unit_of(text: str) -> Fraction | None:
    """Returns the length in an `L:` field, in whole notes."""
    found = re.match(rf"\s*(?:{_FRACTION}|1\s*$)", text)
    return Fraction(int(found[1] or 1), int(found[2] or 1)) if found else None


def tempo_of(text: str, unit: Fraction) -> tuple[str, float | None]:
    """Returns the words of a `Q:` field, and its quarter notes a minute."""
    words = " ".join(re.findall(r'"([^"]*)"', text))
    figures = re.sub(r'"[^"]*"', "", text)
    beats, _, rate = figures.rpartition("=")
    if not (found := re.match(r"\s*(\d{1,4}(?:\.\d+)?)(?![\d/])", rate)):
        return words or ("" if re.search(r"\d", figures) else figures.strip()), None
    beat = sum(Fraction(int(count), int(part)) for count, part in re.findall(_FRACTION, beats))
    # The old way counts in units: "C3=60" is sixty of three units each.
    units = re.fullmatch(r"\s*[A-Za-z]([1-9]\d?)\s*", beats)
    beat = beat or unit * (int(units[1]) if units else 1)
    return words, float(4 * beat) * float(found[1]) or None
