"""Writing, editing and deleting annotations."""

from collections.abc import Sequence
from typing import NamedTuple

from player.base.problems import PlayerError
from player.editing import markup, points
from player.editing.spans import beat_text, extent_attributes
from player.mei import header, xml
from player.mei.document import id_of
from player.mei.paragraphs import new_paragraph, paragraphs_of, split_text, with_paragraphs
from player.mei.replace_text import with_text
from player.mei.richtext import RichText, rich_text_of, with_rich_text
from player.mei.type_words import type_of
from player.mei.undo import xml_safe
from player.mei.xml import XML_ID, Element
from player.project.edition import Edition
from player.score.model import Place
from player.score.spans import Passage, has_extent
from player.sync.clip_links import home_bar
from player.sync.score_map import ScoreMap


class AnnotationFields(NamedTuple):
    """What the user types for an annotation."""

    text: str
    """The plain text, in which each line is a paragraph."""
    type: str = ""
    author: str = ""
    rich: RichText | None = None
    """The same text with its styles. If it is None, an annotation keeps the styles that it has."""


def annotate_moments(
    edition: Edition, recording: Element, entries: Sequence[tuple[float, AnnotationFields]]
) -> list[Element]:
    """Adds an annotation at each of these times in a recording, and returns the new elements.

    Each gets a point of its own, and is stored in the bar that sounds then.
    """
    with edition.history.step("Add annotation"):
        score_map = edition.score_map(edition.recording_element(recording))
        whens = points.add_points(edition, recording, [points.NewPoint(seconds) for seconds, _ in entries])
        pairs = zip(whens, entries, strict=True)
        return [_add_on_point(edition, score_map, when, seconds, fields) for when, (seconds, fields) in pairs]


def annotate_point(edition: Edition, when: Element, fields: AnnotationFields) -> Element:
    """Adds an annotation that an existing point fires, so that it moves with that point."""
    recording = edition.reader.owner(when) if edition.document.contains(when) else None
    if recording is None or (seconds := edition.point(when).seconds) is None:
        raise PlayerError("this point is no longer in the recording; copy the text and press Cancel")
    with edition.history.step("Add annotation"):
        return _add_on_point(edition, edition.score_map(recording), when, seconds, fields)


def _add_on_point(
    edition: Edition, score_map: ScoreMap, when: Element, seconds: float, fields: AnnotationFields
) -> Element:
    """Adds an annotation for a point at this time, in the bar that sounds then."""
    bars = edition.score.bars
    home = bars[home_bar(score_map, seconds)].element if bars else _bare_score(edition)
    return _add(edition, home, fields, {"when": markup.pointer_text(edition, "when", [when])})


def annotate_music(edition: Edition, targets: Sequence[Element], fields: AnnotationFields) -> Element:
    """Adds an annotation on some bars or notes, so that it shows in every recording."""
    placed = [(place, n) for n, target in enumerate(targets) if (place := edition.score.place_of(target))]
    if not placed or len(placed) < len(targets):
        raise PlayerError("an annotation in the score needs bars or notes to stand on")
    place, first = min(placed)
    with edition.history.step("Add annotation"):
        pointers = {"plist": markup.pointer_text(edition, "plist", [targets[n] for _, n in sorted(placed)])}
        if xml.ancestor(targets[first], "layer") is not None:
            pointers["startid"] = markup.pointer_text(edition, "startid", [targets[first]])
        return _add(edition, edition.score.bars[place.bar].element, fields, pointers)


def annotate_place(edition: Edition, place: Place, fields: AnnotationFields) -> Element:
    """Adds an annotation at a beat of a bar, so that it shows in every recording."""
    bar = edition.score.bars[place.bar]
    with edition.history.step("Add annotation"):
        return _add(edition, bar.element, fields, {"tstamp": beat_text(edition, place)})


def annotate_passage(edition: Edition, passage: Passage, fields: AnnotationFields) -> Element:
    """Adds an annotation that covers a passage, which makes it a span."""
    with edition.history.step("Add annotation"):
        home = edition.score.bars[passage.start.bar].element
        return _add(edition, home, fields, extent_attributes(edition, passage))


def move_to_score(edition: Edition, element: Element, place: Place) -> None:
    """Makes an annotation fire at a place in the score instead of at times in a recording.

    If it has a place of its own already, it keeps that one.
    """
    with edition.history.step("Move annotation to the score"):
        firing = _firing_points(edition, element)
        edition.history.set(element, "when", None)
        for when in firing:
            markup.drop_pointers(edition, when, "data", {id_of(element)})
        if not any(name in element.attrib for name in ("startid", "plist", "tstamp")):
            edition.history.set(element, "tstamp", beat_text(edition, place))
            edition.history.remove(element)
            edition.history.append(edition.score.bars[place.bar].element, element)
        points.delete_points(edition, [when for when in firing if _is_idle(edition, when)])


def move_to_recording(edition: Edition, element: Element, recording: Element, seconds: float) -> None:
    """Makes an annotation fire at this time in a recording, and at no place in the score."""
    with edition.history.step("Move annotation to the recording"):
        markup.point_at(edition, element, "when", points.add_points(edition, recording, [points.NewPoint(seconds)]))


def _add(edition: Edition, home: Element, fields: AnnotationFields, pointers: dict[str, str | None]) -> Element:
    """Appends a new `annot` to `home`. `pointers` are the attributes that say where or when it applies."""
    paragraphs = map(new_paragraph, _checked_paragraphs(fields.text))
    attributes = {XML_ID: edition.history.new_id("annot"), **pointers, "type": markup.type_words(edition, fields.type)}
    attributes["resp"] = _author_pointer(edition, fields.author)
    annot = markup.new("annot", attributes, *paragraphs)
    return edition.history.append(home, with_rich_text(annot, fields.rich) if fields.rich else annot)


def _checked_paragraphs(text: str) -> list[str]:
    """Splits text into paragraphs, or raises `PlayerError` if it is empty."""
    if not (paragraphs := split_text(text)):
        raise PlayerError("an annotation needs some text")
    return paragraphs


def _bare_score(edition: Edition) -> Element:
    """Returns the `score` that holds annotations in a file without music, and adds one if there is none."""
    document = edition.document
    for score in document.in_music("score"):
        return score
    music = next(music for music in document.in_music("music") if music.find("group") is None)
    if (body := music.find("body")) is None:
        after = markup.last_child(music, "timeline", "facsimile", "genDesc", "performance", "front")
        body = edition.history.insert(music, after, markup.new("body"))
    score = markup.new("score")
    edition.history.append(body, markup.new("mdiv", {}, score))
    return score


def _author_pointer(edition: Edition, name: str) -> str | None:
    """Returns the `@resp` for an author, and adds the name to the header if it is not there yet."""
    if not (name := xml.fold_white_space(xml_safe(name))):
        return None
    head = edition.document.root.find("meiHead")
    titles = None if head is None else head.find("fileDesc/titleStmt")
    if head is None or titles is None:
        raise PlayerError("this file has no header in which to name an author")
    person = next((e for e in head.iter("persName", "corpName", "name") if xml.plain_text(e) == name), None)
    if person is None:
        person = markup.new("persName", {"role": "annotator"})
        person.text = name
        if (statement := markup.last_child(titles, "respStmt")) is None:
            edition.history.append(titles, markup.new("respStmt", {}, person))
        else:
            edition.history.append(statement, person)
    return markup.pointer_text(edition, "resp", [person])


def edit_annotation(edition: Edition, element: Element, fields: AnnotationFields, paragraphs: bool = True) -> None:
    """Changes an annotation's text, type and author.

    Without `paragraphs`, the text is taken as one line, and the annotation keeps its own breaks.
    """
    history = edition.history
    with history.step("Edit annotation"):
        if not fields.text.strip() and has_extent(element) and element.get("label"):
            delete_text(edition, element)
        elif fields.rich is not None:
            _checked_paragraphs(fields.text)
            if fields.rich != rich_text_of(element):
                history.rewrite(element, with_rich_text(element, fields.rich))
        elif paragraphs and split_text(fields.text) != paragraphs_of(element):
            history.rewrite(element, with_paragraphs(element, _checked_paragraphs(fields.text)))
        elif not paragraphs and xml.fold_white_space(fields.text) != xml.plain_text(element):
            history.rewrite(element, with_text(element, " ".join(_checked_paragraphs(fields.text))))
        if xml.fold_white_space(fields.type) != type_of(element):
            history.set(element, "type", markup.type_words(edition, fields.type))
        if xml.fold_white_space(fields.author) != header.responsible(edition.document, element):
            history.set(element, "resp", _author_pointer(edition, fields.author))


def delete_text(edition: Edition, element: Element) -> None:
    """Deletes the text of a span, which keeps its label."""
    with edition.history.step("Delete text"):
        if xml.plain_text(element):
            edition.history.rewrite(element, markup.new("annot"))


def delete_annotation(edition: Edition, element: Element) -> None:
    """Deletes an annotation, and any point that did nothing but fire it."""
    with edition.history.step("Delete annotation"):
        firing = _firing_points(edition, element)
        markup.delete(edition, [element])
        points.delete_points(edition, [when for when in firing if _is_idle(edition, when)])


def _firing_points(edition: Edition, element: Element) -> list[Element]:
    """Returns the points that fire an annotation, through its `@when` or their `@data`."""
    named = [when for name in xml.pointers(element, "when") for when in edition.document.holders(name)]
    return [one for one in (*named, *edition.pointers.to(element, "data")) if one.tag == "when"]


def _is_idle(edition: Edition, when: Element) -> bool:
    """Tells whether a point serves no purpose: it has no link, label, tag or content, and nothing refers to it."""
    if edition.reader.owner(when) is None or len(when) or edition.pointers.to(when, "when"):
        return False
    point = edition.point(when)
    return not (point.data or point.label or point.tag or points.dependants(edition, [when]))
