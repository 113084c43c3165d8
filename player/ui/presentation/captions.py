"""What stands under the score in a presentation: the caption, the section's name, and the form diagram."""

from collections.abc import Iterator, Sequence

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QFont, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from player.base.clock import clock_text
from player.score.model import Place
from player.session.session import Session
from player.sync.band_colours import band_colour
from player.sync.cues import Cue
from player.sync.timeline import Band, SpanBand, Timeline
from player.ui.common import theme
from player.ui.common.theme import colour
from player.ui.presentation.caption_view import CaptionView

_MAX_LANES = 3
# These heights are in the panel's units.
_GAP = 0.25
_STATUS_HEIGHT = 1.4
_LANE_HEIGHT = 1.15
_PROGRESS_HEIGHT = 0.3
_LINE = Qt.AlignmentFlag.AlignVCenter


class CaptionPanel(QWidget):
    """The panel under the score in a presentation.

    Everything is sized in units of a fortieth of the window's height, so that it reads from the back of a room.
    """

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setAccessibleName("Caption and form")
        self._session = session
        self.view = CaptionView(session, self)
        self.names_the_place = True
        self._unit = 20
        self._shown: tuple[object, ...] = ()
        session.playhead.moved.connect(self._repaint_for_playhead)

    @property
    def caption(self) -> str:
        """The text on show, without formatting."""
        return self.view.text

    def fit(self, screen: QSize, cues: Sequence[Cue], most_lines: int, has_words: bool, names_the_place: bool) -> None:
        """Sizes the panel for the part of the screen that it shares with the score.

        The caption gets up to `most_lines` for these cues, and with `has_words` one more for a line of a song. Without
        `names_the_place`, the bar, section and form are not shown.
        """
        self.names_the_place = names_the_place
        self._unit = max(12, screen.height() // 40)
        self.view.move(self._margin_px, round(_GAP * self._unit) + 1)
        self.view.fit(screen.width() - 2 * self._margin_px, self._unit, cues, most_lines, has_words)
        self.setFixedHeight(round(self.form_rect.bottom() + _GAP * self._unit))
        self.update()

    @property
    def _margin_px(self) -> int:
        return self._unit // 2

    @property
    def _lanes(self) -> list[int]:
        """The timeline's lanes that the form diagram shows, one in each row."""
        timeline = self._session.timeline
        lanes = {band.lane for band in timeline.sections} if timeline and self.names_the_place else set()
        return sorted(lanes)[:_MAX_LANES]

    @property
    def form_rect(self) -> QRectF:
        """The rectangle of the form diagram, or of the thin line that stands for it."""
        top = self.view.y() + self.view.height() + _STATUS_HEIGHT * self._unit
        height = max(_LANE_HEIGHT * len(self._lanes), _PROGRESS_HEIGHT) * self._unit
        return QRectF(self._margin_px, top, self.width() - 2 * self._margin_px, height)

    def _x(self, timeline: Timeline, seconds: float) -> float:
        """Returns the x of a time in the form diagram, in pixels."""
        length_s = max(timeline.end_s - timeline.begin_s, 1e-3)
        return self._margin_px + (self.width() - 2 * self._margin_px) * (seconds - timeline.begin_s) / length_s

    def _band_rects(self, timeline: Timeline) -> Iterator[tuple[Band | SpanBand, QRectF]]:
        """Yields each band of the form diagram with its rectangle."""
        lanes = self._lanes
        top = self.form_rect.top()
        height = _LANE_HEIGHT * self._unit
        for band in timeline.sections:
            if band.lane in lanes:
                left, right = (self._x(timeline, min(at_s, timeline.end_s)) for at_s in (band.begin_s, band.end_s))
                yield band, QRectF(left + 1, top + height * lanes.index(band.lane), right - left - 2, height - 2)

    @property
    def section_name(self) -> str:
        """The labels of the sections at the playhead, from the outermost in."""
        bands = (
            self._session.timeline.sections_at(self._session.seconds)
            if self._session.timeline and self.names_the_place
            else []
        )
        return " › ".join(band.label for band in bands if band.label)

    def _repaint_for_playhead(self) -> None:
        """Repaints if the playhead has moved enough to change what is shown."""
        session = self._session
        if self.isVisible() and session.timeline:
            shown = (
                round(self._x(session.timeline, session.seconds)),
                int(session.seconds),
                session.position and session.position.bar,
                session.playing,
            )
            if shown != self._shown:
                self._shown = shown
                self.update()

    def _font(self, units: float, bold: bool = False) -> QFont:
        """Returns the panel's font, so many of its units high."""
        font = QFont(self.font())
        font.setPixelSize(round(units * self._unit))
        font.setBold(bold)
        return font

    def paintEvent(self, event: QPaintEvent) -> None:
        session = self._session
        timeline = self._session.timeline
        look = theme.current()
        unit = self._unit
        if not timeline or not session.edition:
            return
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), look.window)
            painter.fillRect(0, 0, self.width(), 1, look.border)
            form = self.form_rect
            line = QRectF(form.left(), form.top() - _STATUS_HEIGHT * unit, form.width(), _STATUS_HEIGHT * unit)
            bar = (
                session.edition.score.place_name(Place(session.position.bar), with_movement=True)
                if session.position and self.names_the_place
                else ""
            )
            states = (
                "" if session.playing else "paused",
                "loop" if session.playback_options.loop_s else "",
                "" if session.playback_options.speed == 1 else f"{session.playback_options.speed:.0%}",
            )
            status = " · ".join(filter(None, (*states, bar, clock_text(session.seconds))))
            painter.setFont(self._font(0.85))
            painter.setPen(colour(look.muted))
            painter.drawText(line, _LINE | Qt.AlignmentFlag.AlignRight, status)
            room = int(line.width() - painter.fontMetrics().horizontalAdvance(status) - unit)
            painter.setFont(self._font(0.95, bold=True))
            painter.setPen(colour(look.text))
            title = self.section_name or (session.edition.title if self.names_the_place else "")
            painter.drawText(line, _LINE, painter.fontMetrics().elidedText(title, Qt.TextElideMode.ElideRight, room))
            self._paint_form(painter, timeline)

    def _paint_form(self, painter: QPainter, timeline: Timeline) -> None:
        """Paints the form diagram with the playhead."""
        look = theme.current()
        unit = self._unit
        now = timeline.sections_at(self._session.seconds)
        for band, rect in self._band_rects(timeline):
            tint = band_colour(timeline, band)
            painter.setPen(QPen(colour(tint), 2 if band in now else 1))
            painter.setBrush(colour(tint, 0.5 if band in now else 0.16))
            painter.drawRoundedRect(rect, 5, 5)
            painter.setFont(self._font(0.75, bold=band in now))
            painter.setPen(colour(look.text))
            text = painter.fontMetrics().elidedText(
                band.label, Qt.TextElideMode.ElideRight, int(rect.width() - unit / 2)
            )
            painter.drawText(rect, Qt.AlignmentFlag.AlignCenter, text)
        form = self.form_rect
        if not self._lanes:
            painter.fillRect(form, look.border)
        x = self._x(timeline, self._session.seconds)
        painter.fillRect(QRectF(x - 1.5, form.top() - 2, 3, form.height() + 2), look.cursor)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """Goes to a clicked section."""
        if (timeline := self._session.timeline) and event.button() == Qt.MouseButton.LeftButton:
            for band, rect in self._band_rects(timeline):
                if rect.contains(event.position()):
                    self._session.seek(band.begin_s)
