"""Review mode: checking the aligner's doubtful bars by ear, and accepting or moving them."""

from collections.abc import Callable

from player.base.problems import PlayerError
from player.base.wording import count_with_noun, nth_time
from player.editing import points
from player.mei.performance import Point
from player.project.edition import Edition
from player.session.modes import Handlers, Mode, Modes
from player.session.selection import Selection
from player.session.session import Session
from player.sync.score_map import Pass
from player.sync.timeline import Timeline
from player.ui.common.commands import Actions
from player.ui.common.notices import Notices
from player.ui.timeline.view import TimelineView

TOPIC = "review"
_LEAD_IN_S = 2.5
_RUN_OUT_S = 2.0
_VIEW_MARGIN_S = 1.0


class ReviewMode:
    """Plays each doubtful barline with a click, and lets the user accept, move or skip it."""

    def __init__(
        self,
        session: Session,
        selection: Selection,
        modes: Modes,
        view: TimelineView,
        notices: Notices,
        actions: Actions,
    ) -> None:
        self._session = session
        self._selection = selection
        self._modes = modes
        self._view = view
        self._notices = notices
        self._actions = actions
        self._index = 0
        """The index of the pass whose barline is being reviewed."""
        self._seen: set[tuple[str, int]] = set()
        """The key of the recording and the index of the pass, for each barline that this review has shown."""
        self._is_moving = False
        self._had_clicks = False
        self._said: object = None
        actions.bind({"next_doubt": self.go_on, "accept": self.accept})
        session.edited.connect(self._say)

    @property
    def _is_active(self) -> bool:
        return self._modes.is_in(Mode.REVIEWING)

    @property
    def _pass(self) -> Pass | None:
        """The pass whose barline is being reviewed, if there is one."""
        passes = self._session.timeline.score_map.passes if self._session.timeline else []
        return passes[self._index] if self._is_active and self._index < len(passes) else None

    def go_on(self) -> None:
        """Goes to the next doubtful bar that this review has not shown, in any recording, or ends the review."""
        session = self._session
        edition = self._session.edition
        timeline = self._session.timeline
        if not edition or not timeline:
            return
        if not self._is_active:
            self._seen = set()
        after_s = self._pass.begin_s if self._pass else session.seconds - 1e-3
        others = edition.timelines[session.choice + 1 :] + edition.timelines[: session.choice]
        if starts_s := self._unseen_doubts_s(timeline):
            self._go_to(timeline, next((seconds for seconds in starts_s if seconds > after_s), starts_s[0]))
        elif other := next((one for one in others if self._unseen_doubts_s(one)), None):
            session.switch_to(other)
            self._go_to(other, self._unseen_doubts_s(other)[0])
        else:
            self._modes.leave(Mode.REVIEWING)
            left = sum(len(one.doubts_s) for one in edition.timelines)
            text = f"That was the last. You skipped {count_with_noun(left, 'bar')}." if left else "No bar is in doubt."
            self._notices.post("aligned", text, brief=True, tone="info" if left else "success")

    def _unseen_doubts_s(self, timeline: Timeline) -> list[float]:
        """Returns the times of a recording's doubtful barlines that this review has not shown."""
        starts_s = (begin_s for begin_s, _ in timeline.doubts_s)
        return [one for one in starts_s if (timeline.key, timeline.score_map.index_at(one)) not in self._seen]

    def _go_to(self, timeline: Timeline, seconds: float) -> None:
        """Shows and plays the barline at this time, and enters the mode if need be."""
        if not self._is_active:
            self._had_clicks = self._session.playback_options.clicks
            self._modes.enter(Mode.REVIEWING, Handlers(self._restore_after_mode, timed=self._time_picked))
            self._notices.withdraw("aligned")
        self._index = timeline.score_map.index_at(seconds)
        self._seen.add((timeline.key, self._index))
        self._is_moving = False
        self._view.show_span(seconds - _LEAD_IN_S - _VIEW_MARGIN_S, seconds + _RUN_OUT_S + _VIEW_MARGIN_S)
        self._selection.set_items([point.element for point in self._own_points(timeline)[:1]])
        self._say()
        self._listen()

    def _own_points(self, timeline: Timeline) -> list[Point]:
        """Returns the points that lie on the barline being reviewed."""
        begin_s = timeline.score_map.passes[self._index].begin_s
        return [point for point in timeline.points if abs((point.seconds or 0.0) - begin_s) < 1e-6 and not point.is_end]

    def _listen(self) -> None:
        """Plays a few seconds around the barline, with a click on each bar."""
        if (one := self._pass) and (timeline := self._session.timeline):
            self._session.seek(max(one.begin_s - _LEAD_IN_S, timeline.begin_s))
            self._session.set_playback_options(
                clicks=True, loop_s=None, stop_s=min(one.begin_s + _RUN_OUT_S, timeline.end_s)
            )
            self._session.play()

    def _say(self) -> None:
        """Shows the question or instruction for the barline, with its buttons. If the bar has gone, the mode ends."""
        edition = self._session.edition
        timeline = self._session.timeline
        one = self._pass
        if not edition or not timeline or not one:
            self._modes.leave(Mode.REVIEWING)
            return
        times = timeline.score_map.passes_of(one.bar)
        bar = f"bar {timeline.score_map.score.bar_label(one.bar)}"
        bar += f" ({nth_time(times.index(self._index) + 1)})" if len(times) > 1 else ""
        again: tuple[str, Callable[[], object]] = "Listen again", self._listen
        if self._is_moving:
            text = f"Click where {bar} begins, drag the yellow line, or nudge it with Shift and the arrow keys."
            buttons = [again, ("Back", self._stop_moving), ("Next (D)", self.go_on)]
        elif timeline.checked[self._index]:
            text = f"{bar.capitalize()} is now yours, and will be kept."
            buttons = [again, ("Move", self._begin_moving), ("Next (D)", self.go_on)]
        else:
            whose = f" of {timeline.name}" if len(edition.timelines) > 1 else ""
            left = sum(len(own.doubts_s) for own in edition.timelines)
            text = f"Does {bar}{whose} begin at the yellow line, where you hear a tick? Bars to check: {left}."
            buttons = [again, ("Accept (Y)", self.accept), ("Move", self._begin_moving), ("Skip (D)", self.go_on)]
        if text != self._said or TOPIC not in self._notices.texts:
            self._said = text
            self._notices.post(
                TOPIC, text, *buttons, ("Done", lambda: self._modes.leave(Mode.REVIEWING)), closable=False
            )

    def _begin_moving(self) -> None:
        """Asks the user to click or drag the barline to its right time."""
        self._is_moving = True
        self._say()

    def _stop_moving(self) -> None:
        """Goes back to asking whether the barline is right."""
        self._is_moving = False
        self._say()

    def _time_picked(self, seconds: float) -> bool:
        """Moves the barline to a clicked time if the user has asked to move it, and tells whether it took the click."""
        one = self._pass
        timeline = self._session.timeline
        if not self._is_moving or not one or not timeline:
            return False
        self._is_moving = False
        self._session.edit(lambda edition: points.move_barline(edition, timeline, one.bar, one.begin_s, seconds))
        self._listen()
        return True

    def accept(self) -> None:
        """Marks the bar being reviewed as checked, and goes on.

        Outside a review, it marks the selected points, or else the bar at the playhead.
        """
        timeline = self._session.timeline
        position = self._session.position
        if not timeline:
            return
        is_reviewed = self._pass is not None and len(self._selection.points) < 2
        times_s = [
            point.seconds or 0.0 for point in (self._own_points(timeline) if is_reviewed else self._selection.points)
        ]
        if not times_s and position:
            times_s = [timeline.score_map.passes[position.number].begin_s]

        def accept(edition: Edition) -> None:
            if not points.accept_points(edition, timeline, times_s) and not is_reviewed:
                raise PlayerError("there is nothing here of the aligner's to accept")

        if self._session.edit(accept) and is_reviewed:
            self.go_on()

    def _restore_after_mode(self) -> None:
        """Puts the metronome, the selection and the timeline's zoom back when the mode ends."""
        self._notices.withdraw(TOPIC)
        self._session.set_playback_options(clicks=self._had_clicks)
        self._selection.set_items([])
        self._view.fit()
