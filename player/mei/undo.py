"""Every change to a document's tree goes through here, as part of a named step that can be undone."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Protocol

from lxml import etree

from player.base.problems import PlayerError
from player.mei.document import Document, id_of
from player.mei.xml import XML_ID, Element

_Change = tuple[Callable[[], None], Callable[[], None]]
_Content = tuple[str | None, list[Element]]
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def xml_safe(text: str) -> str:
    """XML cannot hold control characters, even escaped."""
    return _NOT_XML.sub(" ", text)


class StepKind(Enum):
    """What a step did, for the code that treats some steps differently from the rest."""

    OTHER = auto()
    FIND_BARS = auto()
    ADD_RECORDING = auto()
    ALIGN = auto()
    MOVE_POINT = auto()
    """One point or one barline was moved."""


@dataclass(eq=False)
class Step:
    """The changes that one Undo takes back."""

    name: str
    """Shown in the Edit menu. Nothing may depend on its wording: that is what `kind` is for."""
    kind: StepKind = StepKind.OTHER
    changes: list[_Change] = field(default_factory=list)


class Watcher(Protocol):
    def about_to_change(self) -> None: ...

    def changed(self, elements: Collection[Element], attribute: str | None) -> None:
        """Without an attribute, they came or went."""


class History:
    """Also remembers how changed elements were when the file was read, which is what the writer compares with."""

    def __init__(self, document: Document, watcher: Watcher) -> None:
        self.document = document
        self._watcher = watcher
        self.done: list[Step] = []
        self.undone: list[Step] = []
        self.saved: Step | None = None
        self._open: Step | None = None
        self._id_counts: Counter[str] = Counter()
        self._retired_ids = set(document.ids)
        self.first_attributes: dict[Element, dict[str, str]] = {}
        self.first_children: dict[Element, list[Element]] = {}
        self.last_inserted: dict[Element, Element] = {}
        """By parent."""
        self.rewrites: Counter[Element] = Counter()

    @property
    def latest(self) -> Step | None:
        return self.done[-1] if self.done else None

    @property
    def is_in_step(self) -> bool:
        return self._open is not None

    @property
    def is_modified(self) -> bool:
        return self.latest is not self.saved

    def mark_saved(self, step: Step | None) -> None:
        """The file on disk is the document as it was after this step."""
        self.saved = step

    @contextmanager
    def step(self, name: str, kind: StepKind = StepKind.OTHER) -> Iterator[None]:
        """All or nothing. A step inside another is part of it."""
        outer = self._open
        if not outer:
            self._watcher.about_to_change()
        step = self._open = outer or Step(name, kind)
        already = len(step.changes)
        try:
            yield
        except BaseException:
            while len(step.changes) > already:
                step.changes.pop()[1]()
            raise
        finally:
            self._open = outer
        if not outer and step.changes:
            self.done.append(step)
            self.undone = []

    @contextmanager
    def amending(self) -> Iterator[None]:
        """What follows from the steps so far joins the one that is open, else the latest."""
        outer = self._open
        self._open = outer or self.latest
        try:
            yield
        finally:
            self._open = outer
            self.undone = []

    def _require_no_step(self, verb: str) -> None:
        if self._open:
            raise PlayerError(f"nothing can be {verb} inside a step")

    def undo(self) -> None:
        self._require_no_step("undone")
        if self.done:
            self.undone.append(step := self.done.pop())
            for _, revert in reversed(step.changes):
                revert()

    def redo(self) -> None:
        self._require_no_step("redone")
        if self.undone:
            self.done.append(step := self.undone.pop())
            for apply, _ in step.changes:
                apply()

    def retract(self) -> None:
        """Take the last step back for good, as when a drag moves on."""
        self.undo()
        self.undone = []

    def _perform(self, apply: Callable[[], None], revert: Callable[[], None]) -> None:
        assert self._open, "changes are made inside a step"
        apply()
        self._open.changes.append((apply, revert))

    def set(self, element: Element, name: str, value: str | None) -> None:
        """None removes the attribute."""
        old, new = element.get(name), value and xml_safe(value)
        if old == new:
            return
        self.first_attributes.setdefault(element, dict(element.items()))

        def assign(value: str | None) -> None:
            renames = name == XML_ID and self.document.contains(element)
            if renames:
                self.document.unregister(element)
            if value is None:
                del element.attrib[name]
            else:
                element.set(name, value)
            if renames:
                self.document.register(element)
            self._watcher.changed([element, *element.iter("when", "clip")] if name == "betype" else [element], name)

        self._perform(lambda: assign(new), lambda: assign(old))

    def insert(self, parent: Element, after: Element | None, child: Element) -> Element:
        """With no `after`, as the first child."""
        self._remember_children(parent)
        self.last_inserted[parent] = child
        self._perform(lambda: self._attach(parent, after, child), lambda: self._detach(child))
        return child

    def append(self, parent: Element, child: Element) -> Element:
        return self.insert(parent, next(parent.iterchildren(reversed=True), None), child)

    def remove(self, child: Element) -> None:
        parent, after = child.getparent(), child.getprevious()
        assert parent is not None
        self._remember_children(parent)
        self._perform(lambda: self._detach(child), lambda: self._attach(parent, after, child))

    def rewrite(self, element: Element, model: Element) -> None:
        """Give an element the text and children of `model`."""
        old: _Content = element.text, list(element)
        new: _Content = model.text, list(model)

        def fill(content: _Content, count: int) -> None:
            for child in list(element):
                self._detach(child)
            element.text = content[0]
            for after, child in zip([None, *content[1]], content[1], strict=False):
                self._attach(element, after, child)
            self.rewrites[element] += count
            self._watcher.changed([element], None)

        self._perform(lambda: fill(new, 1), lambda: fill(old, -1))

    def identify(self, element: Element) -> str:
        """An id that leads to this element, given to it now if it has none of its own."""
        name = id_of(element)
        if not name or self.document.ids.get(name) is not element or len(name.split()) > 1:
            self.set(element, XML_ID, name := self.new_id(str(element.tag)))
        return name

    def new_id(self, stem: str) -> str:
        """Never one that this document has had, so that nothing remembered can lead to the wrong element."""
        while True:
            self._id_counts[stem] += 1
            if (name := f"{stem}-{self._id_counts[stem]}") not in self._retired_ids:
                return name

    def _remember_children(self, parent: Element) -> None:
        if parent not in self.first_children:
            self.first_children[parent] = list(parent.iterchildren(etree.Element))

    def _attach(self, parent: Element, after: Element | None, child: Element) -> None:
        if after is None:
            parent.insert(0, child)
        else:
            after.addnext(child)
        elements = list(child.iter(etree.Element))
        for element in elements:
            self.document.register(element)
        self._watcher.changed(elements, None)

    def _detach(self, child: Element) -> None:
        elements, parent = list(child.iter(etree.Element)), child.getparent()
        assert parent is not None
        for element in elements:
            self.document.unregister(element)
        parent.remove(child)
        self._watcher.changed(elements, None)
