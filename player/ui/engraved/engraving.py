"""Keeps the engraving of the open document in step with the view's width."""

from PySide6.QtCore import QObject

from player.base.problems import Problem
from player.base.processes import ENGRAVER, keep_one_ready
from player.engrave.engraver import Engraver, plan_engraving
from player.engrave.system_map import SystemMap
from player.engrave.systems import AS_ENCODED, STAFF_SPACE, EngravedMovement, EngravingOptions, EngravingOrder
from player.mei.document import Document
from player.score.analysis import Analysis
from player.score.model import Bar
from player.score.score import Score
from player.score.structure import scores
from player.ui.common.background import Background
from player.ui.engraved.page import EngravedPage
from player.ui.engraved.tiles import Tiles
from player.ui.score.page import PageMaker

_STAFF_SPACE_PX = 7.6
_SPACES_PER_STAFF = 11
_ANY_WIDTH = 20_000.0


def _px_per_unit(zoom: float) -> float:
    """Returns the number of pixels for one of Verovio's drawing units at this zoom."""
    return zoom * _STAFF_SPACE_PX / STAFF_SPACE


class EngravingSource(PageMaker):
    """Makes pages by having Verovio engrave the score in the background.

    The old engraving stays in `movements` until the new one replaces it, movement by movement.
    """

    def __init__(self, parent: QObject) -> None:
        super().__init__()
        self.movements: dict[int, EngravedMovement] = {}
        self._waiting: list[int] = []
        self._width = 0.0
        self._staves = 0
        self._options = AS_ENCODED
        self._from_the_start: EngravingOrder | None = None
        self._done: set[int] = set()
        self._ever_engraved: set[int] = set()
        self._engraver: Engraver | None = None
        self._tiles = Tiles()
        self._system_maps: dict[int, SystemMap] = {}
        self._background = Background(parent)
        keep_one_ready(ENGRAVER)

    def set_document(self, document: Document | None) -> None:
        self.stop()
        self._tiles.clear()
        self._system_maps = {}
        self._ever_engraved = set()
        self.document = document
        self.movements = {}
        self._width = 0.0
        self._options = EngravingOptions(is_one_line=self._options.is_one_line)
        movements = scores(document) if document else []
        self._staves = len({staff.get("n") for staff in movements[0].iter("staffDef")}) if movements else 0
        self._from_the_start = plan_engraving(document, 0.0, None, (), self._options) if document else None
        self.changed.emit()

    def use(self, options: EngravingOptions) -> None:
        """Sets the options for engraving, which take effect at the next `fit`."""
        if options != self._options:
            self._options = options
            self._width = 0.0

    def system_height_px(self) -> float:
        return max(self._staves, 1) * _SPACES_PER_STAFF * _STAFF_SPACE_PX

    def page(self, score: Score | None, zoom: float, analysis: Analysis) -> EngravedPage:
        return EngravedPage(score, self.movements, _px_per_unit(zoom), analysis, self._system_maps, self._tiles)

    def is_busy(self) -> bool:
        return bool(self._waiting)

    def problems(self, score: Score) -> list[Problem]:
        found = []
        for index, result in self.movements.items():
            if self.document and result.fault:
                line = self.document.line(score.movements[index].element)
                found.append(Problem("error", line, f"this movement cannot be engraved: {result.fault}"))
        return found

    def stop(self) -> None:
        """Cancels the engraving that is under way."""
        self._background.forget()
        self._waiting = []
        if self._engraver:
            self._engraver.cancel()

    def fit(self, width_px: float, zoom: float, bar_in_view: Bar | None) -> None:
        width = _ANY_WIDTH if self._options.is_one_line else width_px / _px_per_unit(zoom)
        if abs(width - self._width) > 1:
            self._width = width
            # A movement that has never been engraved would only fail again at each resize.
            failed = {index for index, result in self.movements.items() if result.fault}
            self._done = failed - self._ever_engraved
            self._start(bar_in_view)

    def hurry(self, bar: Bar) -> None:
        if bar.movement in self._waiting:
            self._start(bar)

    def _start(self, first: Bar | None) -> None:
        """Starts engraving the movements that are not done yet, beginning at the bar `first` if one is given."""
        self.stop()
        if not self.document or not self._from_the_start:
            return
        if first or self._options != self._from_the_start.options:
            order = plan_engraving(
                self.document, self._width, first.element if first else None, self._done, self._options
            )
        else:
            left = [index for index in self._from_the_start.movements if index not in self._done]
            preview = None if 0 in self._done else self._from_the_start.preview
            order = self._from_the_start._replace(width=self._width, movements=left, preview=preview)
        self._waiting = list(order.movements)
        self._engraver = Engraver(order, self._background.relay(self._receive))

    def _receive(self, result: EngravedMovement) -> None:
        """Takes a movement, or its preview, from the engraver, and announces the better page."""
        replaced = set(map(id, self.movements[result.movement].systems)) if result.movement in self.movements else set()
        self._system_maps = {key: system_map for key, system_map in self._system_maps.items() if key not in replaced}
        self.movements[result.movement] = result
        if not result.is_preview:
            if not result.fault:
                self._ever_engraved.add(result.movement)
            self._done.add(result.movement)
            self._waiting.remove(result.movement)
            keep_one_ready(ENGRAVER)
        self.changed.emit()
