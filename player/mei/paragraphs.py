"""Reads and rewrites an annotation's text as paragraphs, keeping its markup."""

from copy import deepcopy
from difflib import SequenceMatcher
from itertools import accumulate

from lxml import etree

from player.mei import xml
from player.mei.replace_text import with_text
from player.mei.undo import xml_safe
from player.mei.xml import XML_ID, Element


def split_text(text: str) -> list[str]:
    """Splits typed text into paragraphs, one for each line that is not empty."""
    return list(filter(None, map(xml.fold_white_space, xml_safe(text).split("\n"))))


def _is_in_blocks(element: Element) -> bool:
    """Tells whether all of an element's text lies in block children such as `p`."""
    loose = [element.text, *(child.tail for child in element)]
    blocks = all(child.tag in xml.BLOCKS and child.tag != "lb" for child in xml.children(element))
    return blocks and not any(map(xml.fold_white_space, loose))


def blocks_of(element: Element) -> list[Element]:
    """Returns an element's paragraphs, or the element itself if it has none."""
    return list(xml.children(element)) if _is_in_blocks(element) else [element]


def paragraphs_of(element: Element) -> list[str]:
    """Returns the plain text of each paragraph that is not empty."""
    return list(filter(None, map(xml.plain_text, blocks_of(element))))


def as_blocks(element: Element) -> list[Element]:
    """Returns copies of an element's content as blocks that can stand among paragraphs."""
    copy = deepcopy(element)
    if not _is_in_blocks(copy):
        if any(child.tag in xml.BLOCKS and child.tag != "lb" for child in copy):
            return [new_paragraph(xml.plain_text(copy))]
        _wrap_in_paragraph(copy)
    return list(copy)


def new_paragraph(text: str) -> Element:
    paragraph = etree.Element("p")
    paragraph.text = text
    return paragraph


def with_paragraphs(element: Element, wanted: list[str]) -> Element:
    """Returns a copy of the element whose paragraphs read as `wanted`, keeping the markup around unchanged words."""
    if not _is_in_blocks(element) and len(wanted) == 1:
        return with_text(element, wanted[0])
    copy = deepcopy(element)
    if not _is_in_blocks(copy):
        if any(child.tag in xml.BLOCKS and child.tag != "lb" for child in copy):
            # Text beside blocks cannot be put into a paragraph, so it stays in one piece.
            return with_text(element, " ".join(wanted))
        _wrap_in_paragraph(copy)
    blocks = [block for block in xml.children(copy) if xml.plain_text(block)]
    matcher = SequenceMatcher(None, list(map(xml.plain_text, blocks)), wanted, autojunk=False)
    for kind, first, stop, new_first, new_stop in reversed(matcher.get_opcodes()):
        if kind != "equal":
            at = copy.index(blocks[first]) if first < len(blocks) else len(copy)
            reworded = _reword_blocks(blocks[first:stop], wanted[new_first:new_stop])
            for block in blocks[first:stop]:
                copy.remove(block)
            copy[at:at] = reworded
            blocks[first:stop] = reworded
    return copy


def _wrap_in_paragraph(element: Element) -> None:
    paragraph = new_paragraph(element.text or "")
    paragraph.extend(list(element))
    element.text = None
    element.append(paragraph)


def _reword_blocks(blocks: list[Element], texts: list[str]) -> list[Element]:
    """Returns blocks that read as `texts`, keeping what markup it can. Paragraphs are joined or split as needed."""
    if not blocks or not texts:
        return list(map(new_paragraph, texts))
    if len(blocks) == len(texts):
        return list(map(_block_with_text, blocks, texts))
    if any(block.tag != "p" for block in blocks):
        return _reword_blocks(blocks[: len(texts)], texts[: len(blocks)]) + list(
            map(new_paragraph, texts[len(blocks) :])
        )
    joined = deepcopy(blocks[0])
    for block in map(deepcopy, blocks[1:]):
        _append_text(joined, f" {block.text or ''}")
        joined.extend(list(block))
    whole = _block_with_text(joined, " ".join(texts))
    tails = []
    for letters in reversed(list(accumulate(len(text.replace(" ", "")) for text in texts[:-1]))):
        tails.append(_cut_after(whole, letters))
    return [whole, *reversed(tails)]


def _block_with_text(block: Element, text: str) -> Element:
    """Returns a copy of a block that reads as `text`."""
    holder = etree.Element("annot")
    holder.append(deepcopy(block))
    result = next(xml.children(with_text(holder, text)))
    result.tail = block.tail
    return result


def _append_text(element: Element, text: str) -> None:
    if len(element):
        element[-1].tail = (element[-1].tail or "") + text
    else:
        element.text = (element.text or "") + text


def _letters_in(text: str | None) -> int:
    """Counts the characters that are not white space."""
    return len(xml.fold_white_space(text).replace(" ", ""))


def _cut_text(text: str | None, letters: int) -> tuple[str, str]:
    """Splits text after so many characters, not counting white space."""
    text = text or ""
    at = next(at for at in range(len(text) + 1) if _letters_in(text[:at]) >= letters)
    return text[:at], text[at:].lstrip(" \t\r\n")


def _cut_after(element: Element, letters: int) -> Element:
    """Splits an element: leaves so many letters in it, and returns an element of the same kind with the rest."""
    rest = etree.Element(element.tag, {name: value for name, value in element.items() if name != XML_ID})
    children = list(element)
    if letters <= _letters_in(element.text):
        element.text, rest.text = _cut_text(element.text, letters)
        rest.extend(children)
        return rest
    letters -= _letters_in(element.text)
    for index, child in enumerate(children):
        inside = _letters_in(xml.plain_text(child)) if isinstance(child.tag, str) else 0
        if letters < inside:
            rest.append(twin := _cut_after(child, letters))
            twin.tail = child.tail
            child.tail = None
        elif letters <= inside + _letters_in(child.tail):
            child.tail, rest.text = _cut_text(child.tail, letters - inside)
        else:
            letters -= inside + _letters_in(child.tail)
            continue
        rest.extend(children[index + 1 :])
        break
    return rest
