"""Converts MusicXML to MEI: repairs the source, has Verovio convert it, and corrects the result."""

from bisect import bisect_right
from collections.abc import Mapping
from itertools import accumulate, count

from lxml import etree

from player.base.problems import PlayerError
from player.convert.converter import converter
from player.convert.joining import Conversion, SourceBar, uneven_voices_remark
from player.convert.movements import Opening, split_at, split_movements
from player.convert.musicxml import definitions, lengths, pitches, playback, portions, repair, repeats, rests
from player.convert.musicxml.definitions import Part
from player.convert.musicxml.timing import PartBar, bar_quarters, is_uneven, read_part
from player.mei import xml
from player.mei.xml import XML_ID, Element
from player.score.model import EPSILON_QUARTERS, Place

_MOST_SIGNS_IN_A_BAR = 4


def from_musicxml(text: str, movements: Mapping[int, str] | None = None) -> Conversion:
    """Converts the text of a MusicXML file to MEI.

    `movements` gives their titles by first bar, where they are known; otherwise they are looked for.
    """
    with converter("musicxml") as convert:
        source = _parse_partwise(text)
        remarks = repair.even_out(source) + playback.not_followed(source)
        columns = _timed_columns(source)
        parts = _prepared_parts(columns)
        numbers = [column[0].element.get("number", "") for column in columns]
        if uneven := [number for number, column in zip(numbers, columns, strict=True) if is_uneven(column)]:
            remarks.append(uneven_voices_remark(uneven))
        openings = _openings(source, columns)
        bar_signs = repeats.take_bar_signs(columns)
        long_rests = rests.take_long_rests(columns)
        playback.find_small_notes(source, columns)
        hidden_tempi = playback.take_hidden_tempi(columns)
        _number_afresh(columns)
        roots = convert(portions.portions(source, columns))
    root = roots[0]
    measures = portions.rejoin_portions(roots)
    if len(measures) != len(columns):
        raise PlayerError(f"Verovio made {len(measures):,} bars of its {len(columns):,}")
    for measure, number in zip(measures, numbers, strict=True):
        measure.set("n", number)
        if not number.strip():
            del measure.attrib["n"]
    expected = _mend_music(root, measures, columns, parts)
    playback.write_hidden_tempi(measures, hidden_tempi)
    repeats.write_bar_signs(measures, bar_signs, [_last_beat(column) for column in columns])
    for first, length in sorted(long_rests.items(), reverse=True):
        joined = slice(first, first + rests.join_rests(measures[first : first + length]))
        expected[joined] = [SourceBar(sum(one.quarters for one in expected[joined]), [])]
        measures[joined] = [measures[first]]
        openings[joined] = [openings[first]]
    if movements is None:
        split_movements(root, dict(zip(measures, openings, strict=True)))
    else:
        split_at(root, {measures[first]: title for first, title in movements.items()})
    return Conversion(root, remarks, expected)


def _parse_partwise(text: str) -> Element:
    """Returns the root of partwise MusicXML, without namespaces and comments. Raises PlayerError for anything else."""
    root, _ = xml.parse(text, without_indentation=True)
    if etree.QName(root).namespace:
        for element in list(root.iter(etree.Element)):
            element.tag = etree.QName(element).localname
    if root.tag == "score-timewise":
        raise PlayerError("this is timewise MusicXML; export it partwise, as notation programs normally do")
    if root.tag != "score-partwise" or root.find("part/measure") is None:
        raise PlayerError("it holds no bars of MusicXML")
    etree.cleanup_namespaces(root)
    etree.strip_elements(root, etree.Comment, etree.ProcessingInstruction, with_tail=False)
    return root


def _timed_columns(source: Element) -> list[list[PartBar]]:
    """Returns a column for each bar, which holds that bar of every part.

    A bar with a repeat sign inside becomes two.
    """
    for _ in range(_MOST_SIGNS_IN_A_BAR + 1):
        columns = [list(column) for column in zip(*map(read_part, source.findall("part")), strict=True)]
        cuts = [(column, at) for column in columns if (at := repair.inner_repeat(column)) is not None]
        if not cuts:
            return columns
        for column, at in cuts:
            quarters = bar_quarters(column)
            for bar in column:
                repair.split_bar(bar, at, quarters)
    raise PlayerError(f"a bar has more than {_MOST_SIGNS_IN_A_BAR} repeat signs in it")


def _prepared_parts(columns: list[list[PartBar]]) -> list[Part]:
    """Gives each part its staves and clefs and each note a written value, and returns the parts."""
    parts = [list(bars) for bars in zip(*columns, strict=True)]
    counts = [repair.define_staves(bars) for bars in parts]
    for column in columns:
        for bar in column:
            repair.spell_notes(bar)
    return list(map(Part, parts, accumulate(counts, initial=0), counts))


def _number_afresh(columns: list[list[PartBar]]) -> None:
    """Numbers the bars from 1, and gives every note an id.

    Verovio pairs the parts' bars by number, and a note's id is how we find it again.
    """
    serial = count(1)
    for number, column in enumerate(columns, 1):
        for bar in column:
            bar.element.set("number", str(number))
            for note in bar.notes:
                note.element.set("id", note.element.get("id") or f"note-{next(serial)}")


def _openings(source: Element, columns: list[list[PartBar]]) -> list[Opening]:
    """Returns for each bar its title, and whether it begins a page or states a meter.

    A title may be printed at the head of a page, as a credit.
    """
    titles = {
        credit.get("page", "1"): xml.fold_white_space(
            " ".join(words.text or "" for words in credit.iter("credit-words"))
        )
        for credit in reversed(source.findall("credit"))
        if credit.findtext("credit-type", "title") in ("title", "subtitle", "movement")
    }
    openings: list[Opening] = []
    page = 1
    for column in columns:
        turns = bool(openings) and any(e.get("new-page") == "yes" for _, e in column[0].others if e.tag == "print")
        if turns:
            page += 1
        has_meter = any(e.tag == "attributes" and e.find("time") is not None for _, e in column[0].others)
        title = titles.get(str(page), "") if turns else ""
        is_a_running_head = list(titles.values()).count(title) > 1
        openings.append(
            Opening("" if is_a_running_head or not any(map(str.isalpha, title)) else title, turns, has_meter)
        )
    return openings


def _last_beat(column: list[PartBar]) -> float:
    """Returns the `@tstamp` of a bar's closing barline."""
    return round(1 + bar_quarters(column) * column[0].beat_unit / 4, 3)


def _mend_music(
    root: Element, measures: list[Element], columns: list[list[PartBar]], parts: list[Part]
) -> list[SourceBar]:
    """Corrects the converted rhythms, pitches, ties, keys and transpositions.

    Returns the source's bars, for checking.
    """
    converted = {note.get(XML_ID): note for note in root.iter("note")}
    expected = []
    for measure, column in zip(measures, columns, strict=True):
        meter = next((bar.meter_quarters for bar in column if bar.meter_quarters), 4.0)
        quarters = bar_quarters(column) or meter
        notes = {note.element.get("id"): note for bar in column for note in bar.notes if not note.fills_the_bar}
        lengths.keep_times(measure, notes, quarters, meter)
        expected.append(SourceBar(quarters, []))
    for part in parts:
        pitches.keep_pitches(part.bars, converted)
        _expect_pitches(part, expected)
    playback.keep_ties_and_cues(root, [part.bars for part in parts], converted)
    definitions.write_keys(measures, parts)
    definitions.write_transpositions(measures, parts)
    return expected


def _expect_pitches(part: Part, expected: list[SourceBar]) -> None:
    """Adds the onset and sounding pitch of a part's notes to the `expected` bars.

    Cue notes and quarter tones are left out.
    """
    changes: dict[int, list[tuple[Place, int]]] = {}
    for place, staff, change in sorted(part.transpositions()):
        changes.setdefault(staff, [(Place(-1), 0)]).append((place, change.semitones))
    for index, bar in enumerate(part.bars):
        for note in bar.notes:
            if not note.pitch or note.is_cue or not note.pitch.alteration.is_integer():
                continue
            semitones = 0
            if own := changes.get(note.staff):
                place = Place(index, note.onset + EPSILON_QUARTERS)
                _, semitones = own[bisect_right(own, place, key=lambda one: one[0]) - 1]
            expected[index].notes.append((note.onset, round(note.pitch.number) + semitones))
