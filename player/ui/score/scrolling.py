"""Keeps the music in view, unless the user is looking elsewhere."""

import time

from PySide6.QtCore import QEasingCurve, QObject, QPropertyAnimation, Signal
from PySide6.QtWidgets import QScrollBar

from player.ui.score.page import Strip

RETURN_AFTER_S = 8.0
_STAY_S = 2.5
_GLIDE_MS = 380
_HEADROOM_PX = 130


def scroll_target(top: int, height: int, current: Strip, upcoming: Strip | None) -> int:
    """Where the view's top should be to show the sounding system and, if there is room, the one played next."""
    low, high = current.top, current.bottom
    if upcoming and max(high, upcoming.bottom) - min(low, upcoming.top) <= height:
        low, high = min(low, upcoming.top), max(high, upcoming.bottom)
    elif upcoming and upcoming.top > low and high - low <= height:
        return low
    if (top <= low and high <= top + height) or (low <= top and top + height <= high):
        return top
    # What room is left goes above, where annotations can stand over music already played.
    return low - max(0, min(_HEADROOM_PX, height - (high - low)))


class Scroller(QObject):
    away_changed = Signal()

    def __init__(self, bar: QScrollBar) -> None:
        super().__init__(bar)
        self._bar = bar
        self._left_at_s: float | None = None
        self._turns_pages = False
        self._glide = QPropertyAnimation(bar, b"value", self)
        self._glide.setDuration(_GLIDE_MS)
        self._glide.setEasingCurve(QEasingCurve.Type.InOutCubic)
        bar.actionTriggered.connect(self._user_scrolled)

    @property
    def away(self) -> bool:
        return self._left_at_s is not None

    @property
    def gliding(self) -> bool:
        return self._glide.state() == QPropertyAnimation.State.Running

    def _user_scrolled(self) -> None:
        self._glide.stop()
        self._left_at_s = time.monotonic()
        self.away_changed.emit()

    def stay(self) -> None:
        """As if the user had scrolled, but for less long."""
        self._user_scrolled()
        self._left_at_s = time.monotonic() - RETURN_AFTER_S + _STAY_S

    def set_turning_pages(self, turns_pages: bool) -> None:
        self._turns_pages = turns_pages

    def come_back(self) -> None:
        if self.away:
            self._left_at_s = None
            self.away_changed.emit()

    def jump(self, value: int) -> None:
        self._glide.stop()
        self._bar.setValue(value)

    def follow(self, current: Strip, upcoming: Strip | None, playing: bool, glide: bool) -> None:
        if self._left_at_s is not None:
            if not playing or self._bar.isSliderDown() or time.monotonic() - self._left_at_s < RETURN_AFTER_S:
                return
            self.come_back()
        top = self._glide.endValue() if self.gliding else self._bar.value()
        if self._turns_pages:
            # The page stays until the music leaves it.
            on_page = (
                top <= current.top
                and min(current.bottom, current.top + self._bar.pageStep()) <= top + self._bar.pageStep()
            )
            target, glide = top if on_page else current.top, False
        else:
            target = scroll_target(top, self._bar.pageStep(), current, upcoming)
        target = min(max(target, 0), self._bar.maximum())
        if target == top:
            return
        # A long way is jumped: gliding over it would hide the first notes after a repeat.
        if not glide or abs(target - self._bar.value()) > self._bar.pageStep():
            self.jump(target)
            return
        self._glide.stop()
        self._glide.setStartValue(self._bar.value())
        self._glide.setEndValue(target)
        self._glide.start()
