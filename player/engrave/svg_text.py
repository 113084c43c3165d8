"""Lifts text out of Verovio's SVG. QtSvg drops nested `tspan` elements, so the window sets the text itself."""

import re

from player.engrave.systems import TextLine, TextRun
from player.mei.xml import Element

SVG = "{http://www.w3.org/2000/svg}"

# From the style sheet that Verovio puts in each page.
_BOLD_CLASSES = frozenset({"ending", "fing", "reh", "tempo"})
_ITALIC_CLASSES = frozenset({"dir", "dynam", "mNum"})


def length(element: Element, attribute: str, default: float = 0.0) -> float:
    """Returns the number in an SVG attribute, without its unit."""
    found = re.match(r"-?[\d.]+", element.get(attribute, ""))
    return float(found[0]) if found else default


def text_lines(text: Element) -> list[TextLine]:
    """Returns the lines of an SVG `text`. A `tspan` that has a position starts a new line; the others run on."""
    style = TextRun("", 0.0, False, False, "", None)
    for group in reversed(list(text.iterancestors(f"{SVG}g"))):
        style = _apply_element_style(style, group)
    lines = [TextLine(0.0, 0.0, "start", [])]
    _collect(text, style, "start", lines)
    return [line for line in lines if any(run.text.strip() for run in line.runs)]


def _apply_element_style(style: TextRun, element: Element) -> TextRun:
    """Returns `style` as changed by an element's attributes and class."""
    classes = set(element.get("class", "").split()[:1]) if element.tag == f"{SVG}g" else set()
    weight = element.get("font-weight")
    slant = element.get("font-style")
    return TextRun(
        "",
        length(element, "font-size", style.size),
        weight == "bold" if weight else bool(classes & _BOLD_CLASSES) or (style.bold and "label" not in classes),
        slant in ("italic", "oblique") if slant else bool(classes & _ITALIC_CLASSES) or style.italic,
        element.get("font-family", style.family),
        element.get("fill") or element.get("color") or style.color,
    )


def _collect(element: Element, style: TextRun, anchor: str, lines: list[TextLine]) -> None:
    """Appends the text of an element and its `tspan`s to `lines`. `anchor` is SVG's `text-anchor`."""
    style = _apply_element_style(style, element)
    anchor = element.get("text-anchor", anchor)
    if "x" in element.attrib or "y" in element.attrib:
        lines.append(TextLine(length(element, "x", lines[-1].x), length(element, "y", lines[-1].y), anchor, []))
    elif not lines[-1].runs:
        lines[-1] = lines[-1]._replace(anchor=anchor)
    if element.text and style.size > 0 and (len(element) == 0 or element.text.strip()):
        words = re.sub(r"[ \t\r\n]+", " ", element.text)
        if not lines[-1].runs or lines[-1].runs[-1].text.endswith(" "):
            words = words.lstrip(" ")
        if words:
            lines[-1].runs.append(style._replace(text=words))
    for span in element.iterchildren(f"{SVG}tspan"):
        _collect(span, style, anchor, lines)
