"""Leads the user through the tour's exercises."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import QRect, QTimer
from PySide6.QtWidgets import QWidget

from player.base.assets import DEMO
from player.mei.undo import Step
from player.session.modes import Mode
from player.ui.common.commands import shortcut_text
from player.ui.common.shared import SharedState
from player.ui.files.opening import Request
from player.ui.timeline.view import TimelineView
from player.ui.tour.banner import TourBanner
from player.ui.tour.exercises import EXERCISES, Exercise
from player.ui.tour.practice import Practice
from player.ui.tour.ring import Ring, button_rect, clip_edge_rect

_SEEN = "tour/seen"
_FOLLOW_MS = 80
# Looking as often while the music plays would cost a tenth of all that playing does.
_FOLLOW_WHILE_PLAYING_MS = 600


class Tour:
    """The tour of the demo. `page` is the index of the exercise that is shown, or None while it is not running."""

    def __init__(
        self,
        shared: SharedState,
        timeline: TimelineView,
        buttons: Mapping[str, QWidget],
        banner: TourBanner,
        ring: Ring,
        open_file: Callable[[Request], None],
    ) -> None:
        self._shared = shared
        self._session = shared.session
        self._timeline = timeline
        self._buttons = buttons
        self._banner = banner
        self._ring = ring
        self._open_file = open_file
        self._practice = Practice(shared.session)
        self._greets_newcomers = False
        self._known_steps: set[Step] = set()
        self.page: int | None = None
        # What is ringed moves with the layout, the zoom and the playhead, and no one signal tells of all that.
        self._follow = QTimer(shared.window, interval=_FOLLOW_MS)
        self._follow.timeout.connect(self._place_ring)
        self._session.playing_changed.connect(self._choose_interval)
        timeline.arranged.connect(self._place_ring)
        self._review = QTimer(shared.window, singleShot=True, interval=_FOLLOW_MS)
        self._review.timeout.connect(self._review_edits)
        self._session.edited.connect(self._review.start)
        self._session.edition_changed.connect(self._stop)
        shared.modes.changed.connect(self._make_way_for_presenting)

    def greet_newcomers(self) -> None:
        """Makes the tour start whenever the demo is opened, until the user has dismissed or finished it."""
        self._greets_newcomers = True

    def take(self) -> None:
        """Starts the tour. It opens the demo first, unless that is open and still has a clip."""
        edition = self._session.edition
        if edition and edition.document.path == DEMO and any(timeline.bands for timeline in edition.timelines):
            self._start()
        else:
            self._open_file(Request(DEMO, tour=True))

    def file_opened(self, request: Request) -> None:
        """Starts the tour if it was asked for, or if a newcomer has opened the demo."""
        is_due = self._greets_newcomers and request.path == DEMO and not self._shared.settings.text(_SEEN)
        if (request.tour or is_due) and not request.present and not self._is_presenting:
            self._start()

    def go_on(self) -> None:
        """Shows the next page, or ends the tour after the last."""
        if self.page is not None and self.page + 1 < len(EXERCISES):
            self._show_page(self.page + 1)
        else:
            self.dismiss()

    def dismiss(self) -> None:
        """Ends the tour, so that it never starts by itself again."""
        self._shared.settings.set(_SEEN, "yes")
        self._practice.add(self._take_new_steps())
        self._stop()

    @property
    def _is_presenting(self) -> bool:
        return self._shared.modes.is_in(Mode.PRESENTING)

    def _start(self) -> None:
        """Shows the first page, with a recording in which there is a clip to drag."""
        session = self._session
        assert session.edition and session.timeline
        with_clips = [timeline for timeline in session.edition.timelines if timeline.bands]
        if with_clips and not session.timeline.bands:
            session.switch_to(with_clips[0])
        self._shared.notices.withdraw("welcome")
        self._known_steps = {*session.edition.history.done, *session.edition.history.undone}
        self._show_page(0)
        self._choose_interval()
        self._follow.start()

    def _stop(self) -> None:
        self.page = None
        self._known_steps = set()
        self._follow.stop()
        self._banner.hide()
        self._ring.hide()

    def _show_page(self, page: int) -> None:
        self.page = page
        exercise = EXERCISES[page]
        self._shared.views.show(exercise.view)
        keys = {name: shortcut_text(self._shared.actions[name]) for name in ("play", "add_point", "annotate")}
        self._banner.set_page(exercise.title, exercise.text.format_map(keys), page + 1, len(EXERCISES))
        self._banner.setVisible(not self._is_presenting)
        self._place_ring()
        if not exercise.is_done_by:
            self._shared.settings.set(_SEEN, "yes")

    def _make_way_for_presenting(self) -> None:
        """Hides the tour during a presentation. On the last page, which suggests one, that ends it."""
        if self.page == len(EXERCISES) - 1 and self._is_presenting:
            self.dismiss()
        elif self.page is not None:
            self._banner.setVisible(not self._is_presenting)
            self._place_ring()

    def _choose_interval(self) -> None:
        self._follow.setInterval(_FOLLOW_WHILE_PLAYING_MS if self._session.playing else _FOLLOW_MS)

    def _place_ring(self) -> None:
        is_busy = self._is_presenting or self._shared.modes.is_in(Mode.TYPING) or self._timeline.holds_still
        self._ring.surround(None if self.page is None or is_busy else self._target(EXERCISES[self.page]))

    def _target(self, exercise: Exercise) -> QRect | None:
        """Returns the rectangle in the window at which an exercise points, if that is on screen."""
        if exercise.command:
            return button_rect(self._buttons[exercise.command])
        return clip_edge_rect(self._timeline, self._session.timeline) if self._session.timeline else None

    def _take_new_steps(self) -> list[Step]:
        """Returns the undo steps that the user has made during the tour since the last call."""
        edition = self._session.edition
        if self.page is None or not edition:
            return []
        steps = [step for step in edition.history.done if step not in self._known_steps]
        self._known_steps.update(steps)
        return steps

    def _review_edits(self) -> None:
        """Goes on if the user has done what was asked. It waits for the end of a drag, which may yet be cancelled."""
        if self._timeline.holds_still:
            self._review.start()
            return
        steps = self._take_new_steps()
        for step in steps:
            is_done_by = None if self.page is None else EXERCISES[self.page].is_done_by
            if is_done_by and is_done_by(step):
                self.go_on()
        self._practice.add(steps)
        self._practice.excuse()
