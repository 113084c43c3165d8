"""Puts right, in the source, what Verovio would stumble over."""

from lxml import etree

from player.convert.musicxml.timing import TYPES, PartBar, SourceNote
from player.mei import xml
from player.mei.xml import Element
from player.score.model import EPSILON_QUARTERS
from player.score.rhythm import dotted_quarters

_ATTRIBUTE_ORDER = ("divisions", "key", "time", "staves", "part-symbol", "instruments", "clef")
_PLACEMENT = ("default-x", "relative-x", "width")


def even_out(root: Element) -> list[str]:
    """Lists every part, and gives all of them as many bars. Returns what the user should know."""
    parts = [part for part in root.findall("part") if part.find("measure") is not None]
    remarks = []
    longest = max(parts, key=lambda part: len(part.findall("measure"))).findall("measure")
    if (listing := root.find("part-list")) is None:
        listing = etree.Element("part-list")
        parts[0].addprevious(listing)
    for number, part in enumerate(parts, 1):
        part.set("id", part.get("id") or f"P{number}")
        if not any(one.get("id") == part.get("id") for one in listing.iter("score-part")):
            etree.SubElement(etree.SubElement(listing, "score-part", id=part.get("id", "")), "part-name")
        missing = longest[len(part.findall("measure")) :]
        if missing:
            remarks.append(f"part {number} stops before bar {missing[0].get('number')}; it rests from there on")
        for measure in missing:
            etree.SubElement(part, "measure", number=measure.get("number", ""))
    names = {part.get("id") for part in parts}
    for unused in [one for one in (*listing.iter("score-part"), *root.findall("part")) if one.get("id") not in names]:
        xml.detach(unused)
    # Verovio numbers the staves in the order of the list.
    order = [one.get("id") for one in listing.iter("score-part")]
    root.extend(sorted(parts, key=lambda part: order.index(part.get("id"))))
    etree.strip_attributes(root, *_PLACEMENT)
    return remarks


def define_staves(part: list[PartBar]) -> int:
    """Opens the part with its divisions, all its staves, and a clef for each. Returns how many staves."""
    first = part[0]
    declared = [one for bar in part for _, e in bar.others if e.tag == "attributes" for one in e.findall("staves")]
    count = max((note.staff for bar in part for note in bar.notes), default=1)
    for one in declared:
        if one.text and one.text.strip().isdecimal():
            count = max(count, min(int(one.text), 99))
        xml.detach(one)
    for bar in part:
        _join_attributes(bar)
    opening = next((e for time, e in first.others if e.tag == "attributes" and time == 0), etree.Element("attributes"))
    first.element.insert(0, opening)
    if opening.find("divisions") is None:
        etree.SubElement(opening, "divisions").text = f"{first.divisions:g}"
    etree.SubElement(opening, "staves").text = str(count)
    have_clefs = {clef.get("number", "1") for clef in opening.findall("clef")}
    for staff in range(1, count + 1):
        if str(staff) not in have_clefs:
            opening.append(_likely_clef(part, staff))
    opening[:] = sorted(opening, key=lambda e: _ATTRIBUTE_ORDER.index(e.tag) if e.tag in _ATTRIBUTE_ORDER else 99)
    return count


def _join_attributes(bar: PartBar) -> None:
    """Joins the `attributes` at the start of a bar into one, since Verovio takes key and meter from the first alone."""
    stated = [element for time, element in bar.others if element.tag == "attributes" and time == 0]
    if len(stated) > 1:
        stated[0][:] = list({(e.tag, e.get("number")): e for attributes in stated for e in attributes}.values())
        for later in stated[1:]:
            later.clear()


def _likely_clef(part: list[PartBar], staff: int) -> Element:
    """Returns a `clef` element for a staff: bass if its median pitch is low, and else treble."""
    pitches = sorted(note.pitch.number for bar in part for note in bar.notes if note.pitch and note.staff == staff)
    sign, line = ("F", 4) if pitches and pitches[len(pitches) // 2] < 57 else ("G", 2)
    return etree.fromstring(f'<clef number="{staff}"><sign>{sign}</sign><line>{line}</line></clef>')


def spell_notes(bar: PartBar) -> None:
    """Gives each note a written value, and marks bar rests as such."""
    _group_by_first_notes(bar)
    for note in bar.notes:
        if note.fills_the_bar:
            note.element.findall("rest")[0].set("measure", "yes")
        elif note.is_rest:
            note.element.findall("rest")[0].attrib.pop("measure", "")
        if note.joins_chord and (voice := note.element.find("voice")) is not None:
            voice.text = note.voice
        if note.is_grace and note.element.find("grace") is None:
            note.element.insert(0, etree.Element("grace"))
        if not note.written and not note.fills_the_bar:
            _give_a_value(note)
    if any(note.pitch for note in bar.notes):
        # Verovio would put a sign in place of the notes, and mistakes which ones it repeats.
        for _, element in bar.others:
            if element.tag == "attributes":
                etree.strip_elements(element, "measure-repeat", "beat-repeat", "slash")


def _group_by_first_notes(bar: PartBar) -> None:
    """Leaves the beams and tuplet brackets of a chord on its first note alone. Verovio loses notes otherwise."""
    first = None
    for note in bar.notes:
        if not note.joins_chord or first is None:
            first = note.element
            continue
        beams = note.element.findall("beam")
        if first.find("beam") is None:
            first.extend(beams)
        etree.strip_elements(note.element, "beam")
        if first.find("notations/tuplet") is not None:
            etree.strip_elements(note.element, "tuplet")


def _give_a_value(note: SourceNote) -> None:
    """Gives a note the `type` and dots that best fit its duration."""
    quarters = note.quarters or 0.5
    values = [(name, dots) for dots in range(3) for name in TYPES]
    name, dots = min(values, key=lambda one: _misfit(dotted_quarters(TYPES[one[0]], one[1]), one[1], quarters))
    etree.strip_elements(note.element, "type", "dot")
    etree.SubElement(note.element, "type").text = name
    for _ in range(dots):
        etree.SubElement(note.element, "dot")


def _misfit(value: float, dots: int, quarters: float) -> float:
    """Returns how badly a written `value` fits a length in `quarters`; lower is better.

    Without an exact value, the next longer plain one is best, as in a triplet.
    """
    if abs(value - quarters) < EPSILON_QUARTERS:
        return 0.0
    return value if value > quarters and not dots else 1000 - value


def inner_repeat(bars: list[PartBar]) -> float | None:
    """Returns the time in quarters of a repeat sign inside a bar, or None.

    `bars` has that bar of every part. A sign does not count if any part has a note across it.
    """
    end = max(bar.sounded_quarters() for bar in bars)
    for bar in bars:
        for time, element in bar.others:
            is_sign = (
                element.tag == "barline" and element.get("location") == "middle" and element.find("repeat") is not None
            )
            if is_sign and EPSILON_QUARTERS < time < end - EPSILON_QUARTERS:
                notes = (note for one in bars for note in one.notes if not note.is_rest)
                if not any(n.onset + EPSILON_QUARTERS < time < n.onset + n.quarters - EPSILON_QUARTERS for n in notes):
                    return time
    return None


def split_bar(bar: PartBar, at: float, quarters: float) -> None:
    """Splits a bar that lasts `quarters` at the time `at`, into two measures of the same number.

    Rests that lie across the place become silence.
    """
    first, second = bar.element, etree.Element("measure", number=bar.element.get("number", ""), implicit="yes")
    first.addnext(second)
    order = {element: index for index, element in enumerate(first)}
    timed = [(n.onset, n.quarters if not n.joins_chord else 0.0, n.element, n.joins_chord) for n in bar.notes]
    timed += [(time, 0.0, element, False) for time, element in bar.others]
    first[:] = []
    reached = {first: 0.0, second: at}
    for time, length, element, joins_chord in sorted(timed, key=lambda one: order.get(one[2], -1)):
        half = second if time > at - EPSILON_QUARTERS else first
        if element.tag == "barline" and abs(time - at) < EPSILON_QUARTERS:
            opens = bool(element.xpath("repeat[@direction='forward']"))
            element.set("location", "left" if opens else "right")
            (second if opens else first).append(element)
        elif half is second or time + length < at + EPSILON_QUARTERS:
            if not joins_chord:
                _move(half, time - reached[half], bar.divisions)
                reached[half] = time + length
            half.append(element)
    _move(first, at - reached[first], bar.divisions)
    _move(second, quarters - reached[second], bar.divisions)


def _move(measure: Element, quarters: float, divisions: float) -> None:
    """Appends a `forward` or `backup` that moves the time by so many quarters, unless that is none."""
    if abs(quarters) > EPSILON_QUARTERS:
        step = etree.SubElement(measure, "forward" if quarters > 0 else "backup")
        etree.SubElement(step, "duration").text = str(round(abs(quarters) * divisions))
