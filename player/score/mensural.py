"""The lengths of notes in mensural notation."""

from dataclasses import dataclass, field, replace

from player.mei import xml
from player.mei.xml import Element

MENSURAL_VALUES = ("maxima", "longa", "brevis", "semibrevis", "minima", "semiminima", "fusa", "semifusa")
_LEVELS = ("modusmaior", "modusminor", "tempus", "prolatio")
_BREVE_QUARTERS = 8.0


@dataclass(slots=True)
class Mensuration:
    """The mensuration and the proportion in force on one staff."""

    divisions: dict[str, int] = field(default_factory=dict)
    proportion: float = 1.0
    """The factor on every length: 2/3 under a sesquialtera."""
    _cancelled_proportion: float = 1.0
    """The proportion that a mensuration sign has just ended. Some files then undo it again with its inverse."""
    _has_notes_since_proportion: bool = False

    def copy(self) -> "Mensuration":
        return replace(self, divisions=dict(self.divisions))

    def update(self, sign: Element) -> None:
        """Takes in a `mensur`, a `proport`, or a definition that has their attributes."""
        stated = {name: int(value) for name in _LEVELS if (value := sign.get(name)) in ("2", "3")}
        self.divisions |= stated
        # A new mensuration sign ends the proportion before it.
        if (stated or sign.tag == "mensur") and self._has_notes_since_proportion:
            self._cancelled_proportion = self.proportion
            self.proportion = 1.0
        if ratio := _proportion_of(sign):
            self._apply(ratio, is_cumulative=sign.tag == "proport" and not sign.get("type", "").startswith("reset"))

    def _apply(self, ratio: float, is_cumulative: bool) -> None:
        """Puts a proportion in force: on top of the current one if it is cumulative, or else in its place."""
        undoes_cancelled_one = abs(ratio * self._cancelled_proportion - 1) < 1e-9
        if not undoes_cancelled_one:
            self.proportion = self.proportion * ratio if is_cumulative else ratio
        self._has_notes_since_proportion = False

    def quarters_of(self, note: Element, value: str) -> float:
        """Returns the length of the next note or rest, whose `@dur` is `value`."""
        self._has_notes_since_proportion = True
        self._cancelled_proportion = 1.0
        return self._plain_quarters(note, value) * self.proportion

    def _plain_quarters(self, note: Element, value: str) -> float:
        """Returns a note's length in quarters before any proportion is applied."""
        if value in ("2B", "3B"):
            return int(value[0]) * _BREVE_QUARTERS
        level = MENSURAL_VALUES.index(value)
        quarters = self._level_quarters(level)
        if "num" in note.attrib or "numbase" in note.attrib:
            return quarters * (xml.positive(note, "numbase") or 1) / (xml.positive(note, "num") or 1)
        quality = note.get("dur.quality")
        if quality == "perfecta" or (quality is None and _has_dot_of_augmentation(note)):
            return self._level_quarters(level + 1) * 3
        if quality == "imperfecta":
            return self._level_quarters(level + 1) * 2
        return quarters * (2 if quality in ("altera", "duplex", "maior", "major") else 1)

    def _level_quarters(self, level: int) -> float:
        """Returns the length in quarters of `MENSURAL_VALUES[level]`. As in Verovio, a breve always has one length."""
        divisions = [self.divisions.get(name, 2) for name in _LEVELS] + [2] * 4
        quarters = _BREVE_QUARTERS * divisions[0] * divisions[1]
        for count in divisions[:level]:
            quarters /= count
        return quarters


def is_mensural_value(value: str | None) -> bool:
    return value in MENSURAL_VALUES or value in ("2B", "3B")


def _proportion_of(sign: Element) -> float | None:
    """Returns the factor that a sign puts on every length, or None if it states no proportion."""
    prefix = "" if sign.tag in ("mensur", "proport") else "proport."
    count = xml.positive(sign, f"{prefix}num")
    base = xml.positive(sign, f"{prefix}numbase")
    # A lone figure in a mensuration sign is part of that sign. A change of tempo moves all voices alike.
    if not count or (not base and sign.tag != "proport") or sign.get("type") == "cmme_tempo_change":
        return None
    return (base or 1) / count


def _has_dot_of_augmentation(note: Element) -> bool:
    dots = [*note.iterchildren("dot"), note.getnext()]
    return any(dot is not None and dot.tag == "dot" and dot.get("form") == "aug" for dot in dots)
