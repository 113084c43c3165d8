"""An analysis as plain shapes over and under a system, for any painter. Lengths are in drawing units."""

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
_LANE, _MARKER_ROW, _CHORD_ROW, _CLEARANCE = (spaces * STAFF_SPACE for spaces in (2.75, 2.4, 3.3, 0.5))
_LABEL_SIZE, _CHORD_SIZE, _FIGURE_SIZE = (spaces * STAFF_SPACE for spaces in (1.85, 2.25, 1.45))
_HOOK, _INSET, _BADGE = (spaces * STAFF_SPACE for spaces in (1.3, 0.2, 0.95))
_HANDWRITING = 1.9 * STAFF_SPACE
"""More room over each row of blanks. A row is then about 7 mm high, like ruled paper."""
_NARROW, _WIDE = "Iijlt.,:;/()'|! -f′", "MWm—"
_LETTER_EM = {"…": 1.0, "°": 0.4, "♭": 0.42, "♯": 0.46, "♮": 0.4, "+": 0.57, "r": 0.35, "s": 0.4}


class Rule(NamedTuple):
    points: list[tuple[float, float]]
    colour: str


class Words(NamedTuple):
    """In a font as wide as Times. With no colour, it is ink."""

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
    subject: ScoreSpan | ChordLabel | Marker
    box: Box
    shapes: list[Shape]
    opens: bool = True
    closes: bool = True
    """Whether a span's own ends are in this system."""


class Tint(NamedTuple):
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
    above: float = 0.0
    below: float = 0.0


def text_width(text: str, size: float) -> float:
    """A close guess, since no font is at hand."""

    def em(letter: str) -> float:
        usual = 1.0 if ord(letter) > 0x2E80 else 0.9 if letter in _WIDE else 0.7 if letter.isupper() else 0.5
        return _LETTER_EM.get(letter, 0.31 if letter in _NARROW else usual)

    return size * sum(map(em, text))


def _fitted(text: str, width: float) -> str:
    text = text[:120]
    while text_width(text, _LABEL_SIZE * 1.06) > width and len(text) > 2:
        text = text.removesuffix("…")[:-1].rstrip() + "…"
    return text


def _is_small(box: Box) -> bool:
    return max(box.right - box.left, box.bottom - box.top) < 9 * STAFF_SPACE


def _packed(lanes: list[list[ScoreSpan]]) -> list[list[ScoreSpan]]:
    """Lanes share a row where their spans are a bar apart, which leaves room for labels. The form has its own."""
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


class Marking:
    """What one system shows. From the music outwards: chord symbols, markers, then the lanes of spans."""

    def __init__(self, line: SystemMap, analysis: Analysis, is_written_on: bool = False) -> None:
        self._line = line
        self._headroom = _HANDWRITING * is_written_on
        self._lanes: list[tuple[list[ScoreSpan], Place, Place]] = []
        self._chords: list[ChordLabel] = []
        self._markers: list[Marker] = []
        for start, end in line.stretches if analysis else ():
            self._lanes += [(spans, start, end) for spans in _packed(analysis.lanes_between(start, end))]
            self._chords += analysis.chords_between(start, end)
            self._markers += analysis.markers_between(start, end)
        self._rows = sorted({chord.row for chord in self._chords}, key=lambda row: (row[1].zfill(9), row[2]))

    def _row_height(self, row: tuple[bool, str, str]) -> float:
        figures = (len(chord.text.split()) for chord in self._chords if chord.row == row and chord.is_figured)
        return self._headroom + _CHORD_ROW + max(min(max(figures, default=0), 6) - 2, 0) * 0.8 * _FIGURE_SIZE

    @property
    def room(self) -> Room:
        """What it needs beyond the system's own height."""
        if not self._lanes and not self._rows and not self._markers:
            return Room()
        system = self._line.system
        above, below = (sum(self._row_height(row) for row in self._rows if row[0] == side) for side in (True, False))
        above += len(self._lanes) * (_LANE + self._headroom) + bool(self._markers) * _MARKER_ROW
        spare_above, spare_below = system.ink.top - _CLEARANCE, system.height - system.ink.bottom - _CLEARANCE
        return Room(above and max(above + _CLEARANCE - spare_above, 0), below and max(below - spare_below, 0))

    def drawn(self) -> list[DrawnMark]:
        ink, found = self._line.system.ink, list[DrawnMark]()
        top, bottom = ink.top - _CLEARANCE, ink.bottom + _CLEARANCE
        for row in self._rows:
            height = self._row_height(row)
            top, bottom = (top - height, bottom) if row[0] else (top, bottom + height)
            row_top = (top if row[0] else bottom - height) + self._headroom
            found += self._chord_row([chord for chord in self._chords if chord.row == row], row_top)
        if self._markers:
            found += self._marker_row(top := top - _MARKER_ROW)
        for spans, start, end in reversed(self._lanes):
            found += self._brackets(spans, start, end, top - _LANE)
            top -= _LANE + self._headroom
        return found

    def shapes(self) -> list[Shape]:
        """All of it, for a painter that needs no more."""
        return [*(tint.halo for tint in self.tints()), *(shape for one in self.drawn() for shape in one.shapes)]

    def tints(self) -> list[Tint]:
        """The notes of motifs, and those that a span or annotation names."""
        system, found = self._line.system, []
        for span in (span for spans, _, _ in self._lanes for span in spans):
            if span.annotation.marked or span.layer == MOTIF:
                keys = span.annotation.marked or [note.key for note in self._line.notes_between(*span.passage)]
                heads = (system.box(key) for key in keys if key not in system.bars)
                found += [Tint(head, span_colour(span)) for head in heads if head and _is_small(head)]
        marked = (system.box(key) for one in self._markers for key in one.annotation.marked if key not in system.bars)
        return found + [Tint(head, ANNOTATION_COLOUR, is_halo_only=True) for head in marked if head and _is_small(head)]

    def _brackets(self, spans: Sequence[ScoreSpan], start: Place, end: Place, top: float) -> Iterator[DrawnMark]:
        line, y = self._line, top + _LANE - _HOOK - 0.15 * STAFF_SPACE
        lefts = [line.edge_at(max(span.passage.start, start)) + _INSET for span in spans]
        for span, left, limit in zip(spans, lefts, [*lefts[1:], line.system.width], strict=True):
            opens, closes = span.passage.start >= start, span.passage.end <= end
            right = max(line.edge_at(min(span.passage.end, end)) - _INSET * closes, left + STAFF_SPACE)
            colour, is_form = span_colour(span), span.layer == FORM
            # A blank is filled in once, where its span begins.
            again = f"({span.label})" if span.label.strip("…") else ""
            text = _fitted(span.label if opens else again, limit - left - 1.2 * STAFF_SPACE)
            words_x = left + 0.55 * STAFF_SPACE * opens
            resumes = (
                words_x + text_width(text, _LABEL_SIZE * (1.08 if is_form else 1)) + 0.5 * STAFF_SPACE * bool(text)
            )
            shapes: list[Shape] = [
                Words(words_x, y + 0.3 * _LABEL_SIZE, text, _LABEL_SIZE, "", is_form and opens, not is_form)
            ]
            if opens:
                shapes.append(
                    Rule([(left, y + _HOOK), (left, y), (left + (0.3 if text else 0.6) * STAFF_SPACE, y)], colour)
                )
            if resumes < right:
                shapes.append(Rule([(resumes, y), (right, y), *[(right, y + _HOOK)] * closes], colour))
            else:
                shapes.append(Rule([(left, y + _HOOK), (right, y + _HOOK)], colour))
            yield DrawnMark(span, Box(left, top + 0.3 * STAFF_SPACE, right, top + _LANE), shapes, opens, closes)

    def _marker_row(self, top: float) -> Iterator[DrawnMark]:
        free_x = 0.0
        for marker in self._markers:
            number = str(marker.number)
            size = _BADGE * (1.45 if len(number) < 3 else 1.1)
            x, y = max(self._line.x_at(marker.place), free_x + _BADGE), top + _MARKER_ROW / 2
            box, free_x = Box(x - _BADGE, y - _BADGE, x + _BADGE, y + _BADGE), x + 1.2 * _BADGE
            words = Words(x - text_width(number, size) / 2, y + 0.34 * size, number, size, "#ffffff", is_bold=True)
            yield DrawnMark(marker, box, [Disc(box, ANNOTATION_COLOUR, 1.0), words])

    def _chord_row(self, chords: Sequence[ChordLabel], top: float) -> Iterator[DrawnMark]:
        free_x, baseline = 0.0, top + 0.72 * _CHORD_ROW
        for chord in chords:
            glyphs, shapes = glyphs_of(chord.text, chord.is_figured), list[Shape]()
            key_width = text_width(glyphs[0].text, _CHORD_SIZE) if glyphs and glyphs[0].text.endswith(": ") else 0
            # On a printed page a downbeat is known only as the barline, and its notes stand after that.
            shift = (-0.6 if self._line.score.has_notes else 1.0) * STAFF_SPACE
            left = x = max(self._line.x_at(chord.place) + shift - key_width, free_x)
            for text, figures in glyphs:
                shapes += [Words(x, baseline, text, _CHORD_SIZE)] * bool(text)
                x += text_width(text, _CHORD_SIZE) + 0.1 * STAFF_SPACE * bool(figures)
                first = baseline - _FIGURE_SIZE * (
                    0.55 if len(figures) < 2 else 0.62 if len(figures) < 3 or not text else 0.9
                )
                width = max((text_width(figure, _FIGURE_SIZE) for figure in figures), default=0.0)
                for row, figure in enumerate(figures[:6]):
                    own_x = x + width - text_width(figure, _FIGURE_SIZE)
                    shapes.append(Words(own_x, first + 0.8 * row * _FIGURE_SIZE, figure, _FIGURE_SIZE))
                x += width
            free_x = x + 1.1 * STAFF_SPACE
            yield DrawnMark(chord, Box(left, top, x, top + _CHORD_ROW), shapes)
