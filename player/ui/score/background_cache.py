"""Caches a picture of the page around the highlighted bar, so that moving the cursor costs almost nothing."""

from collections.abc import Callable

from PySide6.QtCore import QRect, QRectF
from PySide6.QtGui import QPainter, QPixmap, QRegion

_Paint = Callable[[QPainter, QRect], None]
"""Paints a rectangle of the viewport."""


class BackgroundCache:
    """A picture of the page without the cursor, and a copy of it with the sounding notes coloured.

    Any repaint that the cursor did not ask for may show a change, and so throws the picture away.
    """

    def __init__(self) -> None:
        self._asked: QRegion | None = None
        self._rect = QRect()
        self._picture: QPixmap | None = None
        self._with_notes: tuple[tuple[QRectF, ...], QPixmap] | None = None

    def ask_for(self, region: QRegion) -> None:
        """Notes that a region is to be repainted only because the cursor has moved."""
        self._asked = region if self._asked is None else self._asked + region

    def is_enough_for(self, region: QRegion) -> bool:
        """Tells whether the cursor alone asked for this repaint, and drops the picture if not.

        Call it once for each repaint.
        """
        is_enough = self._asked is not None and (region == self._asked or (region - self._asked).isEmpty())
        self._asked = None
        if not is_enough:
            self.forget()
        return is_enough

    def forget(self) -> None:
        """Drops the picture, because something in it has changed."""
        self._picture = None

    def covers(self, wanted: QRect) -> bool:
        return self._picture is not None and self._rect.contains(wanted)

    def draw(self, rect: QRect, pixel_ratio: float, paint_page: _Paint) -> None:
        """Draws a new picture of this rectangle of the viewport."""
        # On whole pixels of the screen at every usual scale, or the picture would be resampled.
        self._rect = rect | QRect(rect.x() // 4 * 4, rect.y() // 4 * 4, 1, 1)
        self._picture = QPixmap(self._rect.size() * pixel_ratio)
        self._picture.setDevicePixelRatio(pixel_ratio)
        self._paint_on(self._picture, paint_page)
        self._with_notes = None

    def paint(self, painter: QPainter, notes: tuple[QRectF, ...], paint_notes: _Paint) -> None:
        """Paints the picture, with the sounding `notes`. They are drawn anew only when they have changed."""
        assert self._picture is not None
        if notes and (not self._with_notes or self._with_notes[0] != notes):
            self._with_notes = notes, self._picture.copy()
            self._paint_on(self._with_notes[1], paint_notes)
        painter.drawPixmap(self._rect.topLeft(), self._with_notes[1] if notes and self._with_notes else self._picture)

    def _paint_on(self, picture: QPixmap, paint: _Paint) -> None:
        with QPainter(picture) as painter:
            painter.translate(-self._rect.topLeft())
            paint(painter, self._rect)
