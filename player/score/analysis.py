"""The analysis that is written on the score: spans, chord labels and the markers of annotations."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from player.base.colours import Extent, LayerColours
from player.mei.annotations import Annotation
from player.mei.xml import Element
from player.score.chords import ChordLabel
from player.score.model import Place
from player.score.spans import USUAL_LAYERS, ScoreSpan

CHORDS_LAYER = "chord labels"
MARKERS_LAYER = "annotation markers"
"""Chord labels and markers can be hidden like layers, by these names. No real layer's name has a space."""
_CHORD_LASTS_BARS = 4


class Marker(NamedTuple):
    """The numbered mark in the score that stands for an annotation."""

    place: Place
    number: int
    annotation: Annotation


def layer_order(layer: str) -> tuple[int, str]:
    """Returns a sort key that puts the usual layers first, and the others in alphabetical order."""
    return USUAL_LAYERS.index(layer) if layer in USUAL_LAYERS else len(USUAL_LAYERS), layer


def _start_then_longer(span: ScoreSpan) -> tuple[Place, int, float]:
    start, end, _ = span.passage
    return start, -end.bar, -end.quarters


def _nesting_depths(spans: list[ScoreSpan]) -> list[int]:
    """Returns the nesting depth of each of these sorted spans.

    A span is deeper than those that hold it, and shares its depth with none that it overlaps.
    """
    depths = []
    ends: list[Place] = []
    for start, end, _ in (span.passage for span in spans):
        depth = len(ends)
        while depth and ends[depth - 1] < end:
            depth -= 1
        while depth < len(ends) and ends[depth] > start:
            depth += 1
        ends[depth : depth + 1] = [end]
        depths.append(depth)
    return depths


class Layer:
    """The spans of one layer, with their nesting and colours. These depend on no other layer."""

    def __init__(self, spans: list[ScoreSpan]) -> None:
        """Takes the spans in order of their start, with the longer first."""
        self.spans = spans
        self.depths = _nesting_depths(spans)
        self.lanes: list[list[ScoreSpan]] = [[] for _ in range(max(self.depths, default=-1) + 1)]
        """The spans at each depth, from the outermost."""
        for span, depth in zip(spans, self.depths, strict=True):
            self.lanes[depth].append(span)

    @cached_property
    def colours(self) -> LayerColours:
        return LayerColours([Extent(one.label, one.passage.start, one.passage.end) for one in self.spans])

    @cached_property
    def lane_extents(self) -> list[tuple[list[Place], list[Place], list[ScoreSpan]]]:
        """The starts, the ends and the spans of each lane."""
        return [([one.passage.start for one in own], [one.passage.end for one in own], own) for own in self.lanes]


_EMPTY_LAYER = Layer([])


class Analysis:
    """The spans, chord labels and markers of a score. It is immutable; other threads may use only its plain data."""

    def __init__(
        self,
        spans: Sequence[ScoreSpan] = (),
        chords: Sequence[ChordLabel] = (),
        markers: Sequence[Marker] = (),
        earlier: "Analysis | None" = None,
    ) -> None:
        """Sorts the spans into layers and lanes. A layer that is as it was in the `earlier` analysis is shared."""
        self._given_spans = spans
        self.chords = chords
        self.markers = markers
        self._given_by_layer: defaultdict[str, list[ScoreSpan]] = defaultdict(list)
        for span in spans:
            self._given_by_layer[span.layer].append(span)
        self.layers: dict[str, Layer] = {}
        """By name, from the top down."""
        for name in sorted(self._given_by_layer, key=layer_order):
            own = self._given_by_layer[name]
            if earlier and earlier._given_by_layer.get(name) == own:
                self.layers[name] = earlier.layers[name]
            else:
                self.layers[name] = Layer(sorted(own, key=_start_then_longer))
        self.lane_layers = [name for name, layer in self.layers.items() for _ in layer.lanes]
        self._variant: Analysis | None = None

    def __bool__(self) -> bool:
        return bool(self.layers or self.chords or self.markers)

    @cached_property
    def spans(self) -> list[ScoreSpan]:
        """The spans in order of their start, with the longer first."""
        return sorted(self._given_spans, key=_start_then_longer)

    @cached_property
    def lanes(self) -> dict[ScoreSpan, int]:
        """The lane in which each span is drawn. A layer has one lane for each level of nesting."""
        lanes = (lane for layer in self.layers.values() for lane in layer.lanes)
        return {span: number for number, lane in enumerate(lanes) for span in lane}

    def layer_colours(self, layer: str) -> LayerColours:
        """Returns the colours of a layer's labels. They depend on no other layer."""
        return self.layers.get(layer, _EMPTY_LAYER).colours

    def colour_of(self, span: ScoreSpan) -> str:
        """Returns a span's colour as `#rrggbb`."""
        return self.layer_colours(span.layer).of(span.label)

    @cached_property
    def _by_lane(self) -> list[tuple[list[Place], list[Place], list[ScoreSpan]]]:
        """The starts, the ends and the spans of each lane."""
        return [lane for layer in self.layers.values() for lane in layer.lane_extents]

    def lanes_between(self, start: Place, end: Place) -> list[list[ScoreSpan]]:
        """Returns the spans that overlap a passage, lane by lane from the outermost. Empty lanes are left out."""
        own = [spans[bisect_right(ends, start) : bisect_left(starts, end)] for starts, ends, spans in self._by_lane]
        return list(filter(None, own))

    @cached_property
    def _chord_places(self) -> list[Place]:
        return [chord.place for chord in self.chords]

    def chords_between(self, start: Place, end: Place) -> Sequence[ChordLabel]:
        return self.chords[bisect_left(self._chord_places, start) : bisect_left(self._chord_places, end)]

    def sounding_chords(self, place: Place) -> Sequence[ChordLabel]:
        """Returns the latest chord labels at or before a place, unless they lie four or more bars back."""
        stop = bisect_right(self._chord_places, Place(place.bar, place.quarters + 1e-3))
        if not stop or place.bar - self._chord_places[stop - 1].bar >= _CHORD_LASTS_BARS:
            return []
        return self.chords[bisect_left(self._chord_places, self._chord_places[stop - 1]) : stop]

    def with_markers(self, markers: Sequence[Marker]) -> "Analysis":
        """Returns the same analysis with other markers. Asked twice for the same, it returns the same object."""
        if list(markers) == list(self.markers):
            return self
        if self._variant is None or list(markers) != list(self._variant.markers):
            self._variant = Analysis(self._given_spans, self.chords, markers, self)
        return self._variant

    @cached_property
    def marker_numbers(self) -> dict[Element, int]:
        return {marker.annotation.element: marker.number for marker in self.markers}

    @cached_property
    def _marker_places(self) -> list[Place]:
        return [marker.place for marker in self.markers]

    def markers_between(self, start: Place, end: Place) -> Sequence[Marker]:
        return self.markers[bisect_left(self._marker_places, start) : bisect_left(self._marker_places, end)]

    def has_marks(self, start: Place, end: Place) -> bool:
        """Tells whether a passage has any span, chord label or marker."""
        return bool(
            self.lanes_between(start, end) or self.chords_between(start, end) or self.markers_between(start, end)
        )
