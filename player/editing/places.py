"""Keeps chord labels, spans, annotations, points and clips at their place on the page while bars are corrected."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from player.editing import markup
from player.editing.place_map import Extent, PlaceMap, Redrawing
from player.editing.spans import beat_text, extent_attributes
from player.mei import xml
from player.mei.document import id_of
from player.mei.xml import XML_ID, Element
from player.pages.page_zones import Zone
from player.project.edition import Edition
from player.score.jump_words import instruction_of
from player.score.model import Place
from player.score.score import Score
from player.score.spans import Passage
from player.score.timed_beats import TIMED_BEAT_TYPE, is_timed_beat, timed_beats

_SAME_QUARTERS = 5e-5
_PLACE_ATTRIBUTES = ("startid", "tstamp", "plist")


@contextmanager
def keeping_places(edition: Edition, redrawn: Sequence[Zone] = ()) -> Iterator[None]:
    """Puts every mark back where it stood on the page, after the block has changed the bars. Use it inside a step.

    `redrawn` are the zones, of one bar each, whose barlines are about to change. The edit itself need only keep the
    marks of the measures that it removes somewhere in the music.
    """
    old = edition.score
    if old.has_notes:
        yield
        return
    pages = edition.only_pages
    extents = _written_extents(edition) | _timed_extents(edition)
    plists = {element: [old.element(name) for name in xml.pointers(element, "plist")] for element in extents}
    jump_shares = _jump_shares(old)
    yield
    new = edition.score
    new_pages = edition.only_pages
    if not new.bars:
        return
    place_map = PlaceMap(old, new, Redrawing(pages, new_pages, redrawn) if redrawn and pages and new_pages else None)
    marks = [
        element
        for element, extent in extents.items()
        if edition.document.contains(element) and not (extent.is_timing and place_map.is_gone(extent.start.bar))
    ]
    wanted = dict(zip(marks, place_map.extents([extents[element] for element in marks]), strict=True))
    for element, extent in wanted.items():
        if not extent.is_timing:
            _move_plist(edition, element, plists[element], old, place_map)
            _move_written_mark(edition, element, extent)
    # Each changed direction has the bars read again, so all of them are worked out before the first is written.
    jump_beats = _jump_beats(edition, jump_shares)
    _move_timing(edition, {element: extent.start for element, extent in wanted.items() if extent.is_timing})
    for mark, beat in jump_beats.items():
        edition.history.set(mark, "tstamp", beat)


def _is_same(place: Place | None, other: Place | None) -> bool:
    if place is None or other is None:
        return place is other
    return place.bar == other.bar and abs(place.quarters - other.quarters) <= _SAME_QUARTERS


def _has_own_place(element: Element) -> bool:
    """Tells whether an element names its place itself, by a note, a beat or a list of elements."""
    return any(name in element.attrib for name in _PLACE_ATTRIBUTES)


def _marks_on_beats(score: Score) -> list[Element]:
    """Returns the children of the bars that have a `@tstamp`."""
    marks = (mark for movement in score.movements for mark in movement.element.xpath(".//@tstamp/.."))
    return [mark for mark in marks if score.is_bar(mark.getparent())]


def _written_extents(edition: Edition) -> dict[Element, Extent]:
    """Returns the extents of annotations, spans, chord labels, and whatever else stands on a beat."""
    elements = []
    for one in edition.annotations:
        element = one.annotation.element
        # Without a place of its own, it belongs to a moment of a recording, or to a whole section.
        belongs_to_its_bar = not one.timed and xml.ancestor(element, "measure") is not None
        if one.annotation.is_in_music and (one.span or _has_own_place(element) or belongs_to_its_bar):
            elements.append(element)
    elements += [chord.element for chord in edition.chords]
    elements += [
        mark for mark in _marks_on_beats(edition.score) if not instruction_of(mark) and not is_timed_beat(mark)
    ]
    return {element: extent for element in elements if (extent := _written_extent(edition, element))}


def _written_extent(edition: Edition, element: Element) -> Extent | None:
    """Returns where an annotation, chord label or other mark stands now, if it has a place."""
    if element.tag == "annot" and (span := edition.annotation_index.placed(element).span):
        return Extent(span.passage.start, span.passage.end)
    if not (start := edition.score.place_of(element)):
        return None
    end = None if element.tag == "annot" else edition.score.end_of(element)
    return Extent(start, end if end and start < end else None)


def _timed_extents(edition: Edition) -> dict[Element, Extent]:
    """Returns the places of the points, clips and recordings that are linked to the score."""
    elements = []
    for recording in edition.recordings:
        elements.append(recording.element)
        elements += [clip.element for clip in recording.clips]
        elements += [point.element for point in recording.points]
    return {one: Extent(place, is_timing=True) for one in elements if (place := _timed_place(edition, one))}


def _timed_place(edition: Edition, element: Element) -> Place | None:
    """Returns the place that a point, clip or recording is linked to."""
    if element.tag == "when":
        target = edition.targets.of_point(edition.point(element))
    else:
        target = edition.targets.of_ids(xml.pointers(element, "startid")[:1])
    return Place(target.bar, edition.score.bars[target.bar].quarters_at(target.written_s)) if target else None


def _jump_shares(score: Score) -> dict[Element, float]:
    """Returns how far into its bar each word such as "Fine" stands, from 0 to 1. These go with the barlines, not with
    the page.
    """
    shares = {}
    for mark in _marks_on_beats(score):
        if instruction_of(mark) and (place := score.place_of(mark)):
            shares[mark] = place.quarters / score.bars[place.bar].quarters
    return shares


def _jump_beats(edition: Edition, shares: dict[Element, float]) -> dict[Element, str]:
    """Returns the new `@tstamp` of each word such as "Fine" whose bar has changed its length."""
    beats = {}
    for mark, share in shares.items():
        if edition.document.contains(mark) and (place := edition.score.place_of(mark)):
            wanted = Place(place.bar, share * edition.score.bars[place.bar].quarters)
            if not _is_same(place, wanted):
                beats[mark] = beat_text(edition, wanted)
    return beats


def _move_plist(
    edition: Edition, element: Element, named: Sequence[Element | None], old: Score, place_map: PlaceMap
) -> None:
    """Makes an annotation's `@plist` name the bars that now stand in the place of those that it `named`."""
    before = [one for one in named if one is not None]
    after = []
    for one in before:
        if one.tag == "measure" and one in old.places:
            after += [edition.score.bars[bar].element for bar in place_map.bars_over(old.places[one].bar)]
        elif edition.document.contains(one):
            after.append(one)
    if after != before:
        markup.point_at(edition, element, "plist", after)


def _move_written_mark(edition: Edition, element: Element, wanted: Extent) -> None:
    """Moves an annotation, chord label or other mark to a new extent, unless it is there already."""
    now = _written_extent(edition, element)
    if now and _is_same(now.start, wanted.start) and _is_same(now.end, wanted.end):
        return
    staves = tuple(element.get("staff", "").split())
    staff = staves[0] if staves else ""
    attributes: dict[str, str | None] = {"startid": None, "tstamp": beat_text(edition, wanted.start, staff)}
    if wanted.end and element.tag == "annot":
        attributes = extent_attributes(edition, Passage(wanted.start, wanted.end, staves))
    elif wanted.end:
        attributes["endid"] = None
        attributes["tstamp2"] = f"{wanted.end.bar - wanted.start.bar}m+{beat_text(edition, wanted.end, staff)}"
    for name, value in attributes.items():
        edition.history.set(element, name, value)
    home = edition.score.bars[wanted.start.bar].element
    if xml.ancestor(element, "measure") is not home:
        edition.history.remove(element)
        edition.history.append(home, element)


def _move_timing(edition: Edition, wanted: dict[Element, Place]) -> None:
    """Links points and clips to these places: to a measure, or else to a timed beat inside one."""
    score = edition.score
    history = edition.history
    strayed = {one: place for one, place in wanted.items() if not _is_same(_timed_place(edition, one), place)}
    beats = {place: beat_text(edition, place) for place in strayed.values()}
    old_beats = list(timed_beats(score))
    targets: dict[Place, Element] = {}
    for place, beat in beats.items():
        targets[place] = score.bars[place.bar].element
        if place.quarters:
            attributes = {XML_ID: history.new_id("beat"), "type": TIMED_BEAT_TYPE, "staff": "1", "tstamp": beat}
            targets[place] = history.append(targets[place], markup.new("dir", {**attributes}))
    for element, place in strayed.items():
        if element.tag == "when":
            _link_point(edition, element, targets[place])
        else:
            markup.point_at(edition, element, "startid", [targets[place]])
    markup.delete(edition, [one for one in old_beats if not edition.pointers.to_id(id_of(one))])


def _link_point(edition: Edition, when: Element, target: Element) -> None:
    """Links a point to `target`. Unlike a link that the user makes, this leaves the aligner free to replace it."""
    named = (edition.document.ids.get(name) for name in xml.pointers(when, "data"))
    annotations = [one for one in named if one is not None and one.tag == "annot"]
    markup.point_at(edition, when, "data", [target, *annotations])
    for element in edition.pointers.to(when, "when"):
        if element.tag != "annot":
            markup.drop_pointers(edition, element, "when", {id_of(when)})
