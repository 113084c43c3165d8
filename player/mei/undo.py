"""Undo and redo. Every change to a document's tree goes through here, as part of a step that can be undone."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import count
from typing import NamedTuple, Protocol

from lxml import etree

from player.base.problems import PlayerError
from player.mei.document import Document, id_of
from player.mei.xml import XML_ID, Element

_Content = tuple[str | None, list[Element]]
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def xml_safe(text: str) -> str:
    """Returns the text with a space for each character that XML cannot hold even escaped, such as control codes."""
    return _NOT_XML.sub(" ", text)


class StepKind(Enum):
    """What a step did, for the code that treats some steps differently from the rest."""

    OTHER = auto()
    FIND_BARS = auto()
    ADD_RECORDING = auto()
    ALIGN = auto()
    MOVE_POINT = auto()
    """One point or one barline was moved."""


class ChangeKind(Enum):
    """What a change did to its element."""

    SET = auto()
    INSERT = auto()
    REMOVE = auto()
    REWRITE = auto()


class Change(NamedTuple):
    """One change to the tree, with its reverse."""

    kind: ChangeKind
    element: Element
    apply: Callable[[], None]
    revert: Callable[[], None]
    attribute: str | None = None
    """The attribute that was set."""


@dataclass(eq=False)
class Step:
    """The changes that one Undo takes back."""

    name: str
    """Shown in the Edit menu. Nothing may depend on its wording: that is what `kind` is for."""
    kind: StepKind = StepKind.OTHER
    changes: list[Change] = field(default_factory=list)


class Watcher(Protocol):
    """Whatever must hear of changes to the tree, so as to keep its caches right."""

    def about_to_change(self) -> None:
        """Hears that a new step is about to make its first change."""

    def changed(self, elements: Collection[Element], attribute: str | None) -> None:
        """Hears that an attribute of these elements changed, or with None that they came, went or were rewritten."""


class History:
    """The undo and redo stacks of a document, with the only methods that may change its tree.

    It also remembers how changed elements were when the file was read, which is what the writer compares with.
    """

    def __init__(self, document: Document, watcher: Watcher) -> None:
        self.document = document
        self._watcher = watcher
        self.done: list[Step] = []
        self.undone: list[Step] = []
        self.saved: Step | None = None
        self._open: Step | None = None
        self._untold: dict[str | None, list[Element]] | None = None
        """Within a batch, the changed elements that the watcher has yet to hear of, by attribute."""
        self._untold_removals: set[Element] = set()
        self._id_numbers: dict[str, Iterator[int]] = {}
        self._retired_ids = set(document.ids)
        self.first_attributes: dict[Element, dict[str, str]] = {}
        """The attributes of each changed element, as they were read."""
        self.first_children: dict[Element, list[Element]] = {}
        self.last_inserted: dict[Element, Element] = {}
        """The child that was last inserted into each parent."""
        self.rewrites: Counter[Element] = Counter()

    @property
    def latest(self) -> Step | None:
        """The step that Undo would take back."""
        return self.done[-1] if self.done else None

    @property
    def is_in_step(self) -> bool:
        """Whether a step is open, so that changes may be made."""
        return self._open is not None

    @property
    def is_modified(self) -> bool:
        """Whether the document differs from the saved file by any step."""
        return self.latest is not self.saved

    def mark_saved(self, step: Step | None) -> None:
        """Records that the file on disk is the document as it was after this step."""
        self.saved = step

    @contextmanager
    def step(self, name: str, kind: StepKind = StepKind.OTHER) -> Iterator[None]:
        """Makes the changes inside the block one undo step. If the block raises, they are all taken back.

        A step inside another is part of it, and the outer one's name and kind count.
        """
        outer = self._open
        if not outer:
            self._watcher.about_to_change()
        step = self._open = outer or Step(name, kind)
        already = len(step.changes)
        try:
            yield
        except BaseException:
            while len(step.changes) > already:
                step.changes.pop().revert()
            raise
        finally:
            self._open = outer
        if not outer and step.changes:
            self.done.append(step)
            self.undone = []

    @contextmanager
    def amending(self) -> Iterator[None]:
        """Adds the changes inside the block to the open step, or else to the latest, and empties the redo stack."""
        outer = self._open
        self._open = outer or self.latest
        try:
            yield
        finally:
            self._open = outer
            self.undone = []

    @contextmanager
    def batch(self) -> Iterator[None]:
        """Tells the watcher of all the changes inside the block at its end, which costs far less than one by one.

        Inside the block, nothing may be read that the watcher works out from what has changed.
        """
        if self._untold is not None:
            yield
            return
        self._untold = {}
        try:
            yield
        finally:
            self._tell_the_untold()
            self._untold = None

    def _tell_the_untold(self) -> None:
        """Tells the watcher of the changes that this batch has made so far."""
        self._untold_removals = set()
        while self._untold:
            attribute, elements = self._untold.popitem()
            self._watcher.changed(elements, attribute)

    def _tell(self, elements: list[Element], attribute: str | None) -> None:
        """Tells the watcher of a change, now or at the end of the batch."""
        if self._untold is None:
            self._watcher.changed(elements, attribute)
        else:
            self._untold.setdefault(attribute, []).extend(elements)

    def _require_no_step(self, verb: str) -> None:
        """Raises a PlayerError inside a step. `verb` completes its message, such as "undone"."""
        if self._open:
            raise PlayerError(f"nothing can be {verb} inside a step")

    def undo(self) -> None:
        """Takes back the latest step, if there is one."""
        self._require_no_step("undone")
        if self.done:
            self.undone.append(step := self.done.pop())
            with self.batch():
                for change in reversed(step.changes):
                    change.revert()

    def redo(self) -> None:
        """Makes the last undone step again, if there is one."""
        self._require_no_step("redone")
        if self.undone:
            self.done.append(step := self.undone.pop())
            with self.batch():
                for change in step.changes:
                    change.apply()

    def retract(self) -> None:
        """Undoes the last step with no way to redo it, as when a drag moves on."""
        self.undo()
        self.undone = []

    def _perform(self, change: Change) -> None:
        """Applies a change, and records it in the open step."""
        assert self._open, "changes are made inside a step"
        change.apply()
        self._open.changes.append(change)

    def set(self, element: Element, name: str, value: str | None) -> None:
        """Sets an attribute, or removes it if the value is None."""
        old = element.get(name)
        new = value and xml_safe(value)
        if old == new:
            return
        self.first_attributes.setdefault(element, dict(element.items()))

        def assign(value: str | None) -> None:
            """Sets the attribute, or removes it for None, keeps the index of ids in step, and tells the watcher."""
            renames = name == XML_ID and self.document.contains(element)
            with self.document.lock:
                if renames:
                    self.document.unregister(element)
                if value is None:
                    del element.attrib[name]
                else:
                    element.set(name, value)
                if renames:
                    self.document.register(element)
            self._tell([element, *element.iter("when", "clip")] if name == "betype" else [element], name)

        self._perform(Change(ChangeKind.SET, element, lambda: assign(new), lambda: assign(old), name))

    def insert(self, parent: Element, after: Element | None, child: Element) -> Element:
        """Inserts a child after a sibling, or first if `after` is None, and returns it."""
        self._remember_children(parent)
        self.last_inserted[parent] = child
        self._perform(
            Change(ChangeKind.INSERT, child, lambda: self._attach(parent, after, child), lambda: self._detach(child))
        )
        return child

    def append(self, parent: Element, child: Element) -> Element:
        """Inserts a child last, and returns it."""
        return self.insert(parent, next(parent.iterchildren(reversed=True), None), child)

    def extend(self, parent: Element, children: Sequence[Element]) -> None:
        """Inserts children last."""
        after = next(parent.iterchildren(reversed=True), None)
        for child in children:
            after = self.insert(parent, after, child)

    def remove(self, child: Element) -> None:
        """Takes an element out of the tree."""
        parent = child.getparent()
        after = child.getprevious()
        assert parent is not None
        self._remember_children(parent)
        self._perform(
            Change(ChangeKind.REMOVE, child, lambda: self._detach(child), lambda: self._attach(parent, after, child))
        )

    def rewrite(self, element: Element, model: Element) -> None:
        """Gives an element the text and children of `model`."""
        old: _Content = element.text, list(element)
        new: _Content = model.text, list(model)

        def fill(content: _Content, by: int) -> None:
            for child in list(element):
                self._detach(child)
            with self.document.lock:
                element.text = content[0]
            for after, child in zip([None, *content[1]], content[1], strict=False):
                self._attach(element, after, child)
            self.rewrites[element] += by
            self._tell([element], None)

        self._perform(Change(ChangeKind.REWRITE, element, lambda: fill(new, 1), lambda: fill(old, -1)))

    def identify(self, element: Element) -> str:
        """Returns an id that leads to this element. It is given one now if it has no usable one of its own."""
        name = id_of(element)
        if not name or self.document.ids.get(name) is not element or len(name.split()) > 1:
            self.set(element, XML_ID, name := self.new_id(str(element.tag)))
        return name

    def new_id(self, stem: str) -> str:
        """Returns an id such as `stem-3` that this document has never had.

        That way, nothing that remembers an old id can lead to the wrong element. Any thread may call this.
        """
        numbers = self._id_numbers.setdefault(stem, count(1))
        while True:
            if (name := f"{stem}-{next(numbers)}") not in self._retired_ids:
                return name

    def _remember_children(self, parent: Element) -> None:
        """Records a parent's children as they were read, before its first change."""
        if parent not in self.first_children:
            self.first_children[parent] = list(parent.iterchildren(etree.Element))

    def _attach(self, parent: Element, after: Element | None, child: Element) -> None:
        """Puts a child into the tree, registers its ids, and tells the watcher."""
        if child in self._untold_removals:
            # Told only now, the watcher would see where it has moved to, and not that it has left somewhere else.
            self._tell_the_untold()
        elements = list(child.iter(etree.Element))
        with self.document.lock:
            if after is None:
                parent.insert(0, child)
            else:
                after.addnext(child)
            for element in elements:
                self.document.register(element)
        self._tell(elements, None)

    def _detach(self, child: Element) -> None:
        """Takes a child out of the tree, unregisters its ids, and tells the watcher."""
        elements = list(child.iter(etree.Element))
        parent = child.getparent()
        assert parent is not None
        with self.document.lock:
            for element in elements:
                self.document.unregister(element)
            parent.remove(child)
        self._tell(elements, None)
        if self._untold:
            self._untold_removals.add(child)
