"""A printable handout or worksheet: the form, the score with its marks, and the annotations."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt

from player.base.clock import clock_text
from player.base.file_kinds import FileKind
from player.base.files import Destination
from player.base.progress import Progress, part_of
from player.engrave.engraver import engrave_excerpt, engrave_whole
from player.engrave.excerpt import standalone
from player.engrave.faults import left_out_movements
from player.engrave.system_map import SystemMap
from player.engrave.systems import AS_ENCODED, EngravingOptions, System
from player.export.printed_systems import PrintedSystems
from player.mei.annotations import Annotation
from player.mei.xml import Element
from player.pages.facsimile import Facsimile
from player.pages.renderer import PageDecoder
from player.project.annotation_index import markers_of
from player.project.edition import Edition
from player.score.analysis import CHORDS_LAYER, MARKERS_LAYER, Analysis, layer_order
from player.score.spans import FORM, passage_name
from player.sync.cues import PlacedAnnotation
from player.sync.timeline import Timeline
from player.ui.common.theme import LIGHT, colour
from player.ui.paper.form_diagram import clip_blocks, draw_form, span_blocks
from player.ui.paper.marked_system import MarkedSystem
from player.ui.paper.pdf_writer import PdfWriter, paper_font, usual_paper

# On paper, lengths are in tenths of a millimetre.
_BADGE = 22
_TEXT = 38
_UNITS_PER_TENTH = 11.2
"""Drawing units. It makes a staff 6.4 mm high."""
_SCORE_SHARE = 0.7
"""Of the width, where notes stand beside it."""
_ANSWER_LINES = 3
_BLANK, _CHORD_BLANK = "…" * 12, "…"


class HandoutOptions(NamedTuple):
    bars: range | None = None
    """Of one movement."""
    setting: EngravingOptions = AS_ENCODED
    hidden_layers: frozenset[str] = frozenset()
    paper: str = ""
    has_diagram: bool = True
    notes_beside: bool = False
    is_worksheet: bool = False
    """Of the annotations, only questions are printed, with room for answers."""
    blank_layers: frozenset[str] = frozenset()


class _Movement(NamedTuple):
    number: int
    systems: list[MarkedSystem]
    fault: str | None = None


def is_question(annotation: Annotation) -> bool:
    return "question" in annotation.type.casefold().split() or annotation.text.rstrip('"”’»)').endswith(("?", "？"))


def labelled_layers(edition: Edition) -> list[str]:
    """Those whose labels can be left blank."""
    return [*sorted({span.layer for span in edition.spans}, key=layer_order), *[CHORDS_LAYER] * bool(edition.chords)]


def _entries(edition: Edition, options: HandoutOptions) -> list[PlacedAnnotation]:
    """In the order of their numbers."""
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
    shown, blank = edition.writings.analysis(edition.annotations, options.hidden_layers), options.blank_layers
    spans = [replace(s, annotation=replace(s.annotation, label=_BLANK)) if s.layer in blank else s for s in shown.spans]
    chords = [
        one._replace(text=_CHORD_BLANK, is_figured=False) if CHORDS_LAYER in blank else one for one in shown.chords
    ]
    return Analysis(spans, chords, markers_of(entries, ()))


class Handout:
    """Made in the window's thread; `pdf` and `write` may be called in any."""

    def __init__(
        self,
        edition: Edition,
        timeline: Timeline,
        pages: Facsimile | None = None,
        options: HandoutOptions | None = None,
    ) -> None:
        self._options = options = options or HandoutOptions()
        self._music = edition.snapshot
        self._pages = pages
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
        """Once it is written: a message for each movement that could not be engraved."""
        self._excerpt = ""
        if options.bars and not pages:
            own = edition.score.bars[options.bars.start : options.bars.stop]
            movement = edition.score.movements[own[0].movement].element
            self._excerpt = standalone(edition.document, movement, False, [bar.element for bar in own], options.setting)

    def write(self, destination: Destination, progress: Progress) -> None:
        destination.check(FileKind.OWN_PDF)
        destination.write(FileKind.OWN_PDF, self.pdf(progress))

    def pdf(self, progress: Progress) -> bytes:
        flow, share = PdfWriter(self._music.title, self._options.paper or usual_paper()), part_of(progress, 0, 0.6)
        self._waiting = list(enumerate(self._entries, 1))
        self._score_width = flow.width * (_SCORE_SHARE if self._options.notes_beside and self._entries else 1)
        movements = self._printed(self._pages, share) if self._pages else self._engraved(share)
        with flow:
            self._head(flow, movements)
            for count, movement in enumerate(movements):
                self._movement(
                    flow, movement, part_of(progress, *(0.6 + 0.4 * n / len(movements) for n in (count, count + 1)))
                )
            self._list(flow)
        return flow.data

    def _marked(self, system: System, picture: bytes = b"") -> MarkedSystem:
        return MarkedSystem.of(self._music.score, self._analysis, system, picture, bool(self._options.blank_layers))

    def _engraved(self, progress: Progress) -> list[_Movement]:
        music, setting, score = self._music, self._options.setting, self._music.score
        # A large ensemble is engraved smaller, so that a system fits on the page.
        shown = ({(bar.movement, event.staff) for event in bar.events} - setting.hidden for bar in score.bars)
        width = self._score_width * _UNITS_PER_TENTH * max(1.0, max(map(len, shown), default=1) / 13)
        if self._options.bars:
            movement = score.bars[self._options.bars.start].movement
            engraved = [engrave_excerpt(self._excerpt, width, setting, progress)._replace(movement=movement)]
        else:
            engraved = engrave_whole(music.data, music.part, len(score.movements), width, progress, setting=setting)
        self.left_out = left_out_movements(score, engraved)
        return [_Movement(one.movement, list(map(self._marked, one.systems)), one.fault) for one in engraved]

    def _printed(self, pages: Facsimile, progress: Progress) -> list[_Movement]:
        score, movements = self._music.score, dict[int, _Movement]()
        printed = PrintedSystems(score, pages, self._options.bars, part_of(progress, 0, 0.3))
        with PageDecoder() as renderer:
            for count, line in enumerate(lines := printed.lines(self._score_width * _UNITS_PER_TENTH)):
                progress(0.3 + 0.7 * count / len(lines))
                marked = self._marked(line.system, printed.picture(renderer, line.cutting, "JPEG"))
                movements.setdefault(line.movement, _Movement(line.movement, [])).systems.append(marked)
        return list(movements.values())

    def _head(self, flow: PdfWriter, movements: list[_Movement]) -> None:
        options, opening = self._options, movements[0].systems if movements else []
        if options.is_worksheet:
            flow.words("Name: " + "…" * 18, paper_font(_TEXT))
            flow.go_down(30)
        if opening and not opening[0].system.has_music:
            self._system(flow, opening.pop(0))
        else:
            flow.words(self._music.title, paper_font(60, bold=True))
            flow.words(self._music.composer, paper_font(_TEXT))
        has_form = FORM in options.hidden_layers or any(span.layer == FORM for span in self._analysis.spans)
        if options.has_diagram and not has_form and not options.bars and not options.is_worksheet:
            draw_form(flow, clip_blocks(self._timeline))

    def _movement(self, flow: PdfWriter, movement: _Movement, progress: Progress) -> None:
        score = self._music.score
        if len(score.movements) > 1:
            flow.words(score.movement_name(movement.number), paper_font(46, bold=True), keep=700)
        if self._options.has_diagram:
            draw_form(
                flow, span_blocks(score, self._analysis, self._options.bars or score.movements[movement.number].bars)
            )
        if movement.fault:
            flow.words(f"This music cannot be engraved: {movement.fault}.", paper_font(_TEXT))
        for count, system in enumerate(movement.systems):
            progress(count / len(movement.systems))
            self._system(flow, system)

    def _system(self, flow: PdfWriter, marked: MarkedSystem) -> None:
        scale = min(self._score_width / marked.system.width, 1 / _UNITS_PER_TENTH, flow.height / marked.height)
        flow.make_room(marked.height * scale)
        page, bottom = flow.page, flow.y + marked.height * scale + (45 if marked.system.shapes else 0)
        flow.painter.save()
        flow.painter.translate(0, flow.y)
        flow.painter.scale(scale, scale)
        marked.paint(flow.painter)
        flow.painter.restore()
        if marked.picture:
            self._number_the_system(flow, marked, scale)
        for number, entry in list(self._waiting) if self._options.notes_beside else ():
            if entry.place and self._music.score.bars[entry.place.bar].key in marked.system.bars:
                self._entry(flow, number, entry, self._score_width + 30, 0.85)
                self._waiting.remove((number, entry))
        flow.go_down(max(bottom - flow.y, 0) if flow.page == page else 0)

    def _number_the_system(self, flow: PdfWriter, marked: MarkedSystem, scale: float) -> None:
        """In the margin. Many prints have no bar numbers, and the annotations cite them."""
        score = self._music.score
        if bars := SystemMap(score, marked.system).bars:
            top = flow.y + (marked.room.above + marked.system.staves.top) * scale
            flow.painter.setPen(colour("black"))
            flow.painter.setFont(paper_font(28, italic=True))
            flow.painter.drawText(
                QRectF(-110, top - 10, 100, 40), Qt.AlignmentFlag.AlignRight, score.bar_label(bars[0].index)
            )

    def _list(self, flow: PdfWriter) -> None:
        if self._waiting:
            flow.go_down(30)
            flow.words(
                "Questions" if self._options.is_worksheet else "Annotations", paper_font(50, bold=True), keep=250
            )
        if self._entries and not self._options.is_worksheet:
            flow.words(f"Times are those of: {self._timeline.name}", paper_font(32, italic=True))
        for number, entry in self._waiting:
            self._entry(flow, number, entry, 0, 1)

    def _entry(self, flow: PdfWriter, number: int, entry: PlacedAnnotation, left: float, size: float) -> None:
        annotation, is_worksheet, painter = entry.annotation, self._options.is_worksheet, flow.painter
        flow.go_down(16)
        flow.make_room((10 if is_worksheet else 4) * _TEXT)
        centre, indent = QPointF(left + _BADGE, flow.y + _BADGE - 2), left + 3 * _BADGE
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour(LIGHT.annotation))
        painter.drawEllipse(centre, _BADGE, _BADGE)
        painter.setPen(colour("white"))
        painter.setFont(paper_font(30 if number < 100 else 22, bold=True))
        painter.drawText(QRectF(centre.x() - 40, centre.y() - 40, 80, 80), Qt.AlignmentFlag.AlignCenter, str(number))
        where = passage_name(self._music.score, entry.passage, with_movement=not left) if entry.passage else ""
        about = "" if is_worksheet or left else annotation.caption
        parts = where[:1].upper() + where[1:], ", ".join(self._times[annotation.element]), about
        flow.words(" · ".join(filter(None, parts)), paper_font(round(34 * size), bold=True), indent)
        flow.text(annotation.rich, paper_font(round(_TEXT * size)), indent)
        for _ in range(_ANSWER_LINES * is_worksheet):
            flow.line_to_write_on(indent)
        flow.go_down(20 * is_worksheet)
