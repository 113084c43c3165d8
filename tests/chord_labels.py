"""A score that is crowded with chord labels, and checks of where labels are drawn."""

from itertools import combinations

from player.engrave.analysis_marks import SystemMarks
from player.engrave.chord_marks import key_width, label_width
from player.engrave.system_map import SystemMap
from player.engrave.systems import STAFF_SPACE
from player.score.analysis import Analysis
from tests.builders import bars

LABELS = {1: "Bb: viio65/V", 2: "V43/IV", 2.5: "Ger65", 3: "f#: Cad64", 4: "V7(b9)/bVI"}
HARMS = "".join(f'<harm staff="1" place="below" tstamp="{beat}">{text}</harm>' for beat, text in LABELS.items())
CROWDED_BARS = bars(1, 12, extra=dict.fromkeys(range(1, 13, 2), HARMS) | dict.fromkeys((2, 4), HARMS))


def drawn_labels(score, systems, chords):
    """Returns the labels as drawn, with their system maps. Each must be there, within its bar, and meet no other."""
    found = []
    for system in systems:
        system_map = SystemMap(score, system)
        marks = SystemMarks(system_map, Analysis(chords=chords)).drawn()
        for mark in marks:
            frame = system.bars[score.bars[mark.subject.place.bar].key]
            assert frame.left <= mark.box.left < mark.box.right <= frame.right, mark.subject
        for one, other in combinations((mark.box for mark in marks), 2):
            is_beside = one.right <= other.left or other.right <= one.left
            assert is_beside or one.bottom <= other.top or other.bottom <= one.top
        found += [(mark, system_map) for mark in marks]
    assert len(found) == len(chords) > 0
    return found


def cramped(labels):
    """Returns the labels that are smaller than usual, or more than a note head or so from their beat."""

    def is_cramped(mark, system_map):
        chord = mark.subject
        distance = abs(mark.box.left + key_width(chord) - system_map.x_at(chord.place))
        return mark.box.right - mark.box.left < 0.99 * label_width(chord) or distance > 2 * STAFF_SPACE

    return [(mark.subject.place, mark.subject.text) for mark, system_map in labels if is_cramped(mark, system_map)]
