"""Gives an element new text while keeping the markup around the words that stay."""

import re
from collections.abc import Iterator
from copy import deepcopy
from difflib import SequenceMatcher

from lxml import etree

from player.mei.undo import xml_safe
from player.mei.xml import BLOCKS, Element, fold_white_space

_Slot = tuple[Element, str]
_SPACE = " \t\r\n"


def _slots(element: Element) -> Iterator[_Slot | None]:
    """Yields each place where lxml keeps text, in reading order. None is the gap around a block, read as a space."""
    yield element, "text"
    for child in element:
        if isinstance(child.tag, str):
            gap = [None] if child.tag in BLOCKS else []
            yield from (*gap, *_slots(child), *gap)
        yield child, "tail"


def with_text(element: Element, text: str) -> Element:
    """Returns a copy of the element that reads as `text`, keeping the markup around the words that stay."""
    text = fold_white_space(xml_safe(text))
    copy = deepcopy(element)
    had_text = {
        child for child in copy.iterdescendants(etree.Element) if fold_white_space("".join(map(str, child.itertext())))
    }
    cells = {slot: list(getattr(*slot) or "") for slot in _slots(copy) if slot}
    # Each character as read, with the cells that it stands for.
    read: list[tuple[str, list[tuple[_Slot, int]]]] = []
    for slot in _slots(copy):
        for index, character in enumerate(cells[slot] if slot else " "):
            places = [(slot, index)] if slot else []
            if character not in _SPACE:
                read.append((character, places))
            elif read and read[-1][0] == " ":
                read[-1][1].extend(places)
            elif read:
                read.append((" ", places))
    if read and read[-1][0] == " ":
        read.pop()
    old, new = (re.findall(r"\w+|.", one, re.DOTALL) for one in ("".join(character for character, _ in read), text))
    for kind, first, last, new_first, new_last in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        start = len("".join(old[:first]))
        stop = len("".join(old[:last]))
        if kind != "equal" and read:
            _replace(cells, read, start, stop, "".join(new[new_first:new_last]))
    for (node, side), characters in cells.items():
        setattr(node, side, "".join(characters) or None)
    _drop_emptied(had_text)
    if fold_white_space("".join(getattr(*slot) or "" if slot else " " for slot in _slots(copy))) == text:
        return copy
    # There was no text to keep, or words were joined across paragraphs.
    plain = etree.Element(element.tag)
    etree.SubElement(plain, "p").text = text
    return plain


def _replace(
    cells: dict[_Slot, list[str]], read: list[tuple[str, list[tuple[_Slot, int]]]], start: int, stop: int, words: str
) -> None:
    """Replaces the characters `read[start:stop]` with `words`, by changing the `cells` that they came from."""
    for _, places in read[start:stop]:
        for slot, index in places:
            cells[slot][index] = ""
    # Only a cell that held a letter is sure to be somewhere that text may stand.
    replaced = next((n for n in range(start, stop) if read[n][0] != " "), None)
    follows = replaced is None and start > 0 and read[start - 1][0] != " "
    last = len(read) - 1
    if replaced is not None:
        near = replaced
    elif follows:
        near = start - 1
    else:
        is_at_a_space = read[min(stop, last)][0] == " "
        near = min(stop + 1 if is_at_a_space else stop, last)
    slot, index = read[near][1][0]
    cells[slot][index] = cells[slot][index] + words if follows else words + cells[slot][index]


def _drop_emptied(elements: set[Element]) -> None:
    """Removes those of the elements that are now empty, unless they have an id."""
    for element in elements:
        parent = element.getparent()
        if (
            parent is not None
            and not element.text
            and len(element) == 0
            and not any("id" in key for key in element.attrib)
        ):
            if (previous := element.getprevious()) is not None:
                previous.tail = (previous.tail or "") + (element.tail or "")
            else:
                parent.text = (parent.text or "") + (element.tail or "")
            parent.remove(element)
