"""Automatic alignment in the window."""

from collections.abc import Callable
from functools import partial

import numpy as np

from player.align import tasks
from player.align.coarse import Pin
from player.base.problems import PlayerError
from player.mei.xml import Element
from player.project.edition import Edition
from player.project.session import Session
from player.sync.timeline import Timeline
from player.ui.common.actions import Actions
from player.ui.common.jobs import Jobs
from player.ui.common.notices import Notices


def _same_recording(one: Timeline | None, other: Timeline | None) -> bool:
    """With the same audio and anchors."""
    if not (one and other and one.recording and other.recording):
        return one is other
    same_anchors = np.array_equal(one.score_map.anchors, other.score_map.anchors)
    return one.recording.element is other.recording.element and one.takes == other.takes and same_anchors


class Aligning:
    def __init__(self, session: Session, running: Jobs, notices: Notices, actions: Actions) -> None:
        self._session = session
        self._running = running
        self._notices = notices
        self._actions = actions
        self._settled: dict[Element, list[Pin]] = {}
        actions.bind({"align": self.align, "align_notes": lambda: self.align("note"), "next_doubt": self.next_doubt})
        session.timeline_changed.connect(self._offer)
        session.edited.connect(self._drop_offer)
        session.edition_changed.connect(self._settled.clear)

    def _is_unaligned(self) -> bool:
        edition, timeline = self._session.edition, self._session.timeline
        return bool(
            edition
            and edition.score.bars
            and timeline
            and timeline.recording
            and timeline.takes
            and not timeline.score_map.passes
        )

    def _offer(self) -> None:
        self._drop_offer()
        edition = self._session.edition
        self._actions.set_available("align_notes", not (edition and edition.only_pages))
        if edition and self._is_unaligned():
            choices: list[tuple[str, Callable[[], None]]] = [("Align the bars", self.align)]
            if not edition.only_pages:
                choices.append(("Align every note", lambda: self.align("note")))
            self._notices.post("align-offer", "The score does not follow this recording yet.", *choices)

    def _drop_offer(self) -> None:
        if not self._is_unaligned():
            self._notices.withdraw("align-offer")

    def align(self, level: tasks.Level | None = None) -> None:
        if timeline := self._session.timeline:
            self._session.edit(lambda edition: self._start(edition, timeline.recording_element(), level))

    def align_new_on_pages(self) -> None:
        """With pages there is no level to choose, so recordings that have no points are aligned without asking."""
        edition = self._session.edition
        if edition and edition.only_pages and edition.score.bars:
            for number, timeline in enumerate(edition.timelines):
                if timeline.takes and not timeline.score_map.passes and f"align {number}" not in self._running.running:
                    self._start(edition, timeline.recording_element(), None)

    def align_all_again(self) -> None:
        """From end to end, since the bars have changed. Recordings that were only tapped stay as they are."""
        edition = self._session.edition
        for timeline in edition.timelines if edition and edition.score.bars else ():
            if edition and timeline.takes and (not timeline.points or any(p.is_aligned for p in timeline.points)):
                self._settled[timeline.recording_element()] = tasks.fixed_pins(timeline)
                self._start(edition, timeline.recording_element(), None)

    def _start(self, edition: Edition, recording: Element, level: tasks.Level | None) -> None:
        task = tasks.plan(edition, recording, level, self._settled.get(recording, ()))
        self._notices.withdraw("align-offer", "aligned")
        text = f'Aligning "{task.timeline.name}" with the score…'
        topic = f"align {edition.timelines.index(task.timeline)}"
        self._running.start(topic, text, task.run, partial(self._finish, task), partial(self._fail, task))

    def _fail(self, task: tasks.AlignmentTask, error: PlayerError) -> None:
        """It stands while that recording is shown and stays as it was; if another is shown, it is named."""
        shown = self._session.timeline
        text = error.sentence if _same_recording(shown, task.timeline) else f"{task.timeline.name}: {error}."
        self._notices.post("aligned", text, holds=lambda: _same_recording(self._session.timeline, shown), tone="error")

    def _finish(self, task: tasks.AlignmentTask, result: tasks.Result) -> None:
        def write(edition: Edition) -> None:
            recording = task.timeline.recording_element()
            now = edition.timeline(recording)
            is_outdated = edition.score is not task.snapshot.score or now.takes != task.timeline.takes
            if is_outdated or tasks.fixed_pins(now) != task.pins:
                self._start(edition, recording, task.level)
                return
            summary = tasks.write(task, result)
            self._settled[recording] = task.pins
            if not edition.timeline(recording).doubts_s:
                step = edition.history.latest
                self._notices.post(
                    "aligned", summary, brief=True, holds=lambda: edition.history.latest is step, tone="success"
                )
                return
            self._notices.post(
                "aligned", summary, ("Next doubtful bar", self.next_doubt), holds=self._has_doubts, tone="warning"
            )

        self._session.edit(write)

    def _has_doubts(self) -> bool:
        return bool(self._session.timeline and self._session.timeline.doubts_s)

    def next_doubt(self) -> None:
        starts_s = [begin_s for begin_s, _ in self._session.timeline.doubts_s] if self._session.timeline else []
        if starts_s:
            self._session.seek(
                next((seconds for seconds in starts_s if seconds > self._session.seconds + 1e-3), starts_s[0])
            )
        else:
            self._notices.post("aligned", "No bar is in doubt.", brief=True, tone="success")
