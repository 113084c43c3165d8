"""A file as a whole: its document, its score, and a timeline for each recording."""

from pathlib import Path

from player.audio.readers import probe
from player.mei import header
from player.mei.annotations import read_annotations
from player.mei.avfiles import MediaFinder
from player.mei.document import Document
from player.mei.performance import Recording
from player.mei.read_performance import PerformanceReader
from player.mei.rules import check_rules
from player.problems import PlayerError, Problem
from player.score.score import Score
from player.sync.anchors import TargetIndex, collect_anchors
from player.sync.cues import Placed, find_cues
from player.sync.follow import follow
from player.sync.routes import RouteMap
from player.sync.score_map import ScoreMap
from player.sync.timeline import Timeline

AS_WRITTEN = "As written"


class Edition:
    """The window and the command line both work through this. Use it from one thread at a time."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.title = header.title(document)
        self.composer = header.composer(document)
        self.score = Score(document)
        self.routes = RouteMap(self.score)
        self.targets = TargetIndex(document, self.score)
        self.media = MediaFinder(document.path.parent, probe)
        self.refresh()

    @classmethod
    def open(cls, path: Path) -> "Edition":
        return cls(Document.read(path))

    def refresh(self) -> None:
        """Derive new timelines from the document as it now is."""
        document, score = self.document, self.score
        reader = PerformanceReader(document, self.media, score.click_seconds if score.ppq and score.order else None)
        recordings = reader.read()
        named = frozenset(name for recording in recordings for point in recording.points for name in point.data)
        self.annotations = [
            Placed(annotation, score.place_of(annotation.element), bool(annotation.when) or annotation.id in named)
            for annotation in read_annotations(document, named)
        ]
        self.timelines = [self._timeline(recording, number) for number, recording in enumerate(recordings, 1)]
        written = ScoreMap.as_written(score)
        self.as_written = Timeline(AS_WRITTEN, None, written, find_cues(self.annotations, (), written))
        found = [*document.problems, *score.problems, *reader.problems, *check_rules(document)]
        found += [problem for recording in recordings for problem in self._unplaced_starts(recording)]
        self.problems: list[Problem] = sorted(found, key=lambda problem: problem.line or 0)

    def _timeline(self, recording: Recording, number: int) -> Timeline:
        anchors = collect_anchors(recording, self.targets, self.routes)
        score_map = follow(self.score, self.routes, recording, anchors)
        cues = find_cues(self.annotations, recording.points, score_map)
        return Timeline(recording.label or f"Recording {number}", recording, score_map, cues)

    def _unplaced_starts(self, recording: Recording) -> list[Problem]:
        starts = [(recording.element, recording.startid), *((clip.element, clip.startid) for clip in recording.clips)]
        return [
            self.document.problem("warning", element, f"startid points at #{name}, which is not a place in the score")
            for element, name in starts
            if name and name in self.document.ids and not self.targets.of_ids((name,))
        ]

    def choose(self, name: str | None) -> Timeline:
        """By id, label or number from 1. With no name, the first recording, or the score as written."""
        if name is None:
            return self.timelines[0] if self.timelines else self.as_written
        by_id = [t for t in self.timelines if t.recording and t.recording.id == name.removeprefix("#")]
        by_label = [t for t in self.timelines if t.name == name]
        by_number = [t for number, t in enumerate(self.timelines, 1) if str(number) == name]
        loosely = [t for t in (*self.timelines, self.as_written) if t.name.casefold() == name.casefold()]
        for timeline in (*by_id, *by_label, *by_number, *loosely):
            return timeline
        choices = ", ".join(f'{number} "{t.name}"' for number, t in enumerate(self.timelines, 1)) or "none"
        raise PlayerError(f'there is no recording "{name}"; the file has {choices}')
