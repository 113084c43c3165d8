"""Reads the notes of a Humdrum file's `**kern` spines, to correct and check what Verovio makes of them."""

import re
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from player.base.problems import PlayerError
from player.base.wording import shorten_text
from player.convert.musicxml.definitions import Transposition
from player.score.note_names import midi_number

# Verovio draws these. The notes of **mens are left to it.
_KNOWN_SPINES = re.compile(
    r"\*\*(kern|mens|dynam|dyn|text|silbe|harm|rhrm|mxhm|fb|fba|Bnum|fing|string|deg|degree|recip|color|[cv]data.*)"
)
_NOTE_VALUES = {"0": Fraction(8), "00": Fraction(16), "000": Fraction(32), "0000": Fraction(64)}


class Line(NamedTuple):
    number: int
    """Its number in the file, which may have empty lines that Verovio is not given."""
    text: str


class KernNote(NamedTuple):
    id: str
    """The id that Verovio gives it."""
    position: int
    """The number of its line among those given to Verovio, from 1."""
    onset: Fraction
    """The time in quarters from the start of the piece."""
    pitch: int
    """The MIDI pitch at which it sounds."""
    tie: str
    """The value that MEI's `@tie` would have."""
    transposition: Transposition
    is_in_tremolo: bool


@dataclass
class KernReading:
    """What was read from one piece of Humdrum."""

    lines: list[str] = field(default_factory=list)
    """The lines for Verovio, with a tab between their fields."""
    times: list[Fraction] = field(default_factory=list)
    """When each line begins, and last when the piece ends."""
    notes: list[KernNote] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    fault: PlayerError | None = None
    """The first line on which the rhythm of the spines does not agree."""


@dataclass
class _Spine:
    kind: str
    free_at: Fraction = Fraction(0)
    """When its latest note ends."""
    transposition: Transposition = field(default_factory=Transposition)
    is_in_tremolo: bool = False


def read_kern(lines: list[Line]) -> KernReading:
    """Returns the notes and times of one piece, and its lines tidied for Verovio.

    Raises PlayerError for a line that has not one field for each spine.
    """
    reader = _KernReader()
    for line in lines:
        reader.read(line)
    return reader.finish()


class _KernReader:
    """Reads one piece line by line, and keeps track of its spines and the time."""

    def __init__(self) -> None:
        self._result = KernReading()
        self._spines: list[_Spine] = []
        self._now = Fraction(0)
        self._odd_tokens: list[tuple[int, str]] = []

    def read(self, line: Line) -> None:
        self._result.times.append(self._now)
        if line.text.startswith("!!") or not (self._spines or line.text.startswith("**")):
            self._result.lines.append(line.text if line.text.startswith("!!") else f"!! {line.text}")
            return
        if not self._spines:
            self._spines = [_Spine(kind) for kind in line.text.split()]
            for kind in dict.fromkeys(line.text.split()):
                if not _KNOWN_SPINES.fullmatch(kind):
                    self._result.remarks.append(
                        f'the spine "{shorten_text(kind, 20)}" is not understood, and is left out'
                    )
        tokens = self._fields(line)
        self._result.lines.append("\t".join(tokens))
        if line.text.startswith("*"):
            self._interpret(tokens)
        elif not line.text.startswith(("!", "=")):
            self._read_data(line, tokens)

    def finish(self) -> KernReading:
        """Closes any spines that are still open, and returns what was read."""
        result = self._result
        result.times.append(self._now)
        if self._spines:
            result.lines.append("\t".join("*-" for _ in self._spines))
        if self._odd_tokens:
            number, token = self._odd_tokens[0]
            more = f" ({len(self._odd_tokens):,} such in all)" if len(self._odd_tokens) > 1 else ""
            result.remarks.append(f'on line {number}, "{shorten_text(token, 20)}" is not understood{more}')
        return result

    def _fields(self, line: Line) -> list[str]:
        """Splits a line at its tabs, or at spaces where an editor has put those in their place."""
        for separator in (r" *\t\s*", r"\s*\t\s*| {2,}", r"\s+"):
            tokens = re.split(separator, line.text.strip())
            if len(tokens) == len(self._spines):
                return tokens
        message = f"it does not have one field for each of the {len(self._spines)} spines, with tabs between them"
        raise PlayerError(message, line.number)

    def _interpret(self, tokens: list[str]) -> None:
        """Follows a line of interpretations: spines that split, join, swap or end, transpositions and tremolos."""
        spines: list[_Spine] = []
        exchanged: list[int] = []
        for token, before, spine in zip(tokens, ["", *tokens], self._spines, strict=False):
            if token == "*-" or token == before == "*v":
                continue
            if token == "*x":
                exchanged.append(len(spines))
            spines.append(spine)
            if token in ("*^", "*+"):
                spines.append(replace(spine))
            elif token.startswith("**"):
                spine.kind = token
                spine.free_at = self._now
            elif token in ("*tremolo", "*Xtremolo"):
                spine.is_in_tremolo = token == "*tremolo"
            elif found := re.fullmatch(r"\*ITrd(-?\d{1,2})c(-?\d{1,2})", token):
                spine.transposition = Transposition(-int(found[1]), -int(found[2]))
        if len(exchanged) == 2:
            first, second = exchanged
            spines[first], spines[second] = spines[second], spines[first]
        self._spines = spines

    def _read_data(self, line: Line, tokens: list[str]) -> None:
        """Reads a line of notes and rests, checks its rhythm, and moves the time on to the next line."""
        has_only_graces = True
        for number, (token, spine) in enumerate(zip(tokens, self._spines, strict=True), 1):
            if token == "." or spine.kind not in ("**kern", "**recip"):
                continue
            quarters = _quarters(token.split()[0])
            if spine.kind == "**kern":
                self._read_notes(line, token, number, spine)
            if quarters and spine.free_at != self._now and not self._result.fault:
                message = f'the spines do not agree in rhythm: "{shorten_text(token, 20)}" comes too early or too late'
                self._result.fault = PlayerError(message, line.number)
            if quarters:
                spine.free_at = self._now + quarters
                has_only_graces = False
        if not has_only_graces:
            self._now = min(spine.free_at for spine in self._spines if spine.free_at > self._now)

    def _read_notes(self, line: Line, token: str, field_number: int, spine: _Spine) -> None:
        """Adds the notes of one field, which may be a chord, and notes what in it is not understood."""
        position = len(self._result.lines)
        members = token.split()
        for count, member in enumerate(members, 1):
            letters = re.search(r"([a-gA-G])\1*", member)
            has_length = count > 1 or re.search(r"[\dqQ]", member)
            if not has_length or not (letters or re.search("[rR]", member)):
                self._odd_tokens.append((line.number, member))
            if letters and not re.search("[rR]", member):
                name = f"note-L{position}F{field_number}" + (f"S{count}" if len(members) > 1 else "")
                tie = next((mark for sign, mark in (("[", "i"), ("_", "m"), ("]", "t")) if sign in member), "")
                pitch = _pitch(letters[0], member)
                note = KernNote(name, position, self._now, pitch, tie, spine.transposition, spine.is_in_tremolo)
                self._result.notes.append(note)


def _quarters(token: str) -> Fraction:
    """Returns the length of a note or rest: 0 for a grace note."""
    found = re.search(r"(\d{1,6})(?:%(\d{1,6}))?", token)
    if not found or "q" in token.lower():
        return Fraction(0)
    plain = _NOTE_VALUES.get(found[1]) or Fraction(4 * int(found[2] or 1), int(found[1]) or 1)
    return plain * (2 - Fraction(1, 2 ** min(token.count("."), 6)))


def _pitch(letters: str, token: str) -> int:
    """Returns the MIDI pitch of a note's `letters`, with the sharps and flats in its `token`."""
    octave = 3 + len(letters) if letters.islower() else 4 - len(letters)
    return midi_number(letters[0].lower(), octave, token.count("#") - token.count("-"))
