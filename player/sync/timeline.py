"""One recording with everything that happens in it: what the views draw."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple
from weakref import WeakKeyDictionary

from player.audio.synthesis import RING_OUT_S
from player.base.lazy import NDArray, np
from player.base.media import Take
from player.base.problems import PlayerError
from player.mei.credits import Credits
from player.mei.performance import Clip, Point, Recording
from player.mei.xml import Element
from player.score.analysis import Analysis, Layer
from player.score.spans import FORM, ScoreSpan
from player.sync.cues import Cue
from player.sync.occurrences import all_occurrences
from player.sync.point_table import BAR, SECONDS, PointOrigin, PointTable
from player.sync.score_map import ScoreMap

_RUN_OUT_S = 2.0
_SAME_S = 0.002


@dataclass(frozen=True, slots=True)
class Band:
    """A clip as it is drawn: with a definite begin and end, in a lane where it overlaps no other."""

    clip: Clip
    begin_s: float
    end_s: float
    lane: int

    @property
    def element(self) -> Element:
        return self.clip.element

    @property
    def label(self) -> str:
        return self.clip.label


class SpanBand(NamedTuple):
    """A span as it is drawn for one time that it is played: with a begin, an end and a lane."""

    span: ScoreSpan
    begin_s: float
    end_s: float
    lane: int

    @property
    def element(self) -> Element:
        return self.span.element

    @property
    def label(self) -> str:
        return self.span.label


class _LayerBands:
    """The bands of one layer's spans in one recording."""

    def __init__(self, layer: Layer, first_lane: int, score_map: ScoreMap) -> None:
        self.layer = layer
        self.first_lane = first_lane
        times_s = all_occurrences(score_map, (span.passage for span in layer.spans))
        self.by_span = {
            span: [SpanBand(span, begin_s, end_s, first_lane + depth) for begin_s, end_s in own]
            for span, depth, own in zip(layer.spans, layer.depths, times_s, strict=True)
        }
        self.bands = [band for own in self.by_span.values() for band in own]
        self.lanes: list[list[SpanBand]] = [[] for _ in layer.lanes]
        """The bands at each depth, in time order."""
        for band in sorted(self.bands, key=attrgetter("begin_s")):
            self.lanes[band.lane - first_lane].append(band)


_layer_bands: WeakKeyDictionary[ScoreMap, dict[str, _LayerBands]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Timeline:
    """One recording with its score map, cues and analysis. It is immutable.

    Without a recording, it stands for the score at its written tempo.
    """

    key: str
    """The recording's label, or else "Recording 2" or "As written". Commands, tables and settings know it by this."""
    recording: Recording | None
    score_map: ScoreMap
    cues: list[Cue]
    table: PointTable | None = None
    analysis: Analysis = field(default_factory=Analysis)

    @property
    def name(self) -> str:
        """The name that is shown to the user. Unlike `key`, its wording may change."""
        return self.key

    def recording_element(self) -> Element:
        """Returns the `recording` element, or raises `PlayerError` if this timeline is the score as written."""
        if not self.recording:
            raise PlayerError("that needs a recording: drop an audio file on the window, or choose Add recordings")
        return self.recording.element

    @property
    def takes(self) -> tuple[Take, ...]:
        return self.recording.takes if self.recording else ()

    @property
    def cents(self) -> tuple[int, ...]:
        return self.recording.cents if self.recording else (0,)

    def cents_in(self, movement: int) -> int:
        """Returns how many cents above the written pitch the recording sounds in a movement."""
        return self.cents[min(movement, len(self.cents) - 1)]

    @property
    def credits(self) -> Credits:
        return self.recording.credits if self.recording else Credits()

    @property
    def clips(self) -> tuple[Clip, ...]:
        return self.recording.clips if self.recording else ()

    @property
    def begin_s(self) -> float:
        return float(self.recording.begin) if self.recording else 0.0

    @property
    def file_origin_s(self) -> float:
        """The time of the audio file's first sample, where there is just one file."""
        return self.takes[0].origin_s if len(self.takes) == 1 else 0.0

    @cached_property
    def end_s(self) -> float:
        """The timeline's end: the recording's stated end, or else after its last bar, clip or point."""
        if self.recording and self.recording.end is not None:
            return float(self.recording.end)
        ends = [self.begin_s, *(one.end_s for one in self.score_map.passes[-1:])]
        if not self.recording:
            ends.append(ends[-1] + RING_OUT_S)
        ends += [float(clip.end or (clip.begin or 0) + _RUN_OUT_S) for clip in self.clips if clip.is_sound]
        if self.table:
            ends += [float(seconds) + _RUN_OUT_S for seconds in self.point_times_s[-1:]]
        return max(ends)

    @property
    def points(self) -> list[Point]:
        """The points that have a time, in time order."""
        return self.table.points if self.table else []

    @cached_property
    def point_times_s(self) -> NDArray[np.float64]:
        return np.ascontiguousarray(self.table.rows[:, SECONDS]) if self.table else np.empty(0)

    @cached_property
    def bands(self) -> list[Band]:
        """The clips as they are drawn. Each lies in a lane below every clip that holds it."""
        extents = [
            (float(clip.begin), self.end_s if clip.end is None else float(clip.end), clip)
            for clip in self.clips
            if clip.begin is not None and clip.is_sound
        ]
        bands: list[Band] = []
        lane_ends_s: list[float] = []
        for begin_s, end_s, clip in sorted(extents, key=lambda extent: (extent[0], -extent[1])):
            holders = [lane for lane, last_s in enumerate(lane_ends_s) if last_s >= end_s and last_s > begin_s + 1e-3]
            below = range(max(holders, default=-1) + 1, len(lane_ends_s))
            lane = next((lane for lane in below if lane_ends_s[lane] <= begin_s + 1e-3), len(lane_ends_s))
            lane_ends_s[lane : lane + 1] = [end_s]
            bands.append(Band(clip, begin_s, end_s, lane))
        return bands

    @cached_property
    def span_bands(self) -> list[SpanBand]:
        """A band for each time that a span is played, in the order of the spans. Their lanes lie under the clips'."""
        by_span = {span: own for name in self.analysis.layers for span, own in self._bands_of(name).by_span.items()}
        return [band for span in self.analysis.spans for band in by_span[span]]

    def _bands_of(self, name: str) -> _LayerBands:
        """Returns the bands of one layer's spans. They outlive edits of the other layers."""
        layer = self.analysis.layers[name]
        first_lane = len(self.clip_lanes) + self.analysis.lane_layers.index(name)
        known = _layer_bands.setdefault(self.score_map, {})
        if name not in known or known[name].layer is not layer or known[name].first_lane != first_lane:
            known[name] = _LayerBands(layer, first_lane, self.score_map)
        return known[name]

    @cached_property
    def all_bands(self) -> list[Band | SpanBand]:
        return [*self.bands, *self.span_bands]

    @cached_property
    def sections(self) -> list[Band | SpanBand]:
        """The clips and the spans of the form layer, in time order. With neither, the spans of the first layer."""
        layers = self.analysis.lane_layers
        layer = FORM if self.bands or FORM in layers else next(iter(layers), FORM)
        spans = self._bands_of(layer).bands if layer in layers else []
        both: list[Band | SpanBand] = [*self.bands, *spans]
        return sorted(both, key=lambda band: (band.begin_s, band.lane))

    @cached_property
    def videos(self) -> list[Take]:
        """The takes that have a picture. It may be in an alternative to the file that is heard."""
        files = [file for file in self.recording.media if file.info] if self.recording else []
        found = []
        for take in self.takes:
            parents = {file.element.getparent() for file in files if file.info == take.media}
            pictures = (
                file.info
                for file in files
                if file.element.getparent() in parents and file.info and file.info.has_picture
            )
            if media := next(pictures, None):
                found.append(replace(take, media=media))
        return found

    @cached_property
    def doubted(self) -> NDArray[np.bool_]:
        """Whether the aligner was unsure of each pass's barline, and nobody has reviewed it."""
        result = np.zeros(len(self.score_map.passes), dtype=bool)
        positions = (
            (self.score_map.position(point.seconds or 0.0) for point in self.table.doubtful) if self.table else ()
        )
        result[[position.number for position in positions if position]] = True
        return result

    @cached_property
    def doubts_s(self) -> list[tuple[float, float]]:
        """The begin and end of each pass that is `doubted`."""
        if not self.table:
            return []
        return [self.score_map.passes[number].span_s for number in np.flatnonzero(self.doubted)]

    @cached_property
    def checked(self) -> NDArray[np.bool_]:
        """Whether a person placed or accepted each pass's barline."""
        begins_s = np.array([one.begin_s for one in self.score_map.passes])
        if not self.table:
            return np.zeros(len(begins_s), dtype=bool)
        rows = self.table.rows
        own_s = np.append(rows[(self.table.origins != PointOrigin.MACHINE) & (rows[:, BAR] >= 0), SECONDS], np.inf)
        result: NDArray[np.bool_] = own_s[np.searchsorted(own_s, begins_s - _SAME_S)] <= begins_s + _SAME_S
        return result

    @cached_property
    def clip_lanes(self) -> list[list[Band]]:
        """The clips' bands in each lane, from the outermost, in time order."""
        lanes: list[list[Band]] = [[] for _ in range(max((band.lane + 1 for band in self.bands), default=0))]
        for band in self.bands:
            lanes[band.lane].append(band)
        return lanes

    @cached_property
    def span_lanes(self) -> dict[str, list[list[SpanBand]]]:
        """The spans' bands in each lane of each layer, from the outermost, in time order."""
        return {name: self._bands_of(name).lanes for name in self.analysis.layers}

    @cached_property
    def _changes_s(self) -> NDArray[np.float64]:
        barlines_s = [one.begin_s for one in self.score_map.passes]
        cues_s = [cue.seconds for cue in self.cues]
        return np.sort(np.concatenate([self.point_times_s, barlines_s, cues_s, [np.inf]]))

    def next_change_s(self, seconds: float) -> float:
        """Returns the next time after `seconds` at which a bar, a timed note or an annotation begins."""
        return float(self._changes_s[np.searchsorted(self._changes_s, seconds, "right")])

    def sections_at(self, seconds: float) -> list[Band | SpanBand]:
        """Returns the sections that hold this time, the longest first."""
        here = (band for band in self.sections if band.begin_s <= seconds + 1e-6 < band.end_s)
        return sorted(here, key=lambda band: (round(band.begin_s - band.end_s, 3), band.lane))

    def bands_at(self, seconds: float) -> list[Band]:
        """Returns the bands of the clips that hold this time, the outermost first."""
        return [band for band in self.bands if band.begin_s <= seconds + 1e-6 < band.end_s]
