"""Finds where a page can be split without cutting through words."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from player.base.problems import PlayerError
from player.base.progress import Progress
from player.pages.model import WHOLE_PAGE, PageSource
from player.pages.page_decoder import PageDecoder

InkRows = NDArray[np.float32]
"""From the top of a page to its bottom: the share of each row that is dark."""
_SIZE_PX = 700, 1000
_MARGIN = 0.06
"""The share of the width that is ignored at each side. The edge of a scanned book is dark."""
_DARK_SHARE = 0.6
"""A pixel is ink below this share of the paper's brightness."""
_CLEARANCE_ROWS = 5
_DISTANCE_COST = 0.02
"""The cost of moving a split by a whole page's height. It is so small that any ink outweighs it."""


def read_ink(decoder: PageDecoder, sources: Sequence[PageSource], progress: Progress) -> Mapping[PageSource, InkRows]:
    """Returns how much ink each row of each page has.

    A page that cannot be decoded counts as blank; whatever shows it says why.
    """
    found = {}
    inner = WHOLE_PAGE._replace(left=_MARGIN, right=1 - _MARGIN)
    for count, source in enumerate(sources):
        progress(count / len(sources))
        try:
            pixels = decoder.cut(source, inner, _SIZE_PX, "raw")
        except PlayerError:
            found[source] = np.zeros(_SIZE_PX[1], np.float32)
        else:
            green = np.frombuffer(pixels, np.uint8)[1::4].reshape(_SIZE_PX[::-1])
            found[source] = (green < _DARK_SHARE * np.median(green[::8])).mean(axis=1, dtype=np.float32)
    return found


def blankest_height(ink: InkRows | None, wanted: float, low: float, high: float) -> float:
    """Returns the blankest height from `low` to `high`, and of those the nearest to `wanted`.

    All are shares of the page.
    """
    if ink is None:
        return wanted
    heights = (np.arange(len(ink)) + 0.5) / len(ink)
    costs = np.convolve(ink, np.ones(_CLEARANCE_ROWS), "same") + ink + _DISTANCE_COST * np.abs(heights - wanted)
    costs[(heights < low) | (heights > high)] = np.inf
    return float(heights[costs.argmin()]) if np.isfinite(costs.min()) and 0 < wanted < 1 else wanted
