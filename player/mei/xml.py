"""Safe XML parsing, and small helpers for reading MEI elements.

In the tree that `parse` returns, MEI elements have bare names (`note`), whatever prefix the file uses.
"""

import math
import re
from collections.abc import Iterator
from typing import Any, TypeAlias

from lxml import etree

from player.base.problems import PlayerError, Problem

Element: TypeAlias = etree._Element

MEI_NAMESPACE = "http://www.music-encoding.org/ns/mei"
XML_ID = "{http://www.w3.org/XML/1998/namespace}id"
XML_BASE = "{http://www.w3.org/XML/1998/namespace}base"
MAX_DEPTH = 256  # libxml2's own limit

_DECLARATION = re.compile(r"\A\s*<\?xml\s[^>]*\?>")
_DEFAULT_NAMESPACE = re.compile(rf"""(<(?:mei|meiCorpus|music)\s[^<>]*?xmlns=["']){re.escape(MEI_NAMESPACE)}(?=["'])""")
BLOCKS = frozenset({"p", "lb", "head", "li", "l", "lg", "list", "tr", "td", "th", "quote", "annot"})


class _NothingOutside(etree.Resolver):
    """Keeps libxml2 from loading anything. With `collect_ids=False`, it asks for a DTD whatever `load_dtd` says."""

    def resolve(self, system_url: str | None, public_id: str | None, context: Any, /) -> Any:
        return self.resolve_string(" ", context)


def parse(text: str, without_indentation: bool = False) -> tuple[Element, list[Problem]]:
    """Parses XML without loading anything from outside the text, and returns the root and any warnings."""
    if not text.strip():
        raise PlayerError("the file is empty")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text)
    text = _DEFAULT_NAMESPACE.sub(r"\1", text, count=1)
    parser = etree.XMLParser(
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        collect_ids=False,
        remove_blank_text=without_indentation,
    )
    parser.resolvers.add(_NothingOutside())
    try:
        root = etree.fromstring(text.encode(errors="replace"), parser)
    except etree.XMLSyntaxError as error:
        raise PlayerError(_explain(error.msg), error.lineno) from error
    for element in list(root.iter(f"{{{MEI_NAMESPACE}}}*")):
        element.tag = etree.QName(element).localname
    # Without a DTD there are no entities to replace, and looking for them means a walk of the whole tree.
    return root, _replace_entities(root) if root.getroottree().docinfo.doctype else []


def _explain(message: str) -> str:
    """Rewords an error message of libxml2 for the user."""
    message = re.sub(r",? line \d+, column \d+$", "", message).strip()
    if "depth" in message and "ntity" not in message:
        return f"elements are nested more than {MAX_DEPTH} deep, which is the limit"
    if "amplification" in message or "entity nesting" in message:
        return "the file's entities expand beyond the limit"
    if "XML_PARSE_HUGE" in message:
        return "one text or attribute is longer than 10 MB, which is the limit"
    if "Start tag expected" in message:
        return "this is not an XML file"
    return f"the XML is not well-formed: {message}"


def _replace_entities(root: Element) -> list[Problem]:
    """Replaces entities with their plain text, and returns a warning for each that had to be left out."""
    dtd = root.getroottree().docinfo.internalDTD
    plain = {e.name: e.content for e in dtd.entities() if e.content and not {"<", "&"} & {*e.content}} if dtd else {}
    problems = []
    for entity in list(root.iter(etree.Entity)):
        parent = entity.getparent()
        previous = entity.getprevious()
        assert parent is not None
        name = str(entity.text).strip("&;")
        if name not in plain:
            message = f"the entity &{name}; is left out: only entities of plain text defined in the file are read"
            problems.append(Problem("warning", parent.sourceline, message))
        text = plain.get(name, "") + (entity.tail or "")
        if previous is None:
            parent.text = (parent.text or "") + text
        else:
            previous.tail = (previous.tail or "") + text
        parent.remove(entity)
    return problems


def children(element: Element) -> Iterator[Element]:
    """Yields the child elements, without comments and processing instructions."""
    return element.iterchildren(etree.Element)


def ancestor(element: Element, *names: str) -> Element | None:
    """Returns the nearest ancestor that has one of these tags."""
    return next(element.iterancestors(*names), None)


def detach(element: Element) -> None:
    """Removes an element and the text after it.

    Do not use it on an open document, which changes through its history.
    """
    if (parent := element.getparent()) is not None:
        parent.remove(element)


def pointers(element: Element, attribute: str) -> tuple[str, ...]:
    """Returns the ids that an attribute points at, written with or without `#`."""
    value = element.get(attribute)
    return tuple([token.removeprefix("#") for token in value.split()]) if value else ()


def pointer(element: Element, attribute: str) -> str | None:
    """Returns the first id that an attribute points at."""
    return next(iter(pointers(element, attribute)), None)


def number(element: Element, *attributes: str) -> float | None:
    """Returns the value of the first of these attributes that holds a finite number."""
    for attribute in attributes:
        if value := element.get(attribute):
            try:
                result = float(value.replace(",", "."))
            except ValueError:
                continue
            if math.isfinite(result):
                return result
    return None


def positive(element: Element, *attributes: str) -> float | None:
    """Returns the value of the first of these attributes that holds a number fit to multiply or divide by."""
    return next((value for name in attributes if (value := number(element, name)) and 1e-3 <= value <= 1e9), None)


def fold_white_space(text: str | None) -> str:
    """Trims text and folds each run of white space to one space. As in XML, a no-break space counts as text."""
    return re.sub(r"[ \t\r\n]+", " ", text or "").strip(" ")


def plain_text(element: Element) -> str:
    """Returns all the text inside an element, on one line."""
    return fold_white_space("".join(_pieces(element)))


def _pieces(element: Element) -> Iterator[str]:
    """Yields the text inside an element in reading order, with a space around each block."""
    yield element.text or ""
    for child in element:
        if isinstance(child.tag, str):
            gap = " " if child.tag in BLOCKS else ""
            yield gap
            yield from _pieces(child)
            yield gap
        yield child.tail or ""
