"""Making and changing spans, and turning clips into spans and back."""

from collections.abc import Sequence

from lxml import etree

from player.base.colours import label_stem
from player.base.problems import PlayerError
from player.base.wording import count_with_noun
from player.editing import clips, markup
from player.editing.idle_clips import delete_idle_clips
from player.mei import xml
from player.mei.paragraphs import as_blocks
from player.mei.type_words import encode_type_word, tidy_text, unstorable
from player.mei.undo import xml_safe
from player.mei.xml import XML_ID, Element
from player.project.edition import Edition
from player.score.model import Place
from player.score.spans import FORM, USUAL_LAYERS, Passage, ScoreSpan, as_end, as_start, is_whole_bars, layer_of
from player.sync.occurrences import occurrences, passage_between
from player.sync.timeline import Band, Timeline


def beat_text(edition: Edition, place: Place, staff: str = "") -> str:
    """Returns a place's beat as `@tstamp` gives it, in the staff's own meter."""
    bar = edition.score.bars[place.bar]
    return f"{1 + (bar.offset_quarters + place.quarters) / bar.quarters_per_beat(staff):.5f}".rstrip("0").rstrip(".")


def extent_attributes(edition: Edition, passage: Passage) -> dict[str, str | None]:
    """Returns the attributes by which an annotation covers a passage: by bars if it can, or else by beats.

    An attribute that has to be removed is None.
    """
    score = edition.score
    staff = next(iter(passage.staves), "")
    start = as_start(score, passage.start)
    end = as_end(score, passage.end)
    if not start < end:
        raise PlayerError("a section must end after it begins")
    first, last = score.bars[start.bar], score.bars[end.bar]
    if not first.measured or not last.measured:
        raise PlayerError("sections need music that has bars")
    attributes = dict.fromkeys(("startid", "endid", "tstamp", "tstamp2")) | {"staff": " ".join(passage.staves) or None}
    is_whole_measures = first.opening_sign is None and score.parts_of_measure(end.bar)[-1] == end.bar
    if is_whole_measures and is_whole_bars(score, Passage(start, end)):
        ends = {"startid": first.element, "endid": last.element}
        return attributes | {name: markup.pointer_text(edition, name, [bar]) for name, bar in ends.items()}
    barlines_crossed = sum(1 for bar in score.bars[start.bar + 1 : end.bar + 1] if bar.opening_sign is None)
    until = f"{barlines_crossed}m+{beat_text(edition, end, staff)}"
    return attributes | {"tstamp": beat_text(edition, start, staff), "tstamp2": until}


def layer_word(edition: Edition, layer: str, without: Element | None = None) -> str | None:
    """Returns the name of the layer that the user means: one word, spelled as the spans in that layer spell it.

    The span `without` has no say in the spelling. A name that cannot be stored is refused.
    """
    word = "-".join(tidy_text(layer).split())
    if odd := unstorable(word):
        raise PlayerError(
            f'the kind "{xml_safe(xml.fold_white_space(layer))[:40]}" cannot have "{odd}" in its name; '
            'use letters, digits, "-", "_" and "."'
        )
    return edition.annotation_index.layers.name(layer_of(word), without) or None


def add_span(edition: Edition, passage: Passage, label: str, layer: str, notes: Sequence[Element] = ()) -> Element:
    """Adds a span over a passage in a layer, and returns its `annot`. If `notes` are given, it marks only those."""
    with edition.history.step("Add section"):
        attributes: dict[str, str | None] = {
            XML_ID: edition.history.new_id("span"),
            "type": encode_type_word(layer_word(edition, layer) or ""),
            "label": xml.fold_white_space(label),
        }
        attributes |= extent_attributes(edition, passage) | {"plist": markup.pointer_text(edition, "plist", notes)}
        home = edition.score.bars[as_start(edition.score, passage.start).bar].element
        return edition.history.append(home, markup.new("annot", attributes))


def span_of(edition: Edition, element: Element) -> ScoreSpan:
    """Returns the span of an `annot`, or raises `PlayerError` if it has been deleted."""
    if not edition.document.contains(element) or not (span := edition.annotation_index.placed(element).span):
        raise PlayerError("this section has been deleted")
    return span


def set_layer(edition: Edition, element: Element, layer: str) -> None:
    """Moves a span to another layer. The other words of its `@type` stay."""
    if layer != span_of(edition, element).layer:
        words = [encode_type_word(layer_word(edition, layer, element) or ""), *element.get("type", "").split()[1:]]
        with edition.history.step("Change kind"):
            edition.history.set(element, "type", " ".join(words).strip() or None)


def move_span(edition: Edition, element: Element, passage: Passage) -> None:
    """Makes a span cover another passage. It stops marking any notes that now lie outside it."""
    history = edition.history
    score = edition.score
    before = span_of(edition, element).passage
    if passage == before:
        return
    with history.step("Move section"):
        for name, value in extent_attributes(edition, passage).items():
            if name != "staff" or passage.staves != before.staves:
                history.set(element, name, value)
        named = ((name, score.element(name)) for name in xml.pointers(element, "plist"))
        places = ((name, score.place_of(one)) for name, one in named if one is not None and one.tag != "annot")
        outside = {name for name, place in places if place and not passage.start <= place < passage.end}
        markup.drop_pointers(edition, element, "plist", {*outside})
        home = score.bars[as_start(score, passage.start).bar].element
        if xml.ancestor(element, "measure") is not home and (
            passage.start.bar != before.start.bar or "tstamp" in element.attrib
        ):
            history.remove(element)
            history.append(home, element)


def move_edge(edition: Edition, span: ScoreSpan, is_end: bool, place: Place, alone: bool = False) -> None:
    """Moves a span's start or end to a place. Unless `alone`, the spans of its layer that meet it there follow.

    Nothing changes if any of them would then end before it begins.
    """
    score = edition.score
    old = span.passage.end if is_end else span.passage.start
    old_start, old_end = as_start(score, old), as_end(score, old)
    start, end = as_start(score, place), as_end(score, place)
    moves = {}
    for other in [span] if alone else (one for one in edition.analysis.spans if one.layer == span.layer):
        is_own = other.element is span.element
        if other.passage.start == old_start and not (is_own and is_end):
            moves[other.element] = other.passage._replace(start=start)
        elif other.passage.end == old_end and not (is_own and not is_end):
            moves[other.element] = other.passage._replace(end=end)
    if all(passage.start < passage.end for passage in moves.values()):
        with edition.history.step("Move boundary"):
            for element, passage in moves.items():
                move_span(edition, element, passage)


def split_span(edition: Edition, element: Element, at: Place) -> Element:
    """Splits a span in two at a place, and returns the second part. The first keeps the text."""
    span = span_of(edition, element)
    score = edition.score
    start, end, staves = span.passage
    if not (start < as_end(score, at) and as_start(score, at) < end):
        raise PlayerError("a section can be split only inside it")
    notes = (one for name in xml.pointers(element, "plist") if (one := score.element(name)) is not None)
    later = [one for one in notes if (score.place_of(one) or start) >= as_start(score, at)]
    with edition.history.step("Split section"):
        move_span(edition, element, Passage(start, as_end(score, at), staves))
        return add_span(edition, Passage(as_start(score, at), end, staves), span.label, span.layer, later)


def merge_spans(edition: Edition, elements: Sequence[Element]) -> Element:
    """Merges spans of one layer into the earliest, which gains the others' text, and returns it."""
    history = edition.history
    first, *others = sorted({span_of(edition, element) for element in elements}, key=lambda span: span.passage)
    if not others or any(other.layer != first.layer for other in others):
        raise PlayerError("select two or more sections of one kind to merge")
    spans = [first, *others]
    staves = (
        dict.fromkeys(n for one in spans for n in one.passage.staves) if all(s.passage.staves for s in spans) else ()
    )
    with history.step("Merge sections"):
        if any(other.annotation.text for other in others):
            history.rewrite(first.element, _joined_text(spans))
        if "plist" in first.element.attrib:
            are_narrowed = all("plist" in one.element.attrib for one in others)
            history.set(
                first.element,
                "plist",
                " ".join(one.element.get("plist", "") for one in spans) if are_narrowed else None,
            )
        move_span(
            edition, first.element, Passage(first.passage.start, max(s.passage.end for s in spans), tuple(staves))
        )
        if not first.label:
            markup.set_label(edition, first.element, next((other.label for other in others if other.label), ""))
        markup.delete(edition, [other.element for other in others])
    return first.element


def delete_spans(edition: Edition, elements: Sequence[Element]) -> None:
    with edition.history.step("Delete section" if len(elements) == 1 else "Delete sections"):
        markup.delete(edition, elements)


def _joined_text(spans: Sequence[ScoreSpan]) -> Element:
    """Returns a new `annot` that holds the paragraphs of all these spans."""
    joined = etree.Element("annot")
    for span in (span for span in spans if span.annotation.text):
        joined.extend(as_blocks(span.element))
    return joined


def clips_to_spans(
    edition: Edition, timeline: Timeline, bands: Sequence[Band], layer: str = ""
) -> tuple[list[Element], str]:
    """Turns clips into spans, and returns the spans and a message for the user.

    The clips of a passage and of its repeat make one span.
    """
    if not timeline.score_map.passes:
        raise PlayerError("the recording must be aligned first, so that its clips can be found in the score")
    if not bands:
        raise PlayerError("this recording has no clips")
    made = {(one.passage, one.layer, label_stem(one.label)): one.element for one in edition.spans}
    spans = []
    turned = []
    with edition.history.step("Turn clips into sections"):
        for band in bands:
            if not (passage := passage_between(timeline.score_map, band.begin_s, band.end_s)):
                continue
            own = layer or (kind if (kind := layer_of(band.clip.type)) in USUAL_LAYERS else FORM)
            if (key := (passage, own, label_stem(band.clip.label))) not in made:
                made[key] = add_span(edition, passage, band.clip.label, own)
            spans.append(made[key])
            turned.append(band.element)
        delete_idle_clips(edition, timeline.recording_element(), turned)
    kept = len([clip for clip in turned if edition.document.contains(clip)])
    unplaced = len(bands) - len(turned)
    sections = count_with_noun(len(set(spans)), "section")
    lines = [f"{count_with_noun(len(turned), 'clip')} became {sections} of the score."]
    if kept:
        lines.append(f"{count_with_noun(kept, 'clip')} stayed too, to keep audio, a description or the timing of bars.")
    if unplaced:
        lines.append(f"{count_with_noun(unplaced, 'clip')} outside the music stayed.")
    return list(dict.fromkeys(spans)), " ".join(lines)


def spans_to_clips(edition: Edition, timeline: Timeline, spans: Sequence[ScoreSpan]) -> list[Element]:
    """Adds a clip for each time that the recording plays one of these spans, and returns the new clips.

    The spans stay, since other recordings show them too.
    """
    recording = timeline.recording_element()
    present = {(round(band.begin_s, 2), band.clip.label) for band in timeline.bands}
    wanted = [(*times_s, one.label) for one in spans for times_s in occurrences(timeline.score_map, one.passage)]
    if not wanted:
        raise PlayerError("this recording plays none of these sections" if spans else "there are no sections")
    with edition.history.step("Turn sections into clips"):
        return clips.add_clips(edition, recording, [one for one in wanted if (round(one[0], 2), one[2]) not in present])
