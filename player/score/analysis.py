"""The analysis that is written on the score: spans, chord labels and the markers of annotations."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from player.base.colours import Extent, LayerColours, layer_colours_for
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


class Analysis:
    """The spans, chord labels and markers of a score. It is immutable; other threads may use only its plain data."""

    def __init__(
        self, spans: Sequence[ScoreSpan] = (), chords: Sequence[ChordLabel] = (), markers: Sequence[Marker] = ()
    ) -> None:
        self.spans = sorted(spans, key=lambda one: (one.passage.start, -one.passage.end.bar, -one.passage.end.quarters))
        """The spans in order of their start, with the longer first."""
        self.chords = chords
        self.markers = markers
        self.lanes: dict[ScoreSpan, int] = {}
        """The lane in which each span is drawn. A layer has one lane for each level of nesting."""
        self.lane_layers: list[str] = []
        by_layer: defaultdict[str, list[ScoreSpan]] = defaultdict(list)
        for span in self.spans:
            by_layer[span.layer].append(span)
        for layer in sorted(by_layer, key=layer_order):
            depths = _nesting_depths(by_layer[layer])
            first = len(self.lane_layers)
            self.lanes.update(zip(by_layer[layer], (first + depth for depth in depths), strict=True))
            self.lane_layers += [layer] * (max(depths) + 1)
        self._colours: dict[str, LayerColours] = {}
        self._variant: Analysis | None = None

    def __bool__(self) -> bool:
        return bool(self.spans or self.chords or self.markers)

    def layer_colours(self, layer: str) -> LayerColours:
        """Returns the colours of a layer's labels. They depend on no other layer."""
        if layer not in self._colours:
            own = (span for span in self.spans if span.layer == layer)
            self._colours[layer] = layer_colours_for(
                tuple(Extent(one.label, one.passage.start, one.passage.end) for one in own)
            )
        return self._colours[layer]

    def colour_of(self, span: ScoreSpan) -> str:
        """Returns a span's colour as `#rrggbb`."""
        return self.layer_colours(span.layer).of(span.label)

    @cached_property
    def _by_lane(self) -> list[tuple[list[Place], list[Place], list[ScoreSpan]]]:
        """The starts, the ends and the spans of each lane."""
        lanes: list[list[ScoreSpan]] = [[] for _ in self.lane_layers]
        for span in self.spans:
            lanes[self.lanes[span]].append(span)
        return [([one.passage.start for one in own], [one.passage.end for one in own], own) for own in lanes]

    def lanes_between(self, start: Place, end: Place) -> list[list[ScoreSpan]]:
        """Returns the spans that overlap a passage, lane by lane from the outermost. Empty lanes are left out."""
        own = (spans[bisect_right(ends, start) : bisect_left(starts, end)] for starts, ends, spans in self._by_lane)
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
            self._variant = Analysis(self.spans, self.chords, markers)
        return self._variant

    @cached_property
    def marker_numbers(self) -> dict[Element, int]:
        return {marker.annotation.element: marker.number for marker in self.markers}

    def markers_between(self, start: Place, end: Place) -> Sequence[Marker]:
        first, stop = (bisect_left(self.markers, place, key=lambda marker: marker.place) for place in (start, end))
        return self.markers[first:stop]

    def has_marks(self, start: Place, end: Place) -> bool:
        """Tells whether a passage has any span, chord label or marker."""
        return bool(
            self.lanes_between(start, end) or self.chords_between(start, end) or self.markers_between(start, end)
        )
