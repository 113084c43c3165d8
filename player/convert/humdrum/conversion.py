"""Turns a Humdrum file into MEI."""

import re
from bisect import bisect_right
from collections import Counter
from itertools import pairwise

from player.base.problems import PlayerError
from player.convert.converter import converter
from player.convert.humdrum.kern import KernReading, Line, read_kern
from player.convert.joining import Conversion, SourceBar, join_as_movements
from player.convert.movements import Opening, split_movements
from player.convert.musicxml.definitions import Transposition, write_transposition
from player.convert.ties import keep_ties
from player.mei import xml
from player.mei.xml import XML_ID, Element

_TITLE = re.compile(r"^!!!(?:OMD|OTL)[^:]*:\s*(\S.*)$", re.MULTILINE)
_DEFAULT_BPM = "400"


def from_humdrum(text: str) -> Conversion:
    """Converts the text of a Humdrum file to MEI, with each piece in it as a movement."""
    with converter("humdrum") as convert:
        readings = [read_kern(lines) for lines in _pieces(text)]
        pieces = ["".join(f"{line}\n" for line in reading.lines) for reading in readings]
        try:
            roots = convert(pieces)
        except PlayerError as error:
            raise next((reading.fault for reading in readings if reading.fault), error) from error
    expected = [_correct(*one) for one in zip(roots, pieces, readings, strict=True)]
    heads = (re.split(r"(?m)^\*\*", piece)[0] for piece in pieces)
    titles = [next(reversed(_TITLE.findall(head)), "") for head in heads]
    remarks = [remark for reading in readings for remark in reading.remarks]
    remarks += [str(reading.fault) for reading in readings if reading.fault]
    all_bars = [bar for bars in expected for bar in bars] if all(expected) else None
    return Conversion(join_as_movements(roots, titles), list(dict.fromkeys(remarks)), all_bars)


def _pieces(text: str) -> list[list[Line]]:
    """Returns the lines of each piece. A file may hold several, one after the other."""
    # A line of spaces crashes Verovio.
    numbered = enumerate(re.split(r"\r\n?|\n", text), 1)
    lines = [Line(number, line.strip()) for number, line in numbered if line.strip()]
    starts = [0]
    after_the_end = 0
    for index, line in enumerate(lines):
        if set(line.text.split()) == {"*-"}:
            after_the_end = index + 1
        elif after_the_end and line.text.startswith("**"):
            starts.append(after_the_end)
            after_the_end = 0
    return [lines[start:stop] for start, stop in pairwise([*starts, len(lines)])]


def _correct(root: Element, piece: str, reading: KernReading) -> list[SourceBar]:
    """Corrects what Verovio has made of one piece. Returns the source's bars, or none if they cannot be compared."""
    _drop_empty_sections(root)
    _make_ids_unique(root)
    if not re.search(r"\*\*mens|\*MM400\b", piece):
        # It is Verovio's default for early music, and not in the source.
        for definition in root.xpath("//scoreDef[@midi.bpm=$bpm]", bpm=_DEFAULT_BPM):
            del definition.attrib["midi.bpm"]
    expected = []
    # A filter rewrites the lines before Verovio numbers them.
    if not re.search(r"(?m)\*\*mens|^!!!!?filter:", piece):
        measures = list(root.iter("measure"))
        converted = {note.get(XML_ID): note for note in root.iter("note")}
        keep_ties(root, {converted[note.id]: note.tie for note in reading.notes if note.tie and note.id in converted})
        _keep_transpositions(measures, reading, converted)
        expected = _expected_bars(measures, reading)
    split_movements(root, _openings(root, piece))
    return expected


def _make_ids_unique(root: Element) -> None:
    """Renames each `xml:id` that comes a second time.

    Verovio makes a section's id from its label, and a label may come again.
    """
    counts: Counter[str] = Counter()
    for element in root.xpath("//*[@xml:id]"):
        name = element.get(XML_ID)
        counts[name] += 1
        if counts[name] > 1:
            element.set(XML_ID, f"{name}-again-{counts[name]}")


def _keep_transpositions(measures: list[Element], reading: KernReading, converted: dict[str | None, Element]) -> None:
    """Writes each change of a staff's transposition into the MEI.

    Verovio transposes the notes after a change of instrument, but does not say so.
    """
    positions = {measure: index for index, measure in enumerate(measures)}
    in_force: dict[str, Transposition] = {}
    for note in reading.notes:
        if note.id not in converted:
            continue
        staff, measure = (xml.ancestor(converted[note.id], name) for name in ("staff", "measure"))
        if staff is None or measure is None:
            continue
        number = staff.get("n", "1")
        if note.transposition != in_force.get(number, Transposition()):
            in_force[number] = note.transposition
            write_transposition(measures, positions[measure], int(number), note.transposition)


def _expected_bars(measures: list[Element], reading: KernReading) -> list[SourceBar]:
    """Returns the source's length and notes for each measure, or nothing if the measures cannot be placed in it.

    A measure's id has the number of the line on which it begins.
    """
    lines = [re.search(r"-L(\d+)", measure.get(XML_ID, "")) for measure in measures]
    starts = [int(found[1]) for found in lines if found]
    if len(starts) != len(measures) or not starts:
        return []
    times = [*(reading.times[start - 1] for start in starts), reading.times[-1]]
    expected = [SourceBar(float(end - begin), []) for begin, end in pairwise(times)]
    for note in reading.notes:
        # Verovio writes the strokes of a tremolo as one note.
        if not note.is_in_tremolo:
            index = max(bisect_right(starts, note.position) - 1, 0)
            expected[index].notes.append((float(note.onset - times[index]), note.pitch))
    return expected


def _drop_empty_sections(root: Element) -> None:
    """Removes from each expansion the sections that do not exist.

    One that holds only a barline gets no element from Verovio, but stays in the list.
    """
    known = {element.get(XML_ID) for element in root.iter("section", "ending")}
    for expansion in root.iter("expansion"):
        expansion.set("plist", " ".join(f"#{name}" for name in xml.pointers(expansion, "plist") if name in known))


def _openings(root: Element, piece: str) -> dict[Element, Opening]:
    """Returns for each measure its title in the source, and whether it states a meter.

    A title belongs to the bar whose first note comes next after it.
    """
    titles = [(number, found[1]) for number, line in enumerate(piece.split("\n"), 1) if (found := _TITLE.match(line))]
    openings = {}
    for measure in root.iter("measure"):
        ids = (element.get(XML_ID, "") for element in measure.iter("note", "rest", "mRest"))
        line = next((int(found[1]) for name in ids if (found := re.search(r"-L(\d+)", name))), 0)
        above = [title for number, title in titles if number < line]
        titles = titles[len(above) :]
        openings[measure] = Opening(above[-1] if above else "", has_meter=_has_meter(measure))
    return openings


def _has_meter(measure: Element) -> bool:
    """Tells whether a meter is stated just before this measure."""
    return bool(measure.xpath("preceding-sibling::*[1][self::scoreDef][@meter.count or .//meterSig]"))
