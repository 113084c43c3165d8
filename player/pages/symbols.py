"""The symbols on one staff, as the network sees them."""

from typing import NamedTuple

import numpy as np
from PIL import Image

from player.pages.network import BAND_HEIGHT_PX, BAND_SPACE_PX, CELL_PX, MIDDLE_ROW, Floats, Symbol, recognise
from player.pages.staves import Staff, along

_MARGIN_SPACES = 3


class Sighting(NamedTuple):
    symbol: Symbol
    x: float
    """On the flattened page."""
    row: int
    belief: float
    column: int


class StaffSymbols:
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

    def x_of(self, column: float) -> float:
        return self._first + (column * CELL_PX + 0.5) * self._scale - 0.5

    def middle_row(self, symbol: Symbol, width_px: int) -> Floats:
        """How likely the symbol is in each column of the page."""
        row = self.maps[symbol, MIDDLE_ROW]
        xs = self._first + (np.arange(len(row)) * CELL_PX + 0.5) * self._scale - 0.5
        return np.asarray(np.interp(np.arange(width_px), xs, row, 0, 0), np.float32)

    def sightings(self, symbols: tuple[Symbol, ...], least: float) -> list[Sighting]:
        """From left to right. The symbols follow each other in `Symbol`, and a place has only one of them."""
        rivals = self.maps[symbols[0] : symbols[-1] + 1]
        best = np.pad(rivals.max(axis=0), 1)
        found = []
        for row, column in zip(*np.nonzero(best > least), strict=True):
            around = best[row - 1 : row + 2, column - 1 : column + 2]
            if around.argmax() == 4:
                nudge = (around[1, 2] - around[1, 0]) / around[1].sum()
                symbol = symbols[int(rivals[:, row - 1, column - 1].argmax())]
                x = float(self.x_of(column - 1 + nudge))
                found.append(Sighting(symbol, x, int(row - 1), float(around[1, 1]), int(column - 1)))
        return sorted(found, key=lambda one: one.x)
