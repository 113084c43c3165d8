"""Cuts some measures out of a movement, together with the few others that decide how they look.

Those hold the clefs, keys and meters in force, and the other ends of slurs, hairpins and words. Verovio lays them out
on systems of their own, which are never drawn. So each wanted system comes out as it would in the whole movement.
Measures are given by their index in the movement.
"""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

from lxml import etree

from player.engrave.excerpt import keyed_copy
from player.mei import xml
from player.mei.document import Document
from player.mei.xml import XML_ID, Element
from player.score.copies import Copies
from player.score.readings import all_shown, shown_children

_SIGNS = ("clef", "keySig", "meterSig", "meterSigGrp", "mensur")
_END_STAMP = re.compile(r"\s*(\d{1,6})\s*m(.*)", re.DOTALL)
"""A `@tstamp2`, such as "2m+3": the number of barlines that are crossed, and the beat."""

_Topic = tuple[object, ...]
"""Something that holds until it is set again, such as the clef of one staff."""
_Pitch = tuple[str | None, str | None, str | None]
"""The number of a note's staff, its `@pname` and its `@oct`."""


class MovementCutter:
    """Knows which measures of a movement depend on which others, and cuts excerpts accordingly."""

    def __init__(self, document: Document, score: Element) -> None:
        self._document = document
        self._score = score
        self.measures = list(all_shown(score, "measure"))
        self._indexes = {measure: index for index, measure in enumerate(self.measures)}
        self._positions = [document.order[measure] for measure in self.measures]
        self.has_only_measures = bool(self.measures)
        """Whether all its music stands in measures. Otherwise it cannot be cut."""
        self._always = {0}
        """The measures that every excerpt has: the first, and those in which a staff is first seen."""
        self._settings: defaultdict[_Topic, list[int]] = defaultdict(list)
        """The measures that set each topic, in order."""
        self._chains: defaultdict[_Topic, list[int]] = defaultdict(list)
        """The measures with each verse's syllables or each staff's pedal marks, which a line may join to the next."""
        self._links: set[tuple[int, ...]] = set()
        """Measures that a slur or the like needs together, in order."""
        self._originals: defaultdict[int, set[int]] = defaultdict(set)
        """For a measure, those that hold what it refers to by `@sameas`."""
        self._long_ties: set[str] = set()
        """The keys of the notes whose `@tie` passes over a whole measure, as into a second ending."""
        if self.measures:
            self._find_staves()
            self._find_settings()
            self._find_links()
            self._find_repeated_measures()
            self._find_long_ties()
            self._find_originals()

    def cut(self, start: int, stop: int) -> Element:
        """Returns a copy of the movement with the measures from `start` up to `stop`, and those that they need."""
        kept = sorted(self._needed_by(start, stop))
        copies: dict[int, Element] = {}
        excerpt = self._copy(self._score, set(kept), copies)
        for index, measure in copies.items():
            _recount_barlines(measure, index, kept)
            if not start - 1 <= index <= stop:
                # Such a tie has lost its other end, and Verovio would look for a new one.
                for tied in measure.xpath(".//@tie/.."):
                    if tied.get(XML_ID) not in self._long_ties:
                        del tied.attrib["tie"]
        return excerpt

    def _needed_by(self, start: int, stop: int) -> set[int]:
        # The neighbours give ties their other ends, and the last system its warning of a new key.
        needed = self._always | set(range(max(start - 1, 0), min(stop + 1, len(self.measures))))
        for indexes in (*self._settings.values(), *self._chains.values()):
            if count_before := bisect_left(indexes, start):
                needed.add(indexes[count_before - 1])
        for indexes in self._chains.values():
            next_one = bisect_left(indexes, stop)
            needed.update(indexes[next_one : next_one + 1])
        for link in self._links:
            if link[0] < stop and link[-1] >= start:
                needed.update(link)
        return needed.union(*(self._originals.get(index, ()) for index in needed))

    def _index_of(self, element: Element) -> int:
        """Returns the measure that holds an element. What stands between measures belongs to the next one."""
        measure = element if element.tag == "measure" else xml.ancestor(element, "measure")
        if measure in self._indexes:
            return self._indexes[measure]
        return min(bisect_left(self._positions, self._document.order[element]), len(self.measures) - 1)

    def _find_staves(self) -> None:
        seen = set()
        for staff in self._score.iter("staff"):
            parent = staff.getparent()
            if (parent is None or parent.tag != "measure") and xml.ancestor(staff, "measure") is None:
                self.has_only_measures = False
            if (number := staff.get("n")) not in seen:
                seen.add(number)
                self._always.add(self._index_of(staff))

    def _find_settings(self) -> None:
        tags = ("scoreDef", "staffDef", "tempo", "pedal", "syl", *_SIGNS)
        found = [(element, self._index_of(element)) for element in all_shown(self._score, *tags)]
        copies = Copies(self._document)
        for holder in self._score.xpath(".//@copyof/.."):
            found += [(element, self._index_of(holder)) for element in copies.written_out(holder).iter(*tags)]
        # A verse none of whose syllables is joined to the next, such as an analyst's letters, needs no context.
        syllables = [element for element, _ in found if element.tag == "syl"]
        joined_verses = {_topics_of(syllable)[0] for syllable in syllables if _leads_on(syllable)}
        for element, index in sorted(found, key=lambda pair: pair[1]):
            target = self._chains if element.tag in ("pedal", "syl") else self._settings
            for topic in _topics_of(element):
                if element.tag != "syl" or topic in joined_verses:
                    target[topic].append(index)

    def _find_links(self) -> None:
        copies = Copies(self._document)
        for home, measure in enumerate(self.measures):
            for control in _controls_in(copies.written_out(measure)):
                link = {home}
                for name in ("startid", "endid", "next"):
                    target = self._document.ids.get(xml.pointer(control, name) or "")
                    holder = None if target is None else xml.ancestor(target, "measure")
                    if holder in self._indexes:
                        link.add(self._indexes[holder])
                if end := _END_STAMP.match(control.get("tstamp2", "")):
                    link.add(min(home + int(end[1]), len(self.measures) - 1))
                if len(link) > 1:
                    if control.tag == "tie":
                        # A tie that passes over a bar is mended by a look at that bar.
                        link.add(min(link) + 1)
                    self._links.add(tuple(sorted(link)))

    def _find_repeated_measures(self) -> None:
        """Links each run of repeat signs with the measure before it, since Verovio counts and numbers them."""
        indexes = sorted({self._index_of(sign) for sign in self._score.iter("mRpt")})
        for _, pairs in groupby(enumerate(indexes), lambda pair: pair[1] - pair[0]):
            run = [index for _, index in pairs]
            self._links.add((max(run[0] - 1, 0), *run))

    def _find_long_ties(self) -> None:
        """Links the ends of each `@tie` that passes over a measure. Verovio ends one at the next note of its pitch."""
        open_ties: dict[_Pitch, tuple[Element, int]] = {}
        for tied in self._score.xpath(".//@tie/.."):
            index = self._index_of(tied)
            for pitch in map(_pitch_of, tied.iter("note")):
                opening, first = open_ties.pop(pitch, (tied, index))
                between = (note for measure in self.measures[first + 1 : index] for note in measure.iter("note"))
                if index > first + 1 and tied.get("tie") != "i" and pitch not in map(_pitch_of, between):
                    self._links.add((first, index))
                    self._long_ties |= {self._document.key(opening), self._document.key(tied)}
                if tied.get("tie") != "t":
                    open_ties[pitch] = tied, index

    def _find_originals(self) -> None:
        for element in self._score.xpath(".//@sameas/.."):
            original = self._document.ids.get(xml.pointer(element, "sameas") or "")
            if original is not None:
                self._originals[self._index_of(element)].add(self._index_of(original))

    def _copy(self, element: Element, kept: set[int], copies: dict[int, Element]) -> Element:
        """Copies an element with only the `kept` measures and what stands before each. They are noted in `copies`."""
        copy = etree.Element(element.tag, dict(element.attrib))
        for child in shown_children(element):
            if child in self._indexes:
                if self._indexes[child] in kept:
                    copies[self._indexes[child]] = keyed_copy(self._document, child)
                    copy.append(copies[self._indexes[child]])
            elif child.tag == "measure":
                continue
            elif child.find(".//measure") is not None:
                inner = self._copy(child, kept, copies)
                if len(inner):
                    copy.append(inner)
            elif self._index_of(child) in kept:
                copy.append(keyed_copy(self._document, child))
        return copy


def _controls_in(measure: Element) -> Iterator[Element]:
    """Yields what a measure holds besides its staves: slurs, dynamics and the like, and whatever wraps them."""
    for child in xml.children(measure):
        if child.tag not in ("staff", "annot", "harm"):
            yield from child.iter(etree.Element)


def _topics_of(element: Element) -> list[_Topic]:
    """Returns what a definition, a sign or a mark sets. Naming too much does no harm, so each attribute is a topic."""
    if element.tag in ("scoreDef", "staffDef"):
        names = [*element.attrib, *(child.tag for child in xml.children(element))]
        return [(element.tag, element.get("n"), name) for name in names if name != XML_ID]
    if element.tag == "tempo":
        # Lines for a screen are broken by how long they last.
        return [("tempo", "mm" in element.attrib, "midi.bpm" in element.attrib)]
    staff = xml.ancestor(element, "staff", "staffDef")
    holders = [staff, *element.iterancestors("verse", "layer")] if element.tag == "syl" else [staff]
    return [(element.tag, element.get("staff"), *(holder.get("n") for holder in holders if holder is not None))]


def _pitch_of(note: Element) -> _Pitch:
    staff = xml.ancestor(note, "staff")
    return None if staff is None else staff.get("n"), note.get("pname"), note.get("oct")


def _leads_on(syllable: Element) -> bool:
    """Tells whether hyphens or a line follow a syllable."""
    return syllable.get("wordpos") in ("i", "m") or syllable.get("con") in ("d", "u")


def _recount_barlines(measure: Element, index: int, kept: list[int]) -> None:
    """Makes each `@tstamp2` in the copy of measure `index` count only the measures that are `kept`."""
    for control in measure.xpath(".//@tstamp2/.."):
        if end := _END_STAMP.match(control.get("tstamp2")):
            last = index + int(end[1])
            # What ends beyond the movement's last measure must go on doing so.
            barlines = bisect_right(kept, last) - bisect_right(kept, index) + max(last - kept[-1], 0)
            control.set("tstamp2", f"{barlines}m{end[2]}")
