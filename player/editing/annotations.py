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


class AnnotationFields(NamedTuple):
    text: str
    """Each line is a paragraph."""
    type: str = ""
    author: str = ""
    rich: RichText | None = None
    """The same text with its styles. Without it, those that an annotation has stay."""


def annotate_moments(
    edition: Edition, recording: Element, entries: Sequence[tuple[float, AnnotationFields]]
) -> list[Element]:
    """Each gets a point of its own, and stands in the bar that sounds then."""
    with edition.history.step("Add annotation"):
        score_map, bars = edition.score_map(edition.recording_element(recording)), edition.score.bars
        whens = points.add_points(edition, recording, [points.NewPoint(seconds) for seconds, _ in entries])
        added = []
        for when, (seconds, wording) in zip(whens, entries, strict=True):
            home = bars[home_bar(score_map, seconds)].element if bars else _bare_score(edition)
            added.append(_add(edition, home, wording, {"when": markup.pointer_text(edition, "when", [when])}))
        return added


def annotate_music(edition: Edition, targets: Sequence[Element], wording: AnnotationFields) -> Element:
    """On bars or notes, so that it shows in every recording."""
    placed = [(place, n) for n, target in enumerate(targets) if (place := edition.score.place_of(target))]
    if not placed or len(placed) < len(targets):
        raise PlayerError("an annotation in the score needs bars or notes to stand on")
    place, first = min(placed)
    with edition.history.step("Add annotation"):
        pointers = {"plist": markup.pointer_text(edition, "plist", [targets[n] for _, n in sorted(placed)])}
        if xml.ancestor(targets[first], "layer") is not None:
            pointers["startid"] = markup.pointer_text(edition, "startid", [targets[first]])
        return _add(edition, edition.score.bars[place.bar].element, wording, pointers)


def annotate_place(edition: Edition, place: Place, wording: AnnotationFields) -> Element:
    """At a beat of a bar, so that it shows in every recording."""
    bar = edition.score.bars[place.bar]
    with edition.history.step("Add annotation"):
        return _add(edition, bar.element, wording, {"tstamp": beat_text(edition, place)})


def annotate_passage(edition: Edition, passage: Passage, wording: AnnotationFields) -> Element:
    """As a span."""
    with edition.history.step("Add annotation"):
        home = edition.score.bars[passage.start.bar].element
        return _add(edition, home, wording, extent_attributes(edition, passage))


def move_to_score(edition: Edition, element: Element, place: Place) -> None:
    """From its moments in a recording. A place that it has of its own stays."""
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
    """It then fires at this moment alone."""
    with edition.history.step("Move annotation to the recording"):
        markup.point_at(edition, element, "when", points.add_points(edition, recording, [points.NewPoint(seconds)]))


def _add(edition: Edition, home: Element, wording: AnnotationFields, pointers: dict[str, str | None]) -> Element:
    paragraphs = map(new_paragraph, _checked_paragraphs(wording.text))
    attributes = {XML_ID: edition.history.new_id("annot"), **pointers, "type": markup.type_words(edition, wording.type)}
    attributes["resp"] = _author_pointer(edition, wording.author)
    annot = markup.new("annot", attributes, *paragraphs)
    return edition.history.append(home, with_rich_text(annot, wording.rich) if wording.rich else annot)


def _checked_paragraphs(text: str) -> list[str]:
    if not (paragraphs := split_text(text)):
        raise PlayerError("an annotation needs some text")
    return paragraphs


def _bare_score(edition: Edition) -> Element:
    """Where annotations go in a file without music."""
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
    """The header gains a name only if it does not have it yet."""
    if not (name := xml.folded(xml_safe(name))):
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


def edit_annotation(edition: Edition, element: Element, wording: AnnotationFields, paragraphs: bool = True) -> None:
    """Without `paragraphs`, the text is one line, and the annotation keeps its own breaks."""
    history = edition.history
    with history.step("Edit annotation"):
        if not wording.text.strip() and has_extent(element) and element.get("label"):
            delete_text(edition, element)
        elif wording.rich is not None:
            _checked_paragraphs(wording.text)
            if wording.rich != rich_text_of(element):
                history.rewrite(element, with_rich_text(element, wording.rich))
        elif paragraphs and split_text(wording.text) != paragraphs_of(element):
            history.rewrite(element, with_paragraphs(element, _checked_paragraphs(wording.text)))
        elif not paragraphs and xml.folded(wording.text) != xml.plain_text(element):
            history.rewrite(element, with_text(element, " ".join(_checked_paragraphs(wording.text))))
        if xml.folded(wording.type) != type_of(element):
            history.set(element, "type", markup.type_words(edition, wording.type))
        if xml.folded(wording.author) != header.responsible(edition.document, element):
            history.set(element, "resp", _author_pointer(edition, wording.author))


def delete_text(edition: Edition, element: Element) -> None:
    """Of a span, which keeps its label."""
    with edition.history.step("Delete text"):
        if xml.plain_text(element):
            edition.history.rewrite(element, markup.new("annot"))


def delete_annotation(edition: Edition, element: Element) -> None:
    """A point that did nothing but fire it goes too."""
    with edition.history.step("Delete annotation"):
        firing = _firing_points(edition, element)
        markup.delete(edition, [element])
        points.delete_points(edition, [when for when in firing if _is_idle(edition, when)])


def _firing_points(edition: Edition, element: Element) -> list[Element]:
    named = [when for name in xml.pointers(element, "when") for when in edition.document.holders(name)]
    return [one for one in (*named, *edition.pointers.to(element, "data")) if one.tag == "when"]


def _is_idle(edition: Edition, when: Element) -> bool:
    if edition.reader.owner(when) is None or len(when) or edition.pointers.to(when, "when"):
        return False
    point = edition.point(when)
    return not (point.data or point.label or point.tag or points.dependants(edition, [when]))
