"""A printable handout or worksheet: the form, the score with its marks, and the annotations."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt

from player.base.clock import clock_text
from player.base.file_kinds import FileKind
from player.base.files import Destination
from player.base.progress import Progress, part_of
from player.engrave.system_map import SystemMap
from player.engrave.systems import AS_ENCODED, EngravingOptions
from player.export.system_source import SystemSource
from player.mei.annotations import Annotation
from player.mei.xml import Element
from player.pages.facsimile import Facsimile
from player.project.annotation_index import markers_of
from player.project.edition import Edition
from player.score.analysis import CHORDS_LAYER, MARKERS_LAYER, Analysis, layer_order
from player.score.spans import FORM, passage_name
from player.sync.cues import PlacedAnnotation
from player.sync.timeline import Timeline
from player.ui.common.theme import LIGHT, colour
from player.ui.paper.form_diagram import clip_blocks, draw_form, span_blocks
from player.ui.paper.marked_system import MarkedSystem, marked_systems
from player.ui.paper.pdf_writer import PdfWriter, paper_font, usual_paper

# On paper, lengths are in tenths of a millimetre.
_BADGE_RADIUS = 22
_TEXT_SIZE = 38
_UNITS_PER_TENTH = 11.2
"""The drawing units in a tenth of a millimetre. This makes a staff 6.4 mm high."""
_SCORE_SHARE = 0.7
"""The score's share of the page's width, where the annotations stand beside it."""
_ANSWER_LINES = 3
_MOST_STAVES_AT_FULL_SIZE = 13
_BLANK = "…" * 12
_CHORD_BLANK = "…"


class HandoutOptions(NamedTuple):
    """What a handout shows, and how it is laid out."""

    bars: range | None = None
    """Some bars of one movement, or None for the whole score."""
    engraving: EngravingOptions = AS_ENCODED
    hidden_layers: frozenset[str] = frozenset()
    paper: str = ""
    """A key of `PAPERS`, or empty for the size that is usual in the user's country."""
    has_diagram: bool = True
    notes_beside: bool = False
    """Whether annotations stand beside their systems, and not at the end."""
    is_worksheet: bool = False
    """Whether only those annotations that are questions are printed, with room for answers."""
    blank_layers: frozenset[str] = frozenset()
    """The layers whose labels are replaced by blanks to fill in."""


class _Movement(NamedTuple):
    """A movement's systems, ready to paint, or the reason why it cannot be engraved."""

    number: int
    systems: list[MarkedSystem]
    fault: str | None = None


def is_question(annotation: Annotation) -> bool:
    """Tells whether an annotation has the type "question", or ends with a question mark."""
    return "question" in annotation.type.casefold().split() or annotation.text.rstrip('"”’»)').endswith(("?", "？"))


def labelled_layers(edition: Edition) -> list[str]:
    """Returns the layers whose labels can be left blank: those of the spans, and that of any chords."""
    layers = sorted({span.layer for span in edition.spans}, key=layer_order)
    return [*layers, CHORDS_LAYER] if edition.chords else layers


def _entries(edition: Edition, options: HandoutOptions) -> list[PlacedAnnotation]:
    """Returns the annotations to print, in the order of their numbers."""
    if MARKERS_LAYER in options.hidden_layers:
        return []
    wanted = {
        one.annotation.element: one
        for one in edition.annotations
        if one.annotation.text and one.is_shown(options.hidden_layers)
        if not options.is_worksheet or is_question(one.annotation)
        if not options.bars or (one.place and one.place.bar in options.bars)
    }
    marked = [wanted[marker.annotation.element] for marker in markers_of(list(wanted.values()), ())]
    return marked + [one for one in wanted.values() if not one.place]


def _analysis(edition: Edition, options: HandoutOptions, entries: list[PlacedAnnotation]) -> Analysis:
    """Returns the spans, chords and numbered markers to draw in the score, with blanks where they were asked for."""
    shown = edition.annotation_index.analysis(edition.annotations, options.hidden_layers)
    blank = options.blank_layers
    spans = [replace(s, annotation=replace(s.annotation, label=_BLANK)) if s.layer in blank else s for s in shown.spans]
    chords = [
        one._replace(text=_CHORD_BLANK, is_figured=False) if CHORDS_LAYER in blank else one for one in shown.chords
    ]
    return Analysis(spans, chords, markers_of(entries, ()))


class Handout:
    """A handout that is ready to be drawn. Make it in the window's thread; `pdf` and `write` may be called in any."""

    def __init__(
        self,
        edition: Edition,
        timeline: Timeline,
        pages: Facsimile | None = None,
        options: HandoutOptions | None = None,
    ) -> None:
        options = options or HandoutOptions()
        self._options = options
        self._music = edition.snapshot
        self._source = SystemSource.of_bars(edition, options.bars, pages, options.engraving)
        self._timeline = timeline
        self._entries = _entries(edition, options)
        self._analysis = _analysis(edition, options, self._entries)
        self._times: defaultdict[Element, list[str]] = defaultdict(list)
        for cue in timeline.cues:
            self._times[cue.annotation.element].append(clock_text(cue.seconds))
        for other in edition.timelines:
            for cue in (cue for cue in other.cues if cue.annotation.when and not self._times[cue.annotation.element]):
                self._times[cue.annotation.element].append(f"{clock_text(cue.seconds)} in {other.name}")
        self.left_out: list[str] = []
        """A message for each movement that could not be engraved. It is filled when the handout is drawn."""

    def write(self, destination: Destination, progress: Progress) -> None:
        """Draws the handout and saves it as a PDF file."""
        destination.check(FileKind.OWN_PDF)
        destination.write(FileKind.OWN_PDF, self.pdf(progress))

    def pdf(self, progress: Progress) -> bytes:
        """Draws the handout, and returns the bytes of its PDF file."""
        writer = PdfWriter(self._music.title, self._options.paper or usual_paper())
        share = part_of(progress, 0, 0.6)
        self._waiting = list(enumerate(self._entries, 1))
        self._score_width = writer.width * (_SCORE_SHARE if self._options.notes_beside and self._entries else 1)
        movements = self._movements(share)
        with writer:
            self._draw_head(writer, movements)
            for count, movement in enumerate(movements):
                share = part_of(progress, 0.6 + 0.4 * count / len(movements), 0.6 + 0.4 * (count + 1) / len(movements))
                self._draw_movement(writer, movement, share)
            self._draw_annotation_list(writer)
        return writer.data

    def _system_width(self) -> float:
        """Returns the width of a system in drawing units."""
        width = self._score_width * _UNITS_PER_TENTH
        if self._source.is_printed:
            return width
        # A large ensemble is engraved smaller, so that a system fits on the page.
        hidden = self._options.engraving.hidden
        shown = ({(bar.movement, event.staff) for event in bar.events} - hidden for bar in self._music.score.bars)
        return width * max(1.0, max(map(len, shown), default=1) / _MOST_STAVES_AT_FULL_SIZE)

    def _movements(self, progress: Progress) -> list[_Movement]:
        """Returns the movements with their systems ready to paint, and sets `left_out`."""
        # With printed pages, most of the time goes into the pictures.
        systems_share = 0.3 if self._source.is_printed else 1.0
        found = self._source.movements(self._system_width(), part_of(progress, 0, systems_share))
        self.left_out = self._source.left_out(found)
        has_blanks = bool(self._options.blank_layers)
        marked = marked_systems(self._source, found, self._analysis, part_of(progress, systems_share, 1), has_blanks)
        # Printed pages may come back to a movement, which still gets only one heading.
        movements: dict[int, _Movement] = {}
        for one, systems in zip(found, marked, strict=True):
            movements.setdefault(one.movement, _Movement(one.movement, [], one.fault)).systems.extend(systems)
        return list(movements.values())

    def _draw_head(self, writer: PdfWriter, movements: list[_Movement]) -> None:
        """Draws a worksheet's line for a name, the title, and a diagram of the clips if the score has no form spans."""
        options = self._options
        opening = movements[0].systems if movements else []
        if options.is_worksheet:
            writer.words("Name: " + "…" * 18, paper_font(_TEXT_SIZE))
            writer.go_down(30)
        heading = opening.pop(0) if opening and not opening[0].system.has_music else None
        if heading and self._music.prefers_page_heading:
            self._draw_system(writer, heading)
        else:
            writer.words(self._music.title, paper_font(60, bold=True))
            writer.words(self._music.composer, paper_font(_TEXT_SIZE))
        has_form = FORM in options.hidden_layers or any(span.layer == FORM for span in self._analysis.spans)
        if options.has_diagram and not has_form and not options.bars and not options.is_worksheet:
            draw_form(writer, clip_blocks(self._timeline))

    def _draw_movement(self, writer: PdfWriter, movement: _Movement, progress: Progress) -> None:
        """Draws a movement's heading, form diagram and systems."""
        score = self._music.score
        if len(score.movements) > 1:
            writer.words(score.movement_name(movement.number), paper_font(46, bold=True), keep=700)
        if self._options.has_diagram:
            draw_form(
                writer, span_blocks(score, self._analysis, self._options.bars or score.movements[movement.number].bars)
            )
        if movement.fault:
            writer.words(f"This music cannot be engraved: {movement.fault}.", paper_font(_TEXT_SIZE))
        for count, system in enumerate(movement.systems):
            progress(count / len(movement.systems))
            self._draw_system(writer, system)

    def _draw_system(self, writer: PdfWriter, marked: MarkedSystem) -> None:
        """Draws a system, on a new page if it does not fit, with any annotations that stand beside it."""
        scale = min(self._score_width / marked.system.width, 1 / _UNITS_PER_TENTH, writer.height / marked.height)
        writer.make_room(marked.height * scale)
        page = writer.page
        bottom = writer.y + marked.height * scale + (45 if marked.system.shapes else 0)
        writer.painter.save()
        writer.painter.translate(0, writer.y)
        writer.painter.scale(scale, scale)
        marked.paint(writer.painter)
        writer.painter.restore()
        if marked.picture:
            self._number_the_system(writer, marked, scale)
        if self._options.notes_beside:
            for number, entry in list(self._waiting):
                if entry.place and self._music.score.bars[entry.place.bar].key in marked.system.bars:
                    self._draw_annotation(writer, number, entry, self._score_width + 30, 0.85)
                    self._waiting.remove((number, entry))
        if writer.page == page:
            writer.go_down(max(bottom - writer.y, 0))

    def _number_the_system(self, writer: PdfWriter, marked: MarkedSystem, scale: float) -> None:
        """Writes the number of a printed system's first bar in the margin.

        Many prints have no bar numbers, and the annotations cite them.
        """
        score = self._music.score
        if bars := SystemMap(score, marked.system).bars:
            top = writer.y + (marked.room.above + marked.system.staves.top) * scale
            writer.painter.setPen(colour("black"))
            writer.painter.setFont(paper_font(28, italic=True))
            writer.painter.drawText(
                QRectF(-110, top - 10, 100, 40), Qt.AlignmentFlag.AlignRight, score.bar_label(bars[0].index)
            )

    def _draw_annotation_list(self, writer: PdfWriter) -> None:
        """Draws the annotations that have not been drawn beside a system, under a heading."""
        if self._waiting:
            writer.go_down(30)
            writer.words(
                "Questions" if self._options.is_worksheet else "Annotations", paper_font(50, bold=True), keep=250
            )
        if self._entries and not self._options.is_worksheet:
            writer.words(f"Times are those of: {self._timeline.name}", paper_font(32, italic=True))
        for number, entry in self._waiting:
            self._draw_annotation(writer, number, entry, 0, 1)

    def _draw_annotation(
        self, writer: PdfWriter, number: int, entry: PlacedAnnotation, left: float, text_scale: float
    ) -> None:
        """Draws an annotation with its number, bars and times, from `left` to the right margin.

        On a worksheet, lines for the answer follow.
        """
        annotation = entry.annotation
        is_worksheet = self._options.is_worksheet
        painter = writer.painter
        writer.go_down(16)
        writer.make_room((10 if is_worksheet else 4) * _TEXT_SIZE)
        centre = QPointF(left + _BADGE_RADIUS, writer.y + _BADGE_RADIUS - 2)
        indent = left + 3 * _BADGE_RADIUS
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour(LIGHT.annotation))
        painter.drawEllipse(centre, _BADGE_RADIUS, _BADGE_RADIUS)
        painter.setPen(colour("white"))
        painter.setFont(paper_font(30 if number < 100 else 22, bold=True))
        painter.drawText(QRectF(centre.x() - 40, centre.y() - 40, 80, 80), Qt.AlignmentFlag.AlignCenter, str(number))
        where = passage_name(self._music.score, entry.passage, with_movement=not left) if entry.passage else ""
        about = "" if is_worksheet or left else annotation.caption
        parts = where[:1].upper() + where[1:], ", ".join(self._times[annotation.element]), about
        writer.words(" · ".join(filter(None, parts)), paper_font(round(34 * text_scale), bold=True), indent)
        writer.text(annotation.rich, paper_font(round(_TEXT_SIZE * text_scale)), indent)
        if is_worksheet:
            for _ in range(_ANSWER_LINES):
                writer.line_to_write_on(indent)
            writer.go_down(20)
