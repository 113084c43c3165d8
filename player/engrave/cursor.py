"""Where the cursor stands at each onset of a bar."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

from player.engrave.systems import System
from player.score.model import Bar


class Stop(NamedTuple):
    quarters: float
    x: float
    system: int
    """Index into the systems searched."""


def cursor_stops(bar: Bar, systems: Sequence[System]) -> list[Stop]:
    """One for each onset and, in a measure, for its start and its end."""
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
    index = max(0, bisect_right(stops, quarters + 1e-6, key=lambda stop: stop.quarters) - 1)
    here, following = stops[index], stops[min(index + 1, len(stops) - 1)]
    if following is here or following.system != here.system:
        return here
    share = max(0.0, quarters - here.quarters) / (following.quarters - here.quarters)
    return Stop(quarters, here.x + max(0.0, following.x - here.x) * share, here.system)
