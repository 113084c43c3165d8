"""What stands under the score in a presentation: the caption, the section's name, and the form diagram."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFont, QMouseEvent, QPainter, QPaintEvent, QPen, QTextDocument
from PySide6.QtWidgets import QWidget

from player.base.clock import clock_text
from player.base.colours import label_colour
from player.mei.richtext import RichText, plain_lines
from player.score.model import Place
from player.session.session import Session
from player.sync.timeline import Band, SpanBand, Timeline
from player.ui.common import theme
from player.ui.common.rich_text import cut_short, html_of, open_link, paint_text, set_text
from player.ui.common.theme import colour

_MAX_LANES = 3
_MOST_CAPTION_LETTERS = 480
_LINE = Qt.AlignmentFlag.AlignVCenter


class CaptionPanel(QWidget):
    """The panel under the score in a presentation.

    Everything is sized in units of a fortieth of the window's height, so that it reads from the back of a room.
    """

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setAccessibleName("Caption and form")
        self._session = session
        self.caption = ""
        self._annotations: RichText = ()
        self._words: RichText = ()
        self._rich: RichText = ()
        self.has_caption_room = True
        self.names_the_place = True
        self._unit = 20
        self._shown: tuple[object, ...] = ()
        session.playhead.moved.connect(self._repaint_for_playhead)

    def fit(self, window_height_px: int, has_caption_room: bool, names_the_place: bool) -> None:
        """Sizes the panel for the window. Without `names_the_place`, the bar, section and form are not shown."""
        self.has_caption_room = has_caption_room
        self.names_the_place = names_the_place
        self._unit = max(12, window_height_px // 40)
        self.setFixedHeight(round(self._form_top + max(1.5 * self._lanes, 0.4) * self._unit + self._unit / 2))
        self.update()

    @property
    def _lanes(self) -> int:
        """The number of rows in the form diagram."""
        timeline = self._session.timeline
        lanes = (band.lane + 1 for band in timeline.sections) if timeline and self.names_the_place else ()
        return min(max(lanes, default=0), _MAX_LANES)

    @property
    def _form_top(self) -> float:
        """The y of the form diagram's top, in pixels."""
        return self._unit * (6.8 if self.has_caption_room else 2.2)

    def set_caption(self, text: RichText) -> None:
        """Shows the text of the current annotations."""
        self._annotations = text
        self._show_caption()

    def set_words(self, text: RichText) -> None:
        """Shows a line of a song's words, above any annotation."""
        if text != self._words:
            self._words = text
            self._show_caption()

    def _show_caption(self) -> None:
        text = self._words + self._annotations
        self._rich = text
        self.caption = "\n".join(plain_lines(text))
        self.setAccessibleDescription(self.caption)
        self.update()

    def _x(self, timeline: Timeline, seconds: float) -> float:
        """Returns the x of a time in the form diagram, in pixels."""
        length_s = max(timeline.end_s - timeline.begin_s, 1e-3)
        return self._unit + (self.width() - 2 * self._unit) * (seconds - timeline.begin_s) / length_s

    def _band_rect(self, timeline: Timeline, band: Band | SpanBand) -> QRectF:
        """Returns a band's rectangle in the form diagram."""
        left, right = (self._x(timeline, min(seconds, timeline.end_s)) for seconds in (band.begin_s, band.end_s))
        return QRectF(left + 1, self._form_top + 1.5 * self._unit * band.lane, right - left - 2, 1.5 * self._unit - 3)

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
            if self.caption and self.has_caption_room:
                self._paint_caption(painter)
            line = QRectF(unit, self._form_top - 2.1 * unit, self.width() - 2 * unit, 2 * unit)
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
            painter.setFont(self._font(0.95))
            painter.setPen(colour(look.muted))
            painter.drawText(line, _LINE | Qt.AlignmentFlag.AlignRight, status)
            room = int(line.width() - painter.fontMetrics().horizontalAdvance(status) - unit)
            painter.setFont(self._font(1.25, bold=True))
            painter.setPen(colour(look.text))
            title = self.section_name or (session.edition.title if self.names_the_place else "")
            painter.drawText(line, _LINE, painter.fontMetrics().elidedText(title, Qt.TextElideMode.ElideRight, room))
            self._paint_form(painter, timeline)

    @property
    def _card(self) -> QRectF:
        """The rectangle behind the caption."""
        return QRectF(self._unit, self._unit / 2, self.width() - 2 * self._unit, 4.1 * self._unit)

    def _laid_out_caption(self) -> tuple[QTextDocument, QPointF]:
        """Returns the caption laid out as large as fits its card, and the top left corner at which to paint it."""
        room = self._card.adjusted(self._unit, 2, -self._unit, -2)
        markup = html_of(cut_short(self._rich, _MOST_CAPTION_LETTERS), gap_px=0)
        for units in (1.6, 1.4, 1.2, 1.0, 0.85, 0.7):
            document = set_text(markup, self._font(units), room.width(), centred=True)
            if document.size().height() <= room.height():
                break
        return document, QPointF(room.left(), max(room.center().y() - document.size().height() / 2, room.top()))

    def _paint_caption(self, painter: QPainter) -> None:
        look = theme.current()
        painter.setPen(QPen(colour(look.annotation), 2))
        painter.setBrush(colour(look.card))
        painter.drawRoundedRect(self._card, self._unit / 2, self._unit / 2)
        painter.setClipRect(self._card)
        paint_text(painter, *self._laid_out_caption(), look.text)
        painter.setClipping(False)

    def _paint_form(self, painter: QPainter, timeline: Timeline) -> None:
        """Paints the form diagram with the playhead."""
        look = theme.current()
        unit = self._unit
        now = timeline.sections_at(self._session.seconds)
        for band in (band for band in timeline.sections if band.lane < self._lanes):
            rect = self._band_rect(timeline, band)
            tint = label_colour(band.label)
            painter.setPen(QPen(colour(tint), 2.5 if band in now else 1))
            painter.setBrush(colour(tint, 0.5 if band in now else 0.16))
            painter.drawRoundedRect(rect, 5, 5)
            painter.setFont(self._font(0.85, bold=band in now))
            painter.setPen(colour(look.text))
            text = painter.fontMetrics().elidedText(
                band.label, Qt.TextElideMode.ElideRight, int(rect.width() - unit / 2)
            )
            painter.drawText(rect, Qt.AlignmentFlag.AlignCenter, text)
        height = max(1.5 * self._lanes, 0.4) * unit
        if not self._lanes:
            painter.fillRect(
                QRectF(unit, self._form_top + height / 4, self.width() - 2 * unit, height / 2), look.border
            )
        painter.fillRect(
            QRectF(self._x(timeline, self._session.seconds) - 1.5, self._form_top - 3, 3, height + 3), look.cursor
        )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """Opens a clicked link, or goes to a clicked section."""
        document, corner = self._laid_out_caption()
        if self.has_caption_room and (address := document.documentLayout().anchorAt(event.position() - corner)):
            open_link(address)
        elif (timeline := self._session.timeline) and event.button() == Qt.MouseButton.LeftButton and self._lanes:
            for band in timeline.sections:
                if self._band_rect(timeline, band).contains(event.position()):
                    self._session.seek(band.begin_s)
