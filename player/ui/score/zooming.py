"""How large the score is to be: to fit, to be presented, or as it was the last time."""

import hashlib
from pathlib import Path

from player.ui.common.settings import Settings
from player.ui.score.page import MARGIN_PX, Page

MIN_ZOOM, MAX_ZOOM = 0.12, 3.0
_LEAST_PRESENTED_ZOOM = 0.55
"""Rather than be smaller than can be read, a tall system scrolls."""
_MOST_FILES = 100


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


def _file_key(setting: str, path: Path) -> str:
    return hashlib.sha256(f"{setting} {path}".encode(errors="replace")).hexdigest()[:16]


def remembered_zoom(settings: Settings, setting: str, path: Path) -> float | None:
    for entry in settings.text("score/zooms").split():
        key, _, percent = entry.partition(":")
        if key == _file_key(setting, path) and percent.isdecimal():
            return min(max(int(percent[:3]) / 100, MIN_ZOOM), MAX_ZOOM)
    return None


def remember_zoom(settings: Settings, setting: str, path: Path, zoom: float) -> None:
    key = _file_key(setting, path)
    others = [entry for entry in settings.text("score/zooms").split() if not entry.startswith(key)]
    settings.set("score/zooms", " ".join([f"{key}:{round(100 * zoom)}", *others][:_MOST_FILES]))
