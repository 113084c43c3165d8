"""An index of the elements that point at each id, among those that edits add and delete."""

from collections import defaultdict
from collections.abc import Iterable

from player.mei import xml
from player.mei.document import Document, id_of
from player.mei.xml import Element

_ATTRIBUTES = {
    "annot": ("when", "plist", "startid", "data"),
    "recording": ("when", "plist", "startid", "data"),
    "clip": ("when", "plist", "startid", "data"),
    "when": ("data", "since"),
}


class Pointers:
    """Finds the elements that point at an id.

    The index is built when first asked. Entries are only ever added, and are checked as they are used.
    """

    def __init__(self, document: Document) -> None:
        self._document = document
        self._sources: dict[str, dict[tuple[Element, str], None]] | None = None

    def note(self, elements: Iterable[Element]) -> None:
        """Adds the pointers of elements that are new or have changed."""
        if self._sources is not None:
            for element in elements:
                for attribute in _ATTRIBUTES.get(str(element.tag), ("when",)):
                    for name in xml.pointers(element, attribute):
                        self._sources[name][element, attribute] = None

    def to_id(self, name: str | None) -> list[tuple[Element, str]]:
        """Returns each element that points at this id, with the attribute that does so."""
        if not name:
            return []
        if self._sources is None:
            self._sources = defaultdict(dict)
            self.note([*self._document.root.iter(*_ATTRIBUTES), *self._document.timed_music])
        return [
            (element, attribute)
            for element, attribute in self._sources.get(name, ())
            if name in xml.pointers(element, attribute) and self._document.contains(element)
        ]

    def to(self, target: Element, attribute: str) -> list[Element]:
        """Returns the elements whose `attribute` points at `target`."""
        return [element for element, used in self.to_id(id_of(target)) if used == attribute]
