"""Gathers the errors and warnings about a document into one list."""

from collections.abc import Collection, Iterator

from player.base.problems import Problem
from player.mei.document import Document
from player.mei.validation import RuleChecker
from player.mei.xml import Element
from player.project.caches.facsimile_cache import FacsimileCache
from player.project.caches.recording_cache import RecordingCache
from player.project.caches.score_cache import ScoreCache
from player.project.caches.timeline_cache import TimelineCache
from player.sync.clip_links import ClipLeads, LinkedClip, linked_clips
from player.sync.timeline import Timeline


class ProblemCache:
    """Holds the problems of a document, which every edit makes stale."""

    def __init__(
        self,
        document: Document,
        score_cache: ScoreCache,
        facsimile_cache: FacsimileCache,
        recording_cache: RecordingCache,
        timeline_cache: TimelineCache,
    ) -> None:
        self._document = document
        self._score_cache = score_cache
        self._facsimile_cache = facsimile_cache
        self._recording_cache = recording_cache
        self._timeline_cache = timeline_cache
        self._rules = RuleChecker(document)
        self._clip_leads = ClipLeads()
        self._problems: list[Problem] | None = None

    def forget(self, elements: Collection[Element] = ()) -> None:
        """Drops the list, and has the changed elements checked against MEI's rules again."""
        for element in elements:
            self._rules.forget(element)
        self._problems = None

    def check_some(self) -> bool:
        """Does a little of the work for `problems`. Returns whether more can be done in this way."""
        return self._rules.check_some()

    @property
    def problems(self) -> list[Problem]:
        """All the problems, in the order of their lines."""
        if self._problems is None:
            indexed = self._score_cache.current
            # The first of these reads the recordings, which fills in the reader's problems.
            found = [
                *self._unplaced_starts(),
                *self._strayed_clip_warnings(),
                *self._document.problems,
                *indexed.score.problems,
                *self._recording_cache.reader.problems,
                *self._rules.check(),
                *self._facsimile_cache.problems,
                *indexed.annotation_index.problems(self._timeline_cache.annotations),
            ]
            self._problems = sorted(found, key=lambda problem: problem.line or 0)
        return self._problems

    def strayed_clips(self, timeline: Timeline) -> list[LinkedClip]:
        """Returns the clips that no longer begin with the bar that they are linked to.

        The first call that sees a clip notes how long before its bar it begins, and later calls compare with that.
        """
        indexed = self._score_cache.current
        return self._clip_leads.strayed(linked_clips(indexed.score, indexed.targets, timeline), timeline.score_map)

    def _strayed_clip_warnings(self) -> Iterator[Problem]:
        score = self._score_cache.current.score
        for timeline in self._timeline_cache.timelines:
            for strayed in self.strayed_clips(timeline):
                yield self._document.problem("warning", strayed.clip.element, strayed.complaint(score))

    def _unplaced_starts(self) -> Iterator[Problem]:
        """Yields a warning for each recording or clip whose `@startid` names something that is not in the score."""
        targets = self._score_cache.current.targets
        for recording in self._recording_cache.recordings:
            starts = [(recording.element, recording.startid)]
            starts += [(clip.element, clip.startid) for clip in recording.clips]
            for element, name in starts:
                if name and name in self._document.ids and not targets.of_ids((name,)):
                    message = f"startid points at #{name}, which is not a place in the score"
                    yield self._document.problem("warning", element, message)
