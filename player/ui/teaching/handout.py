"""A printable handout: the score with numbered marks, then the annotations with bar and time."""

import textwrap
import zlib
from collections import defaultdict

from PySide6.QtCore import QBuffer, QByteArray, QLocale, QMarginsF, QPointF, QRectF, Qt
from PySide6.QtGui import QFont, QImage, QPageLayout, QPageSize, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgRenderer

from player.base.clock import clock_text
from player.base.files import Destination
from player.base.kinds import FileKind
from player.base.progress import Progress, part_of
from player.engrave.cursor import cursor_at, cursor_stops
from player.engrave.engraver import engrave_whole
from player.engrave.systems import INK, Engraved, System
from player.formats.printed import PrintedLines
from player.mei.xml import Element
from player.pages.facsimile import Facsimile
from player.pages.renderer import Renderer
from player.project.edition import Edition
from player.score.model import Place
from player.sync.timeline import Timeline
from player.ui.common.theme import LIGHT, colour
from player.ui.engraved.fonts import draw_line, text_font

# Lengths are in tenths of a millimetre.
_DOTS_PER_INCH = 254
_MARGIN_MM = 16
_SCORE_WIDTH = 20_000
_BADGE = 22
_FOOTER = 70
_TEXT = 38
_WRAP = Qt.TextFlag.TextWordWrap | Qt.AlignmentFlag.AlignTop


def _font(size: int, bold: bool = False, italic: bool = False) -> QFont:
    font = text_font(bold, italic)
    font.setPixelSize(size)
    return font


class Handout:
    """Made in the window's thread; `write` may be called in any."""

    def __init__(self, edition: Edition, timeline: Timeline, pages: Facsimile | None = None) -> None:
        self._music = edition.snapshot
        self._pages = pages
        self._pictures: dict[int, bytes] = {}
        """By the id of a printed system."""
        self._timeline = timeline
        self._times_s: defaultdict[Element, list[float]] = defaultdict(list)
        for cue in timeline.cues:
            self._times_s[cue.annotation.element].append(cue.seconds)
        own = [
            one
            for one in edition.annotations
            if one.annotation.text and (one.annotation.element in self._times_s or not one.timed)
        ]
        self._entries = sorted(
            own, key=lambda one: (one.place or Place(len(edition.score.bars)), self._times_s[one.annotation.element])
        )
        self._font = _font(_TEXT)

    def write(self, destination: Destination, progress: Progress) -> None:
        destination.check(FileKind.OWN_PDF)
        score = self._music.score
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
            if self._pages or not any(movement.systems for movement in movements):
                self._paragraph(painter, self._music.title, _font(60, bold=True))
            for movement in movements:
                if len(movements) > 1:
                    self._paragraph(painter, score.movement_name(movement.movement), _font(46, bold=True), keep=700)
                if movement.fault:
                    self._paragraph(painter, f"This music cannot be engraved: {movement.fault}.", self._font)
                marks = self._marks(movement.movement, movement.systems)
                for number, system in enumerate(movement.systems):
                    progress(0.6 + 0.4 * (movement.movement + number / len(movement.systems)) / len(movements))
                    self._system(painter, system, marks.get(number, []))
            self._list(painter)
            self._footer(painter)
        destination.write(FileKind.OWN_PDF, bytes(buffer.data().data()))

    def _engraved(self, progress: Progress) -> list[Engraved]:
        music = self._music
        # A large ensemble is engraved smaller, so that a system fits on the page.
        staves = max((len({event.staff for event in bar.events}) for bar in music.score.bars), default=1)
        width = max(_SCORE_WIDTH, 1500 * staves)
        return engrave_whole(music.data, music.part, len(music.score.movements), width, progress)

    def _printed(self, pages: Facsimile, progress: Progress) -> list[Engraved]:
        printed = PrintedLines(self._music.score, pages)
        lines, movements = printed.lines(_SCORE_WIDTH), [Engraved(m.index, []) for m in self._music.score.movements]
        with Renderer() as renderer:
            for count, line in enumerate(lines):
                progress(count / len(lines))
                self._pictures[id(line.system)] = printed.picture(renderer, line.cutting, "JPEG")
                movements[line.movement].systems.append(line.system)
        return movements

    def _marks(self, movement: int, systems: list[System]) -> dict[int, list[tuple[float, int]]]:
        """By system: where each annotation's number goes."""
        marks: dict[int, list[tuple[float, int]]] = {}
        for number, (_, place, _) in enumerate(self._entries, 1):
            bar = self._music.score.bars[place.bar] if place else None
            if place and bar and bar.movement == movement and (stops := cursor_stops(bar, systems)):
                _, x, system = cursor_at(stops, place.quarters)
                marks.setdefault(system, []).append((x, number))
        return marks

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

    def _system(self, painter: QPainter, system: System, marks: list[tuple[float, int]]) -> None:
        scale = min(self._pdf.width() / system.width, (self._pdf.height() - _FOOTER - 4 * _BADGE) / system.height)
        headroom = max(0.0, 3 * _BADGE + 30 - system.staves.top * scale) if marks else 0.0
        self._make_room(painter, headroom + system.height * scale)
        self._y += headroom
        painter.save()
        painter.translate(0, self._y)
        painter.scale(scale, scale)
        if picture := self._pictures.get(id(system)):
            painter.drawImage(QRectF(0, 0, system.width, system.height), QImage.fromData(picture))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour(LIGHT.annotation, 0.1 if picture else 0.22))
        for box in filter(None, (system.box(key) for one in self._entries for key in one.annotation.marked)):
            marked = QRectF(QPointF(box.left, box.top), QPointF(box.right, box.bottom))
            painter.drawRoundedRect(marked.adjusted(-80, -80, 80, 80), 150, 150)
        for shapes in system.shapes:
            svg = zlib.decompress(shapes).replace(INK.encode(), b"#000000")
            QSvgRenderer(QByteArray(svg)).render(painter, QRectF(0, 0, system.width, system.height))
        for line in system.texts:
            draw_line(painter, line, "black")
        painter.restore()
        free_x = 0.0
        for x, number in sorted(marks):
            # Clear of the stems, beams and ornaments that stand over the staff there.
            near = system.boxes[
                (system.boxes[:, 2] > x - 300)
                & (system.boxes[:, 0] < x + 300)
                & (system.boxes[:, 1] > system.staves.top - 750)
            ]
            top = min(float(near[:, 1].min(initial=system.staves.top)), system.staves.top) * scale
            self._badge(painter, QPointF(free_x := max(x * scale, free_x), self._y + top - _BADGE - 10), number)
            free_x += 2 * _BADGE + 4
        self._y += system.height * scale + (0 if picture else 45)

    def _paragraph(self, painter: QPainter, text: str, font: QFont, indent: float = 0, keep: float = 0) -> None:
        """`keep` is room that must be left under it. A long text is set in pieces, so that it can run over a page."""
        painter.setFont(font)
        for piece in textwrap.wrap(text, 1500):
            area = QRectF(indent, 0, self._pdf.width() - indent, 10**5)
            height = painter.boundingRect(area, _WRAP, piece).height()
            self._make_room(painter, height + keep)
            painter.setFont(font)
            painter.setPen(colour("black"))
            painter.drawText(area.translated(0, self._y), _WRAP, piece)
            self._y += height + 6

    def _list(self, painter: QPainter) -> None:
        if self._entries:
            self._y += 30
            self._paragraph(painter, "Annotations", _font(50, bold=True), keep=250)
            self._paragraph(painter, f"Times are those of: {self._timeline.name}", _font(32, italic=True))
        for number, (annotation, place, _) in enumerate(self._entries, 1):
            self._y += 16
            self._make_room(painter, 4 * _TEXT)
            self._badge(painter, QPointF(_BADGE, self._y + _BADGE - 2), number)
            times = ", ".join(map(clock_text, self._times_s[annotation.element]))
            where = self._music.score.place_name(place, with_movement=True)
            heading = " · ".join(filter(None, (where[:1].upper() + where[1:], times, annotation.caption)))
            self._paragraph(painter, heading, _font(34, bold=True), 3 * _BADGE)
            for paragraph in annotation.paragraphs.split("\n"):
                self._paragraph(painter, paragraph, self._font, 3 * _BADGE)
