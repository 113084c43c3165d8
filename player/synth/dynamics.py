"""Turns the written dynamics and hairpins into a MIDI velocity for each note."""

import re
from bisect import bisect_right
from collections import defaultdict
from itertools import accumulate

from player.mei import xml
from player.mei.document import Document
from player.mei.xml import Element
from player.score.model import Place
from player.score.readings import is_shown, shown_text
from player.score.score import Score
from player.synth.instruments import midi_value

USUAL_VELOCITY = 80
_LEVELS = {"pppp": 16, "ppp": 24, "pp": 36, "p": 50, "mp": 64, "mf": 80, "f": 96, "ff": 112, "fff": 122, "ffff": 127}
_SMUFL = str.maketrans({0xE520: "p", 0xE521: "m", 0xE522: "f", 0xE523: "r", 0xE524: "s", 0xE525: "z"} | dict(
    zip(range(0xE529, 0xE532), ("pppp", "ppp", "pp", "mp", "mf", "pf", "ff", "fff", "ffff"), strict=True)
))  # fmt: skip
_ACCENT = 20
_HAIRPIN = 16


class Dynamics:
    """Gives the MIDI velocity at any place on any staff.

    A mark holds for its staff until the next. Two staves under one brace share the marks that only one of them has.
    """

    def __init__(self, document: Document, score: Score) -> None:
        self._document = document
        self._score = score
        self._starts = [0.0, *accumulate(bar.quarters for bar in score.bars)]
        self._levels: dict[str, list[tuple[float, int]]] = defaultdict(list)
        self._accents: set[tuple[str, float]] = set()
        self._hairpins: dict[str, list[tuple[float, float, Element]]] = defaultdict(list)
        self._staves = {event.staff for bar in score.bars for event in bar.events}
        for element in filter(is_shown, (*document.in_music("dynam"), *document.in_music("hairpin"))):
            if place := score.place_of(element):
                for staff in self._staves_of(element):
                    self._add(element, staff, self._position(place))
        for group in document.in_music("staffGrp"):
            names = [staff.get("n", "1") for staff in group.findall("staffDef")]
            if len(names) == 2 and "brace" in (
                group.get("symbol"),
                *(e.get("symbol") for e in group.findall("grpSym")),
            ):
                for own, other in (names, names[::-1]):
                    taken = {position for position, _ in self._levels[own]}
                    self._levels[own] += [mark for mark in self._levels[other] if mark[0] not in taken]
                    self._hairpins[own] = list(dict.fromkeys(self._hairpins[own] + self._hairpins[other]))
        for staff in self._staves:
            self._levels[staff].sort(key=lambda mark: mark[0])
            self._hairpins[staff].sort(key=lambda hairpin: hairpin[0])
            self._settle_hairpins(staff)

    def _position(self, place: Place) -> float:
        """Returns a place as quarters from the start of the score."""
        return round(self._starts[place.bar] + place.quarters, 4)

    def _staves_of(self, element: Element) -> list[str]:
        """Returns the staves that a dynamic or hairpin applies to. One that names none applies to all."""
        start = self._document.ids.get(xml.pointer(element, "startid") or "")
        staff = xml.ancestor(element if start is None else start, "staff")
        return element.get("staff", "").split() or (list(self._staves) if staff is None else [staff.get("n", "1")])

    def _add(self, element: Element, staff: str, position: float) -> None:
        """Records a hairpin, or the level and accent of a dynamic, for one staff."""
        if element.tag == "hairpin":
            if (end := self._score.end_of(element)) and self._position(end) > position:
                self._hairpins[staff].append((position, self._position(end), element))
            return
        words = re.findall(
            r"\b(?:[sr]?f+z?p*|m[pf]|p+)\b", (shown_text(element) or element.get("label", "")).translate(_SMUFL)
        )
        word = words[0] if words else ""
        if word and word not in _LEVELS:
            self._accents.add((staff, position))
        level = midi_value(element.get("val")) or _LEVELS.get(word) or _LEVELS.get(word.lstrip("srfz"))
        if level:
            self._levels[staff].append((position, level))

    def _level(self, staff: str, position: float) -> int:
        """Returns the velocity in force on a staff, so many quarters into the score."""
        marks = self._levels[staff]
        index = bisect_right(marks, position + 1e-3, key=lambda mark: mark[0])
        return marks[index - 1][1] if index else USUAL_VELOCITY

    def _settle_hairpins(self, staff: str) -> None:
        """Turns each hairpin of a staff into a staircase of levels, which leads to the next mark or changes by one
        step.
        """
        for begin, end, element in self._hairpins[staff]:
            direction = -1 if element.get("form", "").startswith("dim") else 1
            low = self._level(staff, begin)
            marked = self._level(staff, end + 1)
            high = midi_value(element.get("val2")) or (
                marked if (marked - low) * direction > 0 else low + direction * _HAIRPIN
            )
            steps = [(begin + (end - begin) * n / 8, round(low + (high - low) * n / 8)) for n in range(1, 9)]
            # Without a mark to arrive at, a hairpin is a passing swell.
            after = [] if marked != low or "val2" in element.attrib else [(end + 1, low)]
            self._levels[staff] = sorted([*steps, *after, *self._levels[staff]], key=lambda mark: mark[0])

    def velocity(self, staff: str, place: Place) -> int:
        """Returns the MIDI velocity, from 1 to 127, of a note at this place, with any accent."""
        position = self._position(place)
        accent = _ACCENT if (staff, position) in self._accents else 0
        return min(max(self._level(staff, position) + accent, 1), 127)
