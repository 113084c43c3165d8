"""Lays out spans, chord labels and markers as plain shapes around a system. Lengths are in drawing units."""

from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

from player.engrave.bracket_rows import Row, pack_rows
from player.engrave.brackets import ROW_HEIGHT, SystemSpans
from player.engrave.chord_marks import chord_row, chord_row_height
from player.engrave.layer_looks import Look, layer_looks
from player.engrave.shapes import Disc, DrawnMark, Shape, Words, text_width
from player.engrave.system_map import SystemMap
from player.engrave.systems import STAFF_SPACE, Box
from player.score.analysis import Analysis, Marker
from player.score.chords import ChordLabel
from player.score.spans import MOTIF, ScoreSpan

ANNOTATION_COLOUR = "#7b4bb7"
_CLEARANCE = 0.5 * STAFF_SPACE
_BADGE = 0.95 * STAFF_SPACE
_HANDWRITING = 2.4 * STAFF_SPACE
"""The extra room for writing over each row of blanks. A row is then about 7 mm high, like ruled paper."""


class Tint(NamedTuple):
    """The colouring of one note head."""

    head: Box
    colour: str
    is_halo_only: bool = False

    @property
    def halo(self) -> Disc:
        reach = 0.42 * STAFF_SPACE
        left, top, right, bottom = self.head
        return Disc(
            Box(left - reach, top - reach, right + reach, bottom + reach),
            self.colour,
            0.16 if self.is_halo_only else 0.3,
        )


class Room(NamedTuple):
    """The extra height that marks need above and below a system."""

    above: float = 0.0
    below: float = 0.0


_rooms: WeakKeyDictionary[SystemMap, tuple[object, Room]] = WeakKeyDictionary()
_drawings: WeakKeyDictionary[SystemMap, tuple[object, tuple[list[DrawnMark], list[Tint]]]] = WeakKeyDictionary()


def _is_small(box: Box) -> bool:
    """Tells whether a box is small enough to be tinted like a note, unlike that of a whole staff."""
    return max(box.right - box.left, box.bottom - box.top) < 9 * STAFF_SPACE


class _Contents(NamedTuple):
    """All of an analysis that has a bearing on the layout of one system's marks."""

    lanes: list[list[ScoreSpan]]
    looks: list[Look]
    """The look of each lane, which depends on which other layers there are."""
    chords: list[ChordLabel]
    markers: list[Marker]

    @classmethod
    def of(cls, system_map: SystemMap, analysis: Analysis) -> "_Contents":
        contents = cls([], [], [], [])
        for start, end in system_map.stretches:
            contents.lanes.extend(analysis.lanes_between(start, end))
            contents.chords.extend(analysis.chords_between(start, end))
            contents.markers.extend(analysis.markers_between(start, end))
        looks = layer_looks(tuple(analysis.layers))
        contents.looks.extend([looks[lane[0].layer] for lane in contents.lanes])
        return contents


def marks_room(system_map: SystemMap, analysis: Analysis) -> Room:
    """Returns the room that a system's marks need. It is worked out again only if that system's marks have changed."""
    lanes, looks, chords, markers = _Contents.of(system_map, analysis)
    # A new annotation gives all the later markers other numbers, but their discs keep their size.
    wanted = lanes, looks, chords, [marker.place for marker in markers]
    known = _rooms.get(system_map)
    if known is None or known[0] != wanted:
        known = _rooms[system_map] = wanted, SystemMarks(system_map, analysis).room
    return known[1]


def drawn_marks(system_map: SystemMap, analysis: Analysis) -> tuple[list[DrawnMark], list[Tint]]:
    """Returns a system's marks and its coloured note heads. They are laid out again only if they have changed."""
    contents = _Contents.of(system_map, analysis)
    wanted = contents, [analysis.colour_of(span) for lane in contents.lanes for span in lane]
    known = _drawings.get(system_map)
    if known is None or known[0] != wanted:
        marks = SystemMarks(system_map, analysis)
        known = _drawings[system_map] = wanted, (marks.drawn(), marks.tints())
    return known[1]


class SystemMarks:
    """Lays out the analysis of one system. Chord labels are nearest to the music, and then come markers and spans."""

    def __init__(self, system_map: SystemMap, analysis: Analysis, is_written_on: bool = False) -> None:
        """Collects the system's marks. With `is_written_on`, each row gets room for handwriting, as on a worksheet."""
        self._system_map = system_map
        self._analysis = analysis
        self._headroom = _HANDWRITING if is_written_on else 0.0
        self._chords: list[ChordLabel] = []
        self._markers: list[Marker] = []
        for start, end in system_map.stretches if analysis else ():
            self._chords += analysis.chords_between(start, end)
            self._markers += analysis.markers_between(start, end)
        self._rows = sorted({chord.row for chord in self._chords}, key=lambda row: (row[1].zfill(9), row[2]))
        self._spans = SystemSpans(system_map, analysis, layer_looks(tuple(analysis.layers)))
        self._bracket_rows = pack_rows(self._spans, [(mark.box.left, mark.box.right) for mark in self._marker_row(0)])

    def _chords_in(self, row: tuple[bool, str, str]) -> list[ChordLabel]:
        return [chord for chord in self._chords if chord.row == row]

    def _row_height(self, row: tuple[bool, str, str]) -> float:
        return self._headroom + chord_row_height(self._chords_in(row))

    def _bracket_row_height(self, row: Row) -> float:
        return ROW_HEIGHT + (self._headroom if row.items else 0.0)

    @property
    def room(self) -> Room:
        """The height that the marks need beyond the system's own."""
        if not self._bracket_rows and not self._rows:
            return Room()
        system = self._system_map.system
        above, below = (sum(self._row_height(row) for row in self._rows if row[0] == side) for side in (True, False))
        above += sum(map(self._bracket_row_height, self._bracket_rows))
        spare_above = system.ink.top - _CLEARANCE
        spare_below = system.height - system.ink.bottom - _CLEARANCE
        return Room(
            above=max(above + _CLEARANCE - spare_above, 0) if above else 0,
            below=max(below - spare_below, 0) if below else 0,
        )

    def drawn(self) -> list[DrawnMark]:
        """Returns the shapes of each chord label, marker and span in this system."""
        ink = self._system_map.system.ink
        found: list[DrawnMark] = []
        top = ink.top - _CLEARANCE
        bottom = ink.bottom + _CLEARANCE
        for row in self._rows:
            height = self._row_height(row)
            is_above = row[0]
            if is_above:
                top -= height
                row_top = top + self._headroom
            else:
                bottom += height
                row_top = bottom - height + self._headroom
            found += chord_row(self._system_map, self._chords_in(row), row_top)
        found += self._marker_row(top - ROW_HEIGHT)
        for bracket_row in self._bracket_rows:
            found += (mark for item in bracket_row.items for mark in item.drawn(top - ROW_HEIGHT))
            top -= self._bracket_row_height(bracket_row)
        return found

    def shapes(self) -> list[Shape]:
        """Returns every shape in one list, for a painter that need not know which mark each belongs to."""
        return [*(tint.halo for tint in self.tints()), *(shape for one in self.drawn() for shape in one.shapes)]

    def tints(self) -> list[Tint]:
        """Returns the colouring for the notes of motifs, and for those that a span or annotation names."""
        system = self._system_map.system
        found = []
        for span in self._spans.spans:
            if span.annotation.marked or span.layer == MOTIF:
                keys = span.annotation.marked or [note.key for note in self._system_map.notes_between(*span.passage)]
                heads = (system.box(key) for key in keys if key not in system.bars)
                found += [Tint(head, self._analysis.colour_of(span)) for head in heads if head and _is_small(head)]
        marked = (system.box(key) for one in self._markers for key in one.annotation.marked if key not in system.bars)
        return found + [Tint(head, ANNOTATION_COLOUR, is_halo_only=True) for head in marked if head and _is_small(head)]

    def _marker_row(self, top: float) -> Iterator[DrawnMark]:
        """Yields a numbered disc for each marker, moved right where it would overlap the one before."""
        free_x = 0.0
        for marker in self._markers:
            number = str(marker.number)
            size = _BADGE * (1.45 if len(number) < 3 else 1.1)
            x = max(self._system_map.x_at(marker.place), free_x + _BADGE)
            y = top + ROW_HEIGHT / 2
            box = Box(x - _BADGE, y - _BADGE, x + _BADGE, y + _BADGE)
            free_x = x + 1.2 * _BADGE
            words = Words(x - text_width(number, size) / 2, y + 0.34 * size, number, size, "#ffffff", is_bold=True)
            yield DrawnMark(marker, box, [Disc(box, ANNOTATION_COLOUR, 1.0), words])
