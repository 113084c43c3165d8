"""Turns an ABC file into MEI, with each tune as a movement."""

from collections.abc import Iterator
from fractions import Fraction

from lxml import etree

from player.base.problems import PlayerError
from player.base.wording import list_in_words, shorten_text
from player.convert.abc.model import AbcBar, AbcVoice
from player.convert.abc.parts import part_sequence, write_expansion
from player.convert.abc.repeats import settle_repeats
from player.convert.abc.staves import Staff, even_out, staves_of
from player.convert.abc.tunes import Tune, read_tunes
from player.convert.abc.writing import measures_of
from player.convert.joining import Conversion, SourceBar, uneven_voices_remark
from player.convert.musicxml.conversion import from_musicxml
from player.mei.undo import xml_safe
from player.mei.xml import Element


def from_abc(text: str) -> Conversion:
    """Converts the text of an ABC file to MEI, by way of MusicXML. Raises PlayerError if it holds no tune."""
    tunes, remarks = read_tunes(xml_safe(text))
    if not tunes:
        raise PlayerError("it holds no ABC tune with notes")
    for tune in tunes:
        remarks += _prefix_tune_title(tune, tunes, list(_keep_together(tune)))
        for voice in tune.voices:
            settle_repeats(voice.bars)
    source, first_bars = _as_musicxml(tunes)
    titles = {first: tune.title for first, tune in zip(first_bars, tunes, strict=True)}
    conversion = from_musicxml(etree.tostring(source, encoding="unicode"), titles)
    measures = list(conversion.root.iter("measure"))
    for number, (tune, first) in enumerate(zip(tunes, first_bars, strict=True), 1):
        own = measures[first : first + len(_longest(tune))]
        remarks += _prefix_tune_title(tune, tunes, _follow_parts(tune, own, f"part-{number}"))
    # The result is checked against the notes as they were read, so that a fault on the way through MusicXML shows.
    expected = [bar for tune in tunes for bar in _expected_bars(tune)]
    return Conversion(conversion.root, remarks, expected)


def _prefix_tune_title(tune: Tune, tunes: list[Tune], remarks: list[str]) -> list[str]:
    """Returns the remarks with the tune's title before each, if the file has several tunes."""
    return [f"{shorten_text(tune.title, 40)}: {remark}" for remark in remarks] if len(tunes) > 1 else remarks


def _longest(tune: Tune) -> list[AbcBar]:
    """Returns the bars of the tune's voice that has the most."""
    return max((voice.bars for voice in tune.voices), key=len)


def _keep_together(tune: Tune) -> Iterator[str]:
    """Evens out the voices, and yields what the user should know about those that still differ."""
    uneven = even_out(tune.voices)
    numbers = _numbers(_longest(tune))
    if uneven:
        yield uneven_voices_remark([numbers[index] for index in uneven])
    for voice in tune.voices:
        if len(voice.bars) < len(numbers):
            yield (
                f"voice {shorten_text(voice.id, 20)} stops before bar {numbers[len(voice.bars)]}; "
                "it rests from there on"
            )


def _follow_parts(tune: Tune, measures: list[Element], id_prefix: str) -> list[str]:
    """Writes the tune's order of parts (`P:`) as an expansion. Returns a remark if it cannot be followed."""
    starts: dict[int, str] = {}
    for voice in tune.voices:
        starts |= {
            index: bar.part for index, bar in enumerate(voice.bars) if bar.part and bar.part not in starts.values()
        }
    sequence = part_sequence(tune.part_order)
    # Many collections use the field for a remark, or to name the first part.
    if not sequence or len(sequence) == 1:
        return []
    if missing := sorted(set(sequence) - set(starts.values())):
        return [
            f"the order of parts (P:) names {list_in_words(missing)}, which the music lacks; "
            "the repeat signs are followed"
        ]
    write_expansion(measures, {index: name for index, name in starts.items() if len(name) == 1}, sequence, id_prefix)
    return []


def _expected_bars(tune: Tune) -> Iterator[SourceBar]:
    """Yields the length and the notes of each bar as they were read, to check the conversion against."""
    for index in range(len(_longest(tune))):
        bars = [voice.bars[index] for voice in tune.voices if index < len(voice.bars)]
        notes = [
            (float(4 * onset), head.pitch + bar.setup.semitones)
            for bar in bars
            for onset, note in bar.timed_notes()
            for head in note.heads
        ]
        yield SourceBar(float(4 * max(bar.length for bar in bars)), notes)


def _as_musicxml(tunes: list[Tune]) -> tuple[Element, list[int]]:
    """Returns a score with a part for each staff, and the first bar of each tune in it."""
    root = etree.Element("score-partwise")
    etree.SubElement(root, "movement-title").text = tunes[0].title if len(tunes) == 1 else ""
    if len(tunes) == 1 and tunes[0].composer:
        etree.SubElement(etree.SubElement(root, "identification"), "creator", type="composer").text = tunes[0].composer
    listing = etree.SubElement(root, "part-list")
    layouts = [staves_of(tune.voices, tune.staves) for tune in tunes]
    parts = []
    fullest = max(layouts, key=len)
    for number, voices in enumerate(fullest, 1):
        name = ", ".join(voice.name for voice in voices if voice.name)
        etree.SubElement(etree.SubElement(listing, "score-part", id=f"P{number}"), "part-name").text = name
        parts.append(etree.SubElement(root, "part", id=f"P{number}"))
    first_bars = []
    for tune, staves in zip(tunes, layouts, strict=True):
        first_bars.append(len(parts[0]))
        longest = _longest(tune)
        for number, part in enumerate(parts):
            staff: Staff = staves[number] if number < len(staves) else [AbcVoice("", "", [])]
            filled = [[*voice.bars, *(AbcBar(bar.setup) for bar in longest[len(voice.bars) :])] for voice in staff]
            for measure, bar_number in zip(measures_of(filled), _numbers(longest), strict=True):
                measure.set("number", bar_number)
                part.append(measure)
    return root, first_bars


def _numbers(bars: list[AbcBar]) -> list[str]:
    """Returns the number of each bar.

    A pickup is bar 0, and the two parts of a bar that a repeat sign divides share a number.
    """
    numbers: list[str] = []
    number = 0
    unfilled = Fraction(0)
    for bar in bars:
        missing = Fraction(*bar.setup.meter) - bar.length if bar.setup.meter else Fraction(0)
        is_upbeat = missing > 0 and (not numbers or bar.length == unfilled) and len(bars) > 1
        if not is_upbeat:
            number += 1
        unfilled = Fraction(0) if is_upbeat else missing
        numbers.append(str(number))
    return numbers
