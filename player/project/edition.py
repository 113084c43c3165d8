"""A file as a whole: its document, its score, and a timeline for each recording."""

import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from player.audio.probing import probe
from player.base.files import Destination
from player.base.problems import PlayerError, Problem
from player.mei import xml
from player.mei.avfiles import MediaFinder
from player.mei.document import Document, id_of
from player.mei.performance import MediaFile, Point, Recording
from player.mei.pointers import Pointers
from player.mei.read_performance import PerformanceReader
from player.mei.undo import History
from player.mei.validation import RuleChecker
from player.mei.xml import XML_ID, Element
from player.pages.facsimile import Facsimile, read_facsimiles
from player.pages.graphics import Graphic, GraphicFinder
from player.project import collecting, saving
from player.project.annotation_index import WRITING_TAGS, AnnotationIndex
from player.project.loading import LoadedFile, load
from player.project.snapshot import Snapshot
from player.score.analysis import Analysis
from player.score.chords import ChordLabel
from player.score.score import Score
from player.score.spans import ScoreSpan
from player.score.timed_beats import timed_beats
from player.sync.anchors import collect_anchors
from player.sync.clip_links import ClipLeads, LinkedClip, moment_homes, tied_clips
from player.sync.cues import PlacedAnnotation, find_cues
from player.sync.follow import follow, loose_ends_s
from player.sync.point_table import BAR, SECONDS, PointTable
from player.sync.routes import RouteMap
from player.sync.score_map import ScoreMap
from player.sync.targets import TargetIndex
from player.sync.timeline import Timeline

AS_WRITTEN = "As written"
_WORDING = ("label", "type", XML_ID)
_OF_TITLES = ("title", "composer", "persName", "name")
_OF_PAGES = ("facsimile", "surface", "graphic", "zone")
_OF_BARS = ("mdiv", "section", "ending", "scoreDef", "measure", "staff", "multiRest", "repeatMark", "dir")


class _Music(NamedTuple):
    """All that is read again when the bars change, which only those of a score without notes do."""

    score: Score
    snapshot: Snapshot
    routes: RouteMap
    targets: TargetIndex
    writings: AnnotationIndex
    written_map: ScoreMap

    @classmethod
    def read(cls, document: Document, score: Score) -> "_Music":
        # Points may be linked to these as to notes, also to those that were added since the file was read.
        score.places |= timed_beats(score)
        indexes = RouteMap(score), TargetIndex(document, score), AnnotationIndex(document, score)
        return cls(score, Snapshot(document, score), *indexes, ScoreMap.as_written(score))


class MusicEnds(NamedTuple):
    """Where the stretches of music end in a recording."""

    last_anchors: list[tuple[float, int]]
    """For each time that a movement is played: the seconds of its last anchor, and the movement."""
    loose_s: list[float]
    """Of those, the ones after which no point ends the music, so that the clips around them do."""


class Edition:
    """The window and the command line both work through this. Use it from one thread at a time.

    Recordings, timelines and problems are derived when first asked for after a change, and are immutable.
    """

    def __init__(self, loaded: LoadedFile) -> None:
        self.document = document = loaded.document
        self.origin = loaded.origin
        """The zip file that it came in."""
        self._music: _Music | None = _Music.read(document, loaded.score or Score(document))
        score = self.score
        self._graphics = GraphicFinder(document.folder)
        self.hidden_layers: frozenset[str] = frozenset()
        self.history = History(document, self)
        self.pointers = Pointers(document)
        clicks = score.click_seconds if score.ppq and score.order else None
        self._finder = MediaFinder(document.folder, probe)
        self.reader = PerformanceReader(document, self._finder, clicks)
        self._last_tables: dict[Element, PointTable] = {}
        self._rules = RuleChecker(document)
        self._score_maps: dict[Element, ScoreMap] = {}
        self._followed: dict[Element, tuple[object, ScoreMap]] = {}
        """With what each was made from, so that an edit of one recording leaves the others' as they are."""
        self._music_ends: dict[Element, MusicEnds] = {}
        self._clip_leads = ClipLeads()
        self._standing_at_their_moment: set[Element] | None = None
        """Annotations of the file as it was read."""
        self._is_settled = True

    @classmethod
    def open(cls, path: Path) -> "Edition":
        return cls(load(path))

    @property
    def _current(self) -> _Music:
        if not self._music:
            self._music = _Music.read(self.document, Score(self.document))
        return self._music

    @property
    def score(self) -> Score:
        return self._current.score

    @property
    def snapshot(self) -> Snapshot:
        """What other threads get, with immutable timelines and facsimiles."""
        return self._current.snapshot

    @property
    def title(self) -> str:
        return self.snapshot.title

    @property
    def composer(self) -> str:
        return self.snapshot.composer

    @property
    def routes(self) -> RouteMap:
        return self._current.routes

    @property
    def targets(self) -> TargetIndex:
        return self._current.targets

    @cached_property
    def _pages(self) -> tuple[list[Facsimile], list[Problem]]:
        return read_facsimiles(self.document, self.score, self._graphics)

    @property
    def facsimiles(self) -> list[Facsimile]:
        return self._pages[0]

    @property
    def only_pages(self) -> Facsimile | None:
        """The source that stands for the score, where that has no notes."""
        return None if self.score.has_notes else max(self.facsimiles, key=lambda one: len(one.zones), default=None)

    def look_for_pages_again(self) -> None:
        self._graphics = GraphicFinder(self.document.folder)
        self._forget("_pages", "problems")

    def look_for_audio_again(self) -> None:
        self._finder.look_again()
        self.reader.forget_media()
        self._score_maps, self._music_ends = {}, {}
        self.changed((), None)

    def about_to_change(self) -> None:
        """Notes, once, how clips and annotations stood to the bars."""
        if self._standing_at_their_moment is None:
            homes = moment_homes(self.score, self.timelines)
            self._standing_at_their_moment = {annot for annot, bar in homes.items() if annot.getparent() is bar}
            for timeline in self.timelines:
                self.strayed_clips(timeline)

    def changed(self, elements: Collection[Element], attribute: str | None) -> None:
        if attribute != XML_ID and any(element.tag in _OF_PAGES + _OF_BARS for element in elements):
            self._forget("_pages")
            if attribute != "facs" and any(element.tag in _OF_BARS for element in elements):
                self._music, self._last_tables, self._score_maps, self._music_ends = None, {}, {}, {}
                self._is_settled = False
        if self._music and any(element.tag in _OF_TITLES for element in elements):
            self._music.snapshot.read_title(self.document)
        # Bars are read again only when they are asked for, not after each change of a long edit.
        targets = self._music.targets if self._music else None
        retimed = targets is not None and targets.forget(elements)
        if retimed:
            self._followed = {}
        self.pointers.note(elements)
        for element in elements:
            self.reader.forget(element, attribute is None)
            self._rules.forget(element)
            moves_anchors = targets is None or retimed or self._moves_anchors(element, attribute)
            if moves_anchors:
                self._music_ends = {}
            if moves_anchors or (element.tag == "clip" and attribute not in _WORDING):
                self._score_maps, self._is_settled = {}, False
        if self._music:
            self._music.writings.forget(elements)
        if not elements or attribute == XML_ID or any(element.tag not in WRITING_TAGS for element in elements):
            self._forget("recordings", "tables")
        self._forget("annotations", "analysis", "timelines", "as_written", "problems")

    def _forget(self, *names: str) -> None:
        for name in names:
            self.__dict__.pop(name, None)

    def _moves_anchors(self, element: Element, attribute: str | None) -> bool:
        """False only where it surely does not, which spares a run of such edits from following the score each time."""
        if element.tag == "when" and attribute is None:
            return any(name in element.attrib for name in ("data", "type", "n")) or id_of(element) in self.targets.timed
        if element.tag == "clip" and attribute not in _WORDING:
            return attribute == "startid" or "startid" in element.attrib or len(element) > 0
        return element.tag in ("when", "recording", "avFile", "timeline") and attribute not in ("label", XML_ID)

    def settle(self) -> None:
        """Move each annotation of a moment into the bar that sounds then, as part of the latest step.

        It costs as much as the whole file, so scripts do it only when they save.
        """
        if self._is_settled or (not self.history.latest and not self.history.is_in_step):
            return
        own = self._standing_at_their_moment or set()
        homes = moment_homes(self.score, self.timelines)
        moving = [
            a for a, bar in homes.items() if a.getparent() is not bar and (a in own or a not in self.document.order)
        ]
        if moving:
            with self.history.amending():
                for annot in moving:
                    self.history.remove(annot)
                    self.history.append(homes[annot], annot)
        self._is_settled = True

    def strayed_clips(self, timeline: Timeline) -> list[LinkedClip]:
        """Those that no longer begin with the bar that they are tied to."""
        return self._clip_leads.strayed(tied_clips(self.score, self.targets, timeline), timeline.score_map)

    def strayed_clip_lines(self, recording: Element) -> list[str]:
        strayed = self.strayed_clips(self.timeline(recording))
        return [f'The clip "{one.clip.label}" keeps its times: {one.complaint(self.score)}.' for one in strayed]

    @property
    def choices(self) -> list[Timeline]:
        """The recordings, then the score as written."""
        return [*self.timelines, self.as_written] if self.score.bars or not self.timelines else self.timelines

    @cached_property
    def recordings(self) -> list[Recording]:
        return self.reader.read()

    def recording_element(self, element: Element) -> Element:
        """The recording that is, or holds, this element."""
        owner = self.reader.owner(element) if self.document.contains(element) else None
        if owner is None:
            raise PlayerError(f"this {element.tag!s} has been deleted")
        return owner

    def recording(self, element: Element) -> Recording:
        """The same, as it is now."""
        owner = self.recording_element(element)
        return next(recording for recording in self.recordings if recording.element is owner)

    def score_map(self, recording: Element) -> ScoreMap:
        if recording not in self._score_maps:
            read, table = self.recording(recording), self.tables[recording]
            grounds = table, read.clips, read.takes, read.begin, read.end, read.startid
            if recording not in self._followed or self._followed[recording][0] != grounds:
                anchors = collect_anchors(read, table, self.targets, self.routes)
                self._followed[recording] = grounds, follow(self.score, self.routes, read, table, anchors)
            self._score_maps[recording] = self._followed[recording][1]
        return self._score_maps[recording]

    def music_ends(self, recording: Element) -> MusicEnds:
        if recording not in self._music_ends:
            anchors = self.score_map(recording).anchors
            movements = [self.score.bars[int(bar)].movement for bar in anchors[:, BAR]]
            rows = np.flatnonzero(np.diff(movements, append=-1))
            last_anchors = [(float(anchors[row, SECONDS]), movements[row]) for row in rows]
            loose_s = loose_ends_s(self.score, self.tables[recording], anchors)
            self._music_ends[recording] = MusicEnds(last_anchors, loose_s)
        return self._music_ends[recording]

    def loose_ends_s(self, recording: Element) -> list[float]:
        return self.music_ends(recording).loose_s

    @contextmanager
    def leaving_music_ends(self, and_bars: bool) -> Iterator[None]:
        """For an edit that is known not to move the ends of the music, or with `and_bars` not even a bar.

        They are then not worked out again, which costs as much as the whole recording.
        """
        music_ends, score_maps = self._music_ends, self._score_maps
        yield
        self._music_ends = music_ends
        if and_bars:
            self._score_maps = score_maps

    def point(self, when: Element) -> Point:
        return self.reader.point(when)

    @property
    def media_files(self) -> list[MediaFile]:
        return [file for recording in self.recordings for file in recording.media]

    def audio_paths(self) -> list[Path]:
        return [file.path for file in self.media_files if file.path]

    @property
    def graphics(self) -> list[Graphic]:
        surfaces = (leaf.element for facsimile in self.facsimiles for leaf in facsimile.leaves)
        return [self._graphics.find(graphic) for surface in surfaces for graphic in surface.findall("graphic")]

    def linked_files(self) -> list[collecting.LinkedFile]:
        """Audio and pictures of pages."""
        audio = [collecting.LinkedFile(f.element, f.path, f.fault, "media") for f in self.media_files]
        shown = {leaf.element for facsimile in self.facsimiles for leaf in facsimile.leaves if leaf.source}
        pictures = (one for one in self.graphics if one.path or one.element.getparent() not in shown)
        return audio + [collecting.LinkedFile(one.element, one.path, one.fault, "pages") for one in pictures]

    def linked_paths(self) -> list[Path]:
        return list(dict.fromkeys(file.path for file in self.linked_files() if file.path))

    def cached_paths(self) -> list[Path]:
        """What must stay in the cache while this is open."""
        return [*self.linked_paths(), self.origin.root] if self.origin else self.linked_paths()

    def destination(self, path: Path, *other_inputs: Path) -> Destination:
        """For an export, which must replace neither the document nor the files that it names."""
        return Destination(path, (self.document.path, *self.linked_paths(), *other_inputs))

    def collect(self) -> collecting.Collection:
        self.settle()
        return collecting.collect(self.history, self.linked_files(), self.origin)

    def timeline(self, recording: Element) -> Timeline:
        wanted = self.recording(recording)
        return next(timeline for timeline in self.timelines if timeline.recording is wanted)

    @cached_property
    def tables(self) -> dict[Element, PointTable]:
        """By recording."""
        before, self._last_tables = self._last_tables, {}
        for recording in self.recordings:
            table = before.get(recording.element)
            if not table or not table.holds(recording.points, self.targets):
                table = PointTable(recording.points, self.targets, table)
            self._last_tables[recording.element] = table
        return self._last_tables

    @cached_property
    def annotations(self) -> list[PlacedAnnotation]:
        """Spans among them, and those of hidden layers too."""
        named = {name for table in self.tables.values() for point in table.naming for name in point.data}
        return self.writings.annotations(named)

    @property
    def writings(self) -> AnnotationIndex:
        return self._current.writings

    @property
    def spans(self) -> list[ScoreSpan]:
        return [one.span for one in self.annotations if one.span]

    @property
    def chords(self) -> list[ChordLabel]:
        return self.writings.chords

    @cached_property
    def analysis(self) -> Analysis:
        """Without the hidden layers, like the timelines."""
        return self.writings.analysis(self.annotations, self.hidden_layers)

    @property
    def shown_annotations(self) -> list[PlacedAnnotation]:
        hidden = self.hidden_layers
        return [one for one in self.annotations if one.is_shown(hidden)] if hidden else self.annotations

    def hide_layer(self, layer: str, is_hidden: bool) -> None:
        """It is no edit, and is not saved."""
        self.hidden_layers = self.hidden_layers | {layer} if is_hidden else self.hidden_layers - {layer}
        self._forget("analysis", "timelines", "as_written")

    @cached_property
    def timelines(self) -> list[Timeline]:
        return [self._timeline(recording, number) for number, recording in enumerate(self.recordings, 1)]

    @cached_property
    def as_written(self) -> Timeline:
        written = self._current.written_map
        return Timeline(AS_WRITTEN, None, written, find_cues(self.shown_annotations, (), written), None, self.analysis)

    @cached_property
    def problems(self) -> list[Problem]:
        found = [problem for recording in self.recordings for problem in self._unplaced_starts(recording)]
        for timeline in self.timelines:
            for one in self.strayed_clips(timeline):
                found.append(self.document.problem("warning", one.clip.element, one.complaint(self.score)))
        found += [*self.document.problems, *self.score.problems, *self.reader.problems, *self._rules.check()]
        found += self._pages[1] + self.writings.problems(self.annotations)
        return sorted(found, key=lambda problem: problem.line or 0)

    @property
    def is_modified(self) -> bool:
        return self.history.is_modified or self.document.disk_data is None

    def save(self, path: Path | None = None, overwrite: bool = False) -> None:
        """Raises ChangedOnDiskError, unless `overwrite`, if another program has changed the file meanwhile."""
        pending = self.prepare_save(path or self.document.path, overwrite)
        self.confirm_save(pending, pending.write())

    def prepare_save(self, path: Path, overwrite: bool) -> saving.PendingSave:
        self.settle()
        return saving.prepare_save(self.history, self.linked_files(), self.origin, path, overwrite)

    def confirm_save(self, pending: saving.PendingSave, fingerprint: bytes | None) -> None:
        document, path = self.document, pending.destination.path
        document.path, document.disk_data, document.disk_folder = path, fingerprint, pending.folder
        self.history.mark_saved(pending.step)
        if self.origin and isinstance(pending.contents, collecting.Collection):
            self.origin = replace(self.origin, path=path)
        if not self.origin and not os.path.isdir(document.folder) and pending.keeps_targets:  # noqa: PTH112
            # Its folder was renamed, and the audio went along.
            document.folder = pending.folder
            self._finder.move_to(pending.folder)
            self.look_for_audio_again()
            self.look_for_pages_again()

    def _timeline(self, recording: Recording, number: int) -> Timeline:
        table = self.tables[recording.element]
        score_map = self.score_map(recording.element)
        named = (e for one in self.annotations for name in one.annotation.when for e in self.document.holders(name))
        timing = (
            self.point(e) for e in named if e.tag == "when" and xml.ancestor(e, "recording", "timeline") is not None
        )
        cues = find_cues(self.shown_annotations, [*table.naming, *(p for p in timing if p in table.members)], score_map)
        return Timeline(recording.label or f"Recording {number}", recording, score_map, cues, table, self.analysis)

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
