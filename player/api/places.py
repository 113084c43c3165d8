"""Bars and beats as the Python API gives and takes them, and their translation into places in the score."""

from collections.abc import Iterable
from numbers import Real
from typing import NamedTuple

from player.base import arguments
from player.base.problems import PlayerError
from player.mei.document import id_of
from player.mei.xml import Element
from player.project.edition import Edition
from player.score.model import Place
from player.score.spans import bar_end, end_of


class Bar(NamedTuple):
    """A bar of the score. It can stand wherever an `xml:id` can.

    `position` counts from 0 through the whole score. `id` is the measure's `xml:id`, and `n` its written number; either
    is None if the file gives none.
    """

    position: int
    id: str | None
    n: str | None


class PlayedBar(NamedTuple):
    """One time that a recording plays a bar.

    `bar` is the Bar, and `time` is when it begins, in seconds. `anchored` is True if the file gives that time, and
    False if it is estimated from the times around it.
    """

    bar: Bar
    time: float
    anchored: bool


class Beat(NamedTuple):
    """A position in the score: a `bar`, and a `beat` in it that counts from 1 and may have a fraction."""

    bar: Bar
    beat: float


Where = str | Bar | tuple[str | Bar, float]
"""A place, or a pair of a bar and a beat from 1."""


def bar_at(edition: Edition, index: int) -> Bar:
    """Returns the public Bar for an index into the score's bars."""
    return Bar(index, id_of(edition.score.bars[index].element), edition.score.bars[index].n)


def element_of(edition: Edition, place: object) -> Element:
    """Returns the element that an id or a Bar means. Raises PlayerError if that is not a place in the score."""
    if not isinstance(place, str | Bar):
        raise arguments.refusal("a place", "an id or a Bar", place)
    element = None
    if isinstance(place, str):
        element = edition.document.ids.get(place.removeprefix("#"))
    elif place.position in range(len(edition.score.bars)):
        element = edition.score.bars[int(place.position)].anchor
    if element is None or not edition.targets.of_element(element):
        raise PlayerError(f'"{place}" is not a place in the score')
    return element


def elements_of(edition: Edition, places: object) -> list[Element]:
    """Returns the elements for one place or a list of places."""
    if isinstance(places, Iterable) and not isinstance(places, str | bytes | Bar | PlayedBar):
        return [element_of(edition, place) for place in places]
    return [element_of(edition, places)]


def first_element_of(edition: Edition, places: object) -> Element:
    """Returns the element for a place, or for the first of a list of places."""
    if elements := elements_of(edition, places):
        return elements[0]
    raise arguments.refusal("a place", "an id or a Bar", places)


def beat_at(edition: Edition, place: Place) -> Beat:
    """Returns a place in the score as a public Beat."""
    return Beat(bar_at(edition, place.bar), round(edition.score.bars[place.bar].beat_at(place.quarters), 4))


def start_place(edition: Edition, where: object) -> Place:
    """Returns where something starts that is given as an id, a Bar, or a pair of either with a beat."""
    holder: object = where
    beat: object = None
    if isinstance(where, tuple) and not isinstance(where, Bar) and len(where) == 2:
        holder, beat = where
    place = edition.score.place_of(element_of(edition, holder))
    assert place
    if beat is None:
        return place
    bar = edition.score.bars[place.bar]
    end_beat = bar.beat_at(bar.quarters)
    if isinstance(beat, bool) or not isinstance(beat, Real) or not 1 <= float(beat) <= end_beat + 1e-3:
        raise arguments.refusal("a beat", f"a number from 1 to {end_beat:g} in that bar", beat)
    return Place(place.bar, bar.quarters_of_beat(float(beat), ""))


def end_place(edition: Edition, where: object) -> Place:
    """Returns where a span stops: after the bar or note that `where` names, or at the beat if it gives one."""
    if isinstance(where, Bar):
        return bar_end(edition.score, start_place(edition, where).bar)
    place = end_of(edition.score, element_of(edition, where)) if isinstance(where, str) else None
    return place or start_place(edition, where)
