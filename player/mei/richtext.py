"""Formatted text: paragraphs of runs that may be italic, bold or a link. Other markup is read as its text, and kept."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from lxml import etree

from player.base.network_shares import host_of
from player.mei import xml
from player.mei.paragraphs import blocks_of, with_paragraphs
from player.mei.undo import xml_safe
from player.mei.xml import Element

_SPACE = " \t\r\n"


class TextStyle(NamedTuple):
    italic: bool = False
    bold: bool = False
    link: str = ""


class StyledText(NamedTuple):
    text: str
    style: TextStyle = TextStyle()


Paragraph = tuple[StyledText, ...]
RichText = tuple[Paragraph, ...]


def web_link(address: str) -> str:
    """Returns the address if it is a valid http or https address, or else an empty text."""
    address = address.strip()
    return address if host_of(address) and not re.search(r"[\s\x00-\x1f<>\"\\]", address) else ""


def link_note(run: StyledText) -> str:
    """Returns the host to show after a link, such as " (example.org)", so that its words cannot hide where it leads."""
    host = host_of(run.style.link) if run.style.link else None
    return f" ({host})" if host and run.text.strip().rstrip("/") != run.style.link.rstrip("/") else ""


def _inner_style(element: Element, outer: TextStyle) -> TextStyle:
    """Returns the style of the text inside an element, given the style around it."""
    if element.tag == "ref":
        return outer._replace(link=web_link(element.get("target", "")) or outer.link)
    if element.tag != "rend":
        return outer
    words = {*element.get("rend", "").split(), element.get("fontstyle"), element.get("fontweight")}
    italic = bool(words & {"italic", "oblique"}) or (outer.italic and element.get("fontstyle") != "normal")
    return TextStyle(italic, "bold" in words or (outer.bold and element.get("fontweight") != "normal"), outer.link)


def _runs(element: Element, style: TextStyle) -> Iterator[StyledText]:
    """Yields all the text inside an element as styled runs, in reading order."""
    yield StyledText(element.text or "", style)
    for child in element:
        if isinstance(child.tag, str):
            gap = StyledText(" " if child.tag in xml.BLOCKS else "", style)
            yield from (gap, *_runs(child, _inner_style(child, style)), gap)
        yield StyledText(child.tail or "", style)


def tidy(runs: Iterable[StyledText]) -> Paragraph:
    """Returns the runs as a paragraph, with white space folded and neighbours of the same style joined."""
    folded: list[StyledText] = []
    for text, style in runs:
        text = re.sub(f"[{_SPACE}]+", " ", xml_safe(text))
        if not folded or folded[-1].text.endswith(" "):
            text = text.lstrip(" ")
        if text:
            folded.append(StyledText(text, style))
    if folded and folded[-1].text.endswith(" "):
        last = folded.pop()
        if last.text != " ":
            folded.append(last._replace(text=last.text[:-1]))
    return tuple(
        StyledText("".join(run.text for run in same), style) for style, same in groupby(folded, lambda r: r.style)
    )


def rich_text_of(element: Element) -> RichText:
    return tuple(filter(None, (tidy(_runs(block, TextStyle())) for block in blocks_of(element))))


def plain_lines(text: RichText) -> list[str]:
    """Returns the text of each paragraph, without its styles."""
    return ["".join(run.text for run in paragraph) for paragraph in text]


def _letter_styles(text: RichText) -> list[TextStyle]:
    """Returns the style of each character other than a space."""
    return [run.style for paragraph in text for run in paragraph for letter in run.text if letter != " "]


def with_rich_text(element: Element, text: RichText) -> Element:
    """Returns a copy of the element that reads as `text`.

    Other markup than these styles stays around unchanged words.
    """
    copy = with_paragraphs(element, plain_lines(text))
    wanted = iter(_letter_styles(text))
    for block in blocks_of(copy):
        present = _letter_styles((tidy(_runs(block, TextStyle())),))
        if (own := [next(wanted, TextStyle()) for _ in present]) != present:
            _unstyle(block)
            _style(block, iter(own))
    return copy


def _unstyle(block: Element) -> None:
    """Removes italics, bold and web links from a block, and keeps all other markup."""
    for element in list(block.iterdescendants("rend", "ref")):
        if element.tag == "rend":
            words = [word for word in element.attrib.pop("rend", "").split() if word not in ("italic", "bold")]
            element.attrib.pop("fontstyle", "")
            element.attrib.pop("fontweight", "")
            if words:
                element.set("rend", " ".join(words))
        elif web_link(element.get("target", "")):
            del element.attrib["target"]
        else:
            continue
        if not element.attrib:
            element.tag = "unstyled"
    etree.strip_tags(block, "unstyled")


def _style(element: Element, styles: Iterator[TextStyle]) -> None:
    """Wraps an element's text in `rend` and `ref`, taking one of `styles` for each character other than a space."""
    children = list(element)
    element.text, made = _wrap_in_styles(element.text, styles)
    element[:0] = made
    for child in children:
        if isinstance(child.tag, str):
            _style(child, styles)
        child.tail, made = _wrap_in_styles(child.tail, styles)
        at = element.index(child) + 1
        element[at:at] = made


def _wrap_in_styles(text: str | None, styles: Iterator[TextStyle]) -> tuple[str | None, list[Element]]:
    """Applies styles to text, and returns the plain text that it begins with and elements for the rest.

    A space is styled only if the letters on both sides of it have the same style.
    """
    letters = [None if letter in _SPACE else next(styles, TextStyle()) for letter in text or ""]
    filled: list[TextStyle] = []
    for index, own in enumerate(letters):
        if own is not None:
            filled.append(own)
            continue
        after = next((later for later in letters[index:] if later is not None), None)
        filled.append(filled[-1] if filled and filled[-1] == after else TextStyle())
    opening = None
    made: list[Element] = []
    for style, pairs in groupby(zip(filled, text or "", strict=True), key=lambda pair: pair[0]):
        words = "".join(letter for _, letter in pairs)
        if style != TextStyle():
            made.append(_styled_element(words, style))
        elif made:
            made[-1].tail = words
        else:
            opening = words
    return opening, made


def _styled_element(words: str, style: TextStyle) -> Element:
    """Returns a `rend`, a `ref` or both, around words in a style that is not plain."""
    looks = {"fontstyle": "italic" if style.italic else "", "fontweight": "bold" if style.bold else ""}
    outer = inner = etree.Element("ref", target=style.link) if style.link else None
    if style.italic or style.bold:
        inner = etree.Element("rend", {name: value for name, value in looks.items() if value})
        if outer is not None:
            outer.append(inner)
    assert inner is not None
    inner.text = words
    return inner if outer is None else outer
