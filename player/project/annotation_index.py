"""Reads the annotations, spans and chord labels of a score, and after an edit only those that have changed."""

from collections.abc import Collection, Container
from dataclasses import replace
from operator import attrgetter

from player.base.problems import Problem
from player.mei import xml
from player.mei.annotations import read_annotation
from player.mei.document import Document
from player.mei.type_words import type_of
from player.mei.xml import Element
from player.score.analysis import CHORDS_LAYER, MARKERS_LAYER, Analysis, Marker
from player.score.chords import ChordLabel, read_chord, top_staff
from player.score.layers import LayerNames
from player.score.model import Place
from player.score.score import Score
from player.score.spans import Passage, bar_end, has_extent, layer_of, read_span
from player.sync.cues import PlacedAnnotation

ANNOTATION_TAGS = frozenset({"annot", "p", "rend", "ref", "harm", "fb", "f"})
"""The elements of annotations and chord labels, and those inside them."""


class AnnotationIndex:
    """Holds each annotation and chord label with its place. A new one is needed when the bars change."""

    def __init__(self, document: Document, score: Score) -> None:
        self._document = document
        self._score = score
        self._known: dict[Element, PlacedAnnotation] = {}
        self._top_staff = top_staff(document)
        self._known_chords: dict[Element, ChordLabel | None] = {}
        self._chords: list[ChordLabel] | None = None
        self._analysis = Analysis()
        self._analysed: object = None
        """What `_analysis` was made from."""
        self._marked: tuple[list[PlacedAnnotation], list[Marker]] = [], []
        self.layers = LayerNames()
        for element in document.all_named("annot"):
            self._note_layer(element)

    def _note_layer(self, annot: Element) -> None:
        """Notes how a span spells its layer. If that renames the layer, all annotations are read again."""
        is_span = has_extent(annot) and self._document.contains(annot)
        if self.layers.note(annot, layer_of(type_of(annot)) if is_span else None):
            self._known = {}

    def forget(self, elements: Collection[Element]) -> None:
        """Drops what is known of these changed elements, and of the annotations around them."""
        for element in elements:
            if element.tag == "harm":
                self._known_chords.pop(element, None)
                self._chords = None
            elif element.tag == "annot":
                self._note_layer(element)
                for one in (element, *element.iterancestors("annot")):
                    self._known.pop(one, None)

    def placed(self, element: Element) -> PlacedAnnotation:
        """Returns an `annot` element as an annotation with its place in the score."""
        if element not in self._known:
            self._known[element] = self._read(element)
        return self._known[element]

    def annotations(self, named_by_points: Container[str]) -> list[PlacedAnnotation]:
        """Returns the annotations that stand in the music or that a point fires, in the order of the file.

        `named_by_points` holds the ids that the points name in their `@data`.
        """
        found = []
        for element in self._document.all_named("annot"):
            known = self._known.get(element) or self.placed(element)
            is_named = known.annotation.id in named_by_points
            if is_named or known.timed or known.annotation.is_in_music:
                found.append(known._replace(timed=True) if is_named else known)
        return found

    def _read(self, element: Element) -> PlacedAnnotation:
        """Reads an `annot` element, and finds its place, the passage that it covers, and its span if it is one."""
        score = self._score
        annotation = read_annotation(self._document, element)
        place = score.place_of(element)
        span = read_span(score, annotation, place)
        if span and (name := self.layers.name(span.layer)) != span.layer:
            span = replace(span, layer=name)
        passage = span.passage if span else None
        if place and not span:
            marked = (score.element(name) for name in xml.pointers(element, "plist"))
            places = (score.place_of(one) for one in marked if one is not None and one.tag != "annot")
            last_place = max([place, *filter(None, places)])
            passage = Passage(place, bar_end(score, last_place.bar))
        return PlacedAnnotation(annotation, place, bool(annotation.when), passage, span)

    def chord(self, harm: Element) -> ChordLabel | None:
        """Returns a `harm` element as a chord label, or None if it cannot be shown as one."""
        if harm not in self._known_chords:
            self._known_chords[harm] = read_chord(self._score, harm, self._top_staff)
        return self._known_chords[harm]

    @property
    def chords(self) -> list[ChordLabel]:
        """The chord labels, in the order of the music."""
        if self._chords is None:
            chords = filter(None, map(self.chord, self._document.in_music("harm")))
            self._chords = sorted(chords, key=attrgetter("place"))
        return self._chords

    def analysis(self, annotations: list[PlacedAnnotation], hidden_layers: Container[str]) -> Analysis:
        """Returns the spans and markers of these annotations, and the chord labels, without the hidden layers.

        If none has changed, it is the same object as last time, which spares the views their work.
        """
        spans = [one.span for one in annotations if one.span and one.span.layer not in hidden_layers]
        markers = [] if MARKERS_LAYER in hidden_layers else self._markers(annotations, hidden_layers)
        chords = [] if CHORDS_LAYER in hidden_layers else self.chords
        if self._analysed != (spans, chords, markers):
            self._analysed = spans, chords, markers
            self._analysis = Analysis(spans, chords, markers, self._analysis)
        return self._analysis

    def _markers(self, annotations: list[PlacedAnnotation], hidden_layers: Container[str]) -> list[Marker]:
        """Returns the markers of these annotations. They are numbered again only if those with a text have changed."""
        with_text = [one for one in annotations if one.annotation.text and one.is_shown(hidden_layers)]
        if self._marked[0] != with_text:
            self._marked = with_text, markers_of(with_text, ())
        return self._marked[1]

    def problems(self, annotations: list[PlacedAnnotation]) -> list[Problem]:
        """Returns a warning for each annotation whose `@endid` does not make it a span."""
        faulty = (one.annotation.element for one in annotations if one.place and not one.span)
        message = "its end is not a place in the score after its start, so it is shown as a moment"
        return [self._document.problem("warning", one, message) for one in faulty if "endid" in one.attrib]


def markers_of(annotations: list[PlacedAnnotation], hidden_layers: Container[str]) -> list[Marker]:
    """Returns a marker for each shown annotation that has a text and a place, numbered through the score."""
    with_text = [one for one in annotations if one.annotation.text and one.place and one.is_shown(hidden_layers)]
    with_text.sort(key=lambda one: one.place or Place(0))
    return [Marker(one.place or Place(0), number, one.annotation) for number, one in enumerate(with_text, 1)]
