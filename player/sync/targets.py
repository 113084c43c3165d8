"""Resolves ids and points to the places in the score that they mean."""

from collections.abc import Collection
from typing import NamedTuple

from player.mei import xml
from player.mei.document import Document
from player.mei.performance import Point
from player.mei.xml import Element
from player.score.score import Score

_NOTES = ("note", "chord", "nc", "neume", "syllable")


class Target(NamedTuple):
    """The place in the score of an element that a point or clip names. Targets sort in written order."""

    bar: int
    written_s: float
    score_quarters: float
    """The distance in quarters from the start of the score, with repeats not counted."""
    key: str
    is_note: bool
    is_grace: bool


class TargetIndex:
    """Looks up the place that an id means, and remembers it."""

    def __init__(self, document: Document, score: Score) -> None:
        self._document = document
        self._score = score
        self._known: dict[tuple[str, ...], Target | None] = {}
        self._bar_quarters = [0.0]
        for bar in score.bars:
            self._bar_quarters.append(self._bar_quarters[-1] + bar.quarters)
        graces = [event.element for bar in score.bars for event in bar.events if event.grace]
        self._graces = {*graces, *(chord for note in graces for chord in note.iterancestors("chord", "graceGrp"))}
        self._timed_music = set(document.timed_music)
        self.generation = 0
        """A count that rises when the place of a point may have changed though the point has not."""
        self._index_timed_music()

    def _index_timed_music(self) -> None:
        self.timed: dict[str, Target] = {}
        """The earliest element whose `@when` names each point, by the point's id."""
        for element in self._document.timed_music:
            if target := self.of_element(element):
                for name in xml.pointers(element, "when"):
                    self.timed[name] = min(target, self.timed.get(name, target))

    def forget(self, elements: Collection[Element]) -> bool:
        """Notes that these elements have changed, and tells whether the place of any point may have changed too."""
        if self._timed_music.isdisjoint(elements):
            return False
        self.generation += 1
        self._index_timed_music()
        return True

    def names_annotation(self, point: Point) -> bool:
        """Tells whether a point's `@data` names an annotation."""
        return any(holder.tag == "annot" for name in point.data for holder in self._document.holders(name))

    def of_element(self, element: Element) -> Target | None:
        """Returns the place of an element of the music, or None for an annotation or anything without a place."""
        if element.tag == "annot" or xml.ancestor(element, "annot") is not None:
            return None
        is_music = element in self._document.order or element in self._score.places
        if not is_music or not (place := self._score.place_of(element)):
            return None
        written_s = self._score.bars[place.bar].seconds_at(place.quarters)
        quarters = self._bar_quarters[place.bar] + place.quarters
        is_grace = element in self._graces
        is_note = element.tag in _NOTES and not is_grace
        return Target(place.bar, written_s, quarters, self._document.key(element), is_note, is_grace)

    def of_ids(self, names: tuple[str, ...]) -> Target | None:
        """Returns the earliest of the places that these ids mean."""
        if not self._known.get(names):
            found = (next(filter(None, map(self.of_element, self._document.holders(name))), None) for name in names)
            targets = list(filter(None, found))
            first = min(targets, default=None)
            # A point may name a bar together with the notes that open it.
            notes = (t for t in targets if first and t.is_note and t.score_quarters == first.score_quarters)
            self._known[names] = min(notes, default=first)
        return self._known[names]

    def of_point(self, point: Point) -> Target | None:
        """Returns the place that a point's `@data` names, or else that of the music whose `@when` names the point."""
        return self.of_ids(point.data) or self.timed.get(point.id or "")
