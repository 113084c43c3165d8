"""Helpers for all edits, which write times, pointers and words as the document's MEI version wants them."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable
from fractions import Fraction

from lxml import etree

from player.base.problems import PlayerError
from player.mei import xml
from player.mei.document import id_of
from player.mei.time_format import clock_value, spell_time
from player.mei.type_words import encode_type_word, tidy_text, unstorable
from player.mei.undo import xml_safe
from player.mei.xml import Element
from player.project.edition import Edition

_DAY_S = 86_400
_NEAR_SIBLINGS = 32
_BARE_IN_MEI_2 = ("when", "since", "origin", "avref")


def new(tag: str, attributes: dict[str, str | None] | None = None, *children: Element) -> Element:
    """Returns a new element with these attributes and children. Empty attributes are left out."""
    element = etree.Element(tag, {name: xml_safe(value) for name, value in (attributes or {}).items() if value})
    element.extend(children)
    return element


def exact(seconds: float | Fraction) -> Fraction:
    """Returns a time as a fraction, a float being rounded to a microsecond.

    Raises `PlayerError` if it is out of range.
    """
    if not math.isfinite(seconds) or not 0 <= seconds < 10**9:
        raise PlayerError(f"{seconds} is not a time in a recording")
    return seconds if isinstance(seconds, Fraction) else Fraction(round(seconds * 10**6), 10**6)


def new_point_time(edition: Edition, seconds: Fraction) -> dict[str, str | None]:
    """Returns the attributes that give a point this absolute time."""
    if edition.document.version < 3 and seconds >= _DAY_S:
        raise PlayerError("MEI 2 cannot hold a point 24 hours or more into a recording")
    return {"absolute": clock_value(seconds), "abstype": "time" if edition.document.version >= 3 else None}


def format_time_like_attribute(
    edition: Edition, element: Element, attribute: str, seconds: Fraction, since: Fraction | None = None
) -> str | None:
    """Formats a time in the type that an attribute has now, or returns None if that type cannot express it.

    With `since`, the result is an interval after that time.
    """
    kind, units, origin = edition.reader.notation(element, attribute, since)
    count = seconds - (origin if since is None else since)
    return spell_time(count, kind, element.get(attribute, ""), units) if count >= 0 else None


def pointer_text(edition: Edition, attribute: str, targets: Iterable[Element]) -> str | None:
    """Returns the value with which `attribute` points at the targets, and gives them ids if they have none."""
    mark = "" if edition.document.version < 3 and attribute in _BARE_IN_MEI_2 else "#"
    return " ".join(mark + edition.history.identify(target) for target in dict.fromkeys(targets)) or None


def point_at(edition: Edition, element: Element, attribute: str, targets: Iterable[Element]) -> None:
    """Sets an attribute to point at the targets, or removes it if there are none."""
    edition.history.set(element, attribute, pointer_text(edition, attribute, targets))


def drop_pointers(edition: Edition, element: Element, attribute: str, names: set[str | None]) -> bool:
    """Removes these ids from an attribute, and tells whether it had any of them."""
    tokens = element.get(attribute, "").split()
    kept = [token for token in tokens if token.removeprefix("#") not in names]
    if kept != tokens:
        edition.history.set(element, attribute, " ".join(kept) or None)
    return kept != tokens


def delete(edition: Edition, elements: Iterable[Element]) -> None:
    """Removes elements, and the pointers to them in the performance module and in annotations."""
    document = edition.document
    names: set[str | None] = set()
    with edition.history.batch():
        for element in list(elements):
            if document.contains(element):
                names.update(map(id_of, element.iter(etree.Element) if len(element) else [element]))
                edition.history.remove(element)
    for name in names:
        if name not in document.ids:
            for source, attribute in edition.pointers.to_id(name):
                if attribute != "since":
                    drop_pointers(edition, source, attribute, {name})


def type_words(edition: Edition, text: str) -> str | None:
    """Returns typed text as a value for `@type`, which is a list of plain words, and a single word before MEI 4."""
    words = tidy_text(text).split()
    if odd := unstorable("".join(words)):
        raise PlayerError(f'a type may hold letters, digits, "-", "_" and ".", but not "{odd}"')
    return (" " if edition.document.version >= 4 else "-").join(map(encode_type_word, words)) or None


def set_label(edition: Edition, element: Element, label: str) -> None:
    """Sets an element's `@label` as one undo step. An empty label removes it."""
    with edition.history.step("Rename" if element.tag == "recording" else "Edit label"):
        if xml.fold_white_space(label) != xml.fold_white_space(element.get("label")):
            edition.history.set(element, "label", xml.fold_white_space(label) or None)


def last_child(parent: Element, *names: str) -> Element | None:
    """Returns the last child with one of these tags, or with any tag if none is given."""
    return next(parent.iterchildren(*names, reversed=True), None)


def last_by(
    edition: Edition, parent: Element, name: str, time_of: Callable[[Element], float], seconds: float
) -> Element | None:
    """Returns the last child with this tag whose time is not after `seconds`. They are taken to be in time order."""
    # A script mostly adds them in order, and should not pay for a search each time.
    likely = edition.history.last_inserted.get(parent)
    if likely is not None and likely.tag == name and likely.getparent() is parent and time_of(likely) <= seconds:
        for _ in range(_NEAR_SIBLINGS):
            following = next(likely.itersiblings(name), None)
            if following is None or time_of(following) > seconds:
                return likely
            likely = following
    children = parent.findall(name)
    count = bisect_right(children, seconds, key=time_of)
    return children[count - 1] if count else None
