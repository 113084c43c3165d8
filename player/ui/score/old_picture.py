"""A picture of the score view as it was, which stays on screen while a new page is being made and drawn."""

from PySide6.QtCore import QRect
from PySide6.QtGui import QPainter, QPixmap

from player.ui.common import theme


class OldPicture:
    """The view at a `zoom`. At another zoom it is shown larger or smaller, which takes no time to draw."""

    def __init__(self, pixmap: QPixmap, zoom: float) -> None:
        self._pixmap = pixmap
        self._zoom = zoom

    def paint(self, painter: QPainter, rect: QRect, zoom: float) -> None:
        painter.fillRect(rect, theme.current().paper)
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.scale(zoom / self._zoom, zoom / self._zoom)
        painter.drawPixmap(0, 0, self._pixmap)
