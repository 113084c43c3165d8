"""Maps each moment of a recording to its place in the score, and back."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import groupby, pairwise, takewhile
from math import inf
from typing import NamedTuple

from player.base.lazy import NDArray, np
from player.mei.document import id_of
from player.score.model import EPSILON_QUARTERS, Event, Place
from player.score.score import Score
from player.sync.anchors import AnchorRows, GraceNote
from player.sync.point_table import COLUMNS, IS_NOTE, SECONDS, WRITTEN_S

_EPSILON_S = 1e-6


class Pass(NamedTuple):
    """One time through one bar."""

    bar: int
    begin_s: float
    end_s: float
    played_s: float
    """The written duration of all the passes before."""
    anchored: bool = False
    """Whether the file gives the time at which this pass begins."""
    anchors: range = range(0)
    """Its rows in the map's `anchors`."""

    @property
    def span_s(self) -> tuple[float, float]:
        return self.begin_s, self.end_s


class Position(NamedTuple):
    """Where in the score a recording is at one moment."""

    number: int
    """The index of the pass in `ScoreMap.passes`."""
    bar: int
    quarters: float
    anchored: bool
    seconds: float


class MovementRun(NamedTuple):
    """One time through a movement."""

    movement: int
    begin_s: float
    end_s: float


class ScoreMap:
    """Maps a recording's time to places in the score, and back. It is immutable.

    A *knot* pairs a time in the recording (`times_s`) with the written time played so far (`played_s`). The position
    moves evenly between knots.
    """

    def __init__(
        self,
        score: Score,
        passes: list[Pass],
        times_s: list[float],
        played_s: list[float],
        anchors: AnchorRows | None,
        graces: Sequence[GraceNote] = (),
    ) -> None:
        self._graces = graces
        self._anchors = anchors
        self.score = score
        self.passes = passes
        self._times_by_place: dict[Place, list[float]] = {}
        self._timed_by_pass: dict[int, list[float]] = {}
        self._begins_s = [one.begin_s for one in passes]
        self._times_s = times_s
        self._played_s = played_s

    @classmethod
    def as_written(cls, score: Score) -> ScoreMap:
        """Returns the map of the score played in its playing order at its written tempo."""
        starts = score.starts_s
        passes = [Pass(bar, starts[n], starts[n + 1], starts[n]) for n, bar in enumerate(score.order)]
        return cls(score, passes, [0.0, starts[-1]], [0.0, starts[-1]], None)

    @cached_property
    def anchors(self) -> AnchorRows:
        """The anchors that the map goes through. The score as written has none, and so opens without NumPy."""
        return np.empty((0, COLUMNS)) if self._anchors is None else self._anchors

    def position(self, seconds: float) -> Position | None:
        """Returns where in the score the recording is at this time, or None if no bar sounds then."""
        index = self.index_at(seconds)
        if index < 0 or seconds >= self.passes[index].end_s:
            return None
        current = self.passes[index]
        bar = self.score.bars[current.bar]
        written_s = _interpolate(seconds, self._times_s, self._played_s) - current.played_s
        quarters = min(max(bar.quarters_at(written_s), 0.0), bar.quarters - 2 * EPSILON_QUARTERS)
        anchored = bool(current.anchors) and bool(self.anchors[current.anchors[0], SECONDS] <= seconds + _EPSILON_S)
        return Position(index, current.bar, max(quarters, 0.0), anchored, seconds)

    def index_at(self, seconds: float) -> int:
        """Returns the index of the last pass that has begun by this time, or -1."""
        return bisect_right(self._begins_s, seconds + _EPSILON_S) - 1

    @cached_property
    def movement_runs(self) -> list[MovementRun]:
        groups = groupby(self.passes, lambda one: self.score.bars[one.bar].movement)
        runs = ((movement, list(passes)) for movement, passes in groups)
        return [MovementRun(movement, passes[0].begin_s, passes[-1].end_s) for movement, passes in runs]

    def passes_of(self, bar: int) -> list[int]:
        """Returns the indexes of the passes through a bar."""
        return self._passes_by_bar.get(bar, [])

    @cached_property
    def _passes_by_bar(self) -> dict[int, list[int]]:
        indexes = defaultdict(list)
        for index, one in enumerate(self.passes):
            indexes[one.bar].append(index)
        return indexes

    def time_in(self, index: int, quarters: float) -> float | None:
        """Returns the time at which pass `index` reaches a position in its bar.

        Returns None if the pass starts after that position or stops before it.
        """
        one = self.passes[index]
        bar = self.score.bars[one.bar]
        played_s = one.played_s + min(bar.seconds_at(quarters), bar.seconds - _EPSILON_S)
        entered_s = _interpolate(one.begin_s, self._times_s, self._played_s)
        if played_s < entered_s - _EPSILON_S:
            return None
        seconds = max(_interpolate(played_s, self._played_s, self._times_s), one.begin_s)
        return seconds if seconds < one.end_s else None

    def time_of(self, one: Pass, written_s: float, ends: bool = False) -> float:
        """Returns the time in the recording that lies so many written seconds into a pass.

        Where the music pauses at that place, this is the end of the pause, or with `ends` its start.
        """
        played_s = one.played_s + written_s
        if ends:
            played_s -= _EPSILON_S / 2
        return _interpolate(played_s, self._played_s, self._times_s) + max(0.0, played_s - self._played_s[-1])

    def times_of(self, place: Place) -> list[float]:
        """Returns every time that the recording reaches a place."""
        if place not in self._times_by_place:
            times = (self.time_in(index, place.quarters) for index in self.passes_of(place.bar))
            self._times_by_place[place] = [seconds for seconds in times if seconds is not None]
        return list(self._times_by_place[place])

    def sounding(self, position: Position) -> list[Event]:
        """Returns the notes to highlight: those whose onset is anchored, or all where there are no measures."""
        bar = self.score.bars[position.bar]
        events = bar.sounding(position.quarters)
        if not bar.measured:
            return events
        graces = self._graces_at(position.seconds)
        if not graces and not self._has_timed_notes:
            return []
        waiting = {(grace.staff, grace.layer) for grace in graces}
        lit = [one for one in events if (one.staff, one.layer) not in waiting and self._is_timed(one, position.number)]
        return graces + lit

    @cached_property
    def _has_timed_notes(self) -> bool:
        return self._anchors is not None and bool(self._anchors[:, IS_NOTE].any())

    def _timed_notes_s(self, number: int) -> list[float]:
        """Returns the written times of a pass's anchored notes. They are cached, since each frame asks."""
        if number not in self._timed_by_pass:
            rows = self.anchors[self.passes[number].anchors.start : self.passes[number].anchors.stop]
            self._timed_by_pass[number] = rows[rows[:, IS_NOTE] > 0, WRITTEN_S].tolist()
        return self._timed_by_pass[number]

    def _is_timed(self, event: Event, number: int) -> bool:
        """Tells whether a point times this note on this pass, or the note that it is tied from."""
        while True:
            bar = self.score.bars[self.passes[number].bar]
            written_s = bar.seconds_at(event.onset)
            if any(abs(timed_s - written_s) < 1e-4 for timed_s in self._timed_notes_s(number)):
                return True
            if not self.score.is_tied(event.element) or (event.onset == 0 and number == 0):
                return False
            before = event.onset
            if event.onset == 0:
                number -= 1
                bar = self.score.bars[self.passes[number].bar]
                before = bar.quarters
            held = [e for e in bar.events if e.sounds and e.staff == event.staff and e.onset < before and not e.grace]
            same = [e for e in held if all(e.element.get(name) == event.element.get(name) for name in ("pname", "oct"))]
            if not same:
                return False
            event = same[-1]

    def _graces_at(self, seconds: float) -> list[Event]:
        """Returns the grace notes that sound at this time, among those that have points."""
        stop = bisect_right(self._graces, seconds + _EPSILON_S, key=lambda grace: grace.begin_s)
        found = []
        for grace in takewhile(lambda one: seconds < one.end_s, (self._graces[n] for n in range(stop - 1, -1, -1))):
            for event in self.score.bars[grace.target.bar].events:
                holders = event.element.iterancestors("chord", "graceGrp")
                if event.grace and grace.target.key in (event.key, *map(id_of, holders)):
                    found.append(event)
        return found


def _interpolate(value: float, known: list[float], wanted: list[float]) -> float:
    """Maps a value from the scale `known` to the scale `wanted`, linearly.

    Of knots that share a value, the last counts.
    """
    after = bisect_right(known, value + _EPSILON_S / 10)
    if after == 0 or after == len(known):
        return wanted[0] if after == 0 else wanted[-1]
    share = max(value - known[after - 1], 0.0) / (known[after] - known[after - 1])
    return wanted[after - 1] + share * (wanted[after] - wanted[after - 1])


class ScoreMapBuilder:
    """Builds a `ScoreMap` from bars in the order played.

    `visit_starts` are the rows at which a pass's anchors begin.
    """

    def __init__(
        self, score: Score, anchors: AnchorRows, visit_starts: NDArray[np.intp], graces: list[GraceNote]
    ) -> None:
        self._graces = graces
        self._score = score
        self._anchors = anchors
        self._visit_edges = np.append(visit_starts, len(anchors))
        self._bars: list[int] = []
        self._visits: list[int] = []
        self._ends: list[tuple[int, int, float]] = []
        """For each call of `end_at`: the number of visits so far, the number of bars so far, and the time."""
        self._stop_s = inf
        self._holds_last_bar = False

    def add_visit(self, bar: int) -> None:
        """Adds a pass through a bar, which takes the next group of anchors."""
        self._visits.append(len(self._bars))
        self._bars.append(bar)

    def add_bars(self, bars: list[int]) -> None:
        """Adds passes through bars that have no anchors."""
        self._bars += bars

    def end_at(self, seconds: float) -> None:
        """Ends the last bar added at this time. The next bar does not follow on from it."""
        self._ends.append((len(self._visits), len(self._bars), seconds))

    def stop_at(self, seconds: float, holds_last_bar: bool) -> None:
        """Cuts the map off at this time. With `holds_last_bar`, the last bar lasts until then."""
        self._stop_s = seconds
        self._holds_last_bar = holds_last_bar

    def _knots(self) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.float64]]:
        """Returns the knots' times, their played written times, and the played written time at each barline."""
        starts_s = np.concatenate([[0.0], np.cumsum(self._score.bar_seconds[self._bars])])
        times_s = self._anchors[:, SECONDS]
        played_s = np.repeat(starts_s[self._visits], np.diff(self._visit_edges)) + self._anchors[:, WRITTEN_S]
        extra: list[tuple[int, float, float]] = []
        for visits, bars, seconds in self._ends:
            row = int(self._visit_edges[visits])
            extra += [(row, time_s, starts_s[bars]) for time_s in (seconds, *times_s[row : row + 1])]
        rows = [row for row, _, _ in extra]
        return (
            np.insert(times_s, rows, [time_s for _, time_s, _ in extra]),
            np.insert(played_s, rows, [written_s for _, _, written_s in extra]),
            starts_s,
        )

    def recent_pace(self) -> float | None:
        """Returns the seconds taken for one written second over about the last bar, or None if not yet known."""
        times_s, played_s, _ = self._knots()
        steps_s = np.diff(times_s)[::-1]
        written_steps_s = np.diff(played_s)[::-1]
        moving = (steps_s > 0) & (written_steps_s > 0)
        written_s = np.cumsum(written_steps_s[moving])
        if not len(written_s):
            return None
        count = min(
            int(np.searchsorted(written_s, 0.75 * self._score.bars[self._bars[-1]].seconds)) + 1, len(written_s)
        )
        return float(steps_s[moving][:count].sum() / written_s[count - 1])

    def build(self) -> ScoreMap:
        """Returns the map of the bars added so far, with times estimated for the barlines that have no anchor."""
        times_s, played_s, starts_s = self._knots()
        visits = np.array(self._visits)
        firsts = self._anchors[self._visit_edges[:-1]]
        edges_s = np.interp(starts_s, played_s, times_s)
        anchored = np.zeros(len(self._bars), dtype=bool)
        anchored[visits] = firsts[:, WRITTEN_S] == 0
        anchored[[0, *(bars for _, bars, _ in self._ends if bars < len(self._bars))]] = True
        edges_s[visits[anchored[visits]]] = firsts[anchored[visits], SECONDS]
        ends_s = edges_s[1:].copy()
        for _, bars, seconds in self._ends:
            ends_s[bars - 1] = seconds
        if self._holds_last_bar:
            ends_s[-1] = self._stop_s
        count = max(int(np.searchsorted(edges_s[:-1], self._stop_s - _EPSILON_S)), self._visits[-1] + 1)
        rows = [range(0)] * count
        for index, (first, stop) in zip(self._visits, pairwise(self._visit_edges.tolist()), strict=True):
            rows[index] = range(first, stop)
        columns = (
            self._bars,
            edges_s.tolist(),
            np.minimum(ends_s, self._stop_s).tolist(),
            starts_s.tolist(),
            anchored.tolist(),
        )
        passes = list(map(Pass._make, zip(*columns, rows, strict=False)))
        return ScoreMap(self._score, passes, times_s.tolist(), played_s.tolist(), self._anchors, self._graces)
