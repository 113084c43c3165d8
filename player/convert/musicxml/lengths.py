"""Makes the converted layers keep the source's times, with tuplets and spaces that are not drawn."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import groupby

from lxml import etree

from player.convert.musicxml.timing import SourceNote
from player.mei import xml
from player.mei.xml import XML_ID, Element
from player.score.rhythm import dotted_quarters, written_quarters

_CLOSE_QUARTERS = 1e-3
_TIMED = ("note", "chord", "rest", "space")
_GROUPS = ("beam", "tuplet", "bTrem", "fTrem")
_VALUES = ("breve", "1", "2", "4", "8", "16", "32", "64", "128")
_UNSEEN = {"num.visible": "false", "bracket.visible": "false"}


def keep_times(
    measure: Element, notes: Mapping[str | None, SourceNote], quarters: float, meter_quarters: float
) -> None:
    """Corrects a converted measure so that its notes have the source's onsets and lengths.

    `notes` are by id, and `quarters` is the length that the bar must have.
    """
    ends = {}
    for layer in list(measure.iter("layer")):
        end = _end_if_right(layer, notes)
        ends[layer] = _retime(layer, notes) if end is None else end
    if abs(quarters - meter_quarters) > _CLOSE_QUARTERS:
        measure.set("metcon", "false")
    elif any(end > quarters + _CLOSE_QUARTERS for end in ends.values()):
        # Only rests go past the barline, and they must not lengthen the bar.
        measure.attrib.pop("metcon", "")
    for layer, end in ends.items():
        if end > quarters + _CLOSE_QUARTERS:
            ends[layer] = _retime(layer, notes)
    longest = max(ends, key=ends.__getitem__, default=None)
    if longest is None or ends[longest] > quarters - _CLOSE_QUARTERS:
        return
    if ends[longest] or abs(quarters - meter_quarters) > _CLOSE_QUARTERS:
        for whole in list(longest.iter("mRest", "mSpace")):
            longest.remove(whole)
        longest.extend(_silence("space" if ends[longest] else "rest", quarters - ends[longest]))


def _events_with_lengths(parent: Element, ratio: float = 1.0) -> Iterator[tuple[Element, float]]:
    """Yields each note, chord, rest and space that takes time, with its length in quarters as the MEI now has it."""
    for child in parent:
        if child.tag in _TIMED:
            if not _is_grace(child):
                plain = written_quarters(child.get("dur", "")) or 1.0
                dots = child.get("dots")
                yield child, ratio * (dotted_quarters(plain, int(dots)) if dots else plain)
        elif child.tag == "tuplet":
            yield from _events_with_lengths(
                child, ratio * (xml.positive(child, "numbase") or 2) / (xml.positive(child, "num") or 3)
            )
        elif child.tag in _GROUPS:
            yield from _events_with_lengths(child, ratio / 2 if child.tag == "fTrem" else ratio)


def _is_grace(element: Element) -> bool:
    return "grace" in element.attrib or (element.tag == "chord" and any("grace" in note.attrib for note in element))


def _source_of(element: Element, notes: Mapping[str | None, SourceNote]) -> SourceNote | None:
    """Returns the source's note for a converted element, or None. For a chord it is the first note."""
    if element.tag != "chord":
        return notes.get(element.get(XML_ID))
    members = [notes[name] for note in element if (name := note.get(XML_ID)) in notes]
    return min(members, key=lambda note: note.joins_chord, default=None)


def _end_if_right(layer: Element, notes: Mapping[str | None, SourceNote]) -> float | None:
    """Returns where a layer ends in quarters, or None if any of its onsets or lengths differs from the source's."""
    now = 0.0
    for element, quarters in _events_with_lengths(layer):
        source = _source_of(element, notes)
        if source and max(abs(source.onset - now), abs(source.quarters - quarters)) > _CLOSE_QUARTERS:
            return None
        now += quarters
    return now


def _retime(layer: Element, notes: Mapping[str | None, SourceNote]) -> float:
    """Gives a layer the source's times, and returns where it then ends in quarters.

    Notes that overlap those before them move to a new layer.
    """
    for element, _ in list(_events_with_lengths(layer)):
        if element.tag == "space" and not _source_of(element, notes):
            xml.detach(element)
    for tuplet in layer.iter("tuplet"):
        _set_ratio(tuplet, layer, notes)
    now = 0.0
    factors = {}
    overlapping = etree.Element("layer")
    for element, quarters in list(_events_with_lengths(layer)):
        source = _source_of(element, notes)
        if source and source.onset < now - _CLOSE_QUARTERS and _outermost_tremolo(element) is element:
            overlapping.append(element)
            continue
        if source and source.onset > now + _CLOSE_QUARTERS:
            _pad_before(element, source.onset - now)
            now = source.onset
        wanted = source.quarters if source and source.quarters else quarters
        factors[_outermost_tremolo(element)] = _fraction(wanted / quarters)
        now += wanted
    for (factor, _), run in groupby(factors, key=lambda element: (factors[element], element.getparent())):
        if factor != 1:
            _wrap(list(run), factor)
    if len(overlapping) and (staff := layer.getparent()) is not None:
        overlapping.set("n", str(1 + max(round(xml.number(one, "n") or 1) for one in staff.iter("layer"))))
        staff.append(overlapping)
        return max(now, _retime(overlapping, notes))
    return now


def _fraction(value: float) -> Fraction:
    """Returns the nearest fraction with a denominator of at most 10,000, but never 0."""
    return Fraction(value).limit_denominator(10_000) or Fraction(1, 10_000)


def _outermost_tremolo(element: Element) -> Element:
    """Returns the tremolo that holds this element, or else the element itself."""
    tremolo = xml.ancestor(element, "bTrem", "fTrem")
    return element if tremolo is None else tremolo


def _set_ratio(tuplet: Element, layer: Element, notes: Mapping[str | None, SourceNote]) -> None:
    """Corrects a tuplet's ratio, if that is all that is wrong with it and its printed number can stay."""
    inside = {element for element, _ in _events_with_lengths(tuplet)}
    sources = (
        (_source_of(element, notes), quarters) for element, quarters in _events_with_lengths(layer) if element in inside
    )
    factors = {_fraction(source.quarters / quarters) for source, quarters in sources if source}
    if len(factors) == 1:
        base = factors.pop() * round(xml.positive(tuplet, "numbase") or 2)
        if base.denominator == 1:
            tuplet.set("numbase", str(base))


def _pad_before(element: Element, quarters: float) -> None:
    """Inserts spaces that last so many quarters before an element, and outside any beam or tuplet that it opens."""
    element = _outermost_tremolo(element)
    while (parent := element.getparent()) is not None and parent.tag in _GROUPS and element.getprevious() is None:
        element = parent
    for tuplet in element.iterancestors("tuplet"):
        quarters *= (xml.positive(tuplet, "num") or 3) / (xml.positive(tuplet, "numbase") or 2)
    for space in _silence("space", quarters):
        element.addprevious(space)


def _wrap(run: list[Element], factor: Fraction) -> None:
    """Wraps sibling elements in hidden tuplets that multiply their lengths by `factor`."""
    tuplet = etree.Element("tuplet", {"num": str(factor.denominator), "numbase": str(factor.numerator), **_UNSEEN})
    # Clefs and grace notes between them stay between them; a space that was put in has its own length.
    between = [run[0]]
    for element in run[0].itersiblings():
        if between[-1] is run[-1] or (element not in run and next(_timed_itself(element), None) is not None):
            break
        between.append(element)
    run[0].addprevious(tuplet)
    tuplet.extend(between)
    if left := [element for element in run if element not in between]:
        _wrap(left, factor)


def _timed_itself(element: Element) -> Iterator[Element]:
    """Yields the element and its descendants, as far as they take time."""
    return (one for one in element.iter(*_TIMED) if not _is_grace(one))


def _silence(name: str, quarters: float) -> list[Element]:
    """Returns elements called `name`, which is "rest" or "space", that together last exactly so many quarters."""
    found = []
    for value in _VALUES:
        length = written_quarters(value) or 0.0
        while quarters > length - _CLOSE_QUARTERS and abs(quarters * 32 - round(quarters * 32)) < _CLOSE_QUARTERS:
            found.append(etree.Element(name, dur=value))
            quarters -= length
    if quarters > _CLOSE_QUARTERS:
        odd = etree.Element("tuplet", _UNSEEN)
        found.append(odd)
        factor = _fraction(quarters)
        odd.attrib.update({"num": str(factor.denominator), "numbase": str(factor.numerator)})
        etree.SubElement(odd, name, dur="4")
    return found
