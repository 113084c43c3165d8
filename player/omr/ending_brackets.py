"""The brackets of first and second endings."""

import numpy as np

from player.omr.staves import Staff, along
from player.omr.symbol_classifier import Floats

_HEIGHTS_SPACES = (2.8, 10.0)
"""How far above the middle line a bracket may be, at least and at most."""
_HOOK_SPACES = 0.9
_COVERED = 0.9


class Brackets:
    """Thin level lines over a system's top staff."""

    def __init__(self, ink: Floats, staff: Staff, room_px: float) -> None:
        """Finds the lines over `staff`. `room_px` reaches up from the middle line to the system before."""
        self._space = staff.space
        low, high = (spaces * staff.space for spaces in _HEIGHTS_SPACES)
        self._inked = along(ink, staff.middles, np.arange(-max(min(high, room_px), low + 8), -2 * staff.space)) > 0.25
        above, below = (np.roll(self._inked, rows, axis=0) for rows in (2, -2))
        thin = self._inked & ~(above & below) & ~np.roll(above, 2, axis=0) & ~np.roll(below, -2, axis=0)
        self._lines = (thin | np.roll(thin, 1, axis=0) | np.roll(thin, -1, axis=0))[: -round(low - 2 * staff.space)]

    def _rows_over(self, left: float, right: float) -> list[int]:
        """Returns the rows in which a thin line runs nearly all the way from `left` to `right`."""
        over = self._lines[:, round(left + self._space) : round(right - self._space)]
        return np.flatnonzero(over.mean(axis=1) > _COVERED).tolist() if over.shape[1] > 1.5 * self._space else []

    def covers(self, left: float, right: float) -> bool:
        """Tells whether a bracket runs over the bar from `left` to `right`."""
        return bool(self._rows_over(left, right))

    def opens(self, left: float, right: float) -> bool:
        """Tells whether a bracket begins with a hook at `left`, and goes on over the bar or some way into it."""
        near = slice(max(0, round(left - 1.5 * self._space)), round(left + 1.5 * self._space))
        for row in self._rows_over(left + self._space / 2, min(right, left + 7 * self._space)):
            hook = self._inked[row + 2 : row + 2 + round(_HOOK_SPACES * self._space), near]
            if len(hook) > 4 and (hook | np.roll(hook, 1, axis=1)).all(axis=0).any():
                return True
        return False
