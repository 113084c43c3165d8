"""A printable handout: the form, the score with its marks, then the annotations with bar and time."""

from collections import defaultdict
from typing import NamedTuple

from PySide6.QtCore import QBuffer, QLocale, QMarginsF, QPointF, QRectF, Qt
from PySide6.QtGui import QFont, QPageLayout, QPageSize, QPainter, QPdfWriter, QPen

from player.base.clock import clock_text
from player.base.colours import label_colour
from player.base.files import Destination
from player.base.kinds import FileKind
from player.base.progress import Progress, part_of
from player.engrave.engraver import engrave_whole
from player.formats.printed import PrintedLines
from player.mei.richtext import RichText, Styled
from player.mei.xml import Element
from player.pages.facsimile import Facsimile
from player.pages.renderer import Renderer
from player.project.edition import Edition
from player.project.writings import markers_of
from player.score.model import Place
from player.score.spans import FORM, passage_name
from player.sync.timeline import Timeline
from player.ui.common.rich import html_of, set_text
from player.ui.common.theme import LIGHT, colour
from player.ui.engraved.fonts import text_font
from player.ui.teaching.paper import MarkedSystem

# Lengths are in tenths of a millimetre.
_DOTS_PER_INCH = 254
_MARGIN_MM = 16
_SCORE_WIDTH = 20_000
_BADGE = 22
_FOOTER = 70
_TEXT = 38
_FORM_LANE, _MOST_FORM_LANES = 58, 4


def _font(size: int, bold: bool = False, italic: bool = False) -> QFont:
    font = text_font(bold, italic)
    font.setPixelSize(size)
    return font


class _Block(NamedTuple):
    """Of the form diagram, in shares of its width."""

    label: str
    left: float
    right: float
    lane: int
    start: str


class _Movement(NamedTuple):
    systems: list[MarkedSystem]
    fault: str | None = None


class Handout:
    """Made in the window's thread; `write` may be called in any."""

    def __init__(self, edition: Edition, timeline: Timeline, pages: Facsimile | None = None) -> None:
        self._music = edition.snapshot
        self._pages = pages
        self._timeline = timeline
        self._analysis = edition.analysis
        self._times: defaultdict[Element, list[str]] = defaultdict(list)
        for cue in timeline.cues:
            self._times[cue.annotation.element].append(clock_text(cue.seconds))
        for other in edition.timelines:
            for cue in (cue for cue in other.cues if cue.annotation.when and not self._times[cue.annotation.element]):
                self._times[cue.annotation.element].append(f"{clock_text(cue.seconds)} in {other.name}")
        shown = {one.annotation.element: one for one in edition.shown_annotations if one.annotation.text}
        marked = [shown[marker.annotation.element] for marker in markers_of(list(shown.values()), ())]
        self._entries = marked + [one for one in shown.values() if not one.place]

    def write(self, destination: Destination, progress: Progress) -> None:
        destination.check(FileKind.OWN_PDF)
        share = part_of(progress, 0, 0.6)
        movements = self._printed(self._pages, share) if self._pages else self._engraved(share)
        buffer = QBuffer()
        buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        self._pdf = QPdfWriter(buffer)
        letter = QLocale.system().territory() in (QLocale.Country.UnitedStates, QLocale.Country.Canada)
        self._pdf.setPageSize(QPageSize(QPageSize.PageSizeId.Letter if letter else QPageSize.PageSizeId.A4))
        self._pdf.setPageMargins(QMarginsF(*[_MARGIN_MM] * 4), QPageLayout.Unit.Millimeter)
        self._pdf.setResolution(_DOTS_PER_INCH)
        self._pdf.setTitle(self._music.title)
        self._y, self._page = 0.0, 1
        with QPainter(self._pdf) as painter:
            self._score(painter, movements, part_of(progress, 0.6, 1))
            self._list(painter)
            self._footer(painter)
        destination.write(FileKind.OWN_PDF, bytes(buffer.data().data()))

    def _engraved(self, progress: Progress) -> list[_Movement]:
        music = self._music
        # A large ensemble is engraved smaller, so that a system fits on the page.
        staves = max((len({event.staff for event in bar.events}) for bar in music.score.bars), default=1)
        engraved = engrave_whole(
            music.data, music.part, len(music.score.movements), max(_SCORE_WIDTH, 1500 * staves), progress
        )
        return [
            _Movement([MarkedSystem.of(music.score, self._analysis, s) for s in one.systems], one.fault)
            for one in engraved
        ]

    def _printed(self, pages: Facsimile, progress: Progress) -> list[_Movement]:
        score = self._music.score
        printed, movements = PrintedLines(score, pages), [_Movement([]) for _ in score.movements]
        with Renderer() as renderer:
            for count, line in enumerate(lines := printed.lines(_SCORE_WIDTH)):
                progress(count / len(lines))
                picture = printed.picture(renderer, line.cutting, "JPEG")
                movements[line.movement].systems.append(MarkedSystem.of(score, self._analysis, line.system, picture))
        return movements

    def _score(self, painter: QPainter, movements: list[_Movement], progress: Progress) -> None:
        opening = movements[0].systems if movements else []
        if opening and not opening[0].system.has_music:
            self._system(painter, opening.pop(0))
        else:
            self._words(painter, self._music.title, _font(60, bold=True))
        has_form = any(span.layer == FORM for span in self._analysis.spans)
        self._diagram(painter, [] if has_form else self._clip_blocks())
        for index, (systems, fault) in enumerate(movements):
            if len(movements) > 1:
                self._words(painter, self._music.score.movement_name(index), _font(46, bold=True), keep=700)
            self._diagram(painter, self._span_blocks(index))
            if fault:
                self._words(painter, f"This music cannot be engraved: {fault}.", _font(_TEXT))
            for count, system in enumerate(systems):
                progress((index + count / len(systems)) / len(movements))
                self._system(painter, system)

    def _span_blocks(self, movement: int) -> list[_Block]:
        """By bars as written."""
        score, bars = self._music.score, self._music.score.movements[movement].bars

        def share(place: Place) -> float:
            return min((place.bar - bars.start + place.quarters / score.bars[place.bar].quarters) / len(bars), 1)

        return [
            _Block(span.label, share(start), share(end), self._analysis.lanes[span], score.bar_label(start.bar))
            for span in self._analysis.spans
            for start, end, _ in [span.passage]
            if span.layer == FORM and start.bar in bars
        ]

    def _clip_blocks(self) -> list[_Block]:
        begin_s, length_s = self._timeline.begin_s, max(self._timeline.end_s - self._timeline.begin_s, 1e-3)
        return [
            _Block(
                b.label,
                (b.begin_s - begin_s) / length_s,
                min((b.end_s - begin_s) / length_s, 1),
                b.lane,
                clock_text(b.begin_s),
            )
            for b in self._timeline.bands
        ]

    def _diagram(self, painter: QPainter, blocks: list[_Block]) -> None:
        if not (blocks := [block for block in blocks if block.lane < _MOST_FORM_LANES]):
            return
        lanes, width, free_x = max(block.lane for block in blocks) + 1, self._pdf.width(), 0.0
        self._make_room(painter, lanes * _FORM_LANE + 700)
        self._y += 30
        for block in sorted(blocks, key=lambda block: block.left):
            rect = QRectF(
                block.left * width, self._y + block.lane * _FORM_LANE, (block.right - block.left) * width, _FORM_LANE
            )
            painter.setPen(QPen(colour(label_colour(block.label)), 2))
            painter.setBrush(colour(label_colour(block.label), 0.16))
            painter.drawRoundedRect(rect.adjusted(2, 3, -2, -3), 8, 8)
            painter.setPen(colour("black"))
            painter.setFont(_font(30, bold=not block.lane))
            label = painter.fontMetrics().elidedText(block.label, Qt.TextElideMode.ElideRight, int(rect.width()) - 10)
            painter.drawText(rect, Qt.AlignmentFlag.AlignCenter, label)
            painter.setPen(colour(LIGHT.muted))
            painter.setFont(_font(26))
            if rect.left() >= free_x:
                painter.drawText(QPointF(rect.left() + 3, self._y + lanes * _FORM_LANE + 26), block.start)
                free_x = rect.left() + painter.fontMetrics().horizontalAdvance(block.start) + 14
        self._y += lanes * _FORM_LANE + 70

    def _make_room(self, painter: QPainter, height: float) -> None:
        if self._y and self._y + height > self._pdf.height() - _FOOTER:
            self._footer(painter)
            self._pdf.newPage()
            self._y, self._page = 0.0, self._page + 1

    def _footer(self, painter: QPainter) -> None:
        painter.setFont(_font(30))
        painter.setPen(colour(LIGHT.muted))
        painter.drawText(
            QRectF(0, self._pdf.height() - 40, self._pdf.width(), 40), Qt.AlignmentFlag.AlignCenter, str(self._page)
        )

    def _badge(self, painter: QPainter, centre: QPointF, number: int) -> None:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour(LIGHT.annotation))
        painter.drawEllipse(centre, _BADGE, _BADGE)
        painter.setPen(colour("white"))
        painter.setFont(_font(30 if number < 100 else 22, bold=True))
        painter.drawText(QRectF(centre.x() - 40, centre.y() - 40, 80, 80), Qt.AlignmentFlag.AlignCenter, str(number))

    def _system(self, painter: QPainter, marked: MarkedSystem) -> None:
        scale = min(
            self._pdf.width() / max(marked.system.width, _SCORE_WIDTH), (self._pdf.height() - _FOOTER) / marked.height
        )
        self._make_room(painter, marked.height * scale)
        painter.save()
        painter.translate(0, self._y)
        painter.scale(scale, scale)
        marked.paint(painter)
        painter.restore()
        self._y += marked.height * scale + (45 if marked.system.shapes else 0)

    def _words(self, painter: QPainter, text: str, font: QFont, indent: float = 0, keep: float = 0) -> None:
        self._text(painter, ((Styled(text),),), font, indent, keep)

    def _text(self, painter: QPainter, text: RichText, font: QFont, indent: float = 0, keep: float = 0) -> None:
        """`keep` is room that must be left under it. It is set a line at a time, so that it can run over a page."""
        for paragraph in text:
            document = set_text(html_of((paragraph,), LIGHT, whole_address=True), font, self._pdf.width() - indent)
            _ = document.size()
            layout = document.firstBlock().layout()
            for line in map(layout.lineAt, range(layout.lineCount())):
                self._make_room(painter, line.height() + keep)
                painter.setPen(colour("black"))
                line.draw(painter, QPointF(indent, self._y - line.y()))
                self._y += line.height()
            self._y += 8

    def _list(self, painter: QPainter) -> None:
        if self._entries:
            self._y += 30
            self._words(painter, "Annotations", _font(50, bold=True), keep=250)
            self._words(painter, f"Times are those of: {self._timeline.name}", _font(32, italic=True))
        for number, (annotation, _, _, passage, _) in enumerate(self._entries, 1):
            self._y += 16
            self._make_room(painter, 4 * _TEXT)
            self._badge(painter, QPointF(_BADGE, self._y + _BADGE - 2), number)
            where = passage_name(self._music.score, passage, with_movement=True) if passage else ""
            parts = where[:1].upper() + where[1:], ", ".join(self._times[annotation.element]), annotation.caption
            self._words(painter, " · ".join(filter(None, parts)), _font(34, bold=True), 3 * _BADGE)
            self._text(painter, annotation.rich, _font(_TEXT), 3 * _BADGE)
