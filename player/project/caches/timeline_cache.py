"""Keeps what the views draw: the annotations, the analysis, and a timeline for each recording."""

from weakref import WeakKeyDictionary

from player.mei.document import Document
from player.mei.performance import Point, Recording
from player.project.caches.recording_cache import RecordingCache
from player.project.caches.score_cache import ScoreCache
from player.score.analysis import Analysis
from player.sync.cues import Cue, PlacedAnnotation, find_cues
from player.sync.point_table import PointTable
from player.sync.score_map import ScoreMap
from player.sync.timeline import Timeline

AS_WRITTEN = "As written"
"""The name of the timeline that has no recording. `--recording` takes it too."""


class TimelineCache:
    """Holds the timelines, which every edit makes stale. They and the analysis leave out the hidden layers."""

    def __init__(self, document: Document, score_cache: ScoreCache, recording_cache: RecordingCache) -> None:
        self._document = document
        self._score_cache = score_cache
        self._recording_cache = recording_cache
        self.hidden_layers: frozenset[str] = frozenset()
        self._annotations: list[PlacedAnnotation] | None = None
        self._analysis: Analysis | None = None
        self._timelines: list[Timeline] | None = None
        self._as_written: Timeline | None = None
        self._earlier_cues: WeakKeyDictionary[ScoreMap, tuple[object, list[Cue]]] = WeakKeyDictionary()
        """The cues last found with each map, and what else they were found from."""

    def forget(self) -> None:
        """Drops everything, after any change to the document."""
        self._annotations = None
        self._forget_what_is_shown()

    def hide_layer(self, layer: str, is_hidden: bool) -> None:
        """Hides or shows a layer, and drops all that was made with the layers as they were."""
        self.hidden_layers = self.hidden_layers | {layer} if is_hidden else self.hidden_layers - {layer}
        self._forget_what_is_shown()

    def _forget_what_is_shown(self) -> None:
        self._analysis = None
        self._timelines = None
        self._as_written = None

    @property
    def annotations(self) -> list[PlacedAnnotation]:
        """All the annotations, with the spans among them, even those of hidden layers."""
        if self._annotations is None:
            tables = [self._recording_cache.point_table(one.element) for one in self._recording_cache.recordings]
            named_by_points = {name for table in tables for point in table.naming for name in point.data}
            self._annotations = self._score_cache.current.annotation_index.annotations(named_by_points)
        return self._annotations

    @property
    def shown_annotations(self) -> list[PlacedAnnotation]:
        """The annotations without the spans of hidden layers."""
        if not self.hidden_layers:
            return self.annotations
        return [one for one in self.annotations if one.is_shown(self.hidden_layers)]

    @property
    def analysis(self) -> Analysis:
        """The spans, chord labels and markers that are shown."""
        if self._analysis is None:
            index = self._score_cache.current.annotation_index
            self._analysis = index.analysis(self.annotations, self.hidden_layers)
        return self._analysis

    @property
    def timelines(self) -> list[Timeline]:
        """A timeline for each recording, in the order of the file."""
        if self._timelines is None:
            recordings = self._recording_cache.recordings
            self._timelines = [self._build(recording, number) for number, recording in enumerate(recordings, 1)]
        return self._timelines

    @property
    def as_written(self) -> Timeline:
        """The timeline of the score at its written tempo."""
        if self._as_written is None:
            score_map = self._score_cache.current.written_map
            cues = self._cues([], score_map)
            self._as_written = Timeline(AS_WRITTEN, None, score_map, cues, None, self.analysis)
        return self._as_written

    def _build(self, recording: Recording, number: int) -> Timeline:
        """Makes a recording's timeline. Its `number`, from 1, names it if it has no label."""
        table = self._recording_cache.point_table(recording.element)
        score_map = self._recording_cache.score_map(recording.element)
        named_points = self._points_named_by_annotations(table)
        cues = self._cues([*table.naming, *named_points], score_map)
        return Timeline(recording.label or f"Recording {number}", recording, score_map, cues, table, self.analysis)

    def _cues(self, points: list[Point], score_map: ScoreMap) -> list[Cue]:
        """Returns the cues of the shown annotations: those from before the edit, if that has not touched them."""
        inputs = self.shown_annotations, points
        earlier = self._earlier_cues.get(score_map)
        if not earlier or earlier[0] != inputs:
            earlier = self._earlier_cues[score_map] = inputs, find_cues(*inputs, score_map)
        return earlier[1]

    def _points_named_by_annotations(self, table: PointTable) -> list[Point]:
        """Returns the points of a table that the `@when` of an annotation names."""
        names = [name for placed in self.annotations for name in placed.annotation.when]
        known = self._recording_cache.reader.known_point
        points = (known(element) for name in names for element in self._document.holders(name))
        return [point for point in points if point and point in table.members]
