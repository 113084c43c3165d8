"""Reads one voice's lines of music into bars."""

import re
from dataclasses import dataclass, field, replace
from fractions import Fraction

from player.convert.abc import fields
from player.convert.abc.fields import ALTERATIONS, Clef, KeySignature

_PITCH = r"(\^\^|__|[\^_=])?([A-Ga-g])([,']*)"
_LENGTH = r"\d{0,3}(?:/\d{0,3}){0,4}"
_TOKEN = re.compile(
    rf"""(?P<field>\[[A-Za-z]:[^\]]*\])
    |(?P<bar>(?:\.?:*(?:\[\|\]?|\|[|\]]*|\])(?:[:|]*:)?|::+)(?:\s*\[(?=\d))?|\[(?=\d))(?P<ending>\d[\d,-]*)?
    |(?P<chord>\[(?:[^\]\[|]*)\])(?P<chord_length>{_LENGTH})
    |(?P<note>(?:\^\^|__|[\^_=])?[A-Ga-g][,']*{_LENGTH})
    |(?P<rest>[zx])(?P<rest_length>{_LENGTH})
    |(?P<bars_rest>[ZX]\d{{0,3}})
    |(?P<graces>\{{[^}}]*\}})
    |(?P<tuplet>\([2-9](?::\d{{0,2}}){{0,2}})
    |(?P<text>"[^"]*")
    |(?P<decoration>![^!\s|]+!|\+[^+\s|]+\+|[.~H-Wh-w])
    |(?P<broken><{{1,3}}|>{{1,3}})
    |(?P<sign>[-()&])
    |(?P<space>\s+)
    |(?P<layout>[`\\$!y*])
    |(?P<unknown>.)""",
    re.VERBOSE,
)
# The time in which p notes are played, unless it is stated.
_TUPLET_TIMES = {2: 3, 3: 2, 4: 3, 6: 2, 8: 3}


@dataclass(slots=True)
class NoteHead:
    step: str
    octave: int
    alteration: int
    shows_accidental: bool
    is_tied_from: bool = False
    is_tied_on: bool = False


@dataclass(slots=True)
class AbcNote:
    """A note, a chord or, with no tones, a rest. Lengths are in whole notes."""

    tones: list[NoteHead]
    written: Fraction
    layer: int = 0
    ratio: tuple[int, int] = (1, 1)
    """So many in the time of so many."""
    tuplet_edges: list[str] = field(default_factory=list)
    slur_edges: list[str] = field(default_factory=list)
    decorations: list[str] = field(default_factory=list)
    syllables: dict[int, str] = field(default_factory=dict)
    is_grace: bool = False
    is_hidden: bool = False
    joins_beam: bool = False

    @property
    def length(self) -> Fraction:
        return Fraction(0) if self.is_grace else self.written * self.ratio[1] / self.ratio[0]


@dataclass(frozen=True, slots=True)
class Setup:
    key: KeySignature = field(default_factory=KeySignature)
    clef: Clef = field(default_factory=Clef)
    meter: tuple[int, int] | None = None
    unit: Fraction | None = None
    octaves: int = 0
    semitones: int = 0


@dataclass(slots=True)
class AbcBar:
    setup: Setup
    sounds: list[AbcNote] = field(default_factory=list)
    opens: bool = False
    barline: str = ""
    ending: str = ""
    closing_decorations: list[str] = field(default_factory=list)
    tempo: tuple[str, float | None] | None = None


def _length(text: str) -> Fraction:
    count, *parts = text.split("/")
    result = Fraction(int(count or 1) or 1)
    for part in parts:
        result /= int(part or 2) or 2
    return result


class VoiceReader:
    def __init__(self, setup: Setup, name: str = "") -> None:
        self.name = name
        self.bars = [AbcBar(setup)]
        self._unknown = ""
        self._setup = setup
        self._in_force: dict[str, int] = {}
        self._waiting = AbcNote([], Fraction(1))
        """Collects what stands before the next sound."""
        self._last: AbcNote | None = None
        self._tuplet_left = 0
        self._line: list[AbcNote | None] = []
        """The notes of the last line, with None for a barline, for its words."""
        self._verses = 0

    @property
    def _unit(self) -> Fraction:
        meter = self._setup.meter
        return self._setup.unit or Fraction(1, 16 if meter and 4 * meter[0] < 3 * meter[1] else 8)

    def set_field(self, name: str, text: str) -> None:
        setup = self._setup
        if name in "KV":
            octaves, semitones = fields.setting(text, "octave"), fields.setting(text, "transpose")
            setup = replace(setup, clef=fields.clef_of(text) or setup.clef)
            setup = replace(setup, octaves=setup.octaves if octaves is None else octaves)
            setup = replace(setup, semitones=setup.semitones if semitones is None else semitones)
        if name == "K":
            setup = replace(setup, key=fields.key_of(text) or setup.key)
        elif name == "M":
            setup = replace(setup, meter=fields.meter_of(text), unit=self._unit if self._last else setup.unit)
        elif name == "L":
            setup = replace(setup, unit=fields.unit_of(text) or setup.unit)
        elif name == "Q":
            self.bars[-1].tempo = fields.tempo_of(text, self._unit)
        elif name == "w":
            self._underlay(text)
        self._setup = setup
        if not self.bars[-1].sounds:
            self.bars[-1].setup = setup

    def read(self, line: str, starts_line: bool = True) -> None:
        if starts_line:
            self._line, self._verses = [], 0
        self._waiting.joins_beam = False
        for token in _TOKEN.finditer(line):
            self._take(token)

    def _take(self, token: re.Match[str]) -> None:
        text, waiting = token[0], self._waiting
        if token["field"]:
            self.set_field(text[1], text[3:-1])
        elif token["bar"]:
            self._barline(token["bar"].rstrip("[ "), token["ending"] or "")
        elif token["note"] or token["chord"]:
            notes = re.findall(rf"{_PITCH}({_LENGTH})(-?)", token["note"] or token["chord"])
            if notes:
                tones = [self._tone(sign, letter, marks, bool(tie)) for sign, letter, marks, _, tie in notes]
                self._add(tones, _length(notes[0][3]) * _length(token["chord_length"] or ""))
        elif token["rest"]:
            waiting.is_hidden = token["rest"] == "x"
            self._add([], _length(token["rest_length"]))
        elif token["bars_rest"]:
            for count in range(int(text[1:] or 1)):
                if count:
                    self._barline("|", "")
                self._add([], Fraction(*(self._setup.meter or (4, 4))) / self._unit)
        elif token["graces"]:
            for sign, letter, marks, length in re.findall(rf"{_PITCH}({_LENGTH})", text):
                tone, layer = self._tone(sign, letter, marks, False, is_grace=True), waiting.layer
                self.bars[-1].sounds.append(AbcNote([tone], _length(length) / 16, layer, is_grace=True))
        elif token["tuplet"]:
            self._start_tuplet(text[1:].split(":"))
        elif token["text"] or token["decoration"]:
            waiting.decorations.append(text)
        elif token["broken"] and self._last:
            short = Fraction(1, 2 ** len(text))
            self._last.written *= 2 - short if text[0] == ">" else short
            waiting.written = short if text[0] == ">" else 2 - short
        elif token["sign"]:
            self._sign(text)
        elif token["space"]:
            waiting.joins_beam = False
        elif token["unknown"]:
            self._unknown += text

    def _sign(self, text: str) -> None:
        if text == "(":
            self._waiting.slur_edges.append("start")
        elif text == "&":
            self._waiting.layer += 1
        elif text == ")" and self._last:
            self._last.slur_edges.append("stop")
        elif self._last:
            for tone in self._last.tones:
                tone.is_tied_on = True

    def _start_tuplet(self, numbers: list[str]) -> None:
        count, time, notes = (int(text or 0) for text in [*numbers, "", ""][:3])
        beats = self._setup.meter[0] if self._setup.meter else 4
        self._waiting.ratio = count, time or _TUPLET_TIMES.get(count, 3 if beats in (6, 9, 12) else 2)
        self._waiting.tuplet_edges.append("start")
        self._tuplet_left = notes or count

    def _tone(self, sign: str, letter: str, marks: str, is_tied_on: bool, is_grace: bool = False) -> NoteHead:
        step = letter.upper()
        octave = (5 if letter.islower() else 4) + marks.count("'") - marks.count(",")
        octave = min(max(octave + self._setup.octaves + self._setup.clef.octaves, 0), 9)
        earlier = self._last.tones if self._last and not is_grace else []
        tied = next((one for one in earlier if one.is_tied_on and (one.step, one.octave) == (step, octave)), None)
        if sign:
            self._in_force[step] = ALTERATIONS[sign]
        alteration = self._in_force.get(step, self._setup.key.alteration(step))
        if tied and not sign:
            alteration = tied.alteration
        return NoteHead(step, octave, alteration, bool(sign), tied is not None, is_tied_on)

    def _add(self, tones: list[NoteHead], units: Fraction) -> None:
        sound = self._last = self._waiting
        sound.tones, sound.written = tones, sound.written * units * self._unit
        self.bars[-1].sounds.append(sound)
        self._waiting = AbcNote([], Fraction(1), sound.layer, joins_beam=True)
        if tones:
            self._line.append(sound)
        if self._tuplet_left > 1:
            self._waiting.ratio = sound.ratio
        elif self._tuplet_left:
            sound.tuplet_edges.append("stop")
        self._tuplet_left = max(self._tuplet_left - 1, 0)

    def _barline(self, text: str, ending: str) -> None:
        bar = self.bars[-1]
        if bar.sounds and text:
            bar.closing_decorations, self._waiting.decorations = self._waiting.decorations, []
            self.bars.append(AbcBar(self._setup))
            self._in_force, self._waiting.layer = {}, 0
            self._line.append(None)
        is_plain = text in ("", "|", ".|") or (text.endswith(":") and not text.startswith(":"))
        if len(self.bars) > 1 and not is_plain and not self.bars[-2].barline.startswith(":"):
            self.bars[-2].barline = text
        self.bars[-1].opens = self.bars[-1].opens or text.endswith(":")
        self.bars[-1].ending = ending or self.bars[-1].ending

    def take_unknown(self) -> str:
        """The characters that meant nothing, since this was last asked."""
        unknown, self._unknown = self._unknown, ""
        return unknown

    def _underlay(self, text: str) -> None:
        self._verses += 1
        notes = iter(self._line)
        is_at_a_barline = True
        for syllable in re.findall(r"[|*_]|(?:\\-|[^\s|*_-])+-?|-", text):
            if syllable == "|":
                while not is_at_a_barline and next(notes, None) is not None:
                    pass
                is_at_a_barline = True
            elif sound := next(filter(None, notes), None):
                is_at_a_barline = False
                if syllable not in "*_-":
                    sound.syllables[self._verses] = syllable.replace("~", " ").replace("\\-", "‐")

    def finish(self) -> list[AbcBar]:
        bars = self.bars if self.bars[-1].sounds else self.bars[:-1]
        if bars:
            bars[-1].closing_decorations += self._waiting.decorations
        return bars
