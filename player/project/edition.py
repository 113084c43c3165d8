"""An open file as a whole: its document, its score, and a timeline for each recording."""

import os
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path

from player.base.problems import PlayerError, Problem
from player.mei.performance import Point, Recording
from player.mei.pointers import Pointers
from player.mei.undo import History
from player.mei.xml import Element
from player.pages.facsimile import Facsimile, Surface
from player.pages.page_zones import PageZones
from player.project import collecting, saving
from player.project.annotation_index import AnnotationIndex
from player.project.caches.facsimile_cache import FacsimileCache
from player.project.caches.problem_cache import ProblemCache
from player.project.caches.recording_cache import RecordingCache
from player.project.caches.score_cache import ScoreCache
from player.project.caches.timeline_cache import TimelineCache
from player.project.linked_files import LinkedFiles
from player.project.loading import LoadedFile, load
from player.project.snapshot import Snapshot
from player.score.analysis import Analysis
from player.score.chords import ChordLabel
from player.score.kept_movements import KeptMovement
from player.score.score import Score
from player.score.spans import ScoreSpan
from player.sync.clip_links import LinkedClip, moment_homes
from player.sync.cues import PlacedAnnotation
from player.sync.routes import RouteMap
from player.sync.score_map import ScoreMap
from player.sync.targets import TargetIndex
from player.sync.timeline import Timeline


class Edition:
    """An open file, through which the window, the command line and the Python API all work.

    Edits go through `history`, which tells the edition of each change, and the edition tells its caches. What they
    give out is immutable. Use it from one thread at a time.
    """

    def __init__(self, loaded: LoadedFile) -> None:
        self.document = document = loaded.document
        self.origin = loaded.origin
        """The zip file that the document came in, if any."""
        self._score_cache = ScoreCache(document, loaded.score or Score(document))
        self.history = History(document, self)
        self.pointers = Pointers(document)
        self._facsimile_cache = FacsimileCache(document, self._score_cache)
        self.recording_cache = RecordingCache(document, self._score_cache)
        self.timeline_cache = TimelineCache(document, self._score_cache, self.recording_cache)
        self._problem_cache = ProblemCache(
            document, self._score_cache, self._facsimile_cache, self.recording_cache, self.timeline_cache
        )
        self.reader = self.recording_cache.reader
        unpacked_root = self.origin.root if self.origin else None
        self.files = LinkedFiles(document, self.recording_cache, self._facsimile_cache, unpacked_root)
        self._read_in_their_bar: set[Element] | None = None
        """The annotations of a moment that stood, when the file was read, in the bar that sounds at that moment."""
        self._is_settled = True

    @classmethod
    def open(cls, path: Path) -> "Edition":
        """Opens a score, a recording, printed pages or a zip file. Raises PlayerError if it cannot be read."""
        return cls(load(path))

    # The score

    @property
    def score(self) -> Score:
        return self._score_cache.current.score

    @property
    def snapshot(self) -> Snapshot:
        """The music in a form that other threads may use."""
        return self._score_cache.current.snapshot

    @property
    def title(self) -> str:
        return self.snapshot.title

    @property
    def composer(self) -> str:
        return self.snapshot.composer

    @property
    def routes(self) -> RouteMap:
        """The ways in which a performance may go from one bar to another."""
        return self._score_cache.current.routes

    @property
    def targets(self) -> TargetIndex:
        """The index of the places in the score that ids and points mean."""
        return self._score_cache.current.targets

    @property
    def facsimiles(self) -> list[Facsimile]:
        return self._facsimile_cache.facsimiles

    @property
    def only_pages(self) -> Facsimile | None:
        """The facsimile that stands for a score without notes: the one with the most zones. None if there are notes."""
        if self.score.has_notes:
            return None
        return max(self.facsimiles, key=lambda facsimile: len(facsimile.zones), default=None)

    # Annotations and analysis

    @property
    def annotation_index(self) -> AnnotationIndex:
        return self._score_cache.current.annotation_index

    @property
    def annotations(self) -> list[PlacedAnnotation]:
        """All the annotations, with the spans among them, even those of hidden layers."""
        return self.timeline_cache.annotations

    @property
    def spans(self) -> list[ScoreSpan]:
        """All the spans, even those of hidden layers."""
        return [placed.span for placed in self.annotations if placed.span]

    @property
    def chords(self) -> list[ChordLabel]:
        return self.annotation_index.chords

    @property
    def analysis(self) -> Analysis:
        """The spans, chord labels and markers, without those of hidden layers."""
        return self.timeline_cache.analysis

    def hide_layer(self, layer: str, is_hidden: bool) -> None:
        """Hides or shows a layer of the analysis. This is no edit, and is not saved."""
        self.timeline_cache.hide_layer(layer, is_hidden)

    # Recordings and timelines

    @property
    def recordings(self) -> list[Recording]:
        return self.recording_cache.recordings

    def recording_element(self, element: Element) -> Element:
        """Returns the `recording` that is, or holds, this element. Raises PlayerError if that has been deleted."""
        return self.recording_cache.recording_element(element)

    def recording(self, element: Element) -> Recording:
        """Returns the recording that is, or holds, this element, as it is now."""
        return self.recording_cache.recording(element)

    def score_map(self, recording: Element) -> ScoreMap:
        """Returns the map between a recording's times and the places in the score."""
        return self.recording_cache.score_map(recording)

    def point(self, when: Element) -> Point:
        """Returns a `when` element as a point, with its time worked out."""
        return self.reader.point(when)

    @property
    def timelines(self) -> list[Timeline]:
        """A timeline for each recording, in the order of the file."""
        return self.timeline_cache.timelines

    @property
    def as_written(self) -> Timeline:
        """The timeline of the score at its written tempo."""
        return self.timeline_cache.as_written

    @property
    def choices(self) -> list[Timeline]:
        """The timelines that can be heard: the recordings, then the score as written, unless they have no score."""
        if self.timelines and not self.score.bars:
            return self.timelines
        return [*self.timelines, self.as_written]

    def timeline(self, recording: Element) -> Timeline:
        """Returns the timeline of the recording that is, or holds, this element."""
        wanted = self.recording(recording)
        return next(timeline for timeline in self.timelines if timeline.recording is wanted)

    def choose(self, name: str | None) -> Timeline:
        """Returns the timeline with this id, label or number from 1. Raises PlayerError if there is none.

        With no name, it returns that of the first recording, or else the score as written.
        """
        if name is None:
            return self.timelines[0] if self.timelines else self.as_written
        numbered = list(enumerate(self.timelines, 1))
        by_id = [one for one in self.timelines if one.recording and one.recording.id == name.removeprefix("#")]
        by_label = [one for one in self.timelines if one.key == name]
        by_number = [one for number, one in numbered if str(number) == name]
        in_any_case = [one for one in (*self.timelines, self.as_written) if one.key.casefold() == name.casefold()]
        if matches := by_id or by_label or by_number or in_any_case:
            return matches[0]
        choices = ", ".join(f'{number} "{one.key}"' for number, one in numbered) or "none"
        raise PlayerError(f'there is no recording "{name}"; the file has {choices}')

    # Problems

    @property
    def problems(self) -> list[Problem]:
        """The errors and warnings about the document, in the order of their lines."""
        return self._problem_cache.problems

    def look_for_some_problems(self) -> bool:
        """Does a little of the work for `problems`, of which a large edit leaves much. Returns whether more is left."""
        return self._problem_cache.check_some()

    def strayed_clips(self, timeline: Timeline) -> list[LinkedClip]:
        """Returns the clips that no longer begin with the bar that they are linked to."""
        return self._problem_cache.strayed_clips(timeline)

    def strayed_clip_lines(self, recording: Element) -> list[str]:
        """Returns a sentence for the user about each clip of a recording that no longer begins with its bar."""
        strayed = self.strayed_clips(self.timeline(recording))
        return [f'The clip "{one.clip.label}" keeps its times: {one.complaint(self.score)}.' for one in strayed]

    # Changes

    def about_to_change(self) -> None:
        """Notes, before the first edit, how the clips and annotations stand to the bars. The history calls it."""
        if self._read_in_their_bar is None:
            homes = moment_homes(self.score, self.timelines)
            self._read_in_their_bar = {annot for annot, bar in homes.items() if annot.getparent() is bar}
            for timeline in self.timelines:
                self.strayed_clips(timeline)

    def changed(self, elements: Collection[Element], attribute: str | None) -> None:
        """Tells every cache of a change to the document. The history calls it.

        Without an `attribute`, the elements were added, removed or given new content.
        """
        self.pointers.note(elements)
        score_change = self._score_cache.forget(elements, attribute)
        self._facsimile_cache.forget(elements, attribute)
        may_move_bars = self.recording_cache.forget(elements, attribute, score_change)
        self.timeline_cache.forget()
        self._problem_cache.forget(elements)
        if may_move_bars:
            self._is_settled = False

    def take_over(self, movements: Mapping[Element, KeptMovement], zones: Mapping[Surface, PageZones]) -> None:
        """Takes the readings, made beforehand, of movements and zones that an edit has just added."""
        self._score_cache.take_over(movements)
        self._facsimile_cache.take_over(zones)

    def look_for_pages_again(self) -> None:
        """Drops what is known of the pictures' files, so that they are looked for again, as after a download."""
        self._facsimile_cache.forget_files()
        self._problem_cache.forget()

    def look_for_audio_again(self) -> None:
        """Drops what is known of missing audio files, so that they are looked for again, as after a download."""
        self.recording_cache.forget_files()
        self.timeline_cache.forget()
        self._problem_cache.forget()

    def settle(self) -> None:
        """Moves each annotation of a moment into the bar that sounds then, as part of the latest step.

        One that the file had in some other bar stays there. This costs as much as the whole file, so scripts do it only
        when they save.
        """
        has_a_step = self.history.latest is not None or self.history.is_in_step
        if self._is_settled or not has_a_step:
            return
        read_in_their_bar = self._read_in_their_bar or set()
        homes = moment_homes(self.score, self.timelines)
        misplaced = [annot for annot, bar in homes.items() if annot.getparent() is not bar]
        # `document.order` has only the elements that the file had when it was read.
        moving = [annot for annot in misplaced if annot in read_in_their_bar or annot not in self.document.order]
        if moving:
            with self.history.amending():
                for annot in moving:
                    self.history.remove(annot)
                    self.history.append(homes[annot], annot)
        self._is_settled = True

    # Saving

    @property
    def is_modified(self) -> bool:
        """Whether there are unsaved edits, or the document has no file yet."""
        return self.history.is_modified or self.document.disk_data is None

    def save(self, path: Path | None = None, overwrite: bool = False) -> None:
        """Writes the document to `path`, or else to its own file.

        Raises ChangedOnDiskError, unless `overwrite`, if another program has changed the file meanwhile.
        """
        pending = self.prepare_save(path or self.document.path, overwrite)
        self.confirm_save(pending, pending.write())

    def prepare_save(self, path: Path, overwrite: bool) -> saving.PendingSave:
        """Returns a save that any thread may write. Once it is written, call `confirm_save`."""
        self.settle()
        return saving.prepare_save(self.history, self.files.all(), self.origin, path, overwrite)

    def confirm_save(self, pending: saving.PendingSave, fingerprint: bytes | None) -> None:
        """Makes the file that was just written the document's own. `fingerprint` is what `pending.write` returned."""
        document = self.document
        document.path = pending.destination.path
        document.disk_data = fingerprint
        document.disk_folder = pending.folder
        self.history.mark_saved(pending.step)
        if self.origin and isinstance(pending.contents, collecting.Collection):
            self.origin = replace(self.origin, path=document.path)
        if not self.origin and not os.path.isdir(document.folder) and pending.keeps_targets:  # noqa: PTH112
            # Its folder was renamed, and the audio went along.
            document.folder = pending.folder
            self.recording_cache.follow_moved_folder()
            self.look_for_audio_again()
            self.look_for_pages_again()

    def collect(self) -> collecting.Collection:
        """Returns the document with its audio and pages, ready to be written to one folder or zip file."""
        self.settle()
        return collecting.collect(self.history, self.files.all(), self.origin)
