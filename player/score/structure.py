"""Finds the elements that hold a document's movements and parts, in the same way as the engraver."""

from player.mei import xml
from player.mei.document import Document
from player.mei.xml import Element
from player.score.readings import is_shown


def scores(document: Document) -> list[Element]:
    """Returns the `score` of each movement that has music, or the chosen `part` where there are only parts."""
    found = []
    # The list for one tag is kept, but two would take a walk of the whole tree.
    names = ("score", "parts") if document.all_named("parts") else ("score",)
    for element in filter(is_shown, document.in_music(*names)):
        if xml.ancestor(element, "body") is None or xml.ancestor(element, "score", "parts") is not None:
            continue
        parent = element.getparent()
        if element.tag == "score":
            found.append(element)
        elif parent is not None and parent.find("score") is None:
            parts = element.findall("part")
            if parts:
                found.append(parts[document.part] if 0 <= document.part < len(parts) else parts[0])
    return [element for element in found if next(element.iter("measure", "layer"), None) is not None]


def movement_label(score: Element) -> str:
    """Returns the label of the nearest `mdiv` or `music` that has one, or an empty text."""
    for outer in score.iterancestors("mdiv", "music"):
        if label := xml.fold_white_space(outer.get("label")):
            return label
    return ""


def movement_name(label: str, index: int) -> str:
    """Returns what a movement is called: its label, or else its number."""
    return label or f"Movement {index + 1}"


def part_names(document: Document) -> list[str]:
    """Returns the names of the parts, in a file that has parts and no score."""
    most = max((list(one.xpath("../part")) for one in scores(document) if one.tag == "part"), key=len, default=[])
    return [_part_name(part) or f"Part {number}" for number, part in enumerate(most, 1)]


def _part_name(part: Element) -> str:
    labels = (e.get("label") or xml.plain_text(e) for e in part.xpath(".//staffDef[@label]|.//staffDef/label"))
    return xml.fold_white_space(part.get("label") or next(labels, ""))
