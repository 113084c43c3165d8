"""Chooses among editorial readings (`app`, `choice`, `del`, `ossia`). Only the chosen one, "the text", is shown."""

from collections.abc import Iterator

from player.mei import xml
from player.mei.xml import Element

EDITORIAL_TAGS = frozenset(
    {"app", "lem", "rdg", "rdgGrp", "choice", "sic", "corr", "orig", "reg", "abbr", "expan"}
    | {"subst", "add", "del", "restore", "supplied", "unclear", "damage", "ossia"}
)
"""Elements that wrap music without being music."""
_MAY_HIDE = ("app", "choice", "del", "ossia")
_EDITORS_TEXT = ("corr", "reg", "expan")


def shown_children(element: Element) -> list[Element]:
    """Returns the children that belong to the text, leaving out what is struck out and the other readings."""
    tag = element.tag
    if tag in ("app", "rdgGrp"):
        return _chosen_reading(element)
    if tag == "choice":
        return _chosen_alternative(element)
    if tag == "ossia":
        return _main_text(element)
    # A slice is the fastest way to the children. It includes comments, whose tag is no text.
    return [
        child
        for child in element[:]
        if isinstance(name := child.tag, str) and (name != "del" or not _is_struck_out(child))
    ]


def _chosen_reading(apparatus: Element) -> list[Element]:
    """Returns the lemma or the group that holds it, else the first reading."""
    lemmas: list[Element] = apparatus.xpath("lem | rdgGrp[lem]")
    readings = lemmas or list(apparatus.iterchildren("rdg", "rdgGrp"))
    return readings[:1]


def _chosen_alternative(choice: Element) -> list[Element]:
    """Returns the editor's version in a `choice`, or else its first alternative, as a list of one."""
    alternatives = list(choice.iterchildren(*_EDITORS_TEXT)) or list(xml.children(choice))
    return alternatives[:1]


def _main_text(ossia: Element) -> list[Element]:
    """Returns the staves or layers that the ossia is an alternative to.

    Before MEI 4 there is no `oStaff`: the alternative is the one without `@n`, or the second with the same number.
    """
    candidates = [child for child in xml.children(ossia) if child.tag not in ("oStaff", "oLayer")]
    by_number: dict[str, Element] = {}
    for child in candidates:
        if number := child.get("n"):
            by_number.setdefault(number, child)
    return list(by_number.values()) or candidates[:1]


def _is_struck_out(deletion: Element) -> bool:
    return xml.ancestor(deletion, "restore") is None and deletion.find("restore") is None


def is_shown(element: Element) -> bool:
    """Tells whether an element belongs to the text."""
    if element.tag != "del" and xml.ancestor(element, *_MAY_HIDE) is None:
        return True
    child = element
    for parent in element.iterancestors():
        may_be_hidden = child.tag == "del" or parent.tag in EDITORIAL_TAGS
        if may_be_hidden and child not in shown_children(parent):
            return False
        child = parent
    return True


def outermost_shown(element: Element, names: frozenset[str]) -> Iterator[Element]:
    """Yields the outermost elements of the text with these names inside `element`."""
    for child in shown_children(element):
        if child.tag in names:
            yield child
        elif len(child) and child.tag != "annot":
            yield from outermost_shown(child, names)


def all_shown(element: Element, *names: str) -> Iterator[Element]:
    """Yields the elements of the text with these names, at any depth and `element` included."""
    return filter(is_shown, element.iter(*names))


def other_readings(element: Element) -> list[Element]:
    """Returns the outermost elements inside `element` that do not belong to the text."""
    found = []
    for holder in all_shown(element, "app", "rdgGrp", "choice", "ossia"):
        text = shown_children(holder)
        found += [child for child in xml.children(holder) if child not in text and child.tag != "annot"]
    for deletion in element.iter("del"):
        parent = deletion.getparent()
        if parent is not None and is_shown(parent) and not is_shown(deletion) and deletion not in found:
            found.append(deletion)
    return found


def shown_text(element: Element) -> str:
    """Returns the words of a direction or a syllable on one line, without the other readings."""
    if next(element.iter(*_MAY_HIDE), None) is None:
        return xml.plain_text(element)
    return xml.fold_white_space("".join(_shown_pieces(element)))


def _shown_pieces(element: Element) -> Iterator[str]:
    """Yields the words inside an element in pieces, without the readings that are not shown."""
    text = shown_children(element)
    # Between the readings of an apparatus there is only indentation.
    has_own_text = element.tag not in ("app", "rdgGrp", "choice", "subst")
    if has_own_text:
        yield element.text or ""
    for child in element:
        if child in text:
            gap = " " if child.tag in xml.BLOCKS else ""
            yield gap + "".join(_shown_pieces(child)) + gap
        if has_own_text:
            yield child.tail or ""
