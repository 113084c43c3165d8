"""The points, clips, annotations, spans and chords of the Python API."""

from collections.abc import Iterable
from typing import NamedTuple

from player.api.places import Bar, Beat, Where, beat_at, elements_of, end_place, first_element_of, start_place
from player.base import arguments
from player.base.problems import PlayerError
from player.editing import annotations, chords, clips, markup, points, spans
from player.mei import header, performance, xml
from player.mei.document import id_of
from player.mei.type_words import type_of
from player.mei.xml import Element
from player.project.edition import Edition
from player.score.chords import harm_text
from player.score.model import Place
from player.score.spans import ScoreSpan


def annotation_fields(text: object, type: object, author: object) -> annotations.AnnotationFields:
    """Returns an annotation's fields. Raises PlayerError if one is not text."""
    return annotations.AnnotationFields(
        arguments.text("text", text), arguments.text("type", type), arguments.text("author", author)
    )


class Handle:
    """Stands for an element of a piece, and always shows it as it is now.

    Once the element has been deleted, using it raises PlayerError, until the deletion is undone.
    """

    def __init__(self, edition: Edition, element: Element) -> None:
        self._edition = edition
        self._held = element

    @property
    def _element(self) -> Element:
        if not self._edition.document.contains(self._held):
            raise PlayerError(f"this {type(self).__name__.lower()} has been deleted")
        return self._held

    @property
    def id(self) -> str | None:
        """The element's `xml:id`, or None if it has none."""
        return id_of(self._held)

    @property
    def label(self) -> str:
        """The element's `@label`, or "" if it has none. It can be set."""
        return xml.fold_white_space(self._element.get("label"))

    @label.setter
    def label(self, text: str) -> None:
        markup.set_label(self._edition, self._element, arguments.label(text))

    def _peer(self, name: str, other: object) -> Element:
        """Returns the element of the argument called `name`, which must be of this class and of this piece."""
        kind = type(self)
        if not isinstance(other, kind) or other._edition is not self._edition:
            raise arguments.refusal(name, f"a {kind.__name__} of this piece", other)
        return other._element

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Handle) and other._held is self._held

    def __hash__(self) -> int:
        return hash(self._held)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.id or self._held.get('label') or ''}>"


class Point(Handle):
    """A moment in a recording (MEI's `when`), which may be linked to the bars or notes that sound then."""

    @property
    def time(self) -> float | None:
        """The time in seconds, or None if the file gives none that can be read."""
        return self._edition.point(self._element).seconds

    @property
    def links(self) -> list[str]:
        """The ids of the bars, notes and annotations that the point is linked to."""
        return list(xml.pointers(self._element, "data"))

    def move(self, time: float) -> None:
        """Moves the point to `time`, in seconds. Points that count from it move along."""
        points.move_points(self._edition, {self._element: arguments.seconds("time", time)})

    def link(self, places: Iterable[str | Bar] | str | Bar) -> None:
        """Links the point to these bars or notes, instead of those that it had.

        `places` is an `xml:id`, a Bar, or a list of them. An empty list unlinks it. Its links to annotations stay.
        """
        points.link_point(self._edition, self._element, elements_of(self._edition, places))

    def make_relative(self, to: "Point") -> None:
        """Stores the point's time as an interval since the point `to`, so that it moves when that does.

        `to` must not be later than this point.
        """
        points.make_relative(self._edition, self._element, self._peer("to", to))

    def delete(self) -> None:
        """Deletes the point. An annotation that loses its last point stays, at its place in the score."""
        points.delete_points(self._edition, [self._element])


class Clip(Handle):
    """A stretch of time in one recording (MEI's `clip`)."""

    @property
    def _clip(self) -> performance.Clip:
        return clips.clip_of(self._edition, self._element)

    @property
    def begin(self) -> float | None:
        """The time at which the clip begins, in seconds, or None if that cannot be read."""
        return None if self._clip.begin is None else float(self._clip.begin)

    @property
    def end(self) -> float | None:
        """The time at which the clip ends, in seconds, or None if that is not known."""
        return None if self._clip.end is None else float(self._clip.end)

    @property
    def type(self) -> str:
        """The clip's `@type`, or "" if it has none. It can be set."""
        return self._clip.type

    @type.setter
    def type(self, text: str) -> None:
        clips.set_clip_type(self._edition, self._element, arguments.text("type", text))

    @property
    def start(self) -> str | None:
        """The id of the bar or note with which the clip starts, or None. Use `link` to change it."""
        return self._clip.startid

    def link(self, place: str | Bar | None) -> None:
        """Says with which bar or note the clip starts. `place` is an `xml:id` or a Bar; None removes the link."""
        element = self._element
        target = None if place is None else first_element_of(self._edition, place)
        clips.set_clip_start(self._edition, element, target)

    def move(self, begin: float | None = None, end: float | None = None) -> None:
        """Moves the clip's begin, its end or both, in seconds. One that is None stays as it is."""
        span_s = arguments.optional_seconds("begin", begin), arguments.optional_seconds("end", end)
        clips.move_clips(self._edition, {self._element: span_s})

    def split(self, time: float) -> "Clip":
        """Splits the clip at `time`, in seconds, and returns the second part. This clip becomes the first."""
        return Clip(self._edition, clips.split_clip(self._edition, self._element, arguments.seconds("time", time)))

    def merge(self, other: "Clip") -> "Clip":
        """Merges this clip with another of the same recording, and returns the result.

        The earlier clip grows to cover both, and gets both labels. The later one is deleted.
        """
        return Clip(self._edition, clips.merge_clips(self._edition, [self._element, self._peer("other", other)]))

    def delete(self) -> None:
        """Deletes the clip. The points inside it stay in the recording."""
        clips.delete_clips(self._edition, [self._element])


class Annotation(Handle):
    """A text (MEI's `annot`) that shows at a place in the score, or at a moment in a recording."""

    @property
    def text(self) -> str:
        """The text, on one line and without its formatting. Use `edit` to change it."""
        return xml.plain_text(self._element)

    @property
    def type(self) -> str:
        """The annotation's `@type`, such as "melody", or "" if it has none."""
        return type_of(self._element)

    @property
    def author(self) -> str:
        """The name of who wrote it, or "" if the file does not say."""
        return header.responsible(self._edition.document, self._element)

    def edit(self, text: str | None = None, *, type: str | None = None, author: str | None = None) -> None:
        """Changes the text, the type or the author. One that is None stays as it is.

        Each line of `text` is a paragraph. If it is a single line, the annotation keeps the breaks that it has.
        """
        element = self._element
        fields = annotation_fields(
            self.text if text is None else text,
            self.type if type is None else type,
            self.author if author is None else author,
        )
        annotations.edit_annotation(self._edition, element, fields, paragraphs="\n" in str(text))

    def delete(self) -> None:
        """Deletes the annotation, and any point that served only to show it."""
        annotations.delete_annotation(self._edition, self._element)


class Span(Annotation):
    """An annotation that covers a passage of the score, such as a section or a motif. It shows in every recording."""

    @property
    def _span(self) -> ScoreSpan:
        return spans.span_of(self._edition, self._element)

    @property
    def layer(self) -> str:
        """The layer of the analysis that the span belongs to, such as "form" or "motif". It can be set."""
        return self._span.layer

    @layer.setter
    def layer(self, name: str) -> None:
        spans.set_layer(self._edition, self._element, arguments.text("layer", name))

    @property
    def start(self) -> Beat:
        """The bar and beat at which the span starts."""
        return beat_at(self._edition, self._span.passage.start)

    @property
    def end(self) -> Beat:
        """The bar and beat at which the span stops. At a barline, that is the end of the bar before it."""
        return beat_at(self._edition, self._span.passage.end)

    def move(self, start: Where | None = None, end: Where | None = None) -> None:
        """Moves the span's start, its end or both. One that is None stays as it is.

        Each is an `xml:id`, a Bar, or a pair of a bar and a beat from 1. The span includes a bar or note that is given
        as its end, and stops at a beat.
        """
        passage = self._span.passage
        if start is not None:
            passage = passage._replace(start=start_place(self._edition, start))
        if end is not None:
            passage = passage._replace(end=end_place(self._edition, end))
        spans.move_span(self._edition, self._element, passage)

    def split(self, at: Where) -> "Span":
        """Splits the span and returns the second part. This span becomes the first, and keeps the text.

        `at` is an `xml:id`, a Bar, or a pair of a bar and a beat from 1, and must lie inside the span.
        """
        return Span(self._edition, spans.split_span(self._edition, self._element, start_place(self._edition, at)))

    def merge(self, other: "Span") -> "Span":
        """Merges this span with another of the same layer, and returns the result.

        The earlier span grows to cover both, and gets both texts. The later one is deleted.
        """
        return Span(self._edition, spans.merge_spans(self._edition, [self._element, self._peer("other", other)]))


class PlayedSpan(NamedTuple):
    """One time that a recording plays a `span`, from `begin` to `end` in seconds."""

    span: Span
    begin: float
    end: float


class Chord(Handle):
    """A chord label in the score (MEI's `harm`), such as "V65" or "Bb7"."""

    @property
    def text(self) -> str:
        """The label as typed. It can be set, and setting it to "" deletes the chord."""
        return harm_text(self._element)

    @text.setter
    def text(self, text: str) -> None:
        chords.set_chord(self._edition, self._element, arguments.text("text", text))

    @property
    def start(self) -> Beat:
        """The bar and beat at which the label stands."""
        return beat_at(self._edition, self._edition.score.place_of(self._element) or Place(0))

    def delete(self) -> None:
        """Deletes the chord label."""
        self.text = ""
