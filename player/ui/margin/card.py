"""Lays out and paints one annotation in the margin."""

import math
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFont, QFontMetrics, QLinearGradient, QPainter, QPen, QPixmap

from player.base.clock import clock_text
from player.ui.common import theme
from player.ui.common.rich_text import html_of, paint_text, set_text
from player.ui.common.theme import colour
from player.ui.common.widgets import scaled_font
from player.ui.margin.entries import Entry

_PADDING_PX = 9
_SPACE_PX = 7
_RESTING_LINES = 3
_MOST_PASSES = 3
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


class Look(NamedTuple):
    """The state in which a card is painted."""

    is_in_view: bool
    """Whether its place in the score is in view."""
    is_pointed_at: bool
    has_focus: bool


def resting_height_px(font: QFont) -> int:
    """Returns the height of a card that has not popped up, and has more text than it shows."""
    return _heading_px(font) + _RESTING_LINES * QFontMetrics(font).lineSpacing() + 2 * _PADDING_PX


def _heading_px(font: QFont) -> int:
    return QFontMetrics(scaled_font(font, 0.88)).height() + 5


class Card:
    """An annotation laid out for a width, with its top left corner at the origin.

    An open card has popped up, and shows all its text. A resting one shows the first lines.
    """

    def __init__(self, entry: Entry, font: QFont, width_px: int, is_open: bool) -> None:
        self.entry = entry
        self.is_open = is_open
        self._small = scaled_font(font, 0.88)
        self._bold = scaled_font(font, 0.88, bold=True)
        self._width_px = width_px
        inner_px = width_px - 2 * _PADDING_PX
        self.text = set_text(html_of(entry.annotation.rich, gap_px=5 if is_open else 0), font, inner_px)
        text_px = math.ceil(self.text.size().height())
        most_px = _RESTING_LINES * QFontMetrics(font).lineSpacing()
        self.is_cut = not is_open and text_px > most_px + 3
        self._heading = QRectF(_PADDING_PX, _PADDING_PX - 1, inner_px, _heading_px(font) - 3)
        self._body = QRectF(_PADDING_PX, _PADDING_PX + _heading_px(font), inner_px, most_px if self.is_cut else text_px)
        self._foot = QRectF(_PADDING_PX, self._body.bottom() + 4, inner_px, self._heading.height())
        self.height_px = round(self._foot.bottom() if is_open else self._body.bottom()) + _PADDING_PX
        self.pass_rects = self._place_passes()
        """Where each of the first passes' times is written, by that time."""
        self.more_rect = self._right_end(self._body, "More", QFontMetrics(font).height()) if self.is_cut else QRectF()
        self.edit_rect = self._right_end(self._foot, "Edit", self._foot.height()) if is_open else QRectF()

    def _width_of(self, text: str) -> int:
        return QFontMetrics(self._small).horizontalAdvance(text)

    def _right_end(self, rect: QRectF, text: str, height_px: float) -> QRectF:
        """Returns the room for a word in the bottom right corner of a rectangle."""
        width_px = self._width_of(text) + 2
        return QRectF(rect.right() - width_px, rect.bottom() - height_px, width_px, height_px)

    def _unlisted_text(self) -> str:
        """Returns what stands at the end of the heading for the passes that have no room, or for none at all."""
        count = len(self.entry.times_s)
        if count > _MOST_PASSES:
            return f"+{count - _MOST_PASSES + 1}"
        return "" if count else "not in this recording"

    def _pass_text(self, seconds: float) -> str:
        """Returns the time of a pass, with a comma if another follows. Two bare times would read as from and to."""
        return clock_text(seconds) if seconds == self.entry.times_s[-1] else f"{clock_text(seconds)},"

    def _place_passes(self) -> dict[float, QRectF]:
        times_s = self.entry.times_s
        right = self._heading.right()
        if unlisted := self._unlisted_text():
            times_s = times_s[: _MOST_PASSES - 1]
            right -= self._width_of(unlisted) + _SPACE_PX
        rects = {}
        for seconds in reversed(times_s):
            width_px = self._width_of(self._pass_text(seconds)) + 1
            rects[seconds] = QRectF(right - width_px, self._heading.top(), width_px, self._heading.height())
            right -= width_px + 3
        return rects

    def link_at(self, point: QPointF) -> str:
        """Returns the address of the link at a point, or an empty text."""
        return self.text.documentLayout().anchorAt(point - self._body.topLeft()) if self._body.contains(point) else ""

    def pass_at(self, point: QPointF) -> float | None:
        """Returns the time of the pass that is written at a point."""
        return next((seconds for seconds, rect in self.pass_rects.items() if rect.contains(point)), None)

    def picture(self, state: Look, pixel_ratio: float) -> QPixmap:
        """Returns a picture of the card on the margin's paper."""
        picture = QPixmap(math.ceil(self._width_px * pixel_ratio), math.ceil(self.height_px * pixel_ratio))
        picture.setDevicePixelRatio(pixel_ratio)
        picture.fill(theme.current().paper)
        with QPainter(picture) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.paint(painter, state)
        return picture

    def paint(self, painter: QPainter, state: Look) -> None:
        look = theme.current()
        ground = look.window if state.is_pointed_at else look.paper
        painter.setPen(Qt.PenStyle.NoPen)
        if self.is_open:
            ground = look.annotation_ground
            painter.setPen(QPen(colour(look.annotation, 0.55), 1))
        if state.has_focus:
            painter.setPen(QPen(colour(look.accent), 1.5))
        painter.setBrush(colour(ground))
        painter.drawRoundedRect(QRectF(0.5, 0.5, self._width_px - 1, self.height_px - 1), 8, 8)
        is_near = self.is_open or state.is_in_view or state.is_pointed_at
        self._paint_heading(painter, is_near, state.is_pointed_at)
        painter.save()
        painter.setClipRect(self._body, Qt.ClipOperation.IntersectClip)
        paint_text(painter, self.text, self._body.topLeft(), look.text if is_near else look.muted)
        painter.restore()
        painter.setFont(self._small)
        if self.is_cut:
            self._paint_more(painter, ground)
        if self.is_open:
            about = self._foot.adjusted(0, 0, -self.edit_rect.width() - _SPACE_PX, 0)
            annotation = self.entry.annotation
            self._write(painter, about, " · ".join(filter(None, (annotation.type, annotation.author))), look.muted)
            self._write(painter, self.edit_rect, "Edit", look.accent)

    def _write(self, painter: QPainter, rect: QRectF, text: str, ink: str) -> None:
        painter.setPen(colour(ink))
        shortened = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, math.ceil(rect.width()))
        painter.drawText(rect, _LEFT, shortened)

    def _paint_heading(self, painter: QPainter, is_near: bool, is_pointed_at: bool) -> None:
        """Paints the number of the marker, the bars, the label, and the time of each pass."""
        look = theme.current()
        title = QRectF(self._heading)
        if self.entry.number:
            number = str(self.entry.number)
            disc = QRectF(title.left(), title.top(), max(title.height(), self._width_of(number) + 5), title.height())
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(colour(look.annotation, 1.0 if is_near else 0.16))
            painter.drawRoundedRect(disc, disc.height() / 2, disc.height() / 2)
            painter.setFont(scaled_font(self._small, 0.88, bold=True))
            painter.setPen(colour(look.on_accent if is_near else look.annotation))
            painter.drawText(disc, Qt.AlignmentFlag.AlignCenter, number)
            title.setLeft(disc.right() + _SPACE_PX)
        painter.setFont(self._small)
        unlisted = self._right_end(self._heading, self._unlisted_text(), self._heading.height())
        self._write(painter, unlisted, self._unlisted_text(), look.muted)
        for seconds, rect in self.pass_rects.items():
            self._write(painter, rect, self._pass_text(seconds), look.accent if is_pointed_at else look.muted)
        title.setRight(min(rect.left() for rect in (unlisted, *self.pass_rects.values())) - _SPACE_PX)
        painter.setFont(self._bold)
        text = " · ".join(filter(None, (self.entry.annotation.label, self.entry.bars)))
        self._write(painter, title, text, look.text if is_near else look.muted)

    def _paint_more(self, painter: QPainter, ground: str) -> None:
        """Fades out the end of the last line, and writes "More" there."""
        faded = self.more_rect.adjusted(-44, 0, 0, 0)
        fade = QLinearGradient(faded.topLeft(), self.more_rect.topLeft() - QPointF(4, 0))
        fade.setColorAt(0, colour(ground, 0.0))
        fade.setColorAt(1, colour(ground))
        painter.fillRect(faded, fade)
        self._write(painter, self.more_rect, "More", theme.current().accent)
