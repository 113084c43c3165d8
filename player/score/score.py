"""The music of a document: its movements, bars and playing order."""

import copy
import re
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import accumulate

from player.base.lazy import NDArray, np
from player.base.problems import PlayerError, Problem
from player.mei import xml
from player.mei.document import Document
from player.mei.xml import Element
from player.score.bars import BarReader
from player.score.checks import doubts
from player.score.expansion import expanded_order, has_converters_expansions
from player.score.kept_movements import KeptMovement, MovementReader
from player.score.lyrics import Syllable, read_syllables
from player.score.model import DEFAULT_QUARTERS_PER_MINUTE, EPSILON_QUARTERS, Bar, Movement, Place, TempoStep
from player.score.numbering import bar_labels, places_by_number
from player.score.omissions import omissions, places_in_other_parts
from player.score.readings import is_shown
from player.score.structure import movement_label, movement_name, scores
from player.score.tempo import apply_tempo
from player.score.ties import Ties

_INNER_CONTAINERS = ("section", "ending", "score", "part")
_CONTAINERS = (*_INNER_CONTAINERS, "parts", "mdiv", "body", "group", "music")
_NUMERALS = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x")
_MAX_POINTER_HOPS = 8


def _staff_of(element: Element) -> str:
    """Returns the first staff in an element's `@staff`, or else the number of the staff around it."""
    staff = xml.ancestor(element, "staff")
    return next(iter(element.get("staff", "").split()), "" if staff is None else staff.get("n", ""))


class Score:
    """A document's movements, bars and playing order, and the place of each element in them.

    It never changes: after the bars of printed pages are corrected, another is read.
    """

    def __init__(self, document: Document, earlier: Mapping[Element, KeptMovement] | None = None) -> None:
        """Reads the score. `earlier` are the `kept_movements` of another reading that no edit has touched."""
        self._document = document
        self._problems: list[Problem] = []
        reader = BarReader(document)
        self.bars = reader.bars
        self.places = reader.places
        self._copies = reader.copies
        self.movements: list[Movement] = []
        movement_reader = MovementReader(reader, earlier or {})
        for index, element in enumerate(scores(document)):
            bars = movement_reader.read(element, index)
            self.movements.append(Movement(index, element, movement_label(element), bars))
        self.kept_movements = movement_reader.kept
        self._problems += [*self._copies.problems, *reader.problems, *omissions(document, self.movements)]
        self._unknown_durations = reader.unknown_durations
        self.places |= places_in_other_parts(self.movements, self.bars)
        ties = [*document.all_named("tie"), *(e for e in self._copies.ids.values() if e.tag == "tie")]
        self.ties = Ties(self.bars, filter(is_shown, ties), self.element, self.place_of, self.end_of)
        for movement, marked in zip(self.movements, movement_reader.marked_orders(self.movements), strict=True):
            if movement.element not in movement_reader.taken_over:
                apply_tempo(self.bars[movement.bars.start : movement.bars.stop], self.place_of)
            movement.orders = self._orders(movement, marked)
        self.bar_labels = bar_labels(self.bars, self.movements)
        self.order = [bar for movement in self.movements for bar in movement.orders[0]]
        self.starts_s = [0.0, *accumulate(self.bars[bar].seconds for bar in self.order)]
        """When each bar of `order` starts at the written tempo, and last when the music ends."""
        self._starts_quarters = [0.0, *accumulate(self.bars[bar].quarters for bar in self.order)]
        definitions = (e for m in self.movements[:1] for e in m.element.iter("scoreDef", "staffDef"))
        self.ppq = next(filter(None, (xml.positive(element, "ppq") for element in definitions)), None)

    def _orders(self, movement: Movement, marked: list[int]) -> list[list[int]]:
        """Returns the ways through a movement, the preferred one first: by its expansion, by its signs, or straight
        through.
        """
        orders = [marked]
        expanded = expanded_order(
            self._document, movement.element, self.places, movement.bars, self.parts_of_measure, self._problems
        )
        if expanded and expanded != marked:
            orders = [marked, expanded] if has_converters_expansions(self._document) else [expanded, marked]
        if not {bar for order in orders for bar in order}.issuperset(movement.bars):
            orders.append(list(movement.bars))
        return orders

    @cached_property
    def problems(self) -> list[Problem]:
        """What is wrong with the music, or doubtful. This reads the tree."""
        return [*self._problems, *doubts(self._document, self, self._unknown_durations)]

    @cached_property
    def bar_seconds(self) -> NDArray["np.float64"]:
        """How long each bar lasts at the written tempo."""
        return np.array([bar.seconds for bar in self.bars])

    @cached_property
    def has_notes(self) -> bool:
        return any(event.sounds for bar in self.bars for event in bar.events)

    @cached_property
    def lacks_meter(self) -> bool:
        """Whether some printed bars have no meter, so that their length in beats is a guess."""
        return not self.has_notes and not all(bar.has_meter for bar in self.bars)

    @cached_property
    def lyrics(self) -> dict[int, list[Syllable]]:
        """The syllables of each bar that has any, by its index. This reads the tree."""
        if next(self._document.in_music("syl"), None) is None:
            return {}
        return {bar.index: found for bar in self.bars if (found := read_syllables(self._document, bar))}

    @cached_property
    def bars_by_key(self) -> dict[str, Bar]:
        return {bar.key: bar for bar in self.bars}

    def with_lengths(self, quarters: Sequence[float]) -> "Score":
        """Returns a copy whose bars have these lengths, at one tempo.

        Only `bars`, `bar_seconds` and `movements` are valid in the copy.
        """
        other = copy.copy(self)
        tempo = [TempoStep(0.0, 0.0, DEFAULT_QUARTERS_PER_MINUTE)]
        other.bars = [
            replace(bar, quarters=length, seconds=length * 60 / DEFAULT_QUARTERS_PER_MINUTE, tempo=tempo)
            for bar, length in zip(self.bars, quarters, strict=True)
        ]
        vars(other).pop("bar_seconds", None)
        return other

    def element(self, name: str | None) -> Element | None:
        """Returns the element with this id, in the document or in a written-out copy."""
        return self._copies.ids.get(name or "", self._document.ids.get(name or ""))

    def place_of(self, element: Element, hops: int = 0) -> Place | None:
        """Returns where an element is in the music: a section at its first bar, a direction where it points.

        `hops` counts the pointers followed so far, so that a circle of them ends.
        """
        if element.tag != "annot" and (known := self.places.get(element)):
            return known
        if element.tag in _CONTAINERS:
            return next((self.places[e] for e in element.iter("measure", "staff") if e in self.places), None)
        if place := self._pointed_place(element, "startid", hops):
            return place
        home = next((self.places[e] for e in (element, *element.iterancestors()) if e in self.places), None)
        if home and (beat := xml.number(element, "tstamp")) is not None:
            place = self.place_at_beat(home.bar, beat, _staff_of(element))
            return Place(place.bar, min(place.quarters, self.bars[place.bar].quarters))
        if place := self._pointed_place(element, "plist", hops) or home:
            return place
        container = xml.ancestor(element, *_INNER_CONTAINERS)
        return None if container is None else self.place_of(container)

    def end_of(self, element: Element) -> Place | None:
        """Returns where a hairpin, octave line or the like ends."""
        if place := self._pointed_place(element, "endid", 0):
            return place
        start = self.place_of(element)
        found = re.fullmatch(r"(?:(\d{1,4})m\s*\+\s*)?(\d+\.?\d*)", element.get("tstamp2", "").strip())
        if not start or not found:
            return None
        index = start.bar
        for _ in range(int(found[1] or 0)):
            index = min(self.parts_of_measure(index).stop, len(self.bars) - 1)
        return self.place_at_beat(index, float(found[2]), _staff_of(element))

    def parts_of_measure(self, index: int) -> range:
        """Returns the bars that share this one's measure: more than one if a repeat sign stands inside it."""
        first = last = index
        while self.bars[first].opening_sign is not None:
            first -= 1
        while last + 1 < len(self.bars) and self.bars[last + 1].opening_sign is not None:
            last += 1
        return range(first, last + 1)

    def place_at_beat(self, index: int, beat: float, staff: str) -> Place:
        """Returns the place of a beat in the measure of this bar."""
        for part in self.parts_of_measure(index):
            place = Place(part, self.bars[part].quarters_of_beat(beat, staff))
            if place.quarters < self.bars[part].quarters - EPSILON_QUARTERS:
                break
        return place

    def _pointed_place(self, element: Element, attribute: str, hops: int) -> Place | None:
        """Returns the earliest place among the elements that an attribute points at."""
        if hops >= _MAX_POINTER_HOPS:
            return None
        targets = [self.element(name) for name in xml.pointers(element, attribute)]
        # A pointer to another annotation is a cross-reference, not a place.
        places = (self.place_of(e, hops + 1) for e in targets if e is not None and e.tag != "annot")
        return min(filter(None, places), default=None)

    def is_bar(self, element: Element | None) -> bool:
        """Tells whether an element is that of a bar, unlike a measure in a reading that is not shown."""
        place = None if element is None else self.places.get(element)
        return place is not None and self.bars[place.bar].element is element

    def is_tied(self, note: Element) -> bool:
        """Tells whether a note goes on from the one before."""
        return note in self.ties.ends

    def bar_label(self, index: int) -> str:
        """Returns the number that the score gives a bar, or else its position in its movement."""
        return self.bar_labels[index]

    @cached_property
    def _by_number(self) -> dict[str, list[Place]]:
        return places_by_number(self.bars, self.movements)

    def bars_numbered(self, number: str) -> list[Place]:
        """Returns the start of each bar with this number.

        A bar inside a multi-bar rest starts part of the way into it.
        """
        return self._by_number.get(number, [])

    def choose_movement(self, name: str) -> int:
        """Returns the index of the movement that a user names by its number from 1, its name or a word of its name.

        Raises `PlayerError` unless exactly one is meant.
        """
        names = [self.movement_name(movement.index).casefold() for movement in self.movements]
        wanted = name.strip().casefold()
        by_number = [
            index
            for index in range(len(names))
            if wanted.rstrip(".") in (str(index + 1), *_NUMERALS[index : index + 1])
        ]
        by_name = [index for index, own in enumerate(names) if re.search(rf"(?<!\w){re.escape(wanted)}(?!\w)", own)]
        # A file that holds only "III." and "IV." has no other third movement.
        if wanted and len(by_name) == 1 and not (by_number and wanted.isdecimal()):
            return by_name[0]
        if by_number:
            return by_number[0]
        choices = ", ".join(f'{one.index + 1} "{self.movement_name(one.index)}"' for one in self.movements[:20])
        raise PlayerError(f'"{name[:60]}" does not name one movement; the score has {choices or "none"}')

    def place_name(self, place: Place | None, with_movement: bool = False) -> str:
        """Returns a name such as `bar 12`, or an empty text where there are no bars."""
        if not place or not self.bars[place.bar].measured:
            return ""
        name = f"bar {self.bar_label(place.bar)}"
        if with_movement and len(self.movements) > 1:
            return f"{self.movement_name(self.bars[place.bar].movement)}, {name}"
        return name

    def is_in_ending(self, index: int) -> bool:
        return xml.ancestor(self.bars[index].element, "ending") is not None

    def movement_name(self, index: int) -> str:
        return movement_name(self.movements[index].label, index)

    def click_seconds(self, start_s: Fraction, clicks: Fraction) -> Fraction:
        """Returns the seconds that a number of MIDI clicks takes from a written time, following the tempo marks."""
        assert self.ppq
        last = len(self.order) - 1
        position = min(bisect_right(self.starts_s, start_s) - 1, last)
        bar = self.bars[self.order[position]]
        quarters = self._starts_quarters[position] + bar.quarters_at(float(start_s) - self.starts_s[position])
        quarters += float(clicks) / self.ppq
        position = min(bisect_right(self._starts_quarters, quarters) - 1, last)
        bar = self.bars[self.order[position]]
        end_s = self.starts_s[position] + bar.seconds_at(quarters - self._starts_quarters[position])
        return Fraction(end_s).limit_denominator(10**9) - start_s
