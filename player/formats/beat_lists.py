"""A list of beats, grouped into bars and compared with the score's meters."""

import statistics
from collections import Counter, defaultdict
from itertools import pairwise
from math import floor

from player.formats.rows import Mark
from player.score.model import EPSILON_QUARTERS, Bar, Meter, Place
from player.score.numbering import is_short
from player.score.score import Score

_SHORT_FIRST_BAR = 0.75


class BeatList:
    """Rows in time order, grouped into bars by their downbeats. A table of bars has one row in each."""

    def __init__(self, rows: list[Mark]) -> None:
        self.lead_in: list[Mark] = []
        """The rows before the first downbeat."""
        self.downbeats: list[Mark] = []
        self.counts: list[int] = []
        """Which bar each downbeat begins, from 1. A bar whose downbeat has no row is counted too."""
        self.sizes: list[int] = []
        """The number of rows in each of those bars."""
        count = 0
        before = 0.0
        for row in rows:
            beat = _beat(row)
            if beat == 1:
                count += 1
                self.downbeats.append(row)
                self.counts.append(count)
                self.sizes.append(1)
            elif not self.downbeats:
                self.lead_in.append(row)
            elif beat < before:
                count += 1
            elif count == self.counts[-1]:
                self.sizes[-1] += 1
            before = beat
        self.is_dense = bool(self.sizes) and statistics.median(self.sizes) >= 2
        """Whether it has a row for each beat."""

    def first_bar_is_short(self) -> bool:
        """Tells whether the first bar has fewer rows than the second, or is much shorter than those that follow."""
        if self.is_dense and len(self.sizes) > 1 and self.sizes[0] < self.sizes[1]:
            return True
        lengths_s = [later.begin_s - one.begin_s for one, later in pairwise(self.downbeats[:6])]
        return len(lengths_s) > 2 and lengths_s[0] < _SHORT_FIRST_BAR * statistics.median(lengths_s[1:])

    def _beat_quarters(self, first_whole_bar: Bar) -> float:
        """Returns the length of one of the list's beats, in quarter notes. The list must have a lead-in."""
        return first_whole_bar.quarters / first_whole_bar.rested_bars / max(_beat(self.lead_in[-1]), self.sizes[0])

    def fits_pickup(self, pickup: Bar, following: Bar) -> bool:
        """Tells whether the rows before the first downbeat last no longer than the pickup, to the nearest beat."""
        return (len(self.lead_in) - 1) * self._beat_quarters(following) < pickup.quarters - EPSILON_QUARTERS

    def start_of_pickup(self, pickup: Bar, following: Bar) -> tuple[Mark, Place] | None:
        """Returns the first row that lies in the pickup, and its place. A tracker may count beats before the music."""
        if not self.is_dense:
            return self.lead_in[0], Place(pickup.index)
        beat_quarters = self._beat_quarters(following)
        if not beat_quarters:
            return None
        count = min(len(self.lead_in), floor(pickup.quarters / beat_quarters + EPSILON_QUARTERS))
        if not count:
            return None
        return self.lead_in[-count], Place(pickup.index, max(0.0, pickup.quarters - count * beat_quarters))


def _beat(row: Mark) -> float:
    """Returns the row's beat in its bar. A row that names none is a downbeat."""
    return row.bar.beat if row.bar else 1


def has_downbeats(score: Score, order: list[int]) -> list[bool]:
    """Says of each bar whether it has a downbeat. A pickup has none, nor has the second half of a split bar."""
    answers: list[bool] = []
    for before, index in pairwise([-1, *order]):
        bar = score.bars[index]
        opens = before < 0 or score.bars[before].movement != bar.movement
        room = bar.meter.quarters - score.bars[before].quarters if answers and answers[-1] else 0.0
        answers.append(not (is_short(bar) and (opens or bar.quarters <= room + EPSILON_QUARTERS)))
    return answers


def opening_rest_quarters(bar: Bar) -> float:
    """Returns how long the bar is silent before its first note, or 0 if it has no note."""
    return min((event.onset for event in bar.events if event.sounds), default=0.0)


def meter_warning(score: Score, places: list[tuple[Mark, Place | None]], beats: BeatList) -> str | None:
    """Returns a warning about the first bar whose number of beats does not suit the score, if there is one.

    `places` are those of the downbeats.
    """
    whole = [
        (mark.line, size, score.bars[place.bar])
        for (mark, place), size in zip(places[:-1], beats.sizes, strict=False)
        if place and not is_short(score.bars[place.bar]) and score.bars[place.bar].has_meter
    ]
    by_meter: dict[Meter, Counter[int]] = defaultdict(Counter)
    for _, size, bar in whole:
        by_meter[bar.meter][size] += 1
    for line, size, bar in whole:
        usual = by_meter[bar.meter].most_common(1)[0][0]
        conducted = bar.meter.quarters / bar.meter.beat_quarters
        # A list may have every second beat, or two rows to the beat.
        divides_evenly = any(max(size, count) % min(size, count) == 0 for count in (bar.meter.beats, conducted))
        if size != usual or not divides_evenly:
            meter = f"{bar.meter.beats:g}/{bar.meter.unit:g}"
            name = score.place_name(Place(bar.index), with_movement=True)
            return (
                f"The list counts to {size} in the bar that begins on line {line}, "
                f"but {name} is in {meter}; check the bars from there on."
            )
    return None
