"""The page around the lit bar as a picture, so that the cursor can creep over it for next to nothing."""

from collections.abc import Callable

from PySide6.QtCore import QRect
from PySide6.QtGui import QPainter, QPixmap, QRegion


class BackgroundCache:
    """Any repaint that the cursor did not ask for may show a change, and so throws the picture away."""

    def __init__(self) -> None:
        self._asked = QRegion()
        self._rect = QRect()
        self._picture: QPixmap | None = None

    def ask_for(self, region: QRegion) -> None:
        self._asked += region

    def is_enough_for(self, region: QRegion) -> bool:
        """Call it once for each repaint."""
        is_enough, self._asked = (region - self._asked).isEmpty(), QRegion()
        if not is_enough:
            self._picture = None
        return is_enough

    def paint(
        self, painter: QPainter, wanted: QRect, around: QRect, paint_page: Callable[[QPainter, QRect], None]
    ) -> None:
        """If the picture lacks what is `wanted`, it is made anew, with what is `around` too."""
        if not self._picture or not self._rect.contains(wanted):
            ratio = painter.device().devicePixelRatioF()
            # On whole pixels of the screen at every usual scale, or the picture would be resampled.
            corner = (wanted | around).topLeft()
            self._rect = wanted | around | QRect(corner.x() // 4 * 4, corner.y() // 4 * 4, 1, 1)
            self._picture = QPixmap(self._rect.size() * ratio)
            self._picture.setDevicePixelRatio(ratio)
            with QPainter(self._picture) as inner:
                inner.translate(-self._rect.topLeft())
                paint_page(inner, self._rect)
        painter.drawPixmap(self._rect.topLeft(), self._picture)
