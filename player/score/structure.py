"""Which parts of a document are the music, read the way the engraver reads them."""

from collections.abc import Iterator

from player.mei import xml
from player.mei.document import Document
from player.mei.xml import Element

_ALTERNATIVES = frozenset({"app", "choice", "subst"})


def scores(document: Document) -> list[Element]:
    """The `score` of each movement that has music; its first `part` where there are only parts."""
    found = []
    for element in document.in_music("score", "parts"):
        if xml.ancestor(element, "body") is None or xml.ancestor(element, "score", "parts") is not None:
            continue
        parent = element.getparent()
        if element.tag == "score":
            found.append(element)
        elif parent is not None and parent.find("score") is None:
            found += element.findall("part")[:1]
    return [element for element in found if next(element.iter("measure", "layer"), None) is not None]


def shown_children(element: Element) -> Iterator[Element]:
    """Children; of editorial alternatives, only the lemma or the first."""
    if element.tag not in _ALTERNATIVES:
        return xml.children(element)
    return iter(element.findall("lem")[:1] or list(xml.children(element))[:1])


def shown(element: Element, names: frozenset[str]) -> Iterator[Element]:
    """The outermost elements with these names inside `element`."""
    for child in shown_children(element):
        if child.tag in names:
            yield child
        elif child.tag != "annot":
            yield from shown(child, names)


def movement_label(score: Element) -> str:
    for outer in score.iterancestors("mdiv", "music"):
        if label := xml.folded(outer.get("label")):
            return label
    return ""
