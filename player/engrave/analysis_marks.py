"""Lays out spans, chord labels and markers as plain shapes around a system. Lengths are in drawing units."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from player.base.colours import label_colour
from player.engrave.system_map import SystemMap
from player.engrave.systems import STAFF_SPACE, Box
from player.score.analysis import Analysis, Marker
from player.score.chords import ChordLabel, glyphs_of
from player.score.model import Place
from player.score.spans import FORM, MOTIF, ScoreSpan

ANNOTATION_COLOUR = "#7b4bb7"
_LANE = 2.75 * STAFF_SPACE
_MARKER_ROW = 2.4 * STAFF_SPACE
_CHORD_ROW = 3.3 * STAFF_SPACE
_CLEARANCE = 0.5 * STAFF_SPACE
_LABEL_SIZE = 1.85 * STAFF_SPACE
_CHORD_SIZE = 2.25 * STAFF_SPACE
_FIGURE_SIZE = 1.45 * STAFF_SPACE
_HOOK = 1.3 * STAFF_SPACE
_INSET = 0.2 * STAFF_SPACE
_BADGE = 0.95 * STAFF_SPACE
_HANDWRITING = 1.9 * STAFF_SPACE
"""The extra room for writing over each row of blanks. A row is then about 7 mm high, like ruled paper."""
_NARROW = "Iijlt.,:;/()'|! -f′"
_WIDE = "MWm—"
_LETTER_EM = {"…": 1.0, "°": 0.4, "♭": 0.42, "♯": 0.46, "♮": 0.4, "+": 0.57, "r": 0.35, "s": 0.4}


class Rule(NamedTuple):
    """A line through these points."""

    points: list[tuple[float, float]]
    colour: str


class Words(NamedTuple):
    """A piece of text, in a font as wide as Times. With no colour, it is drawn in the colour of the notes."""

    x: float
    baseline: float
    text: str
    size: float
    colour: str = ""
    is_bold: bool = False
    is_italic: bool = False


class Disc(NamedTuple):
    box: Box
    colour: str
    opacity: float


Shape = Rule | Words | Disc


class DrawnMark(NamedTuple):
    """The shapes of one span, chord label or marker, with the box in which it can be clicked."""

    subject: ScoreSpan | ChordLabel | Marker
    box: Box
    shapes: list[Shape]
    opens: bool = True
    """Whether a span begins in this system."""
    closes: bool = True
    """Whether a span ends in this system."""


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


def text_width(text: str, size: float) -> float:
    """Estimates the width of text in a font like Times, since no font is at hand to measure it."""

    def em(letter: str) -> float:
        """Returns the estimated width of a letter, as a share of the font size."""
        if letter in _LETTER_EM:
            return _LETTER_EM[letter]
        if letter in _NARROW:
            return 0.31
        if ord(letter) > 0x2E80:  # East Asian scripts
            return 1.0
        if letter in _WIDE:
            return 0.9
        return 0.7 if letter.isupper() else 0.5

    return size * sum(map(em, text))


def _shorten_to_width(text: str, width: float) -> str:
    """Shortens a label with an ellipsis until it fits the width."""
    text = text[:120]
    while text_width(text, _LABEL_SIZE * 1.06) > width and len(text) > 2:
        text = text.removesuffix("…")[:-1].rstrip() + "…"
    return text


def _is_small(box: Box) -> bool:
    """Tells whether a box is small enough to be tinted like a note, unlike that of a whole staff."""
    return max(box.right - box.left, box.bottom - box.top) < 9 * STAFF_SPACE


def _pack_lanes_into_rows(lanes: list[list[ScoreSpan]]) -> list[list[ScoreSpan]]:
    """Merges lanes into rows where their spans are a bar apart, which leaves room for labels. The form has its own."""
    rows = lanes[:1]
    for lane in lanes[1:]:
        pairs = ((one.passage, other.passage) for one in lane for other in rows[-1])
        if rows[-1][0].layer != FORM and all(
            a.start.bar > b.end.bar + 1 or b.start.bar > a.end.bar + 1 for a, b in pairs
        ):
            rows[-1] = sorted(rows[-1] + lane, key=lambda span: span.passage.start)
        else:
            rows.append(lane)
    return rows


def span_colour(span: ScoreSpan) -> str:
    return label_colour(span.label) if span.label else ANNOTATION_COLOUR


class SystemMarks:
    """Lays out the analysis of one system. From the music outwards come chord labels, markers, and lanes of spans."""

    def __init__(self, system_map: SystemMap, analysis: Analysis, is_written_on: bool = False) -> None:
        """Collects the system's marks. With `is_written_on`, each row gets room for handwriting, as on a worksheet."""
        self._system_map = system_map
        self._headroom = _HANDWRITING if is_written_on else 0.0
        self._lanes: list[tuple[list[ScoreSpan], Place, Place]] = []
        self._chords: list[ChordLabel] = []
        self._markers: list[Marker] = []
        for start, end in system_map.stretches if analysis else ():
            self._lanes += [(spans, start, end) for spans in _pack_lanes_into_rows(analysis.lanes_between(start, end))]
            self._chords += analysis.chords_between(start, end)
            self._markers += analysis.markers_between(start, end)
        self._rows = sorted({chord.row for chord in self._chords}, key=lambda row: (row[1].zfill(9), row[2]))

    def _row_height(self, row: tuple[bool, str, str]) -> float:
        figures = (len(chord.text.split()) for chord in self._chords if chord.row == row and chord.is_figured)
        return self._headroom + _CHORD_ROW + max(min(max(figures, default=0), 6) - 2, 0) * 0.8 * _FIGURE_SIZE

    @property
    def room(self) -> Room:
        """The height that the marks need beyond the system's own."""
        if not self._lanes and not self._rows and not self._markers:
            return Room()
        system = self._system_map.system
        above, below = (sum(self._row_height(row) for row in self._rows if row[0] == side) for side in (True, False))
        above += len(self._lanes) * (_LANE + self._headroom) + (_MARKER_ROW if self._markers else 0.0)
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
            found += self._chord_row([chord for chord in self._chords if chord.row == row], row_top)
        if self._markers:
            top -= _MARKER_ROW
            found += self._marker_row(top)
        for spans, start, end in reversed(self._lanes):
            found += self._brackets(spans, start, end, top - _LANE)
            top -= _LANE + self._headroom
        return found

    def shapes(self) -> list[Shape]:
        """Returns every shape in one list, for a painter that need not know which mark each belongs to."""
        return [*(tint.halo for tint in self.tints()), *(shape for one in self.drawn() for shape in one.shapes)]

    def tints(self) -> list[Tint]:
        """Returns the colouring for the notes of motifs, and for those that a span or annotation names."""
        system = self._system_map.system
        found = []
        for span in (span for spans, _, _ in self._lanes for span in spans):
            if span.annotation.marked or span.layer == MOTIF:
                keys = span.annotation.marked or [note.key for note in self._system_map.notes_between(*span.passage)]
                heads = (system.box(key) for key in keys if key not in system.bars)
                found += [Tint(head, span_colour(span)) for head in heads if head and _is_small(head)]
        marked = (system.box(key) for one in self._markers for key in one.annotation.marked if key not in system.bars)
        return found + [Tint(head, ANNOTATION_COLOUR, is_halo_only=True) for head in marked if head and _is_small(head)]

    def _brackets(self, spans: Sequence[ScoreSpan], start: Place, end: Place, top: float) -> Iterator[DrawnMark]:
        """Yields a labelled bracket for each span of one lane, cut to the stretch from `start` to `end`."""
        system_map = self._system_map
        y = top + _LANE - _HOOK - 0.15 * STAFF_SPACE
        lefts = [system_map.edge_at(max(span.passage.start, start)) + _INSET for span in spans]
        for span, left, limit in zip(spans, lefts, [*lefts[1:], system_map.system.width], strict=True):
            opens = span.passage.start >= start
            closes = span.passage.end <= end
            right_inset = _INSET if closes else 0.0
            right = max(system_map.edge_at(min(span.passage.end, end)) - right_inset, left + STAFF_SPACE)
            colour = span_colour(span)
            is_form = span.layer == FORM
            # A blank is filled in once, where its span begins.
            again = f"({span.label})" if span.label.strip("…") else ""
            text = _shorten_to_width(span.label if opens else again, limit - left - 1.2 * STAFF_SPACE)
            words_x = left + 0.55 * STAFF_SPACE if opens else left
            gap = 0.5 * STAFF_SPACE if text else 0.0
            resumes = words_x + text_width(text, _LABEL_SIZE * (1.08 if is_form else 1)) + gap
            shapes: list[Shape] = [
                Words(words_x, y + 0.3 * _LABEL_SIZE, text, _LABEL_SIZE, "", is_form and opens, not is_form)
            ]
            if opens:
                shapes.append(
                    Rule([(left, y + _HOOK), (left, y), (left + (0.3 if text else 0.6) * STAFF_SPACE, y)], colour)
                )
            if resumes < right:
                points = [(resumes, y), (right, y)]
                if closes:
                    points.append((right, y + _HOOK))
                shapes.append(Rule(points, colour))
            else:
                shapes.append(Rule([(left, y + _HOOK), (right, y + _HOOK)], colour))
            yield DrawnMark(span, Box(left, top + 0.3 * STAFF_SPACE, right, top + _LANE), shapes, opens, closes)

    def _marker_row(self, top: float) -> Iterator[DrawnMark]:
        """Yields a numbered disc for each marker, moved right where it would overlap the one before."""
        free_x = 0.0
        for marker in self._markers:
            number = str(marker.number)
            size = _BADGE * (1.45 if len(number) < 3 else 1.1)
            x = max(self._system_map.x_at(marker.place), free_x + _BADGE)
            y = top + _MARKER_ROW / 2
            box = Box(x - _BADGE, y - _BADGE, x + _BADGE, y + _BADGE)
            free_x = x + 1.2 * _BADGE
            words = Words(x - text_width(number, size) / 2, y + 0.34 * size, number, size, "#ffffff", is_bold=True)
            yield DrawnMark(marker, box, [Disc(box, ANNOTATION_COLOUR, 1.0), words])

    def _chord_row(self, chords: Sequence[ChordLabel], top: float) -> Iterator[DrawnMark]:
        """Yields the text of each chord label in one row, moved right where it would overlap the one before."""
        free_x = 0.0
        baseline = top + 0.72 * _CHORD_ROW
        for chord in chords:
            glyphs = glyphs_of(chord.text, chord.is_figured)
            shapes: list[Shape] = []
            key_width = text_width(glyphs[0].text, _CHORD_SIZE) if glyphs and glyphs[0].text.endswith(": ") else 0
            # On a printed page a downbeat is known only as the barline, and its notes stand after that.
            shift = (-0.6 if self._system_map.score.has_notes else 1.0) * STAFF_SPACE
            left = x = max(self._system_map.x_at(chord.place) + shift - key_width, free_x)
            for text, figures in glyphs:
                if text:
                    shapes.append(Words(x, baseline, text, _CHORD_SIZE))
                gap = 0.1 * STAFF_SPACE if figures else 0.0
                x += text_width(text, _CHORD_SIZE) + gap
                if len(figures) < 2:
                    rise = 0.55
                elif len(figures) < 3 or not text:
                    rise = 0.62
                else:
                    rise = 0.9
                first = baseline - _FIGURE_SIZE * rise
                width = max((text_width(figure, _FIGURE_SIZE) for figure in figures), default=0.0)
                for row, figure in enumerate(figures[:6]):
                    own_x = x + width - text_width(figure, _FIGURE_SIZE)
                    shapes.append(Words(own_x, first + 0.8 * row * _FIGURE_SIZE, figure, _FIGURE_SIZE))
                x += width
            free_x = x + 1.1 * STAFF_SPACE
            yield DrawnMark(chord, Box(left, top, x, top + _CHORD_ROW), shapes)
