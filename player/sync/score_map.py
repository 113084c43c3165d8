"""Where in the score each moment of a recording is."""

from bisect import bisect_right
from collections import defaultdict
from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np

from player.score.model import EPSILON_QUARTERS, Event, Place
from player.score.score import Score
from player.sync.anchors import Anchor

_EPSILON_S = 1e-6


class Pass(NamedTuple):
    """One time through one bar."""

    bar: int
    begin_s: float
    end_s: float
    played_s: float
    """The written duration of all the passes before."""
    anchors: list[Anchor]

    @property
    def anchored(self) -> bool:
        """Whether the file gives the time at which this pass begins."""
        return bool(self.anchors) and self.anchors[0].seconds <= self.begin_s + _EPSILON_S


class Position(NamedTuple):
    number: int
    """Of the pass: an index into `ScoreMap.passes`."""
    bar: int
    quarters: float
    anchored: bool


class ScoreMap:
    """Immutable. Knots tie times to played written time, and the position moves evenly between them."""

    def __init__(self, score: Score, passes: list[Pass], times_s: list[float], played_s: list[float]) -> None:
        self._score = score
        self.passes = passes
        self._begins_s = [one.begin_s for one in passes]
        self._times_s = times_s
        self._played_s = played_s

    @classmethod
    def as_written(cls, score: Score) -> "ScoreMap":
        starts = score.starts_s
        passes = [Pass(bar, starts[n], starts[n + 1], starts[n], []) for n, bar in enumerate(score.order)]
        return cls(score, passes, [0.0, starts[-1]], [0.0, starts[-1]])

    def position(self, seconds: float) -> Position | None:
        index = self.index_at(seconds)
        if index < 0 or seconds >= self.passes[index].end_s:
            return None
        current = self.passes[index]
        bar = self._score.bars[current.bar]
        written_s = _interpolate(seconds, self._times_s, self._played_s) - current.played_s
        quarters = min(max(bar.quarters_at(written_s), 0.0), bar.quarters - 2 * EPSILON_QUARTERS)
        anchored = bool(current.anchors) and current.anchors[0].seconds <= seconds + _EPSILON_S
        return Position(index, current.bar, max(quarters, 0.0), anchored)

    def index_at(self, seconds: float) -> int:
        """The last pass begun by then, or -1."""
        return bisect_right(self._begins_s, seconds + _EPSILON_S) - 1

    def passes_of(self, bar: int) -> list[int]:
        return self._passes_by_bar.get(bar, [])

    @cached_property
    def _passes_by_bar(self) -> dict[int, list[int]]:
        indexes = defaultdict(list)
        for index, one in enumerate(self.passes):
            indexes[one.bar].append(index)
        return indexes

    def time_in(self, index: int, quarters: float) -> float | None:
        """When a pass reaches a place in its bar; None if it starts after that place or stops before."""
        one = self.passes[index]
        bar = self._score.bars[one.bar]
        played_s = one.played_s + min(bar.seconds_at(quarters), bar.seconds - _EPSILON_S)
        entered_s = _interpolate(one.begin_s, self._times_s, self._played_s)
        if played_s < entered_s - _EPSILON_S:
            return None
        seconds = max(_interpolate(played_s, self._played_s, self._times_s), one.begin_s)
        return seconds if seconds < one.end_s else None

    def times_of(self, place: Place) -> list[float]:
        """Every time that the recording reaches a place."""
        times = (self.time_in(index, place.quarters) for index in self.passes_of(place.bar))
        return [seconds for seconds in times if seconds is not None]

    def sounding(self, position: Position) -> list[Event]:
        """The notes to light: those whose onset is anchored, or all where there are no measures."""
        bar = self._score.bars[position.bar]
        events = bar.sounding(position.quarters)
        if not bar.measured:
            return events
        timed = {round(a.target.written_s, 4) for a in self.passes[position.number].anchors if a.target.is_note}
        return [event for event in events if round(bar.seconds_at(event.onset), 4) in timed]


def _interpolate(value: float, known: list[float], wanted: list[float]) -> float:
    """At a step, where several knots share a value, the last of them counts."""
    after = bisect_right(known, value + _EPSILON_S / 10)
    if after == 0 or after == len(known):
        return wanted[0] if after == 0 else wanted[-1]
    share = max(value - known[after - 1], 0.0) / (known[after] - known[after - 1])
    return wanted[after - 1] + share * (wanted[after] - wanted[after - 1])


class ScoreMapBuilder:
    """Takes the bars in the order played."""

    def __init__(self, score: Score) -> None:
        self._score = score
        self._bars: list[int] = []
        self._anchors: list[list[Anchor]] = []
        self._starts_s = [0.0]
        self._times_s: list[float] = []
        self._played_s: list[float] = []
        self._interrupted = True
        self._entries: dict[int, float] = {}
        self._exits: dict[int, float] = {}
        self._stop_s = inf

    def add_anchored_bar(self, anchors: list[Anchor]) -> None:
        if self._interrupted:
            self._entries[len(self._bars)] = anchors[0].seconds
            if self._times_s:
                self._times_s.append(anchors[0].seconds)
                self._played_s.append(self._played_s[-1])
        self._interrupted = False
        start_s = self._starts_s[-1]
        self._times_s += [anchor.seconds for anchor in anchors]
        self._played_s += [start_s + anchor.target.written_s for anchor in anchors]
        self.add_bars([anchors[0].target.bar])
        self._anchors[-1] = anchors

    def add_bars(self, bars: list[int]) -> None:
        for bar in bars:
            self._bars.append(bar)
            self._anchors.append([])
            self._starts_s.append(self._starts_s[-1] + self._score.bars[bar].seconds)

    def end_at(self, seconds: float) -> None:
        """The last bar added ends then, and the next does not follow on from it."""
        self._times_s.append(seconds)
        self._played_s.append(self._starts_s[-1])
        self._exits[len(self._bars) - 1] = seconds
        self._interrupted = True

    def stop_at(self, seconds: float, holds_last_bar: bool) -> None:
        self._stop_s = seconds
        if holds_last_bar:
            self._exits[len(self._bars) - 1] = seconds

    def recent_pace(self) -> float | None:
        """Over the last stretch between anchors that is about a bar long, or longer."""
        bar_s = self._score.bars[self._bars[-1]].seconds
        total_s = written_s = 0.0
        for knot in range(len(self._times_s) - 1, 0, -1):
            step_s, written_step_s = (values[knot] - values[knot - 1] for values in (self._times_s, self._played_s))
            if step_s > 0 and written_step_s > 0:
                total_s, written_s = total_s + step_s, written_s + written_step_s
            if written_s >= 0.75 * bar_s:
                break
        return total_s / written_s if written_s else None

    def build(self) -> ScoreMap:
        if not self._bars:
            return ScoreMap(self._score, [], [], [])
        edges_s: list[float] = np.interp(self._starts_s, self._played_s, self._times_s).tolist()
        for index, anchors in enumerate(self._anchors):
            if anchors and anchors[0].target.written_s == 0:
                edges_s[index] = anchors[0].seconds
        passes = []
        for index, bar in enumerate(self._bars):
            begin_s = self._entries.get(index, edges_s[index])
            if begin_s < self._stop_s - _EPSILON_S or self._anchors[index]:
                end_s = min(self._exits.get(index, edges_s[index + 1]), self._stop_s)
                passes.append(Pass(bar, begin_s, end_s, self._starts_s[index], self._anchors[index]))
        return ScoreMap(self._score, passes, self._times_s, self._played_s)
