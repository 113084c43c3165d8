"""Keeps the music in view, unless the user is looking elsewhere."""

import time
from dataclasses import replace

from PySide6.QtCore import QEasingCurve, QObject, QPropertyAnimation, Signal
from PySide6.QtWidgets import QScrollBar

from player.ui.score.page import SystemRow

RETURN_AFTER_S = 8.0
_STAY_S = 2.5
_GLIDE_MS = 380
HEADROOM_PX = 130


def scroll_target(
    top: int, height: int, current: SystemRow, upcoming: SystemRow | None, headroom_px: int = HEADROOM_PX
) -> int:
    """Returns where the view's top should be to show the sounding system and, if there is room, the next one."""
    low, high = current.top, current.bottom
    if upcoming and max(high, upcoming.bottom) - min(low, upcoming.top) <= height:
        low, high = min(low, upcoming.top), max(high, upcoming.bottom)
    elif upcoming and upcoming.top > low and high - low <= height:
        return low
    if top <= low and high <= top + height:
        return top
    # What room is left goes above, where annotations can stand over music already played.
    return low - max(0, min(headroom_px, height - (high - low)))


class Scroller(QObject):
    """Moves the vertical scroll bar to follow the music, and pauses while the user looks elsewhere."""

    away_changed = Signal()

    def __init__(self, scroll_bar: QScrollBar) -> None:
        super().__init__(scroll_bar)
        self._scroll_bar = scroll_bar
        self._left_at_s: float | None = None
        self.turns_pages = False
        self._depth = 0.0
        """How far down a system taller than the view the user has gone, from 0 to 1."""
        self._scrolled_row: SystemRow | None = None
        """The tall system in which the user last scrolled, for as long as it sounds."""
        self._current: SystemRow | None = None
        self._glide = QPropertyAnimation(scroll_bar, b"value", self)
        self._glide.setDuration(_GLIDE_MS)
        self._glide.setEasingCurve(QEasingCurve.Type.InOutCubic)
        scroll_bar.actionTriggered.connect(self._user_scrolled)
        scroll_bar.actionTriggered.connect(self._note_depth)

    @property
    def away(self) -> bool:
        """Whether the user has scrolled away, so that following is paused."""
        return self._left_at_s is not None

    @property
    def gliding(self) -> bool:
        """Whether a smooth scroll is under way."""
        return self._glide.state() == QPropertyAnimation.State.Running

    def _user_scrolled(self) -> None:
        self._glide.stop()
        self._left_at_s = time.monotonic()
        self.away_changed.emit()

    def _note_depth(self) -> None:
        """Remembers how far down a tall system the user has scrolled, to show the same staves of the next one."""
        row = self._current
        height = self._scroll_bar.pageStep()
        self._scrolled_row = None
        down = self._scroll_bar.sliderPosition() - row.top if row else 0
        if row and row.height > height and -height / 3 < down < row.height - 2 * height / 3:
            self._depth = min(max(down / (row.height - height), 0), 1)
            self._scrolled_row = row

    def start_afresh(self) -> None:
        """Forgets how the user has scrolled, and resumes following."""
        self._depth = 0.0
        self._scrolled_row = None
        self.come_back()

    def stay(self) -> None:
        """Pauses following as if the user had scrolled, but for a shorter time."""
        self._user_scrolled()
        self._left_at_s = time.monotonic() - RETURN_AFTER_S + _STAY_S

    def set_turning_pages(self, turns_pages: bool) -> None:
        self.turns_pages = turns_pages

    def come_back(self) -> None:
        """Resumes following."""
        if self.away:
            self._left_at_s = None
            self.away_changed.emit()

    def jump(self, value: int) -> None:
        """Scrolls at once, so that the view's top is `value` pixels down the page."""
        self._glide.stop()
        self._scroll_bar.setValue(value)

    def shift(self, top: int, by_px: int) -> None:
        """Moves along with a page on which what was at `top` has moved down by `by_px`. A smooth scroll goes on."""
        if self._scrolled_row:
            self._scrolled_row = replace(self._scrolled_row, top=self._scrolled_row.top + by_px)
        if self.gliding:
            self._glide.setStartValue(self._glide.startValue() + by_px)
            self._glide.setEndValue(self._glide.endValue() + by_px)
        self._scroll_bar.setValue(top + by_px)

    def follow(
        self,
        current: SystemRow,
        upcoming: SystemRow | None,
        playing: bool,
        glide: bool,
        title_bottom: int = 0,
        headroom_px: int = HEADROOM_PX,
    ) -> None:
        """Scrolls to show the current row, and the upcoming one if it fits; smoothly with `glide`.

        While the user is away it does nothing, until the music has played on for some seconds. A title, which ends at
        `title_bottom`, is shown whole or not at all. Up to `headroom_px` is left above the rows.
        """
        self._current = current
        if self._scrolled_row and self._scrolled_row.top != current.top and not self._scroll_bar.isSliderDown():
            self._scrolled_row = None
            self.come_back()
        if self._left_at_s is not None:
            if not playing or self._scroll_bar.isSliderDown() or time.monotonic() - self._left_at_s < RETURN_AFTER_S:
                return
            self.come_back()
        top = self._glide.endValue() if self.gliding else self._scroll_bar.value()
        if (spare := current.height - self._scroll_bar.pageStep()) > 0:
            target = top if current.top <= top <= current.top + spare else current.top + round(self._depth * spare)
        elif current.fills_screen:
            target = current.top + spare // 2
        elif self.turns_pages:
            # The page stays until the music leaves it.
            on_page = top <= current.top and current.bottom <= top + self._scroll_bar.pageStep()
            target = top if on_page else current.top
            glide = False
        else:
            target = scroll_target(top, self._scroll_bar.pageStep(), current, upcoming, headroom_px)
            if 0 < target < title_bottom:
                lowest = max(current.bottom, upcoming.bottom if upcoming else 0)
                target = 0 if lowest <= self._scroll_bar.pageStep() else title_bottom
        target = min(max(target, 0), self._scroll_bar.maximum())
        if target == top:
            return
        # A long way is jumped: gliding over it would hide the first notes after a repeat.
        if not glide or current.fills_screen or abs(target - self._scroll_bar.value()) > self._scroll_bar.pageStep():
            self.jump(target)
            return
        self._glide.stop()
        self._glide.setStartValue(self._scroll_bar.value())
        self._glide.setEndValue(target)
        self._glide.start()
