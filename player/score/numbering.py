"""Bars by the numbers that people call them."""

from collections import defaultdict
from collections.abc import Sequence

from player.score.model import EPSILON_QUARTERS, Bar, Movement, Place


def bar_labels(bars: Sequence[Bar], movements: Sequence[Movement]) -> list[str]:
    """The number that the score gives each, else its count in its movement."""
    labels: list[str] = []
    for movement in movements:
        count = 1
        for index in movement.bars:
            if bars[index].opening_sign is not None:
                labels.append(labels[-1])
                continue
            labels.append(bars[index].n or str(count))
            count += bars[index].rested_bars
    return labels


def is_bar_number(label: str) -> bool:
    """Unlike "12a". Python refuses to make a number of thousands of digits."""
    return label.isdecimal() and len(label) <= 9


def is_short(bar: Bar) -> bool:
    return bar.quarters < bar.meter.quarters - EPSILON_QUARTERS


def counted_places(bar: Bar) -> list[Place]:
    """Where each bar begins that it counts for: several, in a multi-bar rest."""
    return [Place(bar.index, count * bar.quarters / bar.rested_bars) for count in range(bar.rested_bars)]


def places_by_number(bars: Sequence[Bar], movements: Sequence[Movement]) -> dict[str, list[Place]]:
    labels, found = bar_labels(bars, movements), defaultdict[str, list[Place]](list)
    for movement in movements:
        own = {labels[index] for index in movement.bars}
        for index in movement.bars:
            bar, label = bars[index], labels[index]
            start, *rested = counted_places(bar)
            found[label].append(start)
            if index == movement.bars.start and not bar.n and is_short(bar):
                found["0"].append(start)
            for count, place in enumerate(rested, 1):
                if is_bar_number(label) and (name := str(int(label) + count)) not in own:
                    found[name].append(place)
    return dict(found)
