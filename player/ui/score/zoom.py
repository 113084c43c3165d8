"""Zooming the score: by hand, to fit, for presenting, or as it was the last time."""

from collections.abc import Callable
from pathlib import Path
from typing import Protocol

from PySide6.QtWidgets import QWidget

from player.base.notifier import Notifier
from player.ui.common.settings import Settings
from player.ui.score.page import MARGIN_PX, Page, PageMaker

MIN_ZOOM = 0.12
MAX_ZOOM = 3.0
_LEAST_PRESENTED_ZOOM = 0.3
"""Rather than be smaller than can be read, a tall system scrolls."""
_SMALLEST_OPENING_ZOOM = 0.5
_MOST_CHANGES = 10
_LEAST_KEPT_AT_REST = 0.85


def _system_heights_px(page: Page) -> list[int]:
    """Returns the heights of the page's systems, smallest first."""
    return sorted(row.height for row in page.rows_between(0, page.height) if row.has_music)


def _is_one_line(page: Page) -> bool:
    """Tells whether the music is engraved as one long system that scrolls sideways."""
    return bool(page.width) and not page.is_picture


def _fills_screens(page: Page) -> bool:
    """Tells whether the page's lines were made to fill a screen each."""
    return any(row.fills_screen for row in page.rows_between(0, page.height))


def fitting_zoom(page: Page, zoom: float, height_px: int) -> float | None:
    """Returns the zoom that fits two systems into a height if they stay legible, or else the tallest one.

    `zoom` is that of `page`. The result is None if the page has no systems yet.
    """
    if not (heights := _system_heights_px(page)):
        return None
    one = zoom * (height_px - MARGIN_PX) / heights[-1]
    return min(one if _is_one_line(page) or one <= 1.4 else one / 2.05, 1.6)


def presented_zoom(page: Page, zoom: float, height_px: int, width_px: int) -> float | None:
    """Returns the largest zoom that leaves two systems in a height, or one if there are many staves.

    `zoom` is that of `page`. The result is None if the page has no systems yet.
    """
    if not (heights := _system_heights_px(page)):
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
        self._is_at_rest = False

    def start_again(self) -> None:
        self._changes = 0
        self._is_at_rest = False

    def come_to_rest(self) -> None:
        """Keeps the zoom from now on, unless systems come into view that are much too high for it."""
        self._is_at_rest = True

    def next_zoom(
        self, page: Page, zoom: float, widest: float, is_unfinished: bool, is_presenting: bool
    ) -> float | None:
        """Returns the zoom to change to, at most `widest`, or None if it is to stay as it is."""
        is_a_guess = is_unfinished and self._changes > 0
        if is_a_guess or self._changes == _MOST_CHANGES or not (wanted := self._rule()):
            return None
        wanted = min(max(wanted, MIN_ZOOM), widest)
        # It grows only at first, so that it comes to rest.
        least_growth = 1.001 if page.is_picture else 1.25 if self._changes else 1.04
        # Before a class, a trifle is not worth another engraving.
        least_kept = 0.95 if is_presenting and not page.is_picture else 0.999
        if least_kept < wanted / zoom < least_growth or (self._is_at_rest and wanted / zoom > _LEAST_KEPT_AT_REST):
            return None
        self._changes += 1
        return wanted


def remembered_zoom(settings: Settings, setting: str, path: Path) -> float | None:
    """Returns the zoom that a file last had in the kind of view that `setting` names, if one is stored."""
    zoom = settings.recall("zooms", path).get(setting)
    return zoom if isinstance(zoom, float) and MIN_ZOOM <= zoom <= MAX_ZOOM else None


def remember_zoom(settings: Settings, setting: str, path: Path, zoom: float) -> None:
    settings.remember("zooms", path, settings.recall("zooms", path) | {setting: round(float(zoom), 2)})


class ZoomedView(Protocol):
    """What `ScoreZoom` needs to know about the score view."""

    page: Page
    is_presenting: bool

    @property
    def maker(self) -> PageMaker: ...

    @property
    def room_px(self) -> int: ...

    @property
    def is_reflow_due(self) -> bool: ...

    def viewport(self) -> QWidget: ...

    def window(self) -> QWidget: ...


class ScoreZoom:
    """The zoom of the score view: set by the user or by a rule such as "fit", and remembered for each file."""

    def __init__(self, view: ZoomedView, settings: Settings) -> None:
        self._view = view
        self._settings = settings
        self._rule: ZoomRule | None = None
        self._screen_height_px: int | None = None
        """The height that the music is to fill, while the rule is that for presenting."""
        self._filled_height_px: int | None = None
        """The height for which the maker was last asked for new lines under that rule."""
        self.factor = 1.0
        """How much larger than usual the score is drawn."""
        self.changed: Notifier[()] = Notifier()

    def choose_for_opening(self) -> None:
        """Takes the zoom that this file had last time, or else one that shows a whole system. Notifies nobody."""
        maker = self._view.maker
        whole_system = max(self._view.viewport().height() / maker.system_height_px(), _SMALLEST_OPENING_ZOOM)
        usual = min(self._settings.number(maker.zoom_setting, 1.0, MIN_ZOOM, MAX_ZOOM), whole_system)
        document = maker.document
        remembered = remembered_zoom(self._settings, maker.zoom_setting, document.path) if document else None
        self.factor = remembered or min(usual, maker.widest_zoom(self._view.room_px))
        self._rule = None

    def set(self, factor: float, remember: bool = True) -> None:
        """Zooms to `factor`, as far as the limits allow, and ends any rule."""
        self._rule = None
        self._filled_height_px = None
        self._change_to(factor)
        if remember:
            self._remember()

    def fit(self) -> None:
        """Zooms so that one or two whole systems fit into the view."""
        view = self._view
        if view.is_presenting and _fills_screens(view.page):
            self.fill_height(view.viewport().height())
            return
        self._screen_height_px = None
        self._rule = ZoomRule(lambda: fitting_zoom(view.page, self.factor, view.viewport().height()))
        self.apply_rule()

    def fill_height(self, height_px: int) -> None:
        """Zooms so that the music fills this height, for presenting."""
        view = self._view
        self._rule = ZoomRule(lambda: presented_zoom(view.page, self.factor, height_px, view.window().width()))
        self._screen_height_px = height_px
        self.apply_rule()

    def restart_rule(self) -> None:
        """Lets the rule, if there is one, choose freely again, because the page is about to show something else."""
        if self._rule:
            self._rule.start_again()
            self._let_maker_fill_screen()

    def _let_maker_fill_screen(self) -> bool:
        """Takes the maker's zoom if that sizes each line to the screen itself, and tells whether it does."""
        view = self._view
        if not self._screen_height_px or not view.is_presenting:
            return False
        screen = view.maker.fill_screen(self._screen_height_px, view.window().width())
        if screen is None:
            return False
        if screen != self.factor or self._screen_height_px != self._filled_height_px:
            self._filled_height_px = self._screen_height_px
            self._change_to(screen)
        return True

    def apply_rule(self) -> None:
        """Adjusts the zoom to the present page, if a rule is in force.

        The rule ends once the page is finished, except while presenting.
        """
        view = self._view
        # Lines that were made for a screen say nothing about the zoom that ordinary ones need.
        if not self._rule or self._let_maker_fill_screen() or _fills_screens(view.page):
            return
        widest = view.maker.widest_zoom(view.room_px)
        if factor := self._rule.next_zoom(view.page, self.factor, widest, view.maker.is_busy(), view.is_presenting):
            self._change_to(factor)
            self._remember()
        if view.maker.is_busy() or view.is_reflow_due:
            return
        if not view.is_presenting:
            self._rule = None
        elif not view.page.is_picture:
            self._rule.come_to_rest()

    def _change_to(self, factor: float) -> None:
        self.factor = min(max(factor, MIN_ZOOM), MAX_ZOOM)
        self.changed.emit()

    def _remember(self) -> None:
        maker = self._view.maker
        if maker.document and not self._view.is_presenting:
            remember_zoom(self._settings, maker.zoom_setting, maker.document.path, self.factor)
