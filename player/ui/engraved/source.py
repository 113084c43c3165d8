"""Keeps the engraving of the open document in step with the view: what is in sight first, and then what comes next."""

from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import QObject

from player.base.problems import Problem
from player.engrave import head_start
from player.engrave.engraving import SPACES_PER_STAFF, Engraving, MeasureIndex, Outline
from player.engrave.staves import MOST_STAVES_KEPT_RESTING
from player.engrave.system_map import SystemMap
from player.engrave.systems import AS_ENCODED, STAFF_SPACE, ChordRoom, EngravingOptions
from player.mei.document import Document
from player.score.analysis import Analysis
from player.score.model import Bar
from player.score.score import Score
from player.ui.engraved.background_engraver import READ_THE_CACHE, BackgroundEngraver, Outcome, Task
from player.ui.engraved.layout import EngravedSystemRow
from player.ui.engraved.page import EngravedPage
from player.ui.engraved.tiles import Tiles
from player.ui.score.page import PageMaker, SystemRow
from player.ui.score.zoom import MAX_ZOOM, MIN_ZOOM

_STAFF_SPACE_PX = 7.6
_ANY_WIDTH = 20_000
_WIDTH_STEP = 10
"""Verovio takes widths in steps of this many drawing units."""
# On a screen, a line with few staves is drawn so large that at least this many staff spaces fit.
_SCREEN_HEIGHT_SPACES = 64
_SCREEN_WIDTH_SPACES = 112
_ENGRAVINGS_KEPT = 4
"""So many widths and choices of staves stay in memory, for going back and forth."""


def _px_per_unit(zoom: float) -> float:
    """Returns the number of pixels for one of Verovio's drawing units at this zoom."""
    return zoom * _STAFF_SPACE_PX / STAFF_SPACE


class EngravingSource(PageMaker):
    """Makes pages by having Verovio engrave, in the background, the bars that the view asks for.

    After a change of width or options, the old `engraving` stays on show until the new one has the bar in view.
    """

    def __init__(self, parent: QObject) -> None:
        super().__init__()
        self._engraver = BackgroundEngraver(parent, self._receive)
        self._tiles = Tiles()
        self._chosen = AS_ENCODED
        self._width_px = 0.0
        self._height_px = 0.0
        self._zoom = 1.0
        self._screen_zoom = 1.0
        self._screen_height = 0
        self._holds_still = False
        self._is_playing = False
        self._start_on(None)
        head_start.keep_engraver_ready()

    def _start_on(self, document: Document | None) -> None:
        """Forgets all that belongs to the document before."""
        self.document = document
        self._outline = Outline(document)
        self.engraving = Engraving(self._outline, 0, AS_ENCODED)
        """The engraving that is on show."""
        self._wanted = self.engraving
        """The engraving for the view as it is now."""
        self._kept: list[Engraving] = []
        """The engravings that were wanted lately, the latest last."""
        self._unread: set[Engraving] = set()
        """Those for which the cache on disk has not been read yet."""
        self._urgent = MeasureIndex(0, 0)
        """The measure that the reader is waiting for, or was last."""
        self._next: MeasureIndex | None = None
        self._ahead: list[tuple[Engraving, MeasureIndex]] = []
        """What will be wanted when playback comes to other staves."""
        self._hopeless: dict[int, str] = {}
        """The faults of movements that have never been engraved, and so would only fail again at each resize."""
        self._ever_engraved: set[int] = set()
        self._chord_room: tuple[ChordRoom, ...] | None = None
        """The room that chord labels need, or None while they have not been read."""
        self._shown_ids: set[int] = set()
        """The ids of the systems on show."""
        self._system_maps: dict[int, SystemMap] = {}
        self._chosen = EngravingOptions(is_one_line=self._chosen.is_one_line)
        self.heading: tuple[str, str] | None = None
        """The title and the composer, if they are no longer the file's."""

    def read_ahead(self, path: Path) -> None:
        """Has the engraver read a file while the window is reading it too."""
        self._engraver.read_ahead(path)

    def set_document(self, document: Document | None) -> None:
        self._engraver.forget_file()
        self._tiles.clear()
        self._start_on(document)
        self.changed.emit()

    def use(self, options: EngravingOptions) -> None:
        """Sets the user's choice of staves, key and layout, which takes effect at the next `fit`."""
        self._chosen = options

    def set_heading(self, heading: tuple[str, str] | None) -> None:
        """Sets a title and a composer to engrave in place of the file's, which takes effect at the next `fit`."""
        self.heading = heading

    def make_room(self, chord_room: tuple[ChordRoom, ...]) -> None:
        """Engraves again the systems whose chord labels need other room than before."""
        self._chord_room = chord_room
        self._go_on()

    def hold_still(self, holds_still: bool) -> None:
        """Sets whether the music must wait with making room for chord labels, as while one is typed."""
        self._holds_still = holds_still
        self._go_on()

    def set_playing(self, is_playing: bool) -> None:
        self._is_playing = is_playing

    def fill_screen(self, height_px: int, width_px: int) -> float | None:
        space_px = min(height_px / _SCREEN_HEIGHT_SPACES, width_px / _SCREEN_WIDTH_SPACES)
        self._screen_zoom = min(max(space_px / _STAFF_SPACE_PX, MIN_ZOOM), MAX_ZOOM)
        self._screen_height = round(height_px / _px_per_unit(self._screen_zoom))
        return self._screen_zoom if self._suits_screens(self._chosen) else None

    def leave_screen(self) -> None:
        """Goes back to lines of one size at the next `fit`, since the presentation has ended."""
        self._screen_height = 0

    def _suits_screens(self, options: EngravingOptions) -> bool:
        """Tells whether so many staves are shown that a screen holds only one line, and resting ones matter."""
        staves = self._outline.staves
        counts = (sum((index, n) not in options.hidden for n in numbers) for index, numbers in enumerate(staves))
        return not options.is_one_line and max(counts, default=0) > MOST_STAVES_KEPT_RESTING

    def system_height_px(self) -> float:
        staff_count = len(self._outline.staves[0]) if self._outline.staves else 0
        return max(staff_count, 1) * SPACES_PER_STAFF * _STAFF_SPACE_PX

    def page(self, score: Score | None, zoom: float, analysis: Analysis) -> EngravedPage:
        return EngravedPage(score, self.engraving, _px_per_unit(zoom), analysis, self._system_maps, self._tiles)

    def is_remaking(self) -> bool:
        return self._wanted is not self.engraving

    def still_shows(self, row: SystemRow) -> bool:
        return isinstance(row, EngravedSystemRow) and id(row.system) in self._shown_ids

    def is_busy(self) -> bool:
        return self._engraver.task is not None

    def problems(self, score: Score) -> list[Problem]:
        found = []
        for index, fault in sorted(self.engraving.faults.items()):
            if self.document:
                line = self.document.line(score.movements[index].element)
                found.append(Problem("error", line, f"this movement cannot be engraved: {fault}"))
        return found

    def stop(self) -> None:
        """Cancels the engraving that is under way, and ends the engraver's process."""
        self._engraver.stop()

    def fit(self, width_px: float, height_px: float, zoom: float, bar_in_view: Bar | None) -> None:
        self._width_px = width_px
        self._height_px = height_px
        self._zoom = zoom
        engraving = self._engraving_for(self._chosen, zoom)
        if engraving is not self._wanted:
            self._wanted = engraving
            self._urgent = self._outline.index_of(bar_in_view)
            self._next = None
            self._engraver.cut_short()
            self._go_on()

    def hurry(self, bar: Bar) -> None:
        # While another engraving is on its way, the view asks for the gaps of the old one.
        if self._wanted is not self.engraving:
            return
        self._urgent = self._outline.index_of(bar)
        task = self._engraver.task
        gap = self._wanted.gap_around(self._urgent)
        # Playing on past a preview must not keep the whole line from ever being finished.
        has_jumped = gap and not 0 < gap.start == self._urgent.measure
        if task and task.is_improvement and has_jumped:
            self._engraver.cut_short()
        self._go_on()

    def prepare(self, bar: Bar) -> None:
        # Music in one line has no gaps to fill, but only a preview that waits for the whole.
        if self._wanted is self.engraving and not self._wanted.options.is_one_line:
            self._next = self._outline.index_of(bar)
            self._go_on()

    def prepare_staves(self, options: EngravingOptions, bar: Bar) -> None:
        """Engraves the music around a bar with other staves, which are about to be chosen there."""
        is_for_screen = self._screen_height and self._suits_screens(options)
        engraving = self._engraving_for(options, self._screen_zoom if is_for_screen else self._zoom)
        movement, measure = self._outline.index_of(bar)
        # The view will also show some of what comes before that bar, and after it.
        reach = engraving.systems_to_fill(movement, self._view_height) * engraving.measures_per_system(movement)
        nearby = (max(measure - reach, 0), measure, measure + reach)
        self._ahead = [] if options.is_one_line else [(engraving, MeasureIndex(movement, one)) for one in nearby]
        self._go_on()

    @property
    def _view_height(self) -> float:
        """The height of the view, in drawing units."""
        return self._height_px / _px_per_unit(self._zoom)

    def _engraving_for(self, chosen: EngravingOptions, zoom: float) -> Engraving:
        """Returns the engraving for the view at this zoom. It is a new and empty one unless it was wanted lately."""
        steps = round(self._width_px / _px_per_unit(zoom) / _WIDTH_STEP)
        width = _ANY_WIDTH if chosen.is_one_line else steps * _WIDTH_STEP
        screen_height = self._screen_height if self._suits_screens(chosen) else 0
        options = chosen._replace(screen_height=screen_height, heading=self.heading)
        # A fault may have been bad luck, so coming back to a width tries again.
        usable = (one for one in self._kept if one is self._wanted or one.faults == self._hopeless)
        engraving = next((one for one in usable if (one.width, one.options) == (width, options)), None)
        if not engraving:
            engraving = Engraving(self._outline, width, options, self._hopeless)
            self._unread.add(engraving)
        self._kept = [*(one for one in self._kept if one is not engraving), engraving][-_ENGRAVINGS_KEPT:]
        self._unread &= {*self._kept, self._wanted}
        return engraving

    def _go_on(self) -> None:
        """Starts the most pressing task unless one is under way, and shows the wanted engraving as soon as it can."""
        is_new = self._wanted is not self.engraving and self._is_ready_to_show()
        if is_new:
            self.engraving = self._wanted
        self._start_next_task()
        if is_new:
            self._announce()

    def _is_ready_to_show(self) -> bool:
        return self._wanted not in self._unread and not self._wanted.gap_around(self._urgent)

    def _start_next_task(self) -> None:
        if self.document and self._kept and not self._engraver.task and (task := next(self._tasks(), None)):
            self._engraver.start(task, self.document, self._chord_room or ())

    def _tasks(self) -> Iterator[Task]:
        """Yields what there is to do, the most pressing first."""
        wanted = self._wanted
        after_preview = wanted.job_for_preview()
        # The system that a preview begins comes first, since the next one must go on from where it ends.
        if after_preview and after_preview.batch:
            yield Task(wanted, after_preview)
        if wanted in self._unread:
            yield Task(wanted, READ_THE_CACHE)
        # After a zoom the old picture shows the place better than a preview would, unless the cursor has to move on.
        is_only_a_new_width = wanted.options == self.engraving.options and any(self.engraving.parts)
        needs_preview = wanted is self.engraving or self._is_playing or not is_only_a_new_width
        plan = wanted.quick_job_for if needs_preview else wanted.job_for
        if job := plan(self._urgent, self._view_height):
            yield Task(wanted, job)
        if after_preview:
            yield Task(wanted, after_preview, is_improvement=True)
        rooms = None if self._holds_still else self._chord_room
        if rooms is not None and (job := wanted.job_for_chord_room(rooms, self._urgent)):
            yield Task(wanted, job, is_improvement=True)
        if self._next:
            yield from self._tasks_for(wanted, self._next)
        if self._outline.is_short and (job := wanted.job_for_first_gap()):
            yield Task(wanted, job)
        for engraving, index in self._ahead:
            yield from self._tasks_for(engraving, index)

    def _tasks_for(self, engraving: Engraving, index: MeasureIndex) -> Iterator[Task]:
        """Yields the next step towards having a measure in an engraving, unless it is there."""
        if engraving in self._unread:
            yield Task(engraving, READ_THE_CACHE)
        elif job := engraving.job_for(index, self._view_height):
            yield Task(engraving, job)

    def _receive(self, outcome: Outcome) -> None:
        """Takes what a task has brought, goes on to the next, and announces the better page."""
        engraving, job, is_improvement = outcome.task
        is_held_back = is_improvement and self._holds_still and not engraving.options.is_one_line
        if outcome.is_given_up or is_held_back:
            self._go_on()
            return
        self._unread.discard(engraving)
        engraving.add(outcome.parts)
        self._ever_engraved |= {part.movement for part in outcome.parts}
        if job and outcome.fault:
            self._note_fault(engraving, job.movement, outcome.fault)
        was_on_show = engraving is self.engraving
        self._go_on()
        if was_on_show:
            self._announce()

    def _note_fault(self, engraving: Engraving, movement: int, fault: str) -> None:
        engraving.faults[movement] = fault
        if movement not in self._ever_engraved:
            self._hopeless[movement] = fault

    def _announce(self) -> None:
        self._shown_ids = {id(system) for own in self.engraving.parts for part in own for system in part.systems}
        self._system_maps = {key: self._system_maps[key] for key in self._system_maps.keys() & self._shown_ids}
        self.changed.emit()
