"""Writes out the elements that stand for a copy of another, by `@copyof`."""

from copy import deepcopy

from lxml import etree

from player.base.problems import Problem
from player.mei import xml
from player.mei.document import Document, id_of
from player.mei.xml import XML_ID, Element

_MAX_DEPTH = 50
_MAX_ELEMENTS = 2_000_000
_POINTERS = ("startid", "endid", "plist")
# These tell where a thing stands, which a copy does not take over.
_NOT_COPIED = (XML_ID, "n", "left", "right", "when", "facs", "type")
_STRUCTURE = ("mdiv", "score", "section", "ending")


class _UnusableError(Exception):
    pass


class Copies:
    """Writes out each `@copyof`, apart from the document's tree. Every element in a copy has its key for an id."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._written: dict[Element, Element] = {}
        self._count = 0
        self.ids: dict[str, Element] = {}
        self.problems: list[Problem] = []

    def written_out(self, element: Element) -> Element:
        """Returns the content that an empty `@copyof` element stands for. Any other element is returned as it is."""
        if not _is_empty_copy(element) or element not in self._document.order:
            return element
        if element not in self._written:
            try:
                self._written[element] = copy = self._copy(element, self._document.key(element), 0)
                self.ids |= {name: inner for inner in copy.iter(etree.Element) if (name := id_of(inner))}
            except _UnusableError as error:
                self._written[element] = element
                self.problems.append(self._document.problem("warning", element, f"this copy is left out: {error}"))
        return self._written[element]

    def _copy(self, holder: Element, key: str, depth: int) -> Element:
        """Returns what `holder` is a copy of, with the holder's own attributes and with `key` for an id."""
        name = xml.pointer(holder, "copyof") or ""
        source = self._document.ids.get(name)
        if source is None:
            raise _UnusableError(f"copyof points at {holder.get('copyof')}, which is not in this file")
        if holder.tag in _STRUCTURE:
            raise _UnusableError("only bars, and what is in them, can be copied")
        if depth > _MAX_DEPTH or self._count > _MAX_ELEMENTS:
            raise _UnusableError("it leads back to itself, or to too much")
        copy = self._copy(source, key, depth + 1) if _is_empty_copy(source) else self._twin(source, key, depth)
        for attribute in _NOT_COPIED:
            copy.attrib.pop(attribute, "")
        copy.attrib.update({name: value for name, value in holder.items() if name != "copyof"})
        copy.set(XML_ID, key)
        return copy

    def _twin(self, source: Element, key: str, depth: int) -> Element:
        """Returns a deep copy of `source` without annotations, with ids and pointers renamed to begin with `key`."""
        twin = deepcopy(source)
        twin.tail = None
        twin.attrib.pop("copyof", "")
        pairs = list(zip(source.iter(etree.Element), twin.iter(etree.Element), strict=True))
        self._count += len(pairs)
        keys = {e: f"{key}.{self._document.order[e]}" for e, _ in pairs if e in self._document.order}
        renamed = {name: new for element, new in keys.items() if (name := id_of(element))}
        for original, inner in pairs[1:]:
            inner.set(XML_ID, keys.get(original, key))
            for attribute in _POINTERS:
                if names := xml.pointers(inner, attribute):
                    inner.set(attribute, " ".join(f"#{renamed.get(name, name)}" for name in names))
            if _is_empty_copy(original) and (parent := inner.getparent()) is not None:
                parent.replace(inner, self._copy(original, keys.get(original, key), depth + 1))
        etree.strip_elements(twin, "annot", with_tail=False)
        return twin


def _is_empty_copy(element: Element) -> bool:
    """Tells whether an element has `@copyof` and no music of its own."""
    # An annotation that was put into a copied bar is not its music.
    return element.get(b"copyof") is not None and all(child.tag == "annot" for child in xml.children(element))
