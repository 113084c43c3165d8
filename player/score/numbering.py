"""Bar numbers as the score prints them and people call them."""

from collections import defaultdict
from collections.abc import Sequence

from player.score.model import EPSILON_QUARTERS, Bar, Movement, Place


def bar_labels(bars: Sequence[Bar], movements: Sequence[Movement]) -> list[str]:
    """Returns each bar's number: the one that the score gives, or else its count in its movement."""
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
    """Tells whether a label is a plain number, unlike "12a". The length is limited because `int` refuses huge ones."""
    return label.isdecimal() and len(label) <= 9


def is_short(bar: Bar) -> bool:
    """Tells whether a bar is shorter than its meter, as an upbeat is."""
    return bar.quarters < bar.meter.quarters - EPSILON_QUARTERS


def counted_places(bar: Bar) -> list[Place]:
    """Returns the start of each bar that this one counts for. A multi-bar rest has several."""
    return [Place(bar.index, count * bar.quarters / bar.rested_bars) for count in range(bar.rested_bars)]


def places_by_number(bars: Sequence[Bar], movements: Sequence[Movement]) -> dict[str, list[Place]]:
    """Returns the places that each bar number names, with the bars inside multi-bar rests, and "0" for an upbeat."""
    labels = bar_labels(bars, movements)
    found: defaultdict[str, list[Place]] = defaultdict(list)
    for movement in movements:
        own = {labels[index] for index in movement.bars}
        for index in movement.bars:
            bar = bars[index]
            label = labels[index]
            start, *rested = counted_places(bar)
            found[label].append(start)
            if index == movement.bars.start and not bar.n and is_short(bar):
                found["0"].append(start)
            for count, place in enumerate(rested, 1):
                if is_bar_number(label) and (name := str(int(label) + count)) not in own:
                    found[name].append(place)
    return dict(found)
