"""Caches a picture of the page around the highlighted bar, so that moving the cursor costs almost nothing."""

from collections.abc import Callable

from PySide6.QtCore import QRect
from PySide6.QtGui import QPainter, QPixmap, QRegion


class BackgroundCache:
    """A picture of the page without the cursor.

    Any repaint that the cursor did not ask for may show a change, and so throws the picture away.
    """

    def __init__(self) -> None:
        self._asked = QRegion()
        self._rect = QRect()
        self._picture: QPixmap | None = None

    def ask_for(self, region: QRegion) -> None:
        """Notes that a region is to be repainted only because the cursor has moved."""
        self._asked += region

    def is_enough_for(self, region: QRegion) -> bool:
        """Tells whether the cursor alone asked for this repaint, and drops the picture if not.

        Call it once for each repaint.
        """
        is_enough = (region - self._asked).isEmpty()
        self._asked = QRegion()
        if not is_enough:
            self._picture = None
        return is_enough

    def paint(
        self, painter: QPainter, wanted: QRect, around: QRect, paint_page: Callable[[QPainter, QRect], None]
    ) -> None:
        """Paints the `wanted` rectangle from the picture.

        If the picture does not cover it, `paint_page` first draws a new one, which takes in `around` too.
        """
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
