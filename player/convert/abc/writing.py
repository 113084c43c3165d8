"""ABC's bars as MusicXML measures."""

from fractions import Fraction
from itertools import groupby, pairwise

from lxml import etree

from player.convert.abc.voice import AbcBar, AbcNote, NoteHead, Setup
from player.convert.musicxml.timing import TYPES
from player.mei.xml import Element

DIVISIONS = 2**6 * 3**2 * 5 * 7
_ACCIDENTALS = {2: "double-sharp", 1: "sharp", 0: "natural", -1: "flat", -2: "flat-flat"}
_VALUES = {Fraction(q) / 4 * (2 - Fraction(1, 2**dots)): (name, dots) for name, q in TYPES.items() for dots in range(3)}
_NOTATIONS = {
    "articulations/staccato": (".", "staccato"),
    "articulations/accent": ("L", ">", "accent", "emphasis"),
    "articulations/tenuto": ("tenuto",),
    "fermata": ("H", "fermata"),
    "ornaments/trill-mark": ("T", "trill"),
    "ornaments/mordent": ("M", "mordent", "lowermordent"),
    "ornaments/inverted-mordent": ("P", "uppermordent", "pralltriller"),
    "ornaments/turn": ("~", "roll", "turn"),
    "technical/up-bow": ("u", "upbow"),
    "technical/down-bow": ("v", "downbow"),
}
_SIGNS = {"S": "segno", "segno": "segno", "O": "coda", "coda": "coda"}
_WORDS = {"fine": "Fine", "dacapo": "D.C.", "dacoda": "To Coda"}
_DYNAMICS = ("ppp", "pp", "p", "mp", "mf", "f", "ff", "fff", "sfz")


def _add(parent: Element, path: str, text: object = None, **attributes: str) -> Element:
    for name in path.split("/"):
        parent = etree.SubElement(parent, name)
    parent.attrib.update(attributes)
    parent.text = None if text is None else str(text)
    return parent


def measure_of(bar: AbcBar, before: Setup | None) -> Element:
    measure = etree.Element("measure")
    if bar.opens:
        _add(_add(measure, "barline", location="left"), "repeat", direction="forward")
    if bar.ending:
        _add(_add(measure, "barline", location="left"), "ending", number=bar.ending, type="start")
    _attributes(_add(measure, "attributes"), bar.setup, before)
    if bar.tempo:
        _tempo(measure, *bar.tempo)
    reached = Fraction(0)
    for _, run in groupby(bar.sounds, key=lambda sound: sound.layer):
        if reached:
            _add(measure, "backup/duration", round(4 * DIVISIONS * reached))
        sounds = list(run)
        for sound, beam in zip(sounds, _beams(sounds), strict=True):
            _directions(measure, sound.decorations)
            _notes(measure, sound, beam)
        reached = sum((sound.length for sound in sounds), Fraction(0))
    _directions(measure, bar.closing_decorations)
    if bar.barline.startswith(":"):
        _add(_add(measure, "barline"), "repeat", direction="backward")
    elif bar.barline:
        _add(measure, "barline/bar-style", "light-heavy" if "]" in bar.barline else "light-light")
    return measure


def _attributes(attributes: Element, setup: Setup, before: Setup | None) -> None:
    if not before:
        _add(attributes, "divisions", DIVISIONS)
    if not before or setup.key != before.key:
        _add(attributes, "key/fifths", min(max(setup.key.fifths, -7), 7))
    if setup.meter and (not before or setup.meter != before.meter):
        time = _add(attributes, "time")
        _add(time, "beats", setup.meter[0])
        _add(time, "beat-type", setup.meter[1])
    if not before or setup.clef != before.clef:
        clef = _add(attributes, "clef")
        _add(clef, "sign", setup.clef.sign)
        _add(clef, "line", setup.clef.line)
        if setup.clef.octaves:
            _add(clef, "clef-octave-change", setup.clef.octaves)
    if setup.semitones or (before and before.semitones):
        transpose = _add(attributes, "transpose")
        _add(transpose, "diatonic", round(setup.semitones * 7 / 12))
        _add(transpose, "chromatic", setup.semitones)


def _tempo(measure: Element, words: str, quarters_per_minute: float | None) -> None:
    direction = _add(measure, "direction", placement="above")
    _add(direction, "direction-type/words", words or f"♩ = {quarters_per_minute or 0:g}")
    if quarters_per_minute:
        _add(direction, "sound", tempo=f"{quarters_per_minute:g}")
    elif not words:
        measure.remove(direction)


def _directions(measure: Element, decorations: list[str]) -> None:
    for decoration in decorations:
        name = decoration.strip("!+")
        if name in _SIGNS:
            _add(_add(measure, "direction", placement="above"), f"direction-type/{_SIGNS[name]}")
        elif name in _DYNAMICS and name != decoration:
            _add(_add(measure, "direction", placement="below"), f"direction-type/dynamics/{name}")
        elif name in _WORDS or name.startswith(("D.C.", "D.S.", '"')):
            words = _WORDS.get(name, name.replace(".al", ". al ")).strip('"')
            side = "below" if words.startswith("_") else "above"
            if words := words.lstrip("^_<>@"):
                _add(_add(measure, "direction", placement=side), "direction-type/words", words)


def _beams(sounds: list[AbcNote]) -> list[str]:
    short = [n for n, sound in enumerate(sounds) if not sound.is_grace]
    can_join = {n for n in short if sounds[n].tones and sounds[n].written < Fraction(1, 4)}
    links = [(a, b) for a, b in pairwise(short) if {a, b} <= can_join and sounds[b].joins_beam]
    to_next, from_last = {a for a, _ in links}, {b for _, b in links}
    names = {(True, False): "begin", (True, True): "continue", (False, True): "end"}
    return [names.get((n in to_next, n in from_last), "") for n in range(len(sounds))]


def _pieces(written: Fraction) -> list[Fraction]:
    """A length such as five quavers takes two tied notes."""
    longest = max((value for value in _VALUES if value < written and _VALUES[value][1] == 0), default=None)
    if written in _VALUES or not longest or written - longest not in _VALUES:
        return [written]
    return [longest, written - longest]


def _notes(measure: Element, sound: AbcNote, beam: str) -> None:
    pieces = _pieces(sound.written)
    for count, written in enumerate(pieces):
        tones: list[NoteHead | None] = [*sound.tones] or [None]
        for number, tone in enumerate(tones):
            note = _add(measure, "note")
            if sound.is_grace:
                _add(note, "grace")
            if number:
                _add(note, "chord")
            _pitch(note, tone, sound.is_hidden)
            _rhythm(note, sound, written)
            if tone and tone.shows_accidental and not count:
                _add(note, "accidental", _ACCIDENTALS[tone.alteration])
            notations = _add(note, "notations")
            if tone and (tone.is_tied_from or count):
                _add(notations, "tied", type="stop")
            if tone and (tone.is_tied_on or count + 1 < len(pieces)):
                _add(notations, "tied", type="start")
            if not number and not count:
                _marks(note, notations, sound, beam)


def _pitch(note: Element, tone: NoteHead | None, is_hidden: bool) -> None:
    if is_hidden:
        note.set("print-object", "no")
    if not tone:
        _add(note, "rest")
        return
    pitch = _add(note, "pitch")
    _add(pitch, "step", tone.step)
    _add(pitch, "alter", tone.alteration)
    _add(pitch, "octave", tone.octave)


def _rhythm(note: Element, sound: AbcNote, written: Fraction) -> None:
    count, time = sound.ratio
    if not sound.is_grace:
        _add(note, "duration", round(4 * DIVISIONS * written * time / count))
    _add(note, "voice", sound.layer + 1)
    if written in _VALUES:
        name, dots = _VALUES[written]
        _add(note, "type", name)
        for _ in range(dots):
            _add(note, "dot")
    if count != time:
        change = _add(note, "time-modification")
        _add(change, "actual-notes", count)
        _add(change, "normal-notes", time)


def _marks(note: Element, notations: Element, sound: AbcNote, beam: str) -> None:
    if beam:
        notations.addprevious(_add(note, "beam", beam, number="1"))
    for edge in sound.tuplet_edges:
        _add(notations, "tuplet", type=edge)
    for edge in sound.slur_edges:
        _add(notations, "slur", type=edge, number="1")
    names = {decoration.strip("!+") for decoration in sound.decorations}
    for path, spellings in _NOTATIONS.items():
        if names.intersection(spellings):
            _add(notations, path)
    for verse, syllable in sound.syllables.items():
        lyric = _add(note, "lyric", number=str(verse))
        _add(lyric, "syllabic", "begin" if syllable.endswith("-") else "single")
        _add(lyric, "text", syllable.rstrip("-"))
