"""Keeps the engraving of the open document in step with the view's width."""

from PySide6.QtCore import QObject

from player.base.problems import Problem
from player.base.processes import ENGRAVER, keep_one_ready
from player.engrave.engraver import Engraver, plan_engraving
from player.engrave.staves import MOST_STAVES_KEPT_RESTING
from player.engrave.system_map import SystemMap
from player.engrave.systems import (
    AS_ENCODED,
    STAFF_SPACE,
    ChordRoom,
    EngravedMovement,
    EngravingOptions,
    EngravingOrder,
)
from player.mei.document import Document
from player.score.analysis import Analysis
from player.score.model import Bar
from player.score.score import Score
from player.score.structure import scores
from player.ui.common.background import Background
from player.ui.engraved.page import EngravedPage
from player.ui.engraved.tiles import Tiles
from player.ui.score.page import PageMaker
from player.ui.score.zoom import MAX_ZOOM, MIN_ZOOM

_STAFF_SPACE_PX = 7.6
_SPACES_PER_STAFF = 11
_ANY_WIDTH = 20_000.0
# On a screen, a line with few staves is drawn so large that at least this many staff spaces fit.
_SCREEN_HEIGHT_SPACES = 64
_SCREEN_WIDTH_SPACES = 112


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
        self._staves: list[set[str]] = []
        """The staff numbers of each movement."""
        self._chosen = AS_ENCODED
        self._chord_room: tuple[ChordRoom, ...] = ()
        self.heading: tuple[str, str] | None = None
        """The title and the composer, if they are no longer the file's."""
        self._screen_height = 0.0
        self._options = AS_ENCODED
        """The options of the latest order."""
        self._is_only_respacing = False
        """Whether all that is under way is to make room for chord labels in movements that are on show."""
        self._held: list[EngravedMovement] | None = None
        """The respaced movements that wait while the music holds still, or None if it does not."""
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
        self._chosen = self._options = EngravingOptions(is_one_line=self._chosen.is_one_line)
        self._chord_room = ()
        self.heading = None
        movements = scores(document) if document else []
        self._staves = [{staff.get("n", "1") for staff in movement.iter("staffDef")} for movement in movements]
        self._from_the_start = plan_engraving(document, 0.0, None, (), self._options) if document else None
        self.changed.emit()

    def use(self, options: EngravingOptions) -> None:
        """Sets the user's choice of staves, key and layout, which takes effect at the next `fit`."""
        self._chosen = options

    def set_heading(self, heading: tuple[str, str] | None) -> None:
        """Sets a title and a composer to engrave in place of the file's, which takes effect at the next `fit`."""
        self.heading = heading

    def make_room(self, chord_room: tuple[ChordRoom, ...], bar_in_view: Bar | None) -> None:
        """Engraves again the movements whose chord labels need other room than before."""
        changed = {room.movement for room in set(chord_room).symmetric_difference(self._chord_room)}
        self._chord_room = chord_room
        if not changed or not self._width:
            return
        is_only_respacing = self._is_only_respacing or not self._waiting
        self._options = self._options._replace(chord_room=chord_room)
        self._done -= changed & self._ever_engraved
        self._start(bar_in_view, is_only_respacing)

    def hold_still(self, holds_still: bool) -> None:
        """Sets whether music that has made room for chord labels must wait to be shown, as while one is typed."""
        if holds_still:
            self._held = self._held or []
            return
        held = self._held or []
        self._held = None
        for result in held:
            self._receive(result)

    def fill_screen(self, height_px: int, width_px: int) -> float | None:
        space_px = min(height_px / _SCREEN_HEIGHT_SPACES, width_px / _SCREEN_WIDTH_SPACES)
        zoom = min(max(space_px / _STAFF_SPACE_PX, MIN_ZOOM), MAX_ZOOM)
        self._screen_height = height_px / _px_per_unit(zoom)
        return zoom if self._suits_screens() else None

    def leave_screen(self) -> None:
        """Goes back to lines of one size at the next `fit`, since the presentation has ended."""
        self._screen_height = 0.0

    def _suits_screens(self) -> bool:
        """Tells whether so many staves are shown that a screen holds only one line, and resting ones matter."""
        hidden = self._chosen.hidden
        counts = (sum((index, n) not in hidden for n in numbers) for index, numbers in enumerate(self._staves))
        return not self._chosen.is_one_line and max(counts, default=0) > MOST_STAVES_KEPT_RESTING

    def system_height_px(self) -> float:
        staff_count = len(self._staves[0]) if self._staves else 0
        return max(staff_count, 1) * _SPACES_PER_STAFF * _STAFF_SPACE_PX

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
        if self._held:
            self._held = []
        if self._engraver:
            self._engraver.cancel()

    def fit(self, width_px: float, zoom: float, bar_in_view: Bar | None) -> None:
        width = _ANY_WIDTH if self._chosen.is_one_line else width_px / _px_per_unit(zoom)
        screen_height = self._screen_height if self._suits_screens() else 0.0
        options = self._chosen._replace(chord_room=self._chord_room, screen_height=screen_height, heading=self.heading)
        if abs(width - self._width) > 1 or options != self._options:
            self._options = options
            self._width = width
            # A movement that has never been engraved would only fail again at each resize.
            failed = {index for index, result in self.movements.items() if result.fault}
            self._done = failed - self._ever_engraved
            self._start(bar_in_view)

    def hurry(self, bar: Bar) -> None:
        if bar.movement in self._waiting:
            self._start(bar)

    def _start(self, first: Bar | None, is_only_respacing: bool = False) -> None:
        """Starts engraving the movements that are not done yet, beginning at the bar `first` if one is given."""
        self.stop()
        if not self.document or not self._from_the_start:
            return
        if first or is_only_respacing or self._options != self._from_the_start.options:
            bar_in_view = first.element if first else None
            # While respacing, a preview would take the place of the whole movement for a moment.
            order = plan_engraving(
                self.document, self._width, bar_in_view, self._done, self._options, with_preview=not is_only_respacing
            )
        else:
            left = [index for index in self._from_the_start.movements if index not in self._done]
            preview = None if 0 in self._done else self._from_the_start.preview
            order = self._from_the_start._replace(width=self._width, movements=left, preview=preview)
        self._is_only_respacing = is_only_respacing
        self._waiting = list(order.movements)
        self._engraver = Engraver(order, self._background.relay(self._receive))

    def _receive(self, result: EngravedMovement) -> None:
        """Takes a movement, or its preview, from the engraver, and announces the better page."""
        if self._held is not None and self._is_only_respacing:
            self._held.append(result)
            return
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
