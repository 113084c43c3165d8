"""Changes of key and transposition, staff by staff. Verovio gives all parts the first one's change of key."""

from collections.abc import Iterator
from typing import NamedTuple

from lxml import etree

from player.convert.musicxml.timing import PartBar, number_in
from player.mei.xml import Element
from player.score.model import Place


class Transposition(NamedTuple):
    steps: int = 0
    semitones: int = 0


class Part(NamedTuple):
    """One part of the source: its bars, and where its staves are in the score."""

    bars: list[PartBar]
    staves_above: int
    staff_count: int

    def changes(self, name: str) -> Iterator[tuple[Place, int, Element]]:
        """Yields the place, staff and element of each `name`, such as "key", in the part's attributes.

        One that holds for several staves comes once for each.
        """
        for index, bar in enumerate(self.bars):
            for time, attributes in bar.others:
                for element in attributes.iterchildren(name):
                    for staff in range(1, self.staff_count + 1):
                        if element.get("number", str(staff)) == str(staff):
                            yield Place(index, time), staff, element

    def transpositions(self) -> Iterator[tuple[Place, int, Transposition]]:
        """Yields each change of transposition, with its place and its staff within the part."""
        for place, staff, transpose in self.changes("transpose"):
            steps, semitones, octaves = (
                round(number_in(transpose.find(name))) for name in ("diatonic", "chromatic", "octave-change")
            )
            yield place, staff, Transposition(steps + 7 * octaves, semitones + 12 * octaves)

    def first_bar_under(self, place: Place) -> int:
        """Returns the index of the first bar for which a change at this place holds.

        A change after the bar's first note can only be made from the next bar.
        """
        is_late = any(note.pitch and note.onset < place.quarters for note in self.bars[place.bar].notes)
        return place.bar + 1 if is_late else place.bar


def write_transpositions(measures: list[Element], parts: list[Part]) -> None:
    """Writes every change of a staff's transposition in the source into the MEI."""
    for part in parts:
        in_force: dict[int, Transposition] = {}
        for place, staff, change in part.transpositions():
            index = part.first_bar_under(place)
            if index < len(measures) and change != in_force.get(staff, Transposition()):
                in_force[staff] = change
                write_transposition(measures, index, part.staves_above + staff, change)


def write_transposition(measures: list[Element], index: int, staff: int, change: Transposition) -> None:
    """Gives a staff this transposition from the measure at `index` on."""
    values = {"trans.diat": str(change.steps), "trans.semi": str(change.semitones)}
    _staff_definition(measures, index, staff).attrib.update(values)


def write_keys(measures: list[Element], parts: list[Part]) -> None:
    """Writes those changes of key into the MEI, staff by staff, that are not the same for all staves."""
    changes: dict[int, dict[int, int]] = {}
    for part in parts:
        for place, staff, key in part.changes("key"):
            if place.quarters == 0 and key.find("fifths") is not None:
                changes.setdefault(place.bar, {})[part.staves_above + staff] = round(number_in(key.find("fifths")))
    staff_count = sum(part.staff_count for part in parts)
    for index, fifths in changes.items():
        if index == 0 or (len(fifths) == staff_count and len(set(fifths.values())) == 1):
            continue
        for definition in _definitions_before(measures[index]):
            etree.strip_elements(definition, "keySig")
            definition.attrib.pop("keysig", "")
        for staff, count in sorted(fifths.items()):
            signature = f"{min(abs(count), 7)}{'s' if count > 0 else 'f'}" if count else "0"
            etree.SubElement(_staff_definition(measures, index, staff), "keySig", sig=signature)


def _definitions_before(measure: Element) -> Iterator[Element]:
    """Yields the `scoreDef`s between a measure and the one before it, the nearest first."""
    for element in measure.itersiblings("measure", "scoreDef", preceding=True):
        if element.tag == "measure":
            return
        yield element


def _staff_definition(measures: list[Element], index: int, staff: int) -> Element:
    """Returns the `staffDef` that holds for a staff from the measure at `index` on. It is made if there is none."""
    if index == 0:
        definition = next(measures[0].getroottree().iter("scoreDef"))
    elif (found := next(_definitions_before(measures[index]), None)) is not None:
        definition = found
    else:
        definition = etree.Element("scoreDef")
        measures[index].addprevious(definition)
    if (own := definition.find(f".//staffDef[@n='{staff}']")) is not None:
        return own
    if (group := definition.find("staffGrp")) is None:
        group = etree.SubElement(definition, "staffGrp")
    return etree.SubElement(group, "staffDef", n=str(staff))
