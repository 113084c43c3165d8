"""The `annot` elements of the music."""

from collections.abc import Container
from dataclasses import dataclass

from player.mei import header, xml
from player.mei.document import Document, id_of
from player.mei.paragraphs import paragraphs_of
from player.mei.xml import Element


@dataclass(frozen=True, slots=True)
class Annotation:
    element: Element
    id: str | None
    text: str
    """On one line."""
    paragraphs: str
    """The same, with a line for each paragraph."""
    label: str
    type: str
    author: str
    when: tuple[str, ...]
    marked: tuple[str, ...]
    """Engraving keys of the elements in `@plist`."""

    @property
    def caption(self) -> str:
        return " · ".join(filter(None, (self.label, self.type, self.author)))


def read_annotations(document: Document, named_by_points: Container[str]) -> list[Annotation]:
    """Annotations in the header, or inside other annotations, count only if they are given a time."""
    annotations = []
    for element in document.all_named("annot"):
        timed = "when" in element.attrib or id_of(element) in named_by_points
        if timed or xml.ancestor(element, "meiHead", "annot", "front", "back") is None:
            targets = [document.ids.get(name) for name in xml.pointers(element, "plist")]
            annotations.append(
                Annotation(
                    element,
                    id_of(element),
                    text=xml.plain_text(element),
                    paragraphs="\n".join(paragraphs_of(element)),
                    label=xml.folded(element.get("label")),
                    type=xml.folded(element.get("type")),
                    author=header.responsible(document, element),
                    when=xml.pointers(element, "when"),
                    marked=tuple(document.key(e) for e in targets if e is not None and e in document.order),
                )
            )
    return annotations
