"""Reads the annotations of a piece, which are its `annot` elements."""

from dataclasses import dataclass

from player.mei import header, xml
from player.mei.document import Document, id_of
from player.mei.richtext import RichText, plain_lines, rich_text_of
from player.mei.type_words import type_of
from player.mei.xml import Element


@dataclass(frozen=True, slots=True)
class Annotation:
    """An `annot` element as read: its text, its author, and the points and notes that it refers to."""

    element: Element
    id: str | None
    text: str
    """The whole text, on one line."""
    rich: RichText
    label: str
    type: str
    author: str
    when: tuple[str, ...]
    marked: tuple[str, ...]
    """Engraving keys of the elements in `@plist`."""
    is_in_music: bool
    """False for an annotation in the header or inside another, which counts only if it is given a time."""

    @property
    def paragraphs(self) -> str:
        """The plain text, with one line for each paragraph."""
        return "\n".join(plain_lines(self.rich))

    @property
    def caption(self) -> str:
        return " · ".join(filter(None, (self.label, self.type, self.author)))


def read_annotation(document: Document, element: Element) -> Annotation:
    """Returns the text, label, author and targets of an `annot` element, without finding its place in the score."""
    targets = [document.ids.get(name) for name in xml.pointers(element, "plist")]
    rich = rich_text_of(element) if len(element) or element.text else ()
    return Annotation(
        element,
        id_of(element),
        text=xml.plain_text(element),
        rich=rich,
        label=xml.fold_white_space(element.get("label")),
        type=type_of(element),
        author=header.responsible(document, element),
        when=xml.pointers(element, "when"),
        marked=tuple(document.key(one) for one in targets if one is not None and one.tag != "annot"),
        is_in_music=xml.ancestor(element, "meiHead", "annot", "front", "back") is None,
    )
