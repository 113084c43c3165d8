"""The symbols on one staff, as the network detects them."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from PIL import Image

from player.omr.staves import Staff, along
from player.omr.symbol_classifier import BAND_HEIGHT_PX, BAND_SPACE_PX, CELL_PX, MIDDLE_ROW, Floats, Symbol, recognise

_MARGIN_SPACES = 3


class Detection(NamedTuple):
    """A symbol that the network has found. `row` and `column` are its cell, and `belief` is from 0 to 1."""

    symbol: Symbol
    x: float
    """Its position in pixels of the flattened page."""
    row: int
    belief: float
    column: int


class StaffSymbols:
    """Straightens one staff and runs the network along it. `maps` has the result."""

    def __init__(self, ink: Floats, staff: Staff) -> None:
        self.staff = staff
        self._first = max(0, round(staff.left - _MARGIN_SPACES * staff.space))
        scale = staff.space / BAND_SPACE_PX
        rows = along(ink, staff.middles, (np.arange(BAND_HEIGHT_PX) - BAND_HEIGHT_PX // 2) * scale)
        rows = rows[:, self._first : round(staff.right + _MARGIN_SPACES * staff.space)]
        width = max(round(rows.shape[1] / scale), 2 * CELL_PX)
        self._scale: float = rows.shape[1] / width
        band = Image.fromarray(np.ascontiguousarray(rows)).resize((width, BAND_HEIGHT_PX), Image.Resampling.BILINEAR)
        self.maps = recognise(np.asarray(band))

    def _x_of(self, columns: NDArray[np.number]) -> NDArray[np.float64]:
        """Returns where columns of the network's maps are on the flattened page, in pixels."""
        return np.asarray(self._first + (columns * CELL_PX + 0.5) * self._scale - 0.5, np.float64)

    def middle_row(self, symbol: Symbol, width_px: int) -> Floats:
        """Returns how likely the symbol is on the middle line, in each column of the page."""
        row = self.maps[symbol, MIDDLE_ROW]
        xs = self._x_of(np.arange(len(row)))
        return np.asarray(np.interp(np.arange(width_px), xs, row, 0, 0), np.float32)

    def detections(self, symbols: tuple[Symbol, ...], least: float) -> list[Detection]:
        """Returns where these symbols stand with a belief above `least`, from left to right.

        They must follow each other in `Symbol`, and a place gets only the likeliest of them.
        """
        rivals = self.maps[symbols[0] : symbols[-1] + 1]
        best = np.pad(rivals.max(axis=0), 1)
        rows, columns = np.nonzero(best > least)
        around = sliding_window_view(best, (3, 3))[rows - 1, columns - 1].reshape(-1, 9)
        is_peak = around.argmax(axis=1) == 4
        rows = rows[is_peak] - 1
        columns = columns[is_peak] - 1
        level = around[is_peak, 3:6]
        xs = self._x_of(columns + (level[:, 2] - level[:, 0]) / level.sum(axis=1))
        kinds = [symbols[index] for index in rivals[:, rows, columns].argmax(axis=0)]
        found = map(Detection, kinds, xs.tolist(), rows.tolist(), level[:, 1].tolist(), columns.tolist())
        return sorted(found, key=lambda one: one.x)
