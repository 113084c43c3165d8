"""A small convolutional network that says which symbol stands at each half space along a straightened staff.

`packaging/symbols/train.py` makes its weights from random music, engraved in five fonts and then damaged.
"""

from collections import deque
from collections.abc import Iterator
from enum import IntEnum
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from player.base.assets import RESOURCES

Floats = NDArray[np.float32]
Weights = dict[str, Floats]
WEIGHTS_PATH = RESOURCES / "symbols.npz"

BAND_SPACE_PX = 8
CELL_PX = BAND_SPACE_PX // 2
PATCH_PX = 2 * CELL_PX + 1
ROWS = 33
"""A cell for each line and space, out to six ledger lines."""
MIDDLE_ROW = ROWS // 2
BAND_HEIGHT_PX = (ROWS - 1) * CELL_PX + PATCH_PX
CHANNELS = 32
_SQUARE = [(down, across) for down in (-1, 0, 1) for across in (-1, 0, 1)]
LAYER_TAPS = (
    _SQUARE,
    [(2 * down, 2 * across) for down, across in _SQUARE],
    [(-7, 0), (-4, 0), (0, 0), (4, 0), (7, 0)],
    [(0, -4), (0, -1), (0, 1), (0, 4), (-3, 0), (3, 0)],
    [(-1, 0), (0, -1), (0, 0), (0, 1), (1, 0)],
)
"""For each layer, the cells that it looks at, as rows down and columns across."""
_BLOCK_CELLS = 512
"""The number of cells that stay in the processor's cache."""
_SPARE_ROWS = max(abs(down) for taps in LAYER_TAPS for down, _ in taps)
_SPARE_COLUMNS = max(abs(across) for taps in LAYER_TAPS for _, across in taps)


class Symbol(IntEnum):
    """The network's outputs. Heads, accidentals and clefs stand on their own row, the rest on the middle line."""

    HEAD = 0
    SHARP = 1
    FLAT = 2
    NATURAL = 3
    G_CLEF = 4
    F_CLEF = 5
    C_CLEF = 6
    REST = 7
    BARLINE = 8
    THICK_BARLINE = 9
    REPEAT_DOTS = 10
    METER = 11
    TIED = 12
    """For a head: whether a tie arrives there."""
    LENGTH = 13
    """For a head or rest: the binary logarithm of its quarters."""


def patches_of(band: Floats) -> Floats:
    """Returns the square of pixels around each cell of a straightened staff, by row and column.

    Column `n` is centred on pixel `n * CELL_PX` of the band.
    """
    padded = np.pad(band, ((0, 0), (CELL_PX, CELL_PX)))
    windows = sliding_window_view(padded, (PATCH_PX, PATCH_PX))[::CELL_PX, ::CELL_PX]
    return windows.reshape(ROWS, -1, PATCH_PX**2)


def pad_and_flatten(cells: Floats) -> tuple[Floats, int, int]:
    """Returns the cells as one list with a frame of zeros, the width of a row in it, and the index of the first cell.

    The frame makes each tap a plain slice.
    """
    width = cells.shape[1] + _SPARE_COLUMNS
    frame = np.zeros((ROWS + 2 * _SPARE_ROWS + 2, width, cells.shape[2]), np.float32)
    frame[_SPARE_ROWS + 1 : -_SPARE_ROWS - 1, :-_SPARE_COLUMNS] = cells
    return frame.reshape(-1, cells.shape[2]), width, (_SPARE_ROWS + 1) * width


def convolve(cells: Floats, taps: list[tuple[int, int]], weights: Floats) -> Floats:
    """Returns one layer's convolution: for each cell, the sum of the cells at its `taps`, each times its weights."""
    flat, width, first = pad_and_flatten(cells)
    total = np.zeros((ROWS * width, weights.shape[2]), np.float32)
    for low in range(0, len(total), _BLOCK_CELLS):
        block = total[low : low + _BLOCK_CELLS]
        for (down, across), matrix in zip(taps, weights, strict=True):
            start = first + low + down * width + across
            block += flat[start : start + len(block)] @ matrix
    return total.reshape(ROWS, width, -1)[:, : cells.shape[1]]


def layers_of(patches: Floats, weights: Weights) -> Iterator[Floats]:
    """Yields what each layer gives, the outputs last."""
    cells = patches @ weights["patch"]
    cells += weights["rows"]
    yield np.maximum(cells, 0, out=cells)
    for number, taps in enumerate(LAYER_TAPS):
        added = convolve(cells, taps, weights[f"taps{number}"])
        added += weights[f"bias{number}"]
        added += cells
        cells = np.maximum(added, cells, out=added)
        yield cells
    yield cells @ weights["out"] + weights["out_bias"]


def sigmoid(values: Floats) -> Floats:
    result: Floats = 0.5 + 0.5 * np.tanh(0.5 * values)
    return result


@cache
def _load_weights() -> Weights:
    """Returns the network's weights, which are loaded once."""
    with np.load(WEIGHTS_PATH) as stored:
        return {name: stored[name].astype(np.float32) for name in stored.files}


def recognise(band: Floats) -> Floats:
    """Returns for each `Symbol` a map of rows and columns, with how likely it is to stand there.

    `band` is a straightened staff, with ink from 0 to 1.
    """
    (outputs,) = deque(layers_of(patches_of(band), _load_weights()), maxlen=1)
    maps = np.ascontiguousarray(np.moveaxis(outputs, 2, 0))
    maps[: Symbol.LENGTH] = sigmoid(maps[: Symbol.LENGTH])
    return maps
