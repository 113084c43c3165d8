"""Keeps the music in view, unless the user is looking elsewhere."""

import time

from PySide6.QtCore import QEasingCurve, QObject, QPropertyAnimation, Signal
from PySide6.QtWidgets import QScrollBar

from player.ui.score.page import SystemRow

RETURN_AFTER_S = 8.0
_STAY_S = 2.5
_GLIDE_MS = 380
_HEADROOM_PX = 130


def scroll_target(top: int, height: int, current: SystemRow, upcoming: SystemRow | None) -> int:
    """Where the view's top should be to show the sounding system and, if there is room, the one played next."""
    low, high = current.top, current.bottom
    if upcoming and max(high, upcoming.bottom) - min(low, upcoming.top) <= height:
        low, high = min(low, upcoming.top), max(high, upcoming.bottom)
    elif upcoming and upcoming.top > low and high - low <= height:
        return low
    if top <= low and high <= top + height:
        return top
    # What room is left goes above, where annotations can stand over music already played.
    return low - max(0, min(_HEADROOM_PX, height - (high - low)))


class Scroller(QObject):
    away_changed = Signal()

    def __init__(self, bar: QScrollBar) -> None:
        super().__init__(bar)
        self._bar = bar
        self._left_at_s: float | None = None
        self.turns_pages = False
        self._depth = 0.0
        """How far down a system taller than the view the user has gone, from 0 to 1."""
        self._read: SystemRow | None = None
        """The system in which they did so."""
        self._current: SystemRow | None = None
        self._glide = QPropertyAnimation(bar, b"value", self)
        self._glide.setDuration(_GLIDE_MS)
        self._glide.setEasingCurve(QEasingCurve.Type.InOutCubic)
        bar.actionTriggered.connect(self._user_scrolled)
        bar.actionTriggered.connect(self._note_depth)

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

    def _note_depth(self) -> None:
        strip, height, self._read = self._current, self._bar.pageStep(), None
        down = self._bar.sliderPosition() - strip.top if strip else 0
        if strip and strip.height > height and -height / 3 < down < strip.height - 2 * height / 3:
            self._depth, self._read = min(max(down / (strip.height - height), 0), 1), strip

    def start_afresh(self) -> None:
        self._depth, self._read = 0.0, None
        self.come_back()

    def stay(self) -> None:
        """As if the user had scrolled, but for less long."""
        self._user_scrolled()
        self._left_at_s = time.monotonic() - RETURN_AFTER_S + _STAY_S

    def set_turning_pages(self, turns_pages: bool) -> None:
        self.turns_pages = turns_pages

    def come_back(self) -> None:
        if self.away:
            self._left_at_s = None
            self.away_changed.emit()

    def jump(self, value: int) -> None:
        self._glide.stop()
        self._bar.setValue(value)

    def follow(self, current: SystemRow, upcoming: SystemRow | None, playing: bool, glide: bool) -> None:
        self._current = current
        if self._read and self._read.top != current.top and not self._bar.isSliderDown():
            self._read = None
            self.come_back()
        if self._left_at_s is not None:
            if not playing or self._bar.isSliderDown() or time.monotonic() - self._left_at_s < RETURN_AFTER_S:
                return
            self.come_back()
        top = self._glide.endValue() if self.gliding else self._bar.value()
        if (spare := current.height - self._bar.pageStep()) > 0:
            target = top if current.top <= top <= current.top + spare else current.top + round(self._depth * spare)
        elif self.turns_pages:
            # The page stays until the music leaves it.
            on_page = top <= current.top and current.bottom <= top + self._bar.pageStep()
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
