"""Edits the measures of a score that has no notes: adds and removes them, and sets their numbers and signs."""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import Literal

from lxml import etree

from player.base.problems import PlayerError
from player.editing import markup, points
from player.editing.places import keeping_places
from player.mei import xml
from player.mei.document import id_of
from player.mei.xml import Element
from player.omr.to_mei import new_movement
from player.project.edition import Edition
from player.score.bars import UPBEAT_TYPE
from player.score.jump_words import instruction_of
from player.score.model import Meter

Barline = Literal["rptend", "dbl", "end"]
JUMP_WORDS = {
    "Segno": "segno",
    "Coda": "coda",
    "To Coda": "coda",
    "Fine": "fine",
    "D.C.": "daCapo",
    "D.C. al Fine": "daCapo",
    "D.C. al Coda": "daCapo",
    "D.S.": "dalSegno",
    "D.S. al Fine": "dalSegno",
    "D.S. al Coda": "dalSegno",
}
"""The jumps and marks that the user can set, each with the `@func` of its `repeatMark`."""
_OPENING_WORDS = ("Segno", "Coda")
_HOLDERS = ("ending", "section", "score", "mdiv")
_NUMBER = re.compile(r"([0-9]{1,8})((?:[^0-9].*)?)")
MOST_RESTED_BARS = 999


def require_no_notes(edition: Edition) -> None:
    """Raises `PlayerError` if the score has notes, since only printed bars can be edited."""
    if edition.score.has_notes:
        raise PlayerError("this score has notes, and its bars and signs are changed only in a notation program")


def has_type(measure: Element, word: str) -> bool:
    return word in measure.get("type", "").split()


def set_type(edition: Edition, measure: Element, word: str, present: bool) -> None:
    """Adds a word to a measure's `@type`, or removes it."""
    if has_type(measure, word) != present:
        words = [other for other in measure.get("type", "").split() if other != word]
        if present:
            words.append(word)
        edition.history.set(measure, "type", markup.type_words(edition, " ".join(words)))


def rested_bars(measure: Element) -> int:
    """Returns how many bars a measure counts for, which is more than one for a multi-bar rest."""
    return max((round(xml.positive(rest, "num") or 1) for rest in measure.iter("multiRest")), default=1)


def _movement_of(measure: Element) -> list[Element]:
    """Returns all the measures of this measure's movement."""
    holder = xml.ancestor(measure, "score", "part")
    return [measure] if holder is None else list(holder.iter("measure"))


def _number(measure: Element) -> int | None:
    """Returns the digits that a measure's number begins with, such as the 22 of 22a."""
    found = _NUMBER.fullmatch(measure.get("n", ""))
    return int(found[1]) if found else None


def _letters(measure: Element) -> str:
    """Returns what follows the digits of a measure's number, such as the a of 22a."""
    found = _NUMBER.fullmatch(measure.get("n", ""))
    return found[2] if found else ""


def _write_number(edition: Edition, measure: Element, number: str) -> None:
    """Sets a measure's `@n`, and its `@label` too if that was the same."""
    if measure.get("label") == measure.get("n") and "label" in measure.attrib:
        edition.history.set(measure, "label", number)
    edition.history.set(measure, "n", number)


def _shift_numbers(edition: Edition, measures: Sequence[Element], by: int) -> None:
    """Adds `by` to the numbers of these measures, keeping their letters and any gaps between them."""
    for measure in measures if by else ():
        if (number := _number(measure)) is not None:
            _write_number(edition, measure, f"{max(number + by, 0)}{_letters(measure)}")


def _measures_after(measure: Element) -> list[Element]:
    """Returns the measures that follow this one in its movement."""
    measures = _movement_of(measure)
    return measures[measures.index(measure) + 1 :]


def _next_number(measure: Element) -> int:
    """Returns the number that the bar after this one should have."""
    measures = _movement_of(measure)
    position = measures.index(measure)
    for back, earlier in enumerate(measures[position::-1]):
        if (number := _number(earlier)) is not None:
            return number + rested_bars(earlier) + back
    return position + 2


def set_number(edition: Edition, measure: Element, number: str) -> None:
    """Sets a bar's number, and renumbers the rest of its movement. A name without a number is not counted."""
    require_no_notes(edition)
    if len(number.split()) != 1 or len(number) > 8 or (edition.document.version < 4 and not number.isalnum()):
        raise PlayerError("a bar number is one short word, such as 17 or 17a")
    with edition.history.step("Set bar number"):
        following = _next_number(measure)
        _write_number(edition, measure, number.strip())
        own = _number(measure)
        _shift_numbers(edition, _measures_after(measure), -1 if own is None else own + rested_bars(measure) - following)


def set_upbeat(edition: Edition, measure: Element, is_upbeat: bool) -> None:
    """Marks or unmarks a bar as an upbeat (pickup). An upbeat takes the number of the bar before it, or 0."""
    require_no_notes(edition)
    with edition.history.step("Mark pickup"), keeping_places(edition):
        if has_type(measure, UPBEAT_TYPE) != is_upbeat:
            set_type(edition, measure, UPBEAT_TYPE, is_upbeat)
            edition.history.set(measure, "metcon", "false" if is_upbeat else None)
            if not is_upbeat or _number(measure) != 0:
                _shift_numbers(edition, [measure, *_measures_after(measure)], -1 if is_upbeat else 1)


def set_rested_bars(edition: Edition, measure: Element, count: int) -> None:
    """Makes a bar a multi-bar rest of `count` bars, or a plain bar if that is 1, and renumbers the later bars."""
    require_no_notes(edition)
    with edition.history.step("Mark multi-bar rest"), keeping_places(edition):
        _shift_numbers(edition, _measures_after(measure), count - rested_bars(measure))
        staves = measure.findall("staff")
        for staff in staves:
            _pass_on_marks(edition, staff, measure)
        markup.delete(edition, staves)
        if count > 1:
            layer = markup.new("layer", {"n": "1"}, markup.new("multiRest", {"num": str(count)}))
            edition.history.insert(measure, measure.find("mNum"), markup.new("staff", {"n": "1"}, layer))


def _meter_attributes(meter: Meter) -> dict[str, str | None]:
    return {"meter.count": f"{meter.beats:g}", "meter.unit": f"{meter.unit:g}", "meter.sym": None}


def write_meter(edition: Edition, measure: Element, meter: Meter) -> None:
    """States the meter just before this measure, or before the ending that it opens."""
    definitions = edition.score.bars[edition.score.places[measure].bar].definitions
    # The definition that opens a score, with its staves, is left alone.
    if definitions and definitions[-1].tag == "scoreDef" and not len(definitions[-1]):
        definition = definitions[-1]
    else:
        ending = xml.ancestor(measure, "ending")
        first = ending if ending is not None and next(ending.iter("measure")) is measure else measure
        parent = first.getparent()
        assert parent is not None
        definition = edition.history.insert(parent, first.getprevious(), markup.new("scoreDef"))
    for name, value in _meter_attributes(meter).items():
        edition.history.set(definition, name, value)


def set_repeat_start(edition: Edition, measure: Element, opens: bool) -> None:
    require_no_notes(edition)
    with edition.history.step("Mark repeat"):
        edition.history.set(measure, "left", "rptstart" if opens else None)


def set_barline(edition: Edition, measure: Element, barline: Barline | None) -> None:
    """Sets a measure's right barline. None makes it a plain one."""
    require_no_notes(edition)
    with edition.history.step("Mark repeat" if barline == "rptend" else "Set barline"):
        edition.history.set(measure, "right", barline)


def jump_marks(measure: Element) -> dict[str, Element]:
    """Returns a measure's jumps and marks, such as "D.C." or "Fine", by their words."""
    marks = (child for child in xml.children(measure) if instruction_of(child))
    return {xml.plain_text(mark) or mark.get("func", ""): mark for mark in marks}


def set_jump(edition: Edition, measure: Element, words: str, present: bool) -> None:
    """Adds or removes one of the `JUMP_WORDS` on a bar. A bar has at most one da capo or dal segno."""
    require_no_notes(edition)
    with edition.history.step("Mark jump"):
        marks = jump_marks(measure)
        rivals = [own for own in marks if own == words or (own.startswith("D.") and words.startswith("D."))]
        markup.delete(edition, [marks[own] for own in rivals])
        if present:
            last_beat = f"{edition.score.bars[edition.score.places[measure].bar].meter.beats:g}"
            place: dict[str, str | None] = {"staff": "1", "tstamp": "1" if words in _OPENING_WORDS else last_beat}
            is_new = edition.document.version >= 5
            mark = (
                markup.new("repeatMark", {"func": JUMP_WORDS[words], **place}) if is_new else markup.new("dir", place)
            )
            mark.text = words
            edition.history.append(measure, mark)


def ending_of(measure: Element) -> str:
    """Returns the number of the ending (volta) that a measure is in, or an empty text."""
    ending = xml.ancestor(measure, "ending")
    return "" if ending is None else ending.get("n") or ending.get("label", "1")


def _new_ending(number: str) -> Element:
    return markup.new("ending", {"n": number, "label": f"{number}."})


def _move(edition: Edition, elements: Sequence[Element], parent: Element, after: Element | None) -> None:
    """Moves elements into `parent`, after its child `after` or else to its start."""
    for element in elements:
        edition.history.remove(element)
        after = edition.history.insert(parent, after, element)


def _cut_after(edition: Edition, holder: Element, child: Element) -> None:
    """Moves what follows `child` into a new element like `holder`, if any measure follows."""
    parent = holder.getparent()
    rest = [e for e in child.itersiblings() if isinstance(e.tag, str)]
    if parent is not None and any(next(e.iter("measure"), None) is not None for e in rest):
        twin = markup.new(
            str(holder.tag), {name: holder.get(name) for name in ("n", "label") if holder.tag == "ending"}
        )
        _move(edition, rest, edition.history.insert(parent, holder, twin), None)


def set_ending(edition: Edition, measure: Element, number: str) -> None:
    """Puts a bar into the ending with this number, or into none if it is empty. Neighbours share one `ending`."""
    require_no_notes(edition)
    with edition.history.step("Mark ending"), keeping_places(edition):
        holder = measure.getparent()
        assert holder is not None
        if holder.tag == "ending" and (outer := holder.getparent()) is not None:
            _cut_after(edition, holder, measure)
            _move(edition, [measure], outer, holder)
            _prune(edition, holder, measure)
            holder = outer
        if number:
            _move(edition, [measure], edition.history.insert(holder, measure, _new_ending(number)), None)
        for (tag, _), run in groupby(list(xml.children(holder)), key=lambda child: (child.tag, child.get("n"))):
            first, *others = run
            for other in others if tag == "ending" and xml.ancestor(measure, "ending") in (first, *others) else ():
                _move(edition, list(xml.children(other)), first, markup.last_child(first))
                _prune(edition, other, measure)


def opens_movement(measure: Element) -> bool:
    return _movement_of(measure)[0] is measure


def _is_plain_section(element: Element) -> bool:
    """Tells whether this is a section whose children can stand in another.

    An `expansion` has to come first in its own.
    """
    return element.tag == "section" and element.find("expansion") is None


def start_movement(edition: Edition, measure: Element) -> None:
    """Starts a new movement at this bar. Its bars are counted from 1, and it keeps the meter that holds there."""
    require_no_notes(edition)
    score = xml.ancestor(measure, "score")
    mdiv = xml.ancestor(measure, "mdiv")
    if score is None or mdiv is None or (body := mdiv.getparent()) is None or opens_movement(measure):
        raise PlayerError("a movement cannot begin here")
    with edition.history.step("Begin movement"), keeping_places(edition):
        bar = edition.score.bars[edition.score.places[measure].bar]
        measures = _movement_of(measure)
        child = before = measures[measures.index(measure) - 1]
        while (holder := child.getparent()) is not None and holder is not score:
            _cut_after(edition, holder, child)
            child = holder
        movement, section = new_movement(edition.history.new_id)
        if bar.has_meter:
            attributes = markup.new("scoreDef", _meter_attributes(bar.meter)).attrib
            next(movement.iter("scoreDef")).attrib.update(attributes)
        edition.history.insert(body, mdiv, movement)
        for later in [e for e in child.itersiblings() if isinstance(e.tag, str)]:
            is_plain = _is_plain_section(later) and not later.attrib
            _move(edition, list(xml.children(later)) if is_plain else [later], section, markup.last_child(section))
            if is_plain:
                _prune(edition, later, before)
        first = 0 if has_type(measure, UPBEAT_TYPE) else 1
        _shift_numbers(edition, _movement_of(measure), first - (_number(measure) or 0))


def join_movement(edition: Edition, measure: Element) -> None:
    """Joins the movement that this bar opens to the end of the one before."""
    require_no_notes(edition)
    bars = edition.score.bars
    place = edition.score.places[measure]
    score = xml.ancestor(measure, "score")
    if not place.bar or score is None or (section := xml.ancestor(bars[place.bar - 1].element, "section")) is None:
        raise PlayerError("there is no movement before this one")
    with edition.history.step("Join movements"), keeping_places(edition):
        last = bars[place.bar - 1].element
        by = _next_number(last) - (_number(measure) or 0)
        if has_type(measure, UPBEAT_TYPE):
            by -= 1
        _shift_numbers(edition, _movement_of(measure), by)
        for child in score.xpath("section|ending|scoreDef[preceding-sibling::section]"):
            moving = list(xml.children(child)) if _is_plain_section(child) else [child]
            _move(edition, moving, section, markup.last_child(section))
        _prune(edition, score, measure)
        old, new = bars[place.bar], edition.score.bars[place.bar]
        if old.has_meter and (new.meter != old.meter or not new.has_meter):
            write_meter(edition, measure, old.meter)


def name_movement(edition: Edition, measure: Element, name: str) -> None:
    if (mdiv := xml.ancestor(measure, "mdiv")) is not None:
        markup.set_label(edition, mdiv, name)


def add_measure(edition: Edition, measure: Element, neighbour: Element | None, before: bool = False) -> None:
    """Inserts a measure after its neighbour, or `before` it, and renumbers. With no neighbour, it begins the score."""
    history = edition.history
    if neighbour is None:
        movement, section = new_movement(history.new_id)
        section.append(measure)
        add_movements(edition, [movement])
        return
    parent = neighbour.getparent()
    assert parent is not None
    number = _next_number(neighbour) - (rested_bars(neighbour) if before else 0)
    if _letters(neighbour) and not before:
        # Among lettered bars, one more moves no number.
        measure.set("n", f"{neighbour.get('n')}2")
    else:
        later = [neighbour, *_measures_after(neighbour)] if before else _measures_after(neighbour)
        _shift_numbers(edition, later, 1)
        measure.set("n", str(number))
    if "label" in neighbour.attrib:
        measure.set("label", measure.get("n", ""))
    history.insert(parent, neighbour.getprevious() if before else neighbour, measure)


def add_movements(edition: Edition, movements: Sequence[Element]) -> None:
    """Appends `mdiv` elements to the body of the music, which is added if there is none."""
    history = edition.history
    music = next(edition.document.in_music("music"))
    if (body := music.find("body")) is None:
        body = history.insert(music, markup.last_child(music, "facsimile", "performance", "front"), markup.new("body"))
    for movement in movements:
        history.append(body, movement)


def remove_measures(edition: Edition, measures: Sequence[Element], heir: Element | None) -> None:
    """Removes measures, and moves their annotations and chord labels to the measure `heir`.

    Their points are deleted, or only unlinked if they have a label or fire an annotation.
    """
    if heir is None and any(annotations_and_chords_in(measure) for measure in measures):
        raise PlayerError(
            "these are the last bars, and their chord labels and annotations would have no place; delete those first"
        )
    inside = (element for measure in measures for element in measure.iter(etree.Element) if element.tag != "annot")
    pointing = [when for element in inside for when in edition.pointers.to(element, "data")]
    points.unanchor(edition, {element for element in pointing if element.tag == "when"})
    for measure in measures:
        _remove_measure(edition, measure, heir)


def join_measures(edition: Edition, first: Element, second: Element) -> None:
    """Removes the second, and puts what is written in it into the first. Use it within `keeping_places`."""
    written = [child for child in xml.children(second) if child.tag not in ("staff", "mNum")]
    _move(edition, written, first, markup.last_child(first))
    _remove_measure(edition, second, first)


def _remove_measure(edition: Edition, measure: Element, heir: Element | None) -> None:
    """Removes one measure, renumbers the later ones, and passes what is written in it to `heir`."""
    if not has_type(measure, UPBEAT_TYPE) and not _letters(measure):
        _shift_numbers(edition, _measures_after(measure), -rested_bars(measure))
    if heir is not None:
        _pass_on_marks(edition, measure, heir)
    holder = measure.getparent()
    markup.delete(edition, [measure])
    _prune(edition, holder, heir)


def annotations_and_chords_in(element: Element) -> list[Element]:
    """Returns the annotations, spans and chord labels inside an element."""
    return [one for one in element.iter("annot", "harm") if xml.ancestor(one, "annot") is None]


def _pass_on_marks(edition: Edition, element: Element, heir: Element) -> None:
    """Passes to `heir` the annotations and chord labels that are inside an element or point at it."""
    name = id_of(element)
    for one in (*edition.document.all_named("annot"), *edition.document.all_named("harm")) if name else ():
        for attribute in ("startid", "endid", "plist"):
            if name in (names := xml.pointers(one, attribute)):
                renamed = [edition.history.identify(heir) if other == name else other for other in names]
                edition.history.set(one, attribute, " ".join(f"#{other}" for other in dict.fromkeys(renamed)))
    _move(edition, annotations_and_chords_in(element), heir, markup.last_child(heir))


def _prune(edition: Edition, holder: Element | None, heir: Element | None) -> None:
    """Removes `holder` and the endings, sections and movements around it, as far as they have no measure left."""
    while holder is not None and holder.tag in _HOLDERS and next(holder.iter("measure"), None) is None:
        if heir is None and next(holder.iter("annot"), None) is not None:
            return
        if heir is not None:
            _pass_on_marks(edition, holder, heir)
        parent = holder.getparent()
        if parent is not None and holder.tag in ("ending", "section"):
            # A meter holds for the bars after it too.
            _move(edition, holder.findall("scoreDef"), parent, holder)
        markup.delete(edition, [holder])
        holder = parent
    if holder is not None and holder.tag == "body" and not len(holder):
        markup.delete(edition, [holder])
