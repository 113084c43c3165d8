"""The barlines of a measure, whether they are written as attributes or as `barLine` elements in a layer."""

from typing import NamedTuple

from player.mei.xml import Element
from player.score.readings import all_shown

OPENS_REPEAT = ("rptstart", "rptboth")
CLOSES_REPEAT = ("rptend", "rptboth")
_TAKING_TIME = ("note", "rest", "space", "nc", "mRest", "mSpace", "multiRest", "mRpt", "halfmRpt", "beatRpt")


class Barlines(NamedTuple):
    """The left and right barlines of a measure. Each is a form such as `rptend`, or empty for a plain barline."""

    left: str = ""
    right: str = ""


class _RepeatSigns(NamedTuple):
    at_start: list[Element]
    inside: list[Element]
    at_end: list[Element]


def form_of(barline: Element) -> str:
    """Returns the form of a `barLine`, such as `rptend`, or an empty text for a plain one."""
    # Before MEI 3, the form is in @rend.
    return barline.get("form") or barline.get("rend") or ""


def barlines_of(measure: Element) -> Barlines:
    """Returns the barlines at the two ends of a measure."""
    signs = _repeat_signs(measure)
    left = form_of(signs.at_start[0]) if signs.at_start else measure.get("left", "")
    right = form_of(signs.at_end[-1]) if signs.at_end else measure.get("right", "")
    return Barlines(left, right)


def inner_repeat_signs(measure: Element) -> list[Element]:
    """Returns the repeat signs that have music of the measure both before and after them."""
    return _repeat_signs(measure).inside


def _repeat_signs(measure: Element) -> _RepeatSigns:
    """Returns a measure's repeat signs by where they stand.

    One layer is read, since each staff shows the same signs.
    """
    found = _RepeatSigns([], [], [])
    signs = [one for one in all_shown(measure, "barLine") if form_of(one) in OPENS_REPEAT + CLOSES_REPEAT]
    layer = next(signs[0].iterancestors("layer"), None) if signs else None
    if layer is None:
        return found
    has_music_before = False
    waiting: list[Element] = []
    for element in all_shown(layer, "barLine", *_TAKING_TIME):
        if element in signs:
            waiting.append(element)
        elif element.tag != "barLine":
            (found.inside if has_music_before else found.at_start).extend(waiting)
            waiting = []
            has_music_before = True
    found.at_end.extend(waiting)
    return found
