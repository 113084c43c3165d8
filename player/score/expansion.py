"""The playing order that `expansion` elements spell out."""

import re
from collections.abc import Callable

from player.base.problems import Problem
from player.mei import xml
from player.mei.document import Document
from player.mei.xml import Element
from player.score.model import Place
from player.score.readings import is_shown, shown_children

MAX_STEPS = 200_000
_MAX_DEPTH = 300
_GENERATED_ID = re.compile(r"(?!sec|part)[a-z][a-z\d]{3,8}|(?:section|ending)-\d{10,}")


class _UnusableError(Exception):
    pass


def _own_expansion(element: Element) -> Element | None:
    """Returns the `expansion` that is a child of this element, or the first in a `choice` there."""
    direct = element.find("expansion")
    return element.find("choice/*/expansion") if direct is None else direct


def has_converters_expansions(document: Document) -> bool:
    """Tells whether the expansions were made by Verovio from MusicXML's repeat signs.

    Those point at generated ids. An encoder who adds an expansion afterwards gives the sections names.
    """
    if not any("Transcoded from MusicXML" in xml.plain_text(one) for one in document.all_named("application")):
        return False
    names = [name for expansion in document.all_named("expansion") for name in xml.pointers(expansion, "plist")]
    return all(map(_GENERATED_ID.fullmatch, names)) and bool(re.search(r"\d", "".join(names)))


def expanded_order(
    document: Document,
    score: Element,
    places: dict[Element, Place],
    bars: range,
    parts_of: Callable[[int], range],
    problems: list[Problem],
) -> list[int]:
    """Returns the bar indexes in the order of a movement's expansion, or an empty list if it has no usable one.

    Of several expansions in one section, the first counts. `parts_of` gives all the bars that a measure was cut into.
    """
    # A choice of expansions offers ways to play, of which the first is the full one.
    usable = (e for e in score.iter("expansion") if is_shown(e) or xml.ancestor(e, "choice") is not None)
    first = next((e for e in usable if xml.pointers(e, "plist")), None)
    if first is None:
        return []
    order: list[int] = []
    listed: set[Element] = set()
    steps = 0

    def play(element: Element, path: tuple[Element, ...]) -> None:
        """Appends the bars of an element to `order`. `path` holds the sections that are being expanded."""
        nonlocal steps
        steps += 1
        if steps > MAX_STEPS or len(path) > _MAX_DEPTH:
            raise _UnusableError(f"it unfolds to more than {MAX_STEPS:,} bars and sections, which is the limit")
        if element in places:
            if places[element].bar in bars and is_shown(element):
                order.extend(parts_of(places[element].bar))
            return
        expansion = element if element.tag == "expansion" and path else _own_expansion(element)
        # A section that lists itself means its own bars.
        if expansion is None or element in path or not xml.pointers(expansion, "plist"):
            for child in shown_children(element):
                if child.tag != "expansion" and (child not in listed or element in path):
                    play(child, (*path, child) if child in path else path)
            return
        for name in xml.pointers(expansion, "plist"):
            if (target := document.ids.get(name)) is None:
                raise _UnusableError(f"plist points at #{name}, which does not exist")
            listed.add(target)
            play(target, (*path, element))

    try:
        play(score, ())
    except (_UnusableError, RecursionError) as error:
        cause = str(error) if isinstance(error, _UnusableError) else "it leads back to itself"
        problems.append(document.problem("warning", first, f"{cause}; the repeat signs are followed instead"))
        return []
    return order
