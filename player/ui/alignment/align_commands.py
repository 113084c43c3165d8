"""Automatic alignment in the window."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import QObject

from player.align import tasks, write_points
from player.align.music import Pin
from player.align.prefetch import Prefetch, whole_file
from player.base.notifier import Notifier
from player.base.problems import PlayerError
from player.base.wording import count_with_noun, list_in_words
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
_PREFETCH_NICENESS = 5
"""As low as the aligner's own, since playback and engraving must come first."""


def _same_recording(one: Timeline | None, other: Timeline | None) -> bool:
    """Tells whether two timelines are of one recording, with the same audio and anchors."""
    if not (one and other and one.recording and other.recording):
        return one is other
    same_anchors = np.array_equal(one.score_map.anchors, other.score_map.anchors)
    return one.recording.element is other.recording.element and one.takes == other.takes and same_anchors


class AlignCommands:
    """Aligns recordings in the background, writes the results into the document, and reports on them.

    `failures` and `remarks` hold what there is to say about each recording's last alignment.
    """

    def __init__(self, parent: QObject, session: Session, jobs: Jobs, notices: Notices, actions: Actions) -> None:
        self.changed: Notifier[()] = Notifier()
        self.queue = AlignQueue(parent, jobs, notices, self._finish, self._report)
        self.failures: dict[Element, str] = {}
        self.remarks: dict[Element, str] = {}
        self._session = session
        self._notices = notices
        self._actions = actions
        self._settled: dict[Element, list[Pin]] = {}
        """The pins that each recording had when it was last aligned."""
        self._outcomes: dict[Element, tuple[Timeline, str | PlayerError]] = {}
        """The summary or error of each alignment since the queue was last empty."""
        self._prefetch: Prefetch | None = None
        actions.bind({"align": self.align, "align_notes": lambda: self.align("note")})
        session.timeline_changed.connect(self._offer_to_align)
        session.edited.connect(self._drop_offer)
        session.edition_changed.connect(self._stop_prefetch)
        for known in (self._settled, self._outcomes, self.failures, self.remarks):
            session.edition_changed.connect(known.clear)

    def _is_unaligned(self) -> bool:
        """Tells whether the chosen recording could be aligned, and neither is nor is about to be."""
        edition = self._session.edition
        timeline = self._session.timeline
        if not (edition and edition.score.bars and timeline and timeline.recording and timeline.takes):
            return False
        return not timeline.score_map.passes and timeline.recording.element not in self.queue.waiting

    def _offer_to_align(self) -> None:
        """Offers to align the chosen recording if it is not aligned."""
        self._drop_offer()
        edition = self._session.edition
        if edition and self._is_unaligned():
            text = "The score does not follow this recording yet. Aligning finds where each bar begins."
            self._notices.post("align-offer", text, ("Align them", self.align))
            self._start_prefetch()

    def _start_prefetch(self) -> None:
        """Begins to analyse the chosen recording's sound, so that less is left to do if the user has it aligned."""
        timeline = self._session.timeline
        path = whole_file(timeline.takes, timeline.begin_s, timeline.end_s) if timeline else None
        has_begun = self._prefetch and self._prefetch.path == path
        # Alignments that are running need the cores, and one of them may be waiting for the present prefetch.
        if path and not has_begun and not self.queue.waiting:
            self._stop_prefetch()
            self._prefetch = Prefetch(path, _PREFETCH_NICENESS)

    def _stop_prefetch(self) -> None:
        if self._prefetch:
            self._prefetch.close()
        self._prefetch = None

    def _drop_offer(self) -> None:
        """Withdraws the offer to align once it no longer applies."""
        if not self._is_unaligned():
            self._notices.withdraw("align-offer")

    def align(self, level: tasks.Level | None = None) -> None:
        """Starts to align the chosen recording, by bar or by note. With no level, the aligner's plan chooses."""
        if timeline := self._session.timeline:
            self._session.edit(lambda edition: self._start(edition, timeline.recording_element(), level))

    def align_all(self, timelines: Sequence[Timeline], level: tasks.Level | None) -> None:
        """Starts to align each of these recordings that has audio."""

        def start(edition: Edition) -> None:
            for timeline in timelines:
                if timeline.takes:
                    self._start(edition, timeline.recording_element(), level)

        self._session.edit(start)

    def align_new(self, added: Sequence[Element] = ()) -> None:
        """Starts to align unaligned recordings where there is no need to ask.

        That is when several were added at once, and on printed pages, where there is no level to choose.
        """
        edition = self._session.edition
        if edition and edition.score.bars and (edition.only_pages or len(added) > 1):
            for timeline in edition.timelines:
                recording = timeline.recording_element()
                is_meant = (edition.only_pages or recording in added) and recording not in self.queue.waiting
                if is_meant and timeline.takes and not timeline.score_map.passes:
                    self._start(edition, recording, None)

    def align_all_again(self) -> None:
        """Aligns every recording again from end to end, after the bars have changed.

        Recordings that were only tapped stay as they are.
        """
        edition = self._session.edition
        if not edition or not edition.score.bars:
            return
        for timeline in edition.timelines:
            was_only_tapped = bool(timeline.points) and not any(point.is_aligned for point in timeline.points)
            if timeline.takes and not was_only_tapped:
                self._settled[timeline.recording_element()] = tasks.pins_of(timeline)
                self._start(edition, timeline.recording_element(), None)

    def _start(self, edition: Edition, recording: Element, level: tasks.Level | None) -> None:
        """Plans a recording's alignment, and puts it in the queue."""
        self.queue.add(tasks.plan(edition, recording, level, self._settled.get(recording, ())), self._prefetch)
        self.failures.pop(recording, None)
        self._notices.withdraw("aligned")
        self._drop_offer()
        self.changed.emit()

    def _finish(self, task: tasks.AlignmentTask, outcome: tasks.Result | PlayerError) -> None:
        """Writes an alignment into the document, or notes its failure. One that edits have outdated starts again."""
        recording = task.timeline.recording_element()

        def write(result: tasks.Result, edition: Edition) -> None:
            """Writes the result into the document, or aligns again if the score, the takes or the pins have changed."""
            now = edition.timeline(recording)
            is_outdated = edition.score is not task.snapshot.score or now.takes != task.timeline.takes
            if is_outdated or tasks.pins_of(now) != task.pins:
                self._start(edition, recording, task.level)
                return
            self._outcomes[recording] = task.timeline, write_points.write(task, result)
            self._settled[recording] = task.pins
            self.remarks[recording] = " ".join(write_points.remarks(task, result))

        if isinstance(outcome, PlayerError):
            self._outcomes[recording] = (task.timeline, outcome)
            self.failures[recording] = outcome.sentence
        elif task.edition.document.contains(recording):
            self._session.edit(partial(write, outcome))
        self.changed.emit()

    def _report(self) -> None:
        """Tells the user how the alignments went, once the queue is empty."""
        self._stop_prefetch()
        edition = self._session.edition
        outcomes = dict(self._outcomes)
        self._outcomes.clear()
        if edition and len(outcomes) == 1:
            self._report_one(edition, *next(iter(outcomes.values())))
        elif edition and outcomes:
            self._report_many(edition, [one for one in outcomes if edition.document.contains(one)])
        self.changed.emit()

    def _report_one(self, edition: Edition, timeline: Timeline, outcome: str | PlayerError) -> None:
        """Tells the user how a single alignment went.

        A failure names its recording if another is chosen, and stays for as long as the chosen one is unchanged.
        """
        shown = self._session.timeline
        step = edition.history.latest
        post = partial(self._notices.post, "aligned")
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
        """Tells whether any recording has a doubtful bar."""
        return bool(self._session.edition and any(timeline.doubts_s for timeline in self._session.edition.timelines))

    def _report_many(self, edition: Edition, recordings: list[Element]) -> None:
        """Sums up several alignments, and offers to review, compare, remove or join the recordings."""
        failed = [recording for recording in recordings if recording in self.failures]
        aligned = [recording for recording in recordings if recording not in failed]
        runs = successive_tracks(edition, aligned)
        doubts = sum(len(edition.timeline(recording).doubts_s) for recording in aligned)
        in_doubt = count_with_noun(doubts, "doubtful bar") if doubts else "no bar in doubt"
        text = f"{count_with_noun(len(aligned), 'recording')} aligned, with {in_doubt}."
        remarked = [one for one in aligned if self.remarks[one] and not any(one in run for run in runs)]
        text += self._in_short(edition, remarked, self.remarks)
        buttons = [self._review_button] if doubts else []
        if len(aligned) > 1 and not runs and not self._actions["compare"].isChecked():
            buttons.append(("Compare them", self._compare))
        if aligned:
            self._notices.post("aligned", text, *buttons, tone="warning" if remarked else "success")
        if failed:
            causes = self._in_short(edition, failed, self.failures)
            text = f"{count_with_noun(len(failed), 'recording')} could not be aligned.{causes}"
            remove = (
                "Remove it" if len(failed) == 1 else "Remove them",
                lambda: self._session.edit(partial(self._remove, failed)),
            )
            self._notices.post("not aligned", text, remove, holds=partial(self._are_there, failed), tone="error")
        if runs:
            names = list_in_words([f'"{edition.timeline(track).name}"' for track in runs[0][: _MOST_NAMED + 1]])
            if len(runs) > 1:
                text = (
                    f"{names} are successive movements, "
                    f"and so are {count_with_noun(len(runs) - 1, 'more set')} of tracks."
                )
                join = "Join each set into one recording"
            else:
                text = f"{names} are successive movements."
                join = "Join them into one recording"
            holds = partial(self._are_there, [track for run in runs for track in run])
            self._notices.post("tracks", text, (join, partial(self._join, runs)), holds=holds)

    def _in_short(self, edition: Edition, recordings: list[Element], texts: dict[Element, str]) -> str:
        """Returns the texts of the first few recordings, each after its name, to be added to a message."""
        lines = [f" {edition.timeline(one).name}: {texts[one]}" for one in recordings[:_MOST_NAMED]]
        return "".join(lines) + (
            " For the rest, point at the Alignment column in Compare." if len(recordings) > _MOST_NAMED else ""
        )

    def _are_there(self, recordings: list[Element]) -> bool:
        """Tells whether all these recordings are still in the document."""
        edition = self._session.edition
        return bool(edition and all(map(edition.document.contains, recordings)))

    def _compare(self) -> None:
        """Opens the Compare panel."""
        self._notices.withdraw("aligned")
        self._actions.switch_on("compare")

    def _remove(self, recordings: list[Element], edition: Edition) -> None:
        """Removes those of the recordings that have no points or clips, as one undo step."""
        with edition.history.step("Remove recordings"):
            for recording in recordings:
                if not edition.timeline(recording).points and not edition.timeline(recording).clips:
                    remove_recording(edition, recording)
        self._notices.withdraw("not aligned")

    def _join(self, runs: list[list[Element]]) -> None:
        """Joins each run of successive tracks into one recording, as one undo step."""

        def join(edition: Edition) -> None:
            with edition.history.step("Join tracks"):
                for tracks in runs:
                    self.remarks.pop(join_tracks(edition, tracks), None)

        if self._session.edit(join) and not self._has_doubts():
            self._notices.withdraw("aligned")
