"""Keeps the recordings of a document, each with the table of its points and its map from time to score."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from player.audio.probing import probe
from player.base.lazy import np
from player.base.problems import PlayerError
from player.mei.avfiles import MediaFinder
from player.mei.document import Document, id_of
from player.mei.performance import Recording
from player.mei.read_performance import PerformanceReader
from player.mei.xml import XML_ID, Element
from player.project.annotation_index import ANNOTATION_TAGS
from player.project.caches.score_cache import ScoreCache, ScoreChange
from player.sync.anchors import collect_anchors
from player.sync.follow import follow, loose_ends_s
from player.sync.point_table import BAR, SECONDS, PointTable
from player.sync.score_map import ScoreMap

_NAMING_ATTRIBUTES = ("label", "type", XML_ID)
"""The attributes of a clip that have no bearing on any time."""


class MusicEnds(NamedTuple):
    """Where the stretches of music end in a recording."""

    last_anchors: list[tuple[float, int]]
    """For each time that a movement is played: the seconds of its last anchor, and the movement."""
    loose_s: list[float]
    """The last anchors after which no point ends the music, so that the clips around them do."""


class _BuiltMap(NamedTuple):
    """A score map, with what it was made from."""

    inputs: object
    score_map: ScoreMap


class RecordingCache:
    """Holds what is worked out for each recording. A method's `recording` is the `recording` element."""

    def __init__(self, document: Document, score_cache: ScoreCache) -> None:
        self._document = document
        self._score_cache = score_cache
        score = score_cache.current.score
        click_clock = score.click_seconds if score.ppq and score.order else None
        self._finder = MediaFinder(document.folder, probe)
        self.reader = PerformanceReader(document, self._finder, click_clock)
        self._recordings: list[Recording] | None = None
        self._point_tables: dict[Element, PointTable] | None = None
        self._score_maps: dict[Element, ScoreMap] = {}
        self._music_ends: dict[Element, MusicEnds] = {}
        # These two outlive an edit, and are checked before they are used. So an edit of one recording does not cost
        # the work for all the others.
        self._earlier_tables: dict[Element, PointTable] = {}
        self._earlier_maps: dict[Element, _BuiltMap] = {}

    @property
    def recordings(self) -> list[Recording]:
        if self._recordings is None:
            self._recordings = self.reader.read()
        return self._recordings

    def recording_element(self, element: Element) -> Element:
        """Returns the `recording` that is, or holds, this element. Raises PlayerError if that has been deleted."""
        owner = self.reader.owner(element) if self._document.contains(element) else None
        if owner is None:
            raise PlayerError(f"this {element.tag!s} has been deleted")
        return owner

    def recording(self, element: Element) -> Recording:
        """Returns the recording that is, or holds, this element, as it is now."""
        owner = self.recording_element(element)
        return next(recording for recording in self.recordings if recording.element is owner)

    def point_table(self, recording: Element) -> PointTable:
        """Returns a recording's points in time order, with their places in the score."""
        if self._point_tables is None:
            self._point_tables = {one.element: self._updated_table(one) for one in self.recordings}
            self._earlier_tables = self._point_tables
        return self._point_tables[recording]

    def _updated_table(self, recording: Recording) -> PointTable:
        """Returns the table from before the edit if it still holds, or else a new one that is made from it."""
        targets = self._score_cache.current.targets
        earlier = self._earlier_tables.get(recording.element)
        if earlier and earlier.holds(recording.points, targets):
            return earlier
        return PointTable(recording.points, targets, earlier)

    def score_map(self, recording: Element) -> ScoreMap:
        """Returns the map between a recording's times and the places in the score."""
        if recording not in self._score_maps:
            self._score_maps[recording] = self._updated_map(self.recording(recording), self.point_table(recording))
        return self._score_maps[recording]

    def _updated_map(self, recording: Recording, table: PointTable) -> ScoreMap:
        """Returns the map from before the edit if it was made from the same, or else follows the score anew."""
        inputs = table, recording.clips, recording.takes, recording.begin, recording.end, recording.startid
        earlier = self._earlier_maps.get(recording.element)
        if earlier and earlier.inputs == inputs:
            return earlier.score_map
        indexed = self._score_cache.current
        anchors = collect_anchors(recording, table, indexed.targets, indexed.routes)
        score_map = follow(indexed.score, indexed.routes, recording, table, anchors)
        self._earlier_maps[recording.element] = _BuiltMap(inputs, score_map)
        return score_map

    def music_ends(self, recording: Element) -> MusicEnds:
        """Returns the last anchor of each movement that a recording plays."""
        if recording not in self._music_ends and not self._may_have_anchors(recording):
            self._music_ends[recording] = MusicEnds([], [])
        if recording not in self._music_ends:
            score = self._score_cache.current.score
            anchors = self.score_map(recording).anchors
            movements = [score.bars[int(bar)].movement for bar in anchors[:, BAR]]
            last_rows = np.flatnonzero(np.diff(movements, append=-1))
            last_anchors = [(float(anchors[row, SECONDS]), movements[row]) for row in last_rows]
            loose_s = loose_ends_s(score, self.point_table(recording), anchors)
            self._music_ends[recording] = MusicEnds(last_anchors, loose_s)
        return self._music_ends[recording]

    def _may_have_anchors(self, recording: Element) -> bool:
        """Tells whether a recording has any point or `@startid`, which is far quicker than following the score."""
        has_points = self._document.all_named("timeline") or next(recording.iter("when"), None) is not None
        return bool(has_points or recording.xpath("boolean(.//@startid)"))

    @contextmanager
    def leaving_music_ends(self, and_bars: bool) -> Iterator[None]:
        """Keeps the ends of the music through an edit that is known not to move them.

        With `and_bars`, the edit moves no bar either, and the score maps are kept too. Working either out again costs
        as much as the whole recording.
        """
        music_ends = self._music_ends
        score_maps = self._score_maps
        yield
        self._music_ends = music_ends
        if and_bars:
            self._score_maps = score_maps

    def forget(self, elements: Collection[Element], attribute: str | None, score_change: ScoreChange) -> bool:
        """Drops what a change has made stale. Returns whether a bar may now sound at another time."""
        for element in elements:
            self.reader.forget(element, attribute is None)
        if attribute == XML_ID or any(element.tag not in ANNOTATION_TAGS for element in elements):
            self._recordings = None
            self._point_tables = None
        if score_change is ScoreChange.BARS:
            self._earlier_tables = {}
        if score_change is not ScoreChange.NONE:
            self._earlier_maps = {}
        moves_anchors = score_change is not ScoreChange.NONE or any(
            self._may_move_anchors(element, attribute) for element in elements
        )
        moves_clips = attribute not in _NAMING_ATTRIBUTES and any(element.tag == "clip" for element in elements)
        # These get new dicts, since `leaving_music_ends` may hold the old ones.
        if moves_anchors:
            self._music_ends = {}
        if moves_anchors or moves_clips:
            self._score_maps = {}
        return moves_anchors or moves_clips

    def _may_move_anchors(self, element: Element, attribute: str | None) -> bool:
        """Tells whether a change may add, move or remove an anchor.

        It is False only where that is certain, which spares a run of such edits from following the score each time.
        """
        if element.tag == "when" and attribute is None:
            if any(name in element.attrib for name in ("data", "type", "n")):
                return True
            return id_of(element) in self._score_cache.current.targets.timed
        if element.tag == "clip" and attribute not in _NAMING_ATTRIBUTES:
            return attribute == "startid" or "startid" in element.attrib or len(element) > 0
        return element.tag in ("when", "recording", "avFile", "timeline") and attribute not in ("label", XML_ID)

    def forget_files(self) -> None:
        """Drops all that rests on the audio files, so that the missing ones are looked for again."""
        self._finder.look_again()
        self.reader.forget_media()
        self._recordings = None
        self._point_tables = None
        self._score_maps = {}
        self._music_ends = {}

    def follow_moved_folder(self) -> None:
        """Makes later searches for audio files start from the document's new folder."""
        self._finder.move_to(self._document.folder)
