"""Validates MEI's performance module and its pointers by the Schematron rules, at the schema's severities."""

from collections.abc import Callable, Iterator
from itertools import islice

from player.base.problems import Problem, Severity
from player.mei import xml
from player.mei.document import Document
from player.mei.xml import Element

_Finding = tuple[Severity, str]
_Expectation = tuple[str, Callable[[Element], bool]]

_ANYTHING: _Expectation = "", lambda target: True
_IN_HEADER: _Expectation = "in <meiHead>", lambda target: xml.ancestor(target, "meiHead") is not None
_POINTERS: dict[str, _Expectation] = {
    "when": ("a <when>", lambda target: target.tag == "when"),
    "data": ("in <music>", lambda target: xml.ancestor(target, "music") is not None),
    "decls": _IN_HEADER,
    "resp": _IN_HEADER,
    "startid": _ANYTHING,
    "plist": _ANYTHING,
}
_MODULE = ("performance", "recording", "clip", "avFile", "when", "timeline", "annot")
_ELEMENTS_AT_A_TIME = 400
"""Checking so many takes about 10 ms."""


class RuleChecker:
    """Checks a document against the rules: all of it at first, and then only what was faulty or has changed."""

    def __init__(self, document: Document) -> None:
        self._document = document
        timed_annotations = (element for element in document.root.iter("annot") if "when" in element.attrib)
        self._faulty: dict[Element, None] = {}
        self._suspects = dict.fromkeys([*document.in_music(*_MODULE), *timed_annotations, *document.timed_music])

    def forget(self, element: Element) -> None:
        """Marks an element as changed, so that it is checked again."""
        if element.tag in _MODULE or "when" in element.attrib:
            self._suspects[element] = None

    def check_some(self) -> bool:
        """Checks a few of the changed elements, so that `check` has less to do. Returns whether more are left."""
        for element in list(islice(self._suspects, _ELEMENTS_AT_A_TIME)):
            del self._suspects[element]
            if self._problems_of(element):
                self._faulty[element] = None
        return bool(self._suspects)

    def check(self) -> list[Problem]:
        """Returns the problems that the document has now."""
        found = {element: own for element in self._faulty | self._suspects if (own := self._problems_of(element))}
        self._faulty = dict.fromkeys(found)
        self._suspects = {}
        return [problem for own in found.values() for problem in own]

    def _problems_of(self, element: Element) -> list[Problem]:
        document = self._document
        if not document.contains(element):
            return []
        findings = [*_pointer_faults(document, element), *_structure_faults(document, element)]
        return [document.problem(severity, element, message) for severity, message in findings]


def _pointer_faults(document: Document, element: Element) -> Iterator[_Finding]:
    """Yields a finding for each of an element's pointers that is empty, leads nowhere or leads to the wrong kind."""
    for attribute, (expected, accepts) in _POINTERS.items():
        if attribute not in element.attrib or (element.tag not in _MODULE and attribute != "when"):
            continue
        tokens = element.get(attribute, "").split()
        if not tokens:
            yield "warning", f"{attribute} is empty"
        for token in tokens:
            targets = document.holders(token.removeprefix("#"))
            if not targets:
                yield "warning", f"{attribute} points at {token}, which does not exist"
            elif not any(map(accepts, targets)):
                yield "warning", f"{attribute} points at {token}, which is not {expected}"
            elif attribute == "decls" and targets[0].tag == "term":
                yield "error", f"decls points at the term {token}; classification belongs in @class"
            elif document.version >= 3 and not token.startswith("#"):
                yield "warning", f'{attribute}="{token}" lacks the # that other programs need'


def _structure_faults(document: Document, element: Element) -> Iterator[_Finding]:
    """Yields a finding for each attribute or child that an element lacks or must not have."""
    name = element.tag
    parent = element.getparent()
    if name in ("recording", "clip"):
        typed = "betype" in element.attrib or (name == "clip" and _inherits_betype(element))
        if not typed and ("begin" in element.attrib or "end" in element.attrib):
            yield "warning", "@begin and @end need a @betype to say how they are written"
    elif name == "avFile" and parent is not None and parent.tag == "clip" and any(True for _ in xml.children(element)):
        yield "error", "an avFile inside a clip must be empty"
    elif name == "annot" and document.version >= 4 and "data" in element.attrib:
        if xml.ancestor(element, "notesStmt") is None:
            yield "error", "@data is allowed only on annotations in <notesStmt>; use @plist"
    elif name == "when" and document.version >= 3:
        yield from _when_faults(document, element)


def _when_faults(document: Document, element: Element) -> Iterator[_Finding]:
    """Yields the faults in how a `when` states its time."""
    if "absolute" in element.attrib and "abstype" not in element.attrib and not _inherits_betype(element):
        yield "warning", "@absolute needs an @abstype, or a @betype on the recording or clip"
    if (interval := element.get("interval")) is None:
        return
    inttype = element.get("inttype")
    since = element.get("since", "").strip()
    if not since:
        yield "error" if document.version >= 4 else "warning", "@interval needs a @since"
    elif not since.startswith("#"):
        yield "warning", f'since="{since}" lacks the # that other programs need'
    if interval.isdigit() and inttype == "time":
        yield "error", f'interval="{interval}" is a whole number, which inttype="time" does not allow'
    elif ":" in interval and inttype != "time":
        yield "error", f'interval="{interval}" is a clock time and needs inttype="time"'
    elif not inttype and document.version == 3:
        yield "warning", "@interval needs an @inttype"


def _inherits_betype(element: Element) -> bool:
    return any("betype" in outer.attrib for outer in element.iterancestors())
