"""The notes that bar and beat repeat signs stand for."""

from collections.abc import Sequence
from dataclasses import replace

from player.score.model import EPSILON_QUARTERS, Bar, Event, RepeatSign


def repeated_events(sign: RepeatSign, so_far: list[Event], earlier: Sequence[Bar]) -> list[Event]:
    """Returns copies of the notes and rests that a repeat sign stands for, placed at the sign.

    `so_far` are the events of the sign's own layer in its bar. `earlier` are the bars before, the nearest last.
    """
    heard = [(event.onset, event) for event in so_far]
    start = 0.0
    lengths = []
    for bar in reversed(earlier[-max(sign.bars, 1) :]):
        start -= bar.quarters
        lengths.append(bar.quarters)
        heard += [(start + event.onset, event) for event in _same_layer(bar, sign)]
    back = sum(lengths) if sign.bars else sign.quarters
    low = sign.onset - back - EPSILON_QUARTERS
    return [
        replace(event, key=sign.key, onset=max(onset + back, 0.0), origin="sign")
        for onset, event in heard
        if low <= onset < low + min(back, sign.quarters)
    ]


def _same_layer(bar: Bar, sign: RepeatSign) -> list[Event]:
    """Returns the events of a bar that a sign repeats: those of its layer, or of all if it is alone on its staff."""
    on_staff = [event for event in bar.events if event.staff == sign.staff]
    return on_staff if sign.is_alone else [event for event in on_staff if event.layer == sign.layer]
