"""Automatic alignment in the window."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import QObject

from player.align import tasks, write_points
from player.align.music import Pin
from player.base.notifier import Notifier
from player.base.problems import PlayerError
from player.base.wording import counted, listed
from player.editing.join_tracks import join_tracks, successive_tracks
from player.editing.recordings import remove_recording
from player.mei.xml import Element
from player.project.edition import Edition
from player.session.session import Session
from player.sync.timeline import Timeline
from player.ui.alignment.queue import AlignQueue
from player.ui.common.commands import Actions
from player.ui.common.jobs import Jobs
from player.ui.common.notices import Notices

_Button = tuple[str, Callable[[], object]]
_MOST_NAMED = 3


def _same_recording(one: Timeline | None, other: Timeline | None) -> bool:
    """With the same audio and anchors."""
    if not (one and other and one.recording and other.recording):
        return one is other
    same_anchors = np.array_equal(one.score_map.anchors, other.score_map.anchors)
    return one.recording.element is other.recording.element and one.takes == other.takes and same_anchors


class AlignCommands:
    def __init__(self, parent: QObject, session: Session, jobs: Jobs, notices: Notices, actions: Actions) -> None:
        self.changed: Notifier[()] = Notifier()
        self.queue = AlignQueue(parent, jobs, notices, self._finish, self._report)
        self.failures: dict[Element, str] = {}
        self.remarks: dict[Element, str] = {}
        self._session = session
        self._notices = notices
        self._actions = actions
        self._settled: dict[Element, list[Pin]] = {}
        self._outcomes: dict[Element, tuple[Timeline, str | PlayerError]] = {}
        """Since the queue was last empty."""
        actions.bind({"align": self.align, "align_notes": lambda: self.align("note")})
        session.timeline_changed.connect(self._offer)
        session.edited.connect(self._drop_offer)
        for known in (self._settled, self._outcomes, self.failures, self.remarks):
            session.edition_changed.connect(known.clear)

    def _is_unaligned(self) -> bool:
        edition, timeline = self._session.edition, self._session.timeline
        if not (edition and edition.score.bars and timeline and timeline.recording and timeline.takes):
            return False
        return not timeline.score_map.passes and timeline.recording.element not in self.queue.waiting

    def _offer(self) -> None:
        self._drop_offer()
        edition = self._session.edition
        if edition and self._is_unaligned():
            choices: list[_Button] = [("Align the bars", self.align)]
            if not edition.only_pages:
                choices.append(("Align every note", lambda: self.align("note")))
            self._notices.post("align-offer", "The score does not follow this recording yet.", *choices)

    def _drop_offer(self) -> None:
        if not self._is_unaligned():
            self._notices.withdraw("align-offer")

    def align(self, level: tasks.Level | None = None) -> None:
        if timeline := self._session.timeline:
            self._session.edit(lambda edition: self._start(edition, timeline.recording_element(), level))

    def align_all(self, timelines: Sequence[Timeline], level: tasks.Level | None) -> None:
        def start(edition: Edition) -> None:
            for timeline in timelines:
                if timeline.takes:
                    self._start(edition, timeline.recording_element(), level)

        self._session.edit(start)

    def align_new(self, added: Sequence[Element] = ()) -> None:
        """Without asking: several at once, or any on pages, where there is no level to choose."""
        edition = self._session.edition
        if edition and edition.score.bars and (edition.only_pages or len(added) > 1):
            for timeline in edition.timelines:
                recording = timeline.recording_element()
                is_meant = (edition.only_pages or recording in added) and recording not in self.queue.waiting
                if is_meant and timeline.takes and not timeline.score_map.passes:
                    self._start(edition, recording, None)

    def align_all_again(self) -> None:
        """From end to end, since the bars have changed. Recordings that were only tapped stay as they are."""
        edition = self._session.edition
        for timeline in edition.timelines if edition and edition.score.bars else ():
            if edition and timeline.takes and (not timeline.points or any(p.is_aligned for p in timeline.points)):
                self._settled[timeline.recording_element()] = tasks.fixed_pins(timeline)
                self._start(edition, timeline.recording_element(), None)

    def _start(self, edition: Edition, recording: Element, level: tasks.Level | None) -> None:
        self.queue.add(tasks.plan(edition, recording, level, self._settled.get(recording, ())))
        self.failures.pop(recording, None)
        self._notices.withdraw("aligned")
        self._drop_offer()
        self.changed.emit()

    def _finish(self, task: tasks.AlignmentTask, outcome: tasks.Result | PlayerError) -> None:
        recording = task.timeline.recording_element()

        def write(result: tasks.Result, edition: Edition) -> None:
            now = edition.timeline(recording)
            is_outdated = edition.score is not task.snapshot.score or now.takes != task.timeline.takes
            if is_outdated or tasks.fixed_pins(now) != task.pins:
                self._start(edition, recording, task.level)
                return
            self._outcomes[recording] = task.timeline, write_points.write(task, result)
            self._settled[recording], self.remarks[recording] = task.pins, " ".join(write_points.remarks(task, result))

        if isinstance(outcome, PlayerError):
            self._outcomes[recording], self.failures[recording] = (task.timeline, outcome), outcome.sentence
        elif task.edition.document.contains(recording):
            self._session.edit(partial(write, outcome))
        self.changed.emit()

    def _report(self) -> None:
        edition, outcomes = self._session.edition, dict(self._outcomes)
        self._outcomes.clear()
        if edition and len(outcomes) == 1:
            self._report_one(edition, *next(iter(outcomes.values())))
        elif edition and outcomes:
            self._report_many(edition, [one for one in outcomes if edition.document.contains(one)])
        self.changed.emit()

    def _report_one(self, edition: Edition, timeline: Timeline, outcome: str | PlayerError) -> None:
        """A refusal stands while that recording is shown and stays as it was; if another is shown, it is named."""
        shown, step, post = self._session.timeline, edition.history.latest, partial(self._notices.post, "aligned")
        if isinstance(outcome, PlayerError):
            text = outcome.sentence if _same_recording(shown, timeline) else f"{timeline.name}: {outcome}."
            post(text, holds=lambda: _same_recording(self._session.timeline, shown), tone="error")
        elif edition.timeline(timeline.recording_element()).doubts_s:
            post(outcome, self._review_button, holds=self._has_doubts, tone="warning")
        else:
            is_plain = not self.remarks[timeline.recording_element()]
            post(
                outcome,
                brief=is_plain,
                holds=lambda: edition.history.latest is step,
                tone="success" if is_plain else "warning",
            )

    @property
    def _review_button(self) -> _Button:
        return "Review the doubtful bars", self._actions["next_doubt"].trigger

    def _has_doubts(self) -> bool:
        return bool(self._session.edition and any(timeline.doubts_s for timeline in self._session.edition.timelines))

    def _report_many(self, edition: Edition, recordings: list[Element]) -> None:
        failed = [recording for recording in recordings if recording in self.failures]
        aligned = [recording for recording in recordings if recording not in failed]
        runs = successive_tracks(edition, aligned)
        doubts = sum(len(edition.timeline(recording).doubts_s) for recording in aligned)
        in_doubt = counted(doubts, "doubtful bar") if doubts else "no bar in doubt"
        text = f"{counted(len(aligned), 'recording')} aligned, with {in_doubt}."
        remarked = [one for one in aligned if self.remarks[one] and not any(one in run for run in runs)]
        text += self._in_short(edition, remarked, self.remarks)
        buttons = [self._review_button] * bool(doubts)
        if len(aligned) > 1 and not runs and not self._actions["compare"].isChecked():
            buttons.append(("Compare them", self._compare))
        if aligned:
            self._notices.post("aligned", text, *buttons, tone="warning" if remarked else "success")
        if failed:
            causes = self._in_short(edition, failed, self.failures)
            text = f"{counted(len(failed), 'recording')} could not be aligned.{causes}"
            remove = (
                "Remove it" if len(failed) == 1 else "Remove them",
                lambda: self._session.edit(partial(self._remove, failed)),
            )
            self._notices.post("not aligned", text, remove, holds=partial(self._are_there, failed), tone="error")
        if runs:
            names = listed([f'"{edition.timeline(track).name}"' for track in runs[0][: _MOST_NAMED + 1]])
            text = f"{names} are successive movements" + (
                f", and so are {counted(len(runs) - 1, 'more set')} of tracks." if runs[1:] else "."
            )
            join = "Join each set into one recording" if runs[1:] else "Join them into one recording"
            holds = partial(self._are_there, [track for run in runs for track in run])
            self._notices.post("tracks", text, (join, partial(self._join, runs)), holds=holds)

    def _in_short(self, edition: Edition, recordings: list[Element], texts: dict[Element, str]) -> str:
        lines = [f" {edition.timeline(one).name}: {texts[one]}" for one in recordings[:_MOST_NAMED]]
        return "".join(lines) + (" For the rest, hover in the Checked column." if recordings[_MOST_NAMED:] else "")

    def _are_there(self, recordings: list[Element]) -> bool:
        edition = self._session.edition
        return bool(edition and all(map(edition.document.contains, recordings)))

    def _compare(self) -> None:
        self._notices.withdraw("aligned")
        self._actions.switch_on("compare")

    def _remove(self, recordings: list[Element], edition: Edition) -> None:
        with edition.history.step("Remove recordings"):
            for recording in recordings:
                if not edition.timeline(recording).points and not edition.timeline(recording).clips:
                    remove_recording(edition, recording)
        self._notices.withdraw("not aligned")

    def _join(self, runs: list[list[Element]]) -> None:
        def join(edition: Edition) -> None:
            with edition.history.step("Join tracks"):
                for tracks in runs:
                    self.remarks.pop(join_tracks(edition, tracks), None)

        if self._session.edit(join) and not self._has_doubts():
            self._notices.withdraw("aligned")
