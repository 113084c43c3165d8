"""Passages of the score, and spans: the annotations that cover a passage, such as a section, a key or a motif."""

import re
import unicodedata
from dataclasses import dataclass
from typing import NamedTuple

from player.mei import xml
from player.mei.annotations import Annotation
from player.mei.xml import Element
from player.score.model import EPSILON_QUARTERS, Bar, Place
from player.score.score import Score

FORM = "form"
MOTIF = "motif"
USUAL_LAYERS = (FORM, "key", "cadence", MOTIF)


class Passage(NamedTuple):
    """A stretch of the score between two places, on some or all of the staves."""

    start: Place
    end: Place
    """The first place after the passage. At a barline, it is given as the end of the bar before."""
    staves: tuple[str, ...] = ()
    """The staves that it covers. Empty means all."""

    @property
    def bars(self) -> range:
        return range(self.start.bar, self.end.bar + 1)


@dataclass(frozen=True, slots=True, eq=False)
class ScoreSpan:
    """An annotation that covers a passage, in an analysis layer such as "form"."""

    annotation: Annotation
    passage: Passage
    layer: str

    @property
    def element(self) -> Element:
        return self.annotation.element

    @property
    def label(self) -> str:
        return self.annotation.label


def bar_end(score: Score, bar: int) -> Place:
    return Place(bar, score.bars[bar].quarters)


def as_end(score: Score, place: Place) -> Place:
    """Returns a place as the end of a passage: a barline becomes the end of the bar before it."""
    is_barline = place.quarters < EPSILON_QUARTERS and place.bar > 0
    return bar_end(score, place.bar - 1) if is_barline else min(_round_place(place), bar_end(score, place.bar))


def as_start(score: Score, place: Place) -> Place:
    """Returns a place as the start of a passage: a barline becomes the start of the bar after it."""
    is_barline = place.quarters > score.bars[place.bar].quarters - EPSILON_QUARTERS and place.bar + 1 < len(score.bars)
    return Place(place.bar + 1) if is_barline else _round_place(place)


def _round_place(place: Place) -> Place:
    """Rounds a place as finely as a beat is written in the file."""
    return Place(place.bar, round(place.quarters, 4))


def whole_bars(score: Score, first: int, last: int) -> Passage:
    """Returns the passage from the start of bar `first` to the end of bar `last`."""
    return Passage(Place(first), bar_end(score, last))


def is_whole_bars(score: Score, passage: Passage) -> bool:
    return passage.start.quarters == 0 and passage.end.quarters > bar_end(score, passage.end.bar).quarters - 1e-3


def beats_of(bar: Bar) -> list[float]:
    """Returns the positions in quarters of a bar's beats and of both its barlines.

    Beats are counted back from the end, so that those of an upbeat are right.
    """
    step = bar.meter.beat_quarters
    count = min(int(bar.quarters / step - EPSILON_QUARTERS), 400) + 1
    return sorted({0.0, *(round(bar.quarters - n * step, 6) for n in range(count))})


def nearest_beat(score: Score, place: Place) -> Place:
    """Returns the place of the nearest beat, or of the nearest barline in a score that has no notes."""
    bar = score.bars[place.bar]
    beats = beats_of(bar) if score.has_notes else [0.0, bar.quarters]
    return Place(place.bar, min(beats, key=lambda quarters: abs(quarters - place.quarters)))


def end_of(score: Score, element: Element) -> Place | None:
    """Returns where a note, a group of notes, a bar or a section ends."""
    if not (start := score.place_of(element)):
        return None
    if xml.ancestor(element, "layer") is None and element.tag not in ("layer", "staff"):
        last = max((score.places[e] for e in element.iter("measure", "layer") if e in score.places), default=start)
        return bar_end(score, score.parts_of_measure(last.bar)[-1])
    bar = score.bars[start.bar]
    inside = set(element.iter())
    ends = [event.onset + event.duration for event in bar.events if event.element in inside]
    return Place(start.bar, min(round(max(ends, default=bar.quarters), 4), bar.quarters))


def has_extent(element: Element) -> bool:
    """Tells whether an element states where it ends."""
    return "endid" in element.attrib or "tstamp2" in element.attrib


def read_span(score: Score, annotation: Annotation, start: Place | None) -> ScoreSpan | None:
    """Returns the span of an annotation that begins at `start`, or None if it covers no passage."""
    element = annotation.element
    if not start or not has_extent(element):
        return None
    if "endid" in element.attrib and (last := score.element(xml.pointer(element, "endid"))) is not None:
        end = end_of(score, last)
    else:
        end = score.end_of(element)
    if not end or (end := as_end(score, end)) <= (start := as_start(score, start)):
        return None
    return ScoreSpan(
        annotation, Passage(start, end, tuple(element.get("staff", "").split())), layer_of(annotation.type)
    )


def layer_key(name: str) -> str:
    """Returns what the spellings of one layer have in common.

    They may differ in case, and in how an accent is encoded.
    """
    return unicodedata.normalize("NFD", unicodedata.normalize("NFD", name).casefold())


def layer_of(type_words: str) -> str:
    """Returns the layer that a type names: its first word. The usual layers are always in lower case."""
    name = unicodedata.normalize("NFC", next(iter(type_words.split()), ""))
    return key if (key := layer_key(name)) in USUAL_LAYERS else name


def passage_name(score: Score, passage: Passage, with_movement: bool = False) -> str:
    """Returns a name such as `bar 9` or `bars 9–19`."""
    name = score.place_name(passage.start, with_movement)
    if not name or len(passage.bars) == 1:
        return name
    return re.sub(r"bar (?!.*bar )", "bars ", name) + f"–{score.bar_label(passage.end.bar)}"
