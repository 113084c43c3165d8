"""Writes ABC's bars as MusicXML measures."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import groupby, pairwise

from lxml import etree

from player.convert.abc import decorations
from player.convert.abc.fields import Clef, KeySignature
from player.convert.abc.model import AbcBar, AbcNote, NoteHead, Setup, Tempo
from player.convert.musicxml.timing import TYPES
from player.mei.xml import Element

DIVISIONS = 2**6 * 3**2 * 5 * 7
_ACCIDENTALS = {2: "double-sharp", 1: "sharp", 0: "natural", -1: "flat", -2: "flat-flat"}
_VALUES = {Fraction(q) / 4 * (2 - Fraction(1, 2**dots)): (name, dots) for name, q in TYPES.items() for dots in range(3)}
_HIGHEST_BASS_PITCH = 56


def _add(parent: Element, path: str, text: object = None, **attributes: str) -> Element:
    """Appends nested elements along a `path` such as "barline/bar-style".

    Returns the innermost, which gets the text and the attributes.
    """
    for name in path.split("/"):
        parent = etree.SubElement(parent, name)
    parent.attrib.update(attributes)
    parent.text = None if text is None else str(text)
    return parent


def measures_of(voices: list[list[AbcBar]]) -> Iterator[Element]:
    """Yields the measures of one staff, from the bars of each voice on it."""
    before = None
    usual_clef = _likely_clef(voices)
    for bars in zip(*voices, strict=True):
        setup = replace(bars[0].setup, clef=next((bar.setup.clef for bar in bars if bar.setup.clef), usual_clef))
        measure = etree.Element("measure")
        for bar in bars:
            _opening_signs(measure, bar)
        _attributes(_add(measure, "attributes"), setup, before)
        reached = Fraction(0)
        for number, bar in enumerate(bars):
            for layer, run in groupby(bar.notes, key=lambda note: note.layer):
                if reached:
                    _add(measure, "backup/duration", round(4 * DIVISIONS * reached))
                # Verovio turns the stems of even voices down.
                reached = _layer(measure, list(run), layer * len(bars) + number + 1)
            _directions(measure, bar.closing_decorations)
        for bar in bars:
            _closing_signs(measure, bar)
        yield measure
        before = setup


def _likely_clef(voices: list[list[AbcBar]]) -> Clef:
    """Returns the bass clef if the median pitch is low, and else the treble clef."""
    pitches = sorted(head.pitch for bars in voices for bar in bars for note in bar.notes for head in note.heads)
    return Clef("F", 4) if pitches and pitches[len(pitches) // 2] <= _HIGHEST_BASS_PITCH else Clef()


def _opening_signs(measure: Element, bar: AbcBar) -> None:
    """Adds the repeat sign, the ending and the name of a part that begin with this bar."""
    if bar.opens_repeat:
        _add(_add(measure, "barline", location="left"), "repeat", direction="forward")
    if bar.ending:
        _add(_add(measure, "barline", location="left"), "ending", number=bar.ending, type="start")
    if bar.part:
        _add(_add(measure, "direction", placement="above"), "direction-type/rehearsal", bar.part)


def _closing_signs(measure: Element, bar: AbcBar) -> None:
    """Adds the bar's closing barline or repeat sign, and the end of its ending."""
    if bar.closes_ending:
        _add(_add(measure, "barline"), "ending", type="stop" if bar.closes_repeat else "discontinue")
    if bar.closes_repeat:
        _add(_add(measure, "barline"), "repeat", direction="backward", times=str(bar.barline.count(":") + 1))
    elif bar.has_double_barline:
        _add(measure, "barline/bar-style", "light-heavy" if "]" in bar.barline else "light-light")
    elif bar.barline in ("", "[|]", ".|"):
        _add(measure, "barline/bar-style", "dotted" if bar.barline == ".|" else "none")


def _layer(measure: Element, notes: list[AbcNote], voice: int) -> Fraction:
    """Adds the notes of one layer, and returns how long they last."""
    for note, beam in zip(notes, _beams(notes), strict=True):
        if note.tempo:
            _tempo(measure, note.tempo)
        _directions(measure, note.decorations)
        _notes(measure, note, beam, voice)
    return sum((note.length for note in notes), Fraction(0))


def _attributes(attributes: Element, setup: Setup, before: Setup | None) -> None:
    """Fills an `attributes` element with what has changed since the bar `before`, or with everything in the first."""
    if not before:
        _add(attributes, "divisions", DIVISIONS)
    if not before or setup.key != before.key:
        _key(_add(attributes, "key"), setup.key)
    if setup.meter and (not before or setup.meter != before.meter):
        time = _add(attributes, "time")
        _add(time, "beats", setup.meter[0])
        _add(time, "beat-type", setup.meter[1])
    elif not setup.meter and (not before or before.meter):
        _add(attributes, "time/senza-misura")
    if setup.clef and (not before or setup.clef != before.clef):
        clef = _add(attributes, "clef")
        _add(clef, "sign", setup.clef.sign)
        _add(clef, "line", setup.clef.line)
        if setup.clef.octaves:
            _add(clef, "clef-octave-change", setup.clef.octaves)
    if not before or setup.semitones != before.semitones:
        transpose = _add(attributes, "transpose")
        _add(transpose, "diatonic", round(setup.semitones * 7 / 12))
        _add(transpose, "chromatic", setup.semitones)


def _key(element: Element, key: KeySignature) -> None:
    """Writes a number of fifths if some number gives these accidentals, and else each of them."""
    alterations = [key.alteration(step) for step in "FCGDAEB"]
    for fifths in range(-7, 8):
        if [KeySignature(fifths).alteration(step) for step in "FCGDAEB"] == alterations:
            _add(element, "fifths", fifths)
            return
    flats = [step for step in "BEADGCF" if key.alteration(step) < 0]
    for step in flats + [step for step in "FCGDAEB" if key.alteration(step) > 0]:
        _add(element, "key-step", step)
        _add(element, "key-alter", key.alteration(step))


def _tempo(measure: Element, tempo: Tempo) -> None:
    """Adds a tempo to the measure, as words and as sound."""
    direction = _add(measure, "direction", placement="above")
    _add(direction, "direction-type/words", tempo.words or f"♩ = {tempo.quarters_per_minute:g}")
    if tempo.quarters_per_minute:
        _add(direction, "sound", tempo=f"{tempo.quarters_per_minute:g}")


def _directions(measure: Element, names: list[str]) -> None:
    """Adds those of the decorations that MusicXML has as directions: signs, dynamics, hairpins and words."""
    for name in names:
        if name in decorations.SIGNS:
            _add(_add(measure, "direction", placement="above"), f"direction-type/{name}")
        elif name in decorations.DYNAMICS:
            _add(_add(measure, "direction", placement="below"), f"direction-type/dynamics/{name}")
        elif name in decorations.WEDGES:
            _add(_add(measure, "direction", placement="below"), "direction-type/wedge", type=decorations.WEDGES[name])
        elif name in decorations.JUMP_WORDS or name.startswith('"'):
            words = decorations.JUMP_WORDS.get(name, name).strip('"')
            side = "below" if words.startswith("_") else "above"
            if words := words.lstrip("^_<>@"):
                _add(_add(measure, "direction", placement=side), "direction-type/words", words)


def _beams(abc_notes: list[AbcNote]) -> list[str]:
    """Returns for each note its place in a beam: "begin", "continue", "end" or nothing."""
    short = [n for n, abc_note in enumerate(abc_notes) if not abc_note.is_grace]
    can_join = {n for n in short if abc_notes[n].heads and abc_notes[n].written < Fraction(1, 4)}
    links = [(a, b) for a, b in pairwise(short) if {a, b} <= can_join and abc_notes[b].joins_beam]
    to_next, from_last = {a for a, _ in links}, {b for _, b in links}
    names = {(True, False): "begin", (True, True): "continue", (False, True): "end"}
    return [names.get((n in to_next, n in from_last), "") for n in range(len(abc_notes))]


def _pieces(written: Fraction) -> list[Fraction]:
    """Returns the lengths of the one or two tied notes that write a length. Five quavers, for example, take two."""
    longest = max((value for value in _VALUES if value < written and _VALUES[value][1] == 0), default=None)
    if written in _VALUES or not longest or written - longest not in _VALUES:
        return [written]
    return [longest, written - longest]


def _notes(measure: Element, abc_note: AbcNote, beam: str, voice: int) -> None:
    """Adds the `note` elements for one note, chord or rest."""
    pieces = _pieces(abc_note.written)
    for count, written in enumerate(pieces):
        heads: list[NoteHead | None] = [*abc_note.heads] or [None]
        for number, head in enumerate(heads):
            note = _add(measure, "note")
            if abc_note.is_grace:
                _add(note, "grace")
            if number:
                _add(note, "chord")
            _pitch(note, head, abc_note.is_hidden)
            _rhythm(note, abc_note, written, voice)
            if head and head.shows_accidental and not count:
                _add(note, "accidental", _ACCIDENTALS[head.alteration])
            notations = _add(note, "notations")
            if head and (head.ends_tie or count):
                _add(notations, "tied", type="stop")
            if head and (head.starts_tie or count + 1 < len(pieces)):
                _add(notations, "tied", type="start")
            if not number and not count:
                _marks(note, notations, abc_note, beam)


def _pitch(note: Element, head: NoteHead | None, is_hidden: bool) -> None:
    """Gives a `note` element its pitch, or makes it a rest if there is no head."""
    if is_hidden:
        note.set("print-object", "no")
    if not head:
        _add(note, "rest")
        return
    pitch = _add(note, "pitch")
    _add(pitch, "step", head.step)
    _add(pitch, "alter", head.alteration)
    _add(pitch, "octave", head.octave)


def _rhythm(note: Element, abc_note: AbcNote, written: Fraction, voice: int) -> None:
    """Gives a `note` element its duration, voice, written value and tuplet ratio."""
    count, time = abc_note.ratio
    if not abc_note.is_grace:
        _add(note, "duration", round(4 * DIVISIONS * written * time / count))
    _add(note, "voice", voice)
    if written in _VALUES:
        name, dots = _VALUES[written]
        _add(note, "type", name)
        for _ in range(dots):
            _add(note, "dot")
    if count != time:
        change = _add(note, "time-modification")
        _add(change, "actual-notes", count)
        _add(change, "normal-notes", time)


def _marks(note: Element, notations: Element, abc_note: AbcNote, beam: str) -> None:
    """Gives a `note` element its beam, tuplet brackets, slurs, ornaments, fingering and lyrics."""
    if beam:
        notations.addprevious(_add(note, "beam", beam, number="1"))
    for edge in abc_note.tuplet_edges:
        _add(notations, "tuplet", type=edge)
    for edge in abc_note.slur_edges:
        _add(notations, "slur", type=edge, number="1")
    for path, spellings in decorations.NOTATIONS.items():
        if set(abc_note.decorations).intersection(spellings):
            _add(notations, path)
    for finger in set(abc_note.decorations).intersection(decorations.FINGERS):
        _add(notations, "technical/fingering", finger)
    for verse, syllable in abc_note.syllables.items():
        lyric = _add(note, "lyric", number=str(verse))
        _add(lyric, "syllabic", "begin" if syllable.endswith("-") else "single")
        _add(lyric, "text", syllable.rstrip("-"))
