"""Works out where the playback cursor stands in an engraved bar."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

from player.engrave.systems import System
from player.score.model import Bar


class Stop(NamedTuple):
    """The cursor's x at one position in a bar."""

    quarters: float
    x: float
    system: int
    """The index of its system among those searched."""


def cursor_stops(bar: Bar, systems: Sequence[System]) -> list[Stop]:
    """Returns a cursor stop for each onset of a bar and, in a measure, for its start and its end."""
    stops: dict[float, Stop] = {}
    for number, system in enumerate(systems):
        frame = system.bars.get(bar.key)
        if bar.measured and not frame:
            continue
        for event in bar.events:
            if not event.grace and event.origin != "sign" and (box := system.box(event.key)):
                stop = Stop(event.onset, (box.left + box.right) / 2, number)
                stops[event.onset] = min(stop, stops.get(event.onset, stop), key=lambda one: (one.system, one.x))
        if frame:
            stops.setdefault(0.0, Stop(0.0, frame.left, number))
            stops[bar.quarters] = Stop(bar.quarters, frame.right, number)
    return sorted(stops.values())


def cursor_at(stops: Sequence[Stop], quarters: float) -> Stop:
    """Returns the cursor's stop at a position in the bar, moving evenly between two stops on the same system."""
    index = max(0, bisect_right(stops, quarters + 1e-6, key=lambda stop: stop.quarters) - 1)
    here = stops[index]
    following = stops[min(index + 1, len(stops) - 1)]
    if following is here or following.system != here.system:
        return here
    share = max(0.0, quarters - here.quarters) / (following.quarters - here.quarters)
    return Stop(quarters, here.x + max(0.0, following.x - here.x) * share, here.system)
