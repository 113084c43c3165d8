"""A file as a whole: its document, its score, and a timeline for each recording."""

from collections.abc import Collection
from functools import cached_property
from pathlib import Path

from player.audio.readers import probe
from player.loading import load_document
from player.mei import header, xml
from player.mei.annotations import read_annotations
from player.mei.avfiles import MediaFinder
from player.mei.document import Document
from player.mei.history import History
from player.mei.performance import Point, Recording
from player.mei.read_performance import PerformanceReader
from player.mei.rules import RuleChecker
from player.mei.saving import prepare_save
from player.mei.xml import Element
from player.problems import PlayerError, Problem
from player.score.pitches import Note, sounding_notes
from player.score.score import Score
from player.sequence import MidiSequence
from player.sync.anchors import collect_anchors
from player.sync.cues import Placed, find_cues
from player.sync.follow import follow
from player.sync.point_table import PointTable
from player.sync.routes import RouteMap
from player.sync.score_map import ScoreMap
from player.sync.targets import TargetIndex
from player.sync.timeline import Timeline
from player.synth.playing import Playing

AS_WRITTEN = "As written"


class Edition:
    """The window and the command line both work through this. Use it from one thread at a time.

    Recordings, timelines and problems are derived when first asked for after a change, and are immutable.
    """

    def __init__(self, document: Document) -> None:
        self.document = document
        self.title = header.title(document)
        self.composer = header.composer(document)
        self.score = score = Score(document)
        self.routes = RouteMap(score)
        self.targets = TargetIndex(document, score)
        self.history = History(document, self._changed)
        clicks = score.click_seconds if score.ppq and score.order else None
        self._finder = MediaFinder(document.folder, probe)
        self._reader = PerformanceReader(document, self._finder, clicks)
        self._last_tables: dict[Element, PointTable] = {}
        self._rules = RuleChecker(document)

    @classmethod
    def open(cls, path: Path) -> "Edition":
        return cls(load_document(path))

    def look_for_audio_again(self) -> None:
        self._finder.look_again()
        self._changed((), False)

    def _changed(self, elements: Collection[Element], came_or_went: bool) -> None:
        for element in elements:
            self._reader.forget(element, came_or_went)
            self._rules.forget(element)
        self.targets.forget(elements)
        for name in ("recordings", "tables", "annotations", "timelines", "as_written", "problems"):
            self.__dict__.pop(name, None)

    @cached_property
    def notes(self) -> list[list[Note]]:
        """For each bar, as they sound. Any thread may ask."""
        return sounding_notes(self.document, self.score)

    @cached_property
    def playing(self) -> Playing:
        return Playing(self.document, self.score, self.notes)

    @cached_property
    def written_sequence(self) -> MidiSequence:
        return self.playing.sequence(ScoreMap.as_written(self.score))

    @property
    def choices(self) -> list[Timeline]:
        """The recordings, then the score as written."""
        return [*self.timelines, self.as_written] if self.score.bars or not self.timelines else self.timelines

    @cached_property
    def recordings(self) -> list[Recording]:
        return self._reader.read()

    @property
    def reader(self) -> PerformanceReader:
        """Having read the document as it is now."""
        _ = self.recordings
        return self._reader

    def recording(self, element: Element) -> Recording:
        """The recording that is, or holds, this element, as it is now."""
        home = element if element.tag == "recording" else xml.ancestor(element, "recording")
        for recording in self.recordings if self.document.contains(element) else ():
            if recording.element in (home, element) or (
                home is None and any(p.element is element for p in recording.points)
            ):
                return recording
        raise PlayerError(f"this {element.tag!s} has been deleted")

    def point(self, when: Element) -> Point:
        return self.reader.point(when)

    def source_files(self) -> list[Path]:
        """The document's own file, then its audio."""
        return [self.document.path, *(f.info.path for recording in self.recordings for f in recording.media if f.info)]

    def timeline(self, recording: Element) -> Timeline:
        wanted = self.recording(recording)
        return next(timeline for timeline in self.timelines if timeline.recording is wanted)

    @cached_property
    def tables(self) -> dict[Element, PointTable]:
        """By recording."""
        before = self._last_tables
        self._last_tables = {
            r.element: PointTable(r.points, self.targets, before.get(r.element)) for r in self.recordings
        }
        return self._last_tables

    @cached_property
    def annotations(self) -> list[Placed]:
        named = {name for table in self.tables.values() for point in table.naming for name in point.data}
        return [
            Placed(annotation, self.score.place_of(annotation.element), bool(annotation.when) or annotation.id in named)
            for annotation in read_annotations(self.document, named)
        ]

    @cached_property
    def timelines(self) -> list[Timeline]:
        return [self._timeline(recording, number) for number, recording in enumerate(self.recordings, 1)]

    @cached_property
    def as_written(self) -> Timeline:
        written = ScoreMap.as_written(self.score)
        return Timeline(AS_WRITTEN, None, written, find_cues(self.annotations, (), written))

    @cached_property
    def problems(self) -> list[Problem]:
        found = [problem for recording in self.recordings for problem in self._unplaced_starts(recording)]
        found += [*self.document.problems, *self.score.problems, *self._reader.problems, *self._rules.check()]
        return sorted(found, key=lambda problem: problem.line or 0)

    @property
    def is_modified(self) -> bool:
        return self.history.is_modified or self.document.disk_data is None

    def save(self, path: Path | None = None, overwrite: bool = False) -> None:
        """Raises ChangedOnDiskError, unless `overwrite`, if another program has changed the file meanwhile."""
        pending = prepare_save(self.history, path or self.document.path, overwrite)
        pending.write()
        pending.confirm()

    def _timeline(self, recording: Recording, number: int) -> Timeline:
        table = self.tables[recording.element]
        anchors = collect_anchors(recording, table, self.targets, self.routes)
        score_map = follow(self.score, self.routes, recording, table, anchors)
        named = (e for one in self.annotations for name in one.annotation.when for e in self.document.holders(name))
        timing = (
            self.point(e) for e in named if e.tag == "when" and xml.ancestor(e, "recording", "timeline") is not None
        )
        cues = find_cues(self.annotations, [*table.naming, *(p for p in timing if p in table.members)], score_map)
        return Timeline(recording.label or f"Recording {number}", recording, score_map, cues, table)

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
