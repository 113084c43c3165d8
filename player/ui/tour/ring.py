"""The ring with which the tour points at something, and how it finds the thing."""

from PySide6.QtCore import QPoint, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from player.sync.timeline import Timeline
from player.ui.common import theme
from player.ui.timeline.view import TimelineView

_MARGIN_PX = 8
_HALO_PX = 7


def _in_window(widget: QWidget, rect: QRect) -> QRect:
    return rect.translated(widget.mapTo(widget.window(), QPoint()))


def button_rect(button: QWidget) -> QRect | None:
    """Returns where in the window a button is, if it is on screen."""
    return _in_window(button, button.rect()) if button.isVisible() else None


def clip_edge_rect(view: TimelineView, timeline: Timeline) -> QRect | None:
    """Returns a square in the window around the first end of a clip that is on screen, if there is one."""
    axis = view.axis
    for band in timeline.bands if view.isVisible() else ():
        lane = view.lane_of(band)
        if lane and lane in axis.lanes and axis.first_s < band.end_s <= axis.last_s:
            square = QRect(0, 0, axis.lane_px, axis.lane_px)
            square.moveCenter(QPointF(axis.x(band.end_s), axis.lanes[lane].center().y()).toPoint())
            return _in_window(view, square)
    return None


class Ring(QWidget):
    """An outline with a soft glow, over the window. It is empty inside, and clicks go through it."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.hide()

    def surround(self, rect: QRect | None) -> None:
        """Goes around a rectangle of the window, or hides if there is none."""
        if rect:
            # Near the window's lower edge it rises a little, so that it is not cut off.
            around = rect.adjusted(-_MARGIN_PX, -_MARGIN_PX, _MARGIN_PX, _MARGIN_PX)
            around.moveBottom(min(around.bottom(), self.window().rect().bottom() + _HALO_PX // 2))
            self.setGeometry(around)
        if rect and self.isHidden():
            self.raise_()
        self.setVisible(rect is not None)

    def paintEvent(self, event: QPaintEvent) -> None:
        inset_px = _HALO_PX / 2 + 1
        outline = QRectF(self.rect()).adjusted(inset_px, inset_px, -inset_px, -inset_px)
        radius_px = outline.height() / 2
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for width_px, opacity in ((_HALO_PX, 0.25), (2, 1.0)):
                painter.setPen(QPen(theme.colour(theme.current().cursor, opacity), width_px))
                painter.drawRoundedRect(outline, radius_px, radius_px)
