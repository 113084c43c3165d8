"""Makes Verovio space the notes widely enough for the chord labels, which it does not draw itself."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

from lxml import etree

from player.engrave.chord_marks import GAP, key_width, label_width
from player.engrave.systems import SPACER, ChordRoom
from player.mei.xml import XML_ID, Element
from player.score.chords import ChordLabel
from player.score.score import Score

_LETTER_WIDTH = 20
"""The width of the letter of which spacers are made, in drawing units. They are too flat to move the staves apart."""
_LETTER = "n"
_LETTER_SIZE = "10%"
_VEROVIOS_GAP = 180
"""The room that Verovio leaves between two spacers."""
_WIDEST = 9000


def chord_room(score: Score, chords: Sequence[ChordLabel]) -> tuple[ChordRoom, ...]:
    """Returns the room that these labels need. It reads no element, so any thread may call it."""
    rows: defaultdict[tuple[int, tuple[bool, str, str]], list[ChordLabel]] = defaultdict(list)
    for chord in chords:
        if score.bars[chord.place.bar].measured:
            rows[score.parts_of_measure(chord.place.bar).start, chord.row].append(chord)
    found = []
    for (first_bar, _), labels in rows.items():
        # Beat 0 is the barline. A key such as "G: " stands before its beat, in the room of what comes before it.
        widths = {0.0: 0.0}
        for label in labels:
            beat = round(score.bars[label.place.bar].beat_at(label.place.quarters), 4)
            widths[max(widths)] += key_width(label)
            widths[beat] = widths.get(beat, 0.0) + label_width(label) - key_width(label) + GAP
        first = score.bars[first_bar]
        last = score.bars[score.parts_of_measure(first_bar)[-1]]
        steps = tuple((beat, round(min(width, _WIDEST))) for beat, width in widths.items() if width)
        found.append(ChordRoom(first.movement, first.key, steps, round(last.beat_at(last.quarters), 4)))
    return tuple(found)


def add_spacers(score: Element, rooms: Iterable[ChordRoom]) -> None:
    """Adds to a copy of a movement a `harm` as wide as each label, which Verovio makes room for and we never draw."""
    by_measure: defaultdict[str, list[ChordRoom]] = defaultdict(list)
    for room in rooms:
        by_measure[room.measure].append(room)
    for measure in list(score.iter("measure")) if by_measure else ():
        staves = list(measure.iter("staff"))
        # A staff that rests may be left out, and its spacers with it.
        shown = [staff for staff in staves if staff.find(".//note") is not None] or staves
        if not shown:
            continue
        for row, room in enumerate(by_measure.get(measure.get(XML_ID, ""), ())):
            # One more at the barline keeps the last label inside its bar.
            for beat, width in (*room.widths, (room.end_beat, 0)):
                position = {"staff": shown[-1].get("n", "1"), "tstamp": str(beat), "place": "below"}
                spacer = etree.SubElement(measure, "harm", position, n=f"row{row}", type=SPACER)
                letters = max(math.ceil((width - _VEROVIOS_GAP) / _LETTER_WIDTH), 1)
                etree.SubElement(spacer, "rend", fontsize=_LETTER_SIZE).text = _LETTER * letters
