"""Makes Verovio's output, which follows the unpublished MEI 6, valid in MEI 5.1."""

from lxml import etree

from player.mei import xml
from player.mei.xml import XML_ID, Element

_RANGES = {"oct": range(10), "oct.ges": range(10), "tab.course": range(1, 100), "tab.string": range(1, 100)}
_ODD_NOTES = "//note[@oct < 0 or @oct > 9 or @oct.ges < 0 or @oct.ges > 9 or @tab.course or @tab.string]"
_OUTLINE = ("body", "mdiv", "score", "section", "ending", "measure")


def as_published_mei(root: Element) -> bytes:
    """Changes a converted document into valid MEI 5.1, and returns the bytes of its file."""
    root.set("meiversion", "5.1")
    _unwrap_expansions(root)
    _move_mensurations(root)
    for element in [*root.xpath(_ODD_NOTES), *root.iter("ending", "measure", "verse", "keyAccid", "nc", "custos")]:
        _mend_attributes(element)
    _indent(root)
    text = etree.tostring(root, encoding="unicode").replace('xmlns=""', f'xmlns="{xml.MEI_NAMESPACE}"', 1)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'.encode()


def _indent(root: Element) -> None:
    """Indents movements, sections and measures again, so that what was moved or added has a line of its own."""
    for element in root.iter(*_OUTLINE):
        if len(element):
            line = "\n" + "   " * sum(1 for _ in element.iterancestors())
            element.text = f"{line}   "
            for child in element:
                child.tail = f"{line}   "
            element[-1].tail = line


def _unwrap_expansions(root: Element) -> None:
    """Takes the expansions out of their `choice`. MEI 6 offers expansions as a choice; MEI 5 lists them."""
    for choice in list(root.iter("choice")):
        parent = choice.getparent()
        expansions = choice.findall("*/expansion")
        if parent is not None and expansions:
            for expansion in expansions:
                expansion.tail = choice.tail
                choice.addprevious(expansion)
            parent.remove(choice)


def _move_mensurations(root: Element) -> None:
    """Turns each `mensur` in a scoreDef into attributes of that, as MEI 5 has them."""
    for definition in root.iter("scoreDef"):
        for mensur in definition.findall("mensur"):
            for name, value in mensur.items():
                if name in ("sign", "slash", "dot", "orient", "color"):
                    definition.set(f"mensur.{name}", value)
                elif "num" in name:
                    definition.set(f"proport.{name}", value)
                elif name != XML_ID:
                    definition.set(name, value)
            definition.remove(mensur)


def _mend_attributes(element: Element) -> None:
    """Removes octaves and string numbers that are out of range, and the spaces in an `@n`, which MEI forbids."""
    for name, allowed in _RANGES.items():
        if (value := xml.number(element, name)) is not None and value not in allowed:
            del element.attrib[name]
    if " " in (number := element.get("n", "")) and element.tag in ("ending", "measure", "verse"):
        element.set("label", element.get("label", number))
        element.set("n", "".join(number.split()))
