"""An MEI file in memory."""

import re
from bisect import bisect_left, insort
from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate
from pathlib import Path

from lxml import etree

from player.base.fair_lock import FairLock
from player.base.problems import PlayerError, Problem, Severity
from player.mei import xml
from player.mei.source import decode, read_bytes
from player.mei.source_ranges import SourceRange, scan
from player.mei.xml import XML_ID, Element

_EXACT_LINES = 65_534
"""In a file with more lines than this, lxml's line numbers are inexact."""
_ROOTS = ("mei", "meiCorpus", "music")
_YEAR_VERSIONS = {"2010": 1, "2011": 1, "2012": 2, "2013": 2}
_LATEST_VERSION = 5
_XML_ID_BYTES = XML_ID.encode()
_FEW_ELEMENTS = 16
"""Finding where more than so many belong in a list takes longer than walking the whole tree."""


class Document:
    """An MEI file: its text as read, its tree as it is now, and look-ups into both. Change it through `History`."""

    def __init__(self, data: bytes, path: Path, on_disk: bool = True, part: int = 0) -> None:
        self.path = path
        self.part = part
        """The index of the part that is shown, in a file that has parts and no score."""
        self.folder = path.parent
        """The folder that relative targets in the tree start from.

        It stays the same when the file is saved elsewhere.
        """
        self.disk_folder = path.parent
        """The folder that relative targets in the file at `path` start from."""
        self.disk_data = data if on_disk else None
        """What `path` held when it was last read or written (for a zip file, its listing), or None if there is no file.
        """
        self.lock = FairLock()
        """Held during each change to the tree, and by the threads that read notes from it to play them."""
        self.source = decode(data)
        self.root, self.problems = xml.parse(self.source.text)
        if self.root.tag not in _ROOTS:
            name = etree.QName(self.root).localname
            message = f"this is not an MEI file: its root element is <{name}>, not <mei>, <meiCorpus> or <music>"
            raise PlayerError(message, self.root.sourceline)
        if self.source.problem:
            self.problems.append(self.source.problem)
        # Holding every element keeps lxml's proxies alive, so that they can be dictionary keys.
        self.order: dict[Element, int] = {e: index for index, e in enumerate(self.root.iter(etree.Element))}
        self.ids: dict[str, Element] = {}
        self._namesakes: dict[str, list[Element]] = {}
        self._by_name: dict[object, list[Element]] = {}
        self._moved: dict[object, set[Element]] = {}
        """The elements that have come or gone since their list in `_by_name` was made, by tag."""
        self._whens_as_read = self.all_named("when")
        self._index_ids()
        self._index_names()
        self._keys = {element: name for name, element in self.ids.items()}

    @classmethod
    def read(cls, path: Path) -> "Document":
        return cls(read_bytes(path), path.absolute())

    def _index_names(self) -> None:
        """Makes the list for every tag in one pass, where `all_named` would walk the whole tree for each."""
        by_name: dict[object, list[Element]] = {}
        for element in self.order:
            by_name.setdefault(element.tag, []).append(element)
        self._by_name |= by_name

    def _index_ids(self) -> None:
        """Fills `ids`, and warns of each id that is used more than once."""
        for element in self.order:
            name = (element.get(_XML_ID_BYTES) or "").strip()
            if not name:
                continue
            first = self.ids.setdefault(name, element)
            if first is not element:
                self._namesakes.setdefault(name, [first]).append(element)
        for name, (first, second, *_) in self._namesakes.items():
            message = f'the id "{name}" is already used on line {self.line(first)}'
            self.problems.append(self.problem("warning", second, message))

    @cached_property
    def version(self) -> int:
        """The major MEI version."""
        declared = re.match(r"\d{1,4}", self.root.get("meiversion", "").strip())
        return _YEAR_VERSIONS.get(declared[0], int(declared[0])) if declared else _LATEST_VERSION

    def register(self, element: Element) -> None:
        """Updates the look-ups for an element that has come into the tree or has been given an id."""
        self._note_move(element)
        if not (name := id_of(element)):
            return
        if name not in self.ids:
            self.ids[name] = element
        else:
            holders = [*self.holders(name), element]
            holders.sort(key=lambda holder: self.order.get(holder, len(self.order)))
            self._set_holders(name, holders)

    def unregister(self, element: Element) -> None:
        """Updates the look-ups for an element that is leaving the tree or losing its id."""
        self._note_move(element)
        if not (name := id_of(element)):
            return
        if name in self._namesakes:
            self._set_holders(name, [holder for holder in self.holders(name) if holder is not element])
        elif self.ids.get(name) is element:
            del self.ids[name]

    def _note_move(self, element: Element) -> None:
        """Notes that the list of the elements with this one's tag is out of date."""
        if (tag := element.tag) in self._by_name:
            moved = self._moved.setdefault(tag, set())
            moved.add(element)
            if len(moved) > _FEW_ELEMENTS:
                del self._by_name[tag], self._moved[tag]

    def _set_holders(self, name: str, holders: list[Element]) -> None:
        """Records which elements have this id. The first is the one that `ids` gives."""
        self.ids.pop(name, None)
        self._namesakes.pop(name, None)
        if holders:
            self.ids[name] = holders[0]
        if len(holders) > 1:
            self._namesakes[name] = holders

    def contains(self, element: Element) -> bool:
        """Tells whether the element is still in the tree, and so has not been deleted."""
        while (parent := element.getparent()) is not None:
            element = parent
        return element is self.root

    @cached_property
    def timed_music(self) -> list[Element]:
        """The elements other than annotations that have `@when` in the file as read."""
        # Searching the text is ten times as fast as searching the tree.
        if not re.search(r"when\s*=", self.source.text):
            return []
        found: list[Element] = self.root.xpath("//@when/parent::*[not(self::annot)]")
        return found

    @cached_property
    def unnamed_intervals(self) -> list[Element]:
        """The points with `@interval` and no `@since`, which count from the point before.

        Edits make no more of these.
        """
        return [e for e in self._whens_as_read if e.get("interval") is not None and not xml.pointer(e, "since")]

    def holders(self, name: str) -> list[Element]:
        """Returns every element with this id. Real files do repeat ids."""
        return self._namesakes.get(name) or ([self.ids[name]] if name in self.ids else [])

    def key(self, element: Element) -> str:
        """Returns the unique name by which views of the score know an element of the file as read, or a new bar."""
        if name := self._keys.get(element):
            return name
        return f"mei-player.{self.order[element]}" if element in self.order else id_of(element) or ""

    def all_named(self, name: str) -> list[Element]:
        """Returns the elements with this tag, in document order.

        The list is kept, and mended after a small edit, because a walk of the tree takes milliseconds.
        """
        if name not in self._by_name:
            self._by_name[name] = list(self.root.iter(name))
        elif moved := self._moved.pop(name, None):
            elements = [element for element in self._by_name[name] if element not in moved]
            for element in filter(self.contains, moved):
                insort(elements, element, key=_position)
            self._by_name[name] = elements
        return self._by_name[name]

    def inside(self, outer: Element, name: str) -> list[Element]:
        """Returns the descendants of `outer` that have the tag `name`."""
        return [element for element in self.all_named(name) if outer in element.iterancestors()]

    def in_music(self, *names: str) -> Iterator[Element]:
        """Yields the elements with these tags that lie outside the header."""
        found = self.root.iter(*names) if len(names) > 1 else self.all_named(names[0])
        in_header = {element for header in self.all_named("meiHead") for element in header.iter(*names)}
        return (element for element in found if element not in in_header)

    @cached_property
    def source_ranges(self) -> list[SourceRange]:
        """The offsets of each element in the text as read, indexed like `order`."""
        return scan(self.source.text)

    @cached_property
    def _line_ends(self) -> list[int]:
        """The offset of each line break in the text as read."""
        text = self.source.text.replace("\r\n", "\n ").replace("\r", "\n")
        return list(accumulate([len(line) + 1 for line in text.split("\n")], initial=-1))[1:-1]

    def line(self, element: Element) -> int | None:
        """Returns the number of the line on which an element starts, or None if it was added after reading."""
        if element not in self.order:
            return None
        # lxml names the line on which a start tag ends. No tag holds a "<", so on a line that opens with one, it began
        # there too. That spares a scan of the whole text.
        line = element.sourceline
        if line and 1 < line <= len(self._line_ends) < _EXACT_LINES:
            text = self.source.text[self._line_ends[line - 2] : self._line_ends[line - 1]]
            if text.lstrip().startswith("<"):
                return line
        return bisect_left(self._line_ends, self.source_ranges[self.order[element]].start) + 1

    def problem(self, severity: Severity, element: Element, message: str) -> Problem:
        """Returns a problem that names the element and its line."""
        subject = f"{element.tag!s} {id_of(element) or ''}".strip()
        return Problem(severity, self.line(element), f"{subject}: {message}")


def _position(element: Element) -> list[int]:
    """Returns a key that sorts the elements of one tree in document order."""
    indexes = []
    while (parent := element.getparent()) is not None:
        indexes.append(parent.index(element))
        element = parent
    return indexes[::-1]


def id_of(element: Element) -> str | None:
    """Returns an element's `xml:id`, or None if it has none."""
    return element.get(_XML_ID_BYTES, "").strip() or None
