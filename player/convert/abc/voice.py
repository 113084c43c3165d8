"""Reads one voice's lines of music into bars."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from math import prod

from player.convert.abc import decorations, fields
from player.convert.abc.fields import ALTERATIONS, Clef
from player.convert.abc.model import AbcBar, AbcNote, NoteHead, Setup, Tempo
from player.convert.abc.text import decode_escapes
from player.score.jump_words import function_of

_PITCH = r"(\^\^|__|[\^_=])?([A-Ga-g])([,']*)"
_LENGTH = r"\d{0,3}(?:/\d{0,3}){0,4}"
_NOTE = rf"(?:\^\^|__|[\^_=])?[A-Ga-g][,']*{_LENGTH}"
_DECORATION = r"![^!\s|]+!"
_TEXT = r'"(?:\\"[A-Za-z](?=[^"]*")|[^"])*"'
_TOKEN = re.compile(
    rf"""(?P<field>\[[A-Za-z]:(?![|:])[^\]]*\])
    |(?P<bar>(?:\.?(?::+\s*)?(?:\[\|\]?|\|[|\]]*|\])(?:[:|]*:(?!\s*\|))?|::+)(?:\s*\[(?=\d))?|\[(?=\d))
        (?P<ending>\d{{1,2}}(?:[,-]\d{{1,2}})*\.?)?
    |(?P<chord>\[(?:{_TEXT}|[^\]\[|"])*\])(?P<chord_length>{_LENGTH})
    |(?P<note>{_NOTE})
    |(?P<rest>[zx])(?P<rest_length>{_LENGTH})
    |(?P<bars_rest>[ZX]\d{{0,3}})
    |(?P<graces>\{{[^}}|]*\}})
    |(?P<tuplet>\((?:1\d|[2-9])(?::\d{{0,2}}){{0,2}})
    |(?P<text>{_TEXT})
    |(?P<between_pluses>\+[^+|]+\+)(?P<pluses_length>{_LENGTH})
    |(?P<long_overlay>\(&|&\))
    |(?P<sign>\.?[-(][,']?|[)&])
    |(?P<decoration>{_DECORATION}|[.~H-Wh-w])
    |(?P<broken><{{1,3}}|>{{1,3}})
    |(?P<space>\s+)
    |(?P<layout>[`\\$!*]|y{_LENGTH})
    |(?P<unknown>.)""",
    re.VERBOSE,
)
# The time in which so many notes are played, unless it is stated.
_TUPLET_TIMES = {2: 3, 3: 2, 4: 3, 6: 2, 8: 3}


@dataclass(slots=True)
class _Tuplet:
    count: int
    time: int
    notes_left: int


def looks_like_music(line: str) -> bool:
    """Tells a line of notes from a line of prose."""
    tokens = list(_TOKEN.finditer(line))
    strange = sum(1 for token in tokens if token["unknown"] or (token["decoration"] and token[0].islower()))
    notes = sum(1 for token in tokens if token["note"] or token["chord"] or token["rest"])
    return notes > 2 * strange and any(token["bar"] for token in tokens)


def _length(text: str) -> Fraction:
    """Returns the multiple of the unit length that a note's suffix stands for, such as 3/2 for `3/`."""
    count, *parts = text.split("/")
    result = Fraction(int(count or 1) or 1)
    for part in parts:
        result /= int(part or 2) or 2
    return result


class VoiceReader:
    """Reads one voice's fields and lines of music into bars.

    `leave_out` is told of each piece of text that is not understood. `symbols` are what `U:` has defined.
    """

    def __init__(self, setup: Setup, symbols: dict[str, str], leave_out: Callable[[str], None]) -> None:
        self.setup = setup
        self.bars = [AbcBar(setup)]
        self._symbols = symbols
        self._leave_out = leave_out
        self._accidentals: dict[tuple[str, int | None], int] = {}
        """Those so far in this bar, by step and, unless they hold in all, octave."""
        self._next = AbcNote()
        """Collects what stands before the next note."""
        self._last_notes: dict[int, AbcNote] = {}
        """By layer."""
        self._tuplets: list[_Tuplet] = []
        self._line: list[AbcNote | None] = []
        """The notes of the last line, with None for a barline, for its words."""
        self._verses = 0

    @property
    def has_music(self) -> bool:
        return bool(self.bars[0].notes)

    @property
    def unit(self) -> Fraction:
        """The unit note length in whole notes: that of the `L:` field, or else the meter's default."""
        meter = self.setup.meter
        return self.setup.unit or Fraction(1, 16 if meter and 4 * meter[0] < 3 * meter[1] else 8)

    def change(self, setup: Setup) -> None:
        """Makes `setup` hold from here on, and for the current bar too if that has no notes yet."""
        self.setup = setup
        if not self.bars[-1].notes:
            self.bars[-1].setup = setup

    def set_field(self, name: str, text: str) -> None:
        """Follows a field, such as `K` or `M`, whose value is `text`. Fields that change nothing here are ignored."""
        if name in "KV":
            self._set_clef_and_transposition(text)
        if name == "K":
            key, left_over = fields.key_of(text, self.setup.key)
            if key != self.setup.key:
                self._accidentals = {}
            self.change(replace(self.setup, key=key))
            if left_over:
                self._leave_out(left_over)
        elif name == "M":
            self.change(replace(self.setup, meter=fields.meter_of(text)))
            if not self.setup.meter and text.strip().lower() not in ("", "none"):
                self._leave_out(f"M:{text}")
        elif name == "L":
            self.change(replace(self.setup, unit=fields.unit_of(text) or self.setup.unit))
            if not fields.unit_of(text):
                self._leave_out(f"L:{text}")
        elif name == "Q":
            self._set_tempo(text)
        elif name == "I":
            self._follow_instruction(text)
        elif name == "P":
            self.bars[-1].part = text.strip()
        elif name == "w":
            self._underlay(text)
        elif name == "s" and re.search(r"[^\s|*]", text):
            self._leave_out(f"s:{text}")

    def _set_tempo(self, text: str) -> None:
        """Reads a `Q:` field, whose tempo goes on the next note."""
        words, rate = fields.tempo_of(text, self.unit)
        if words or rate:
            self._next.tempo = Tempo(decode_escapes(words), rate)
        elif text.strip():
            self._leave_out(f"Q:{text}")

    def _set_clef_and_transposition(self, text: str) -> None:
        """Applies the `clef`, `octave` and `transpose` settings of a field, and notes those that are left out."""
        setup = replace(self.setup, clef=fields.clef_of(text) or self.setup.clef)
        if (octaves := fields.setting_number(text, "octave")) is not None:
            setup = replace(setup, octaves=octaves)
        too_high = fields.octaves_above_staff(text, setup.clef or Clef()) if octaves is None else 0
        if too_high:
            setup = replace(setup, octaves=-too_high)
        if (semitones := fields.setting_number(text, "transpose", "t")) is not None:
            setup = replace(setup, semitones=semitones + 12 * too_high)
        self.change(setup)
        for setting in fields.unfollowed_settings(text):
            self._leave_out(setting)

    def _follow_instruction(self, text: str) -> None:
        """Follows an `I:` field or a `%%` line. Most of them only concern the page."""
        match text.lower().replace("=", " ").split():
            case ["propagate-accidentals", "not" | "octave" | "pitch" as reach, *_]:
                self.change(replace(self.setup, accidental_reach=reach))
            case ["midi", "nobarlines", *_]:
                self.change(replace(self.setup, accidental_reach="not"))
            case ["midi", "transpose", number, *_] if re.fullmatch(r"[+-]?\d{1,2}", number):
                self.change(replace(self.setup, semitones=int(number)))
            case ["octave", number, *_] if re.fullmatch(r"[+-]?\d", number):
                self.change(replace(self.setup, octaves=int(number)))
            case ["clef", clef, *_]:
                self._set_clef_and_transposition(clef)
            case ["abc-include" | "transpose" | "repeat" | "propagate-accidentals", *_] | ["midi", "rtranspose", *_]:
                self._leave_out(text)

    def read(self, line: str, starts_line: bool = True) -> None:
        """Adds a line of music to the bars.

        `starts_line` is false where it goes on from a line that ended in a backslash.
        """
        if starts_line:
            self._line = []
            self._verses = 0
        self._next.joins_beam = False
        for token in _TOKEN.finditer(line):
            self._read_token(token)
        self._hang_jumps_on_the_barline()

    def _hang_jumps_on_the_barline(self) -> None:
        """Moves a Fine or a D.C. after the last barline of a line to that barline, instead of the next line."""
        if len(self.bars) > 1 and not self.bars[-1].notes:
            ending = ("fine", "daCapo", "dalSegno", "toCoda")
            waiting = self._next.decorations
            jumps = [one for one in waiting if function_of(decorations.JUMP_WORDS.get(one, one.strip('"^_'))) in ending]
            self.bars[-2].closing_decorations += jumps
            self._next.decorations = [one for one in waiting if one not in jumps]

    def _read_token(self, token: re.Match[str]) -> None:
        """Reads one token of a line of music."""
        text = token[0]
        if token["field"]:
            self.set_field(text[1], text[3:-1])
        elif token["bar"]:
            self._barline("".join(token["bar"].split()).removesuffix("["), (token["ending"] or "").rstrip("."))
        elif token["note"]:
            self._chord(text, "")
        elif token["chord"]:
            self._chord(token["chord"][1:-1], token["chord_length"])
        elif token["rest"]:
            self._next.is_hidden = token["rest"] == "x"
            self._add([], _length(token["rest_length"]))
        elif token["bars_rest"]:
            self._rest_for_bars(int(text[1:] or 1))
        elif token["graces"]:
            self._grace_notes(text)
        elif token["tuplet"]:
            self._start_tuplet(text[1:].split(":"))
        elif token["between_pluses"]:
            self._between_pluses(token["between_pluses"][1:-1], token["pluses_length"])
        elif token["text"] or token["decoration"]:
            self._decorate(text)
        elif token["broken"]:
            self._break_rhythm(text)
        elif token["sign"]:
            self._sign(text.strip(".,'"))
        elif token["space"]:
            self._next.joins_beam = False
        elif not token["layout"]:
            self._leave_out(text)

    def _decorate(self, text: str) -> None:
        """Adds a decoration or a text in quotation marks to the next note, or reports it as not understood."""
        meant = self._symbols.get(text) or decorations.SYMBOLS.get(text) or text
        name = meant[1:-1] if len(meant) > 2 and meant[0] in "!+" else meant
        if meant.startswith('"'):
            self._next.decorations.append(decode_escapes(meant))
        elif name.lower() in decorations.KNOWN and (name != text or len(text) > 1):
            self._next.decorations.append(name.lower())
        else:
            self._leave_out(text)

    def _between_pluses(self, text: str, length: str) -> None:
        """Reads text between plus signs. Old collections write chords in this way, and later ones decorations."""
        if text.lower() not in decorations.KNOWN and re.fullmatch(rf"(?:\s*{_NOTE}-?)+\s*", text):
            self._chord(text, length)
        else:
            self._decorate(f"+{text}+")

    def _chord(self, text: str, length: str) -> None:
        """Reads a note, or the inside of a chord, which lasts as long as its first note."""
        heads = []
        lengths = []
        for token in _TOKEN.finditer(text):
            if found := re.fullmatch(rf"{_PITCH}({_LENGTH})", token["note"] or ""):
                heads.append(self._head(found[1], found[2], found[3]))
                lengths.append(_length(found[4]))
            elif token["sign"] and "-" in token[0] and heads:
                heads[-1].starts_tie = True
            elif token["text"] or token["decoration"]:
                self._decorate(token[0])
            elif token["rest"]:
                lengths.append(_length(token["rest_length"]))
            elif not token["space"] and token[0] not in ("(", ")"):
                self._leave_out(token[0])
        if lengths:
            self._add(heads, lengths[0] * _length(length))

    def _rest_for_bars(self, count: int) -> None:
        """Adds `count` bars of rest."""
        for number in range(count):
            if number:
                self._barline("|", "")
            self._add([], Fraction(*(self.setup.meter or (4, 4))) / self.unit)

    def _grace_notes(self, text: str) -> None:
        """Adds the grace notes that stand between curly brackets."""
        for sign, letter, marks, length in re.findall(rf"{_PITCH}({_LENGTH})", re.sub(_DECORATION, "", text)):
            head = self._head(sign, letter, marks, is_grace=True)
            self.bars[-1].notes.append(AbcNote([head], _length(length) / 16, self._next.layer, is_grace=True))

    def _break_rhythm(self, text: str) -> None:
        """Reads `>` or `<`, which dots one of two notes and shortens the other."""
        last = self._last_notes.get(self._next.layer)
        if last is None:
            self._leave_out(text)
            return
        short = Fraction(1, 2 ** len(text))
        last.written *= 2 - short if text[0] == ">" else short
        self._next.written = short if text[0] == ">" else 2 - short

    def _sign(self, text: str) -> None:
        """Reads a bracket of a slur, the `-` of a tie, or the `&` that begins another layer."""
        last = self._last_notes.get(self._next.layer)
        if text == "(":
            self._next.slur_edges.append("start")
        elif text == "&":
            self._next.layer += 1
            self._accidentals = {}
        elif text == ")" and last:
            last.slur_edges.append("stop")
        elif last:
            for head in last.heads:
                head.starts_tie = True

    def _start_tuplet(self, numbers: list[str]) -> None:
        """Begins a tuplet `(p:q:r`, which puts p notes into the time of q for the next r notes."""
        count, time, notes = (int(text or 0) for text in [*numbers, "", ""][:3])
        beats = self.setup.meter[0] if self.setup.meter else 4
        usual_time = _TUPLET_TIMES.get(count, 3 if beats in (6, 9, 12) else 2)
        # A tuplet that has no room for this one was cut short, or typed twice.
        self._tuplets = [outer for outer in self._tuplets if outer.notes_left > (notes or count)][:3]
        self._tuplets.append(_Tuplet(count, time or usual_time, notes or count))
        self._next.tuplet_edges.append("start")

    def _head(self, sign: str | None, letter: str, marks: str, is_grace: bool = False) -> NoteHead:
        """Returns the head for an accidental, a letter and octave marks, and remembers the accidental for its bar.

        The key, earlier accidentals and a tie from the note before all count.
        """
        setup = self.setup
        step = letter.upper()
        octave = fields.octave_of(letter, marks) + setup.octaves + (setup.clef.octaves if setup.clef else 0)
        octave = min(max(octave, 0), 9)
        reach = step, octave if setup.accidental_reach == "octave" else None
        if sign:
            if setup.accidental_reach != "not":
                self._accidentals[reach] = ALTERATIONS[sign]
            head = NoteHead(step, octave, ALTERATIONS[sign], shows_accidental=True)
        else:
            head = NoteHead(step, octave, self._accidentals.get(reach, setup.key.alteration(step)), False)
        last = self._last_notes.get(self._next.layer)
        if not last or is_grace:
            return head
        for earlier in last.heads:
            is_same_note = (earlier.step, earlier.octave) == (step, octave) and (
                not sign or earlier.pitch == head.pitch
            )
            if earlier.starts_tie and is_same_note:
                head.alteration = earlier.alteration
                head.ends_tie = True
        return head

    def _add(self, heads: list[NoteHead], units: Fraction) -> None:
        """Adds a note, a chord or a rest that is so many unit lengths long, with all that stood before it."""
        note = self._next
        note.heads = heads
        note.written *= units * self.unit
        note.ratio = prod(one.count for one in self._tuplets), prod(one.time for one in self._tuplets)
        for tuplet in self._tuplets:
            tuplet.notes_left -= 1
        note.tuplet_edges += ["stop" for tuplet in self._tuplets if not tuplet.notes_left]
        self._tuplets = [tuplet for tuplet in self._tuplets if tuplet.notes_left]
        self.bars[-1].notes.append(note)
        self._last_notes[note.layer] = note
        self._next = AbcNote(layer=note.layer, joins_beam=True)
        if heads:
            self._line.append(note)

    def _barline(self, text: str, ending: str) -> None:
        """Reads a barline, with the numbers of an `ending` that begins there.

        `text` is empty where an ending begins with no barline.
        """
        bar = self.bars[-1]
        if any(not note.is_grace for note in bar.notes):
            self._close_bar(bar, text)
        elif len(self.bars) > 1 and text.rstrip(":") not in ("|", ".|") and text and not self.bars[-2].closes_repeat:
            # Two barlines in a row, as at the end of one line and the start of the next, are one.
            self.bars[-2].barline = text
        bar = self.bars[-1]
        if text.endswith(":"):
            bar.opens_repeat = True
            colons = len(text) - len(text.rstrip(":"))
            bar.times = colons + 1 if colons > 1 and "|" in text else 0
        bar.ending = ending or bar.ending
        if ending and not bar.notes:
            self._tie_into_ending()

    def _close_bar(self, bar: AbcBar, barline: str) -> None:
        """Ends a bar with this barline, and begins the next."""
        bar.barline = barline
        # A segno on a barline marks where the next bar begins.
        bar.closing_decorations = [one for one in self._next.decorations if one != "segno"]
        self._next.decorations = [one for one in self._next.decorations if one == "segno"]
        self._next.layer = 0
        self.bars.append(AbcBar(self.setup))
        if barline:
            self._accidentals = {}
            self._line.append(None)

    def _tie_into_ending(self) -> None:
        """Lets ties into a later ending come from the note before the first ending, and not from that ending's end."""
        if len(self.bars) < 3 or not self.bars[-2].closes_repeat:
            return
        for position in range(len(self.bars) - 2, 0, -1):
            if self.bars[position].ending.startswith("1"):
                self._last_notes |= {note.layer: note for note in self.bars[position - 1].notes if not note.is_grace}
                return

    def _underlay(self, text: str) -> None:
        """Puts the syllables of a `w:` line under the notes of the last line of music, as its next verse."""
        self._verses += 1
        notes = iter(self._line)
        is_at_a_barline = True
        for syllable in re.findall(r"[|*_]|(?:\\-|[^\s|*_-])+-?|-", text.removesuffix("\\")):
            if syllable == "|":
                while not is_at_a_barline and next(notes, None) is not None:
                    pass
                is_at_a_barline = True
            elif note := next(filter(None, notes), None):
                is_at_a_barline = False
                if syllable not in "*_-":
                    note.syllables[self._verses] = decode_escapes(syllable).replace("~", " ").replace("\\-", "‐")

    def finish(self) -> list[AbcBar]:
        """Returns the bars that have notes."""
        *bars, last = self.bars
        if last.notes:
            bars.append(last)
        if bars:
            bars[-1].closing_decorations += self._next.decorations
        return bars
