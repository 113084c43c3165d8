"""How large the score is to be: to fit, to be presented, or as it was the last time."""

from collections.abc import Callable
from pathlib import Path

from player.ui.common.settings import Settings
from player.ui.score.page import MARGIN_PX, Page

MIN_ZOOM, MAX_ZOOM = 0.12, 3.0
_LEAST_PRESENTED_ZOOM = 0.55
"""Rather than be smaller than can be read, a tall system scrolls."""
_MOST_CHANGES = 10


def _heights(page: Page) -> list[int]:
    """Of the systems."""
    return sorted(strip.height for strip in page.strips_between(0, page.height) if strip.has_music)


def _is_one_line(page: Page) -> bool:
    return bool(page.width) and not page.is_picture


def fitting_zoom(page: Page, zoom: float, height_px: int) -> float | None:
    """Two systems in that height if they stay legible, else the tallest one."""
    if not (heights := _heights(page)):
        return None
    one = zoom * (height_px - MARGIN_PX) / heights[-1]
    return min(one if _is_one_line(page) or one <= 1.4 else one / 2.05, 1.6)


def presented_zoom(page: Page, zoom: float, height_px: int, width_px: int) -> float | None:
    """As large as leaves two systems in that height, or one if there are many staves."""
    if not (heights := _heights(page)):
        return None
    usual, tallest = (zoom * (height_px - MARGIN_PX) / h for h in (heights[(len(heights) - 1) * 3 // 4], heights[-1]))
    if page.is_picture:
        return usual
    wanted = usual / 2.1 if usual > 2 and not _is_one_line(page) else tallest
    return max(min(wanted, width_px / (600 if _is_one_line(page) else 850)), _LEAST_PRESENTED_ZOOM)


class ZoomRule:
    """A rule for the zoom. It is asked again as new pages come, since another width breaks the lines elsewhere."""

    def __init__(self, rule: Callable[[], float | None]) -> None:
        self._rule = rule
        self._changes = 0

    def start_again(self) -> None:
        self._changes = 0

    def next_zoom(
        self, page: Page, zoom: float, widest: float, is_unfinished: bool, is_presenting: bool
    ) -> float | None:
        """None if it is to stay as it is."""
        is_a_guess = is_unfinished and self._changes > 0
        if is_a_guess or self._changes == _MOST_CHANGES or not (wanted := self._rule()):
            return None
        wanted = min(max(wanted, MIN_ZOOM), widest)
        # It grows only at first, so that it comes to rest.
        least_growth = 1.001 if page.is_picture else 1.25 if self._changes else 1.04
        # Before a class, a trifle is not worth another engraving.
        least_kept = 0.95 if is_presenting and not page.is_picture else 0.999
        if least_kept < wanted / zoom < least_growth:
            return None
        self._changes += 1
        return wanted


def remembered_zoom(settings: Settings, setting: str, path: Path) -> float | None:
    zoom = settings.recall("zooms", path).get(setting)
    return zoom if isinstance(zoom, float) and MIN_ZOOM <= zoom <= MAX_ZOOM else None


def remember_zoom(settings: Settings, setting: str, path: Path, zoom: float) -> None:
    settings.remember("zooms", path, settings.recall("zooms", path) | {setting: round(float(zoom), 2)})
