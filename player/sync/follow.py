"""Chooses the way through the score that a recording's anchors mean.

A *pace* is seconds of the recording for one written second. Between two anchors, each route gives a pace, and a beam
search takes the routes under which the pace changes least.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from math import exp, inf, log
from statistics import median
from typing import NamedTuple

from player.base.lazy import NDArray, np
from player.mei.performance import Recording
from player.score.score import Score
from player.sync.anchors import AnchorRows, grace_notes
from player.sync.point_table import BAR, IS_END, SECONDS, WRITTEN_S, PointTable
from player.sync.routes import Route, RouteMap
from player.sync.score_map import ScoreMap, ScoreMapBuilder

# Costs are in units of log pace.
_WRITTEN_TEMPO_WEIGHT = 0.3
_SKIP_COST = 0.02
_OTHER_PASS_COST = 0.25
_ODD_BAR_COST = 0.45
_DETOUR_COST = 0.2
_WILDEST_PACE = log(8)
_CUT_COST = log(5)
_OBVIOUS_CHANGE = log(1.5)
_BEAM_MARGIN = 0.8
_BEAM_WIDTH = 6
_PACE_MEMORY_WRITTEN_S = 2.0
_LENGTH_FIT = 1.3
_MAX_APPLAUSE_S = 30.0
# Nobody plays this much faster than in the bars around, or, with none to go by, than the written tempo.
_IMPOSSIBLE_HASTE = log(3)
_IMPOSSIBLE_HASTE_AS_WRITTEN = log(6)
_NEIGHBOURING_LEGS = 3
# An upbeat this short says nothing of the pace, since it may be held.
_UPBEAT_SHARE = 0.7


@dataclass(slots=True)
class _Guess:
    """One hypothesis of the beam search: the step that it has reached, at what cost, and the guess before it."""

    cost: float
    step: int
    log_pace: float | None
    route: Route | None = None
    cut: bool = False
    before: _Guess | None = None


@dataclass(slots=True)
class _Anchor:
    seconds: float
    bar: int
    written_s: float


class _Leg(NamedTuple):
    """The stretch from the last anchor in one bar to the first anchor in the next bar that has any."""

    start: _Anchor
    stop: _Anchor
    end_s: float
    """When its music ends.

    That is before `stop` where a clip ends the movement, or a point says that the music stops.
    """
    visit: int
    """The index of the visit that it starts from."""
    stops: bool = False

    @property
    def ends_early(self) -> bool:
        """Whether the music ends before the `stop` anchor, because a clip ends the movement or a point says so."""
        return self.end_s < self.stop.seconds


def follow(score: Score, routes: RouteMap, recording: Recording, table: PointTable, anchors: AnchorRows) -> ScoreMap:
    """Returns the map from a recording's time to the score, filling in the bars and repeats between its anchors."""
    return _Follower(score, routes, recording, table, anchors).run()


def loose_ends_s(score: Score, table: PointTable, anchors: AnchorRows) -> list[float]:
    """Returns the time of each movement's last anchor, unless a point ends the music after it.

    The clips around these times say when the movement ends.
    """
    movements = np.array([score.bars[bar].movement for bar in anchors[:, BAR].astype(int).tolist()])
    times_s = np.append(anchors[:, SECONDS], inf)
    stops_s = table.rows[table.rows[:, IS_END] > 0, SECONDS]
    gaps_s = [(times_s[row], times_s[row + 1]) for row in np.flatnonzero(np.diff(movements, append=-1))]
    return [low for low, high in gaps_s if not np.any((low < stops_s) & (stops_s <= high))]


class _Follower:
    """Runs the beam search for one recording. A *visit* is the anchors of one pass through one bar."""

    def __init__(
        self, score: Score, routes: RouteMap, recording: Recording, table: PointTable, anchors: AnchorRows
    ) -> None:
        self._score = score
        self._routes = routes
        self._end_s = inf if recording.end is None else float(recording.end)
        self._clips = [(float(c.begin), float(c.end)) for c in recording.clips if c.begin is not None and c.end]
        self._stops_s: list[float] = table.rows[table.rows[:, IS_END] > 0, SECONDS].tolist()
        self._anchors = anchors
        self._legs: list[tuple[_Anchor, _Anchor]] = []
        opens = (np.diff(anchors[:, BAR], prepend=-1) != 0) | (np.diff(anchors[:, WRITTEN_S], prepend=0) <= 0)
        self._visit_starts = np.flatnonzero(opens)
        self._builder = ScoreMapBuilder(score, anchors, self._visit_starts, grace_notes(table))

    def _anchors_in_rows(self, rows: NDArray[np.intp]) -> list[_Anchor]:
        """Returns the anchors in these rows."""
        chosen = self._anchors[rows]
        columns = chosen[:, SECONDS].tolist(), chosen[:, BAR].astype(int).tolist(), chosen[:, WRITTEN_S].tolist()
        return list(map(_Anchor, *columns))

    def run(self) -> ScoreMap:
        """Finds the cheapest way through all the anchors, and returns it as a map."""
        builder = self._builder
        bars = self._score.bars
        if not len(self._anchors):
            return ScoreMap(self._score, [], [], [], self._anchors)
        firsts = self._anchors_in_rows(self._visit_starts)
        lasts = self._anchors_in_rows(np.append(self._visit_starts[1:], 0) - 1)
        self._legs = list(zip(lasts, firsts[1:], strict=False))
        beam = [_Guess(0.0, self._routes.steps_of(firsts[0].bar)[0], None)]
        early_ends_s: dict[int, float] = {}
        for visit, (start, stop) in enumerate(self._legs):
            if len(beam) == 1 and (guess := self._next_bar(beam[0], start, stop)):
                beam = [guess]
                continue
            leg = self._leg(start, stop, visit)
            beam = self._advance(beam, leg)
            if leg.ends_early or leg.stops:
                early_ends_s[visit] = leg.end_s
        guesses: list[_Guess] = []
        guess = beam[0]
        while guess.before:
            guesses.append(guess)
            guess = guess.before
        for visit, guess in enumerate(reversed(guesses)):
            builder.add_visit(firsts[visit].bar)
            if guess.route:
                builder.add_bars(self._routes.bars_of(guess.route)[1:])
            if guess.cut or visit in early_ends_s:
                builder.end_at(early_ends_s.get(visit, firsts[visit + 1].seconds))
        builder.add_visit(firsts[-1].bar)
        opens_movement = len(firsts) == 1 or bars[firsts[-2].bar].movement != bars[firsts[-1].bar].movement
        self._run_out(lasts[-1], beam[0].step, alone=opens_movement and firsts[-1] == lasts[-1])
        return builder.build()

    def _next_bar(self, before: _Guess, start: _Anchor, stop: _Anchor) -> _Guess | None:
        """Returns the guess for the usual case, the next bar as written at much the same pace, or else None."""
        bar = self._score.bars[start.bar]
        step = before.step + 1
        if (
            before.log_pace is None
            or self._routes.bar_at[step] != stop.bar
            or self._score.bars[stop.bar].movement != bar.movement
        ):
            return None
        written_s = bar.seconds - start.written_s + stop.written_s
        taken_s = stop.seconds - start.seconds
        if written_s <= 0 or taken_s <= 0 or (self._stops_s and self._stop_s(start.seconds) <= stop.seconds):
            return None
        change = log(taken_s / written_s) - before.log_pace
        if abs(change) >= _OBVIOUS_CHANGE:
            return None
        return _Guess(before.cost, step, _expected_log_pace(before.log_pace, change, written_s), None, False, before)

    def _clip_end_s(self, seconds: float, at_most_s: float = inf) -> float | None:
        """Returns the latest end, up to `at_most_s`, among the clips that hold this time."""
        return max((end for begin, end in self._clips if begin <= seconds < end <= at_most_s), default=None)

    def _stop_s(self, after_s: float) -> float:
        """Returns the time of the next point that says that the music stops, or infinity."""
        index = bisect_right(self._stops_s, after_s)
        return self._stops_s[index] if index < len(self._stops_s) else inf

    def _leg(self, start: _Anchor, stop: _Anchor, visit: int) -> _Leg:
        """Returns the leg between two anchors, ended early where a point or a clip says that the music stops."""
        if (stop_s := self._stop_s(start.seconds)) <= stop.seconds:
            return _Leg(start, stop, stop_s, visit, stops=True)
        bars = self._score.bars
        crosses = bars[start.bar].movement != bars[stop.bar].movement
        clip_end_s = self._clip_end_s(start.seconds, stop.seconds) if crosses else None
        return _Leg(start, stop, clip_end_s or stop.seconds, visit)

    def _advance(self, beam: list[_Guess], leg: _Leg) -> list[_Guess]:
        """Extends every guess over one leg, and returns the cheapest few that differ, the best first."""
        guesses = [guess for before in beam for guess in self._continuations(before, leg)]
        if len(guesses) == 1:
            return guesses
        guesses.sort(key=lambda guess: guess.cost)
        distinct: dict[tuple[int, float], _Guess] = {}
        for guess in guesses:
            if guess.cost <= guesses[0].cost + _BEAM_MARGIN:
                distinct.setdefault((guess.step, round(guess.log_pace or 0.0, 1)), guess)
        return list(distinct.values())[:_BEAM_WIDTH]

    def _continuations(self, before: _Guess, leg: _Leg) -> Iterator[_Guess]:
        """Yields a guess for each way in which the music may have gone from `before` over this leg."""
        routes = self._routes
        step = before.step
        if obvious := self._next_bar(before, leg.start, leg.stop):
            yield obvious
            return
        if leg.stops:
            landing = routes.next_step_of(leg.stop.bar, step)
            yield _Guess(before.cost, landing, before.log_pace, routes.straight(step, step + 1), True, before)
            return
        arrivals = routes.steps_of(leg.stop.bar)
        landing = routes.next_step_of(leg.stop.bar, step)
        movement_ends = [routes.movement_end(step)]
        changes_movement = self._score.bars[leg.start.bar].movement != self._score.bars[leg.stop.bar].movement
        found = []
        if leg.ends_early:
            found = [self._guess_with_cost(before, leg, route, landing) for route in routes.routes(step, movement_ends)]
        else:
            for start in routes.steps_of(leg.start.bar):
                extra = 0.0 if start == step else _OTHER_PASS_COST
                found += [
                    self._guess_with_cost(before, leg, r, r.arrival, extra) for r in routes.routes(start, arrivals)
                ]
            if changes_movement and (not found or routes.movement_end(landing - 1) == landing):
                # Movements may be left out, or played in another order.
                ends = routes.routes(step, movement_ends)
                found += [self._guess_with_cost(before, leg, route, landing, _OTHER_PASS_COST) for route in ends]
        yield from self._without_impossible(found, before, leg)
        if not found or (
            before.log_pace is not None and not routes.follows(routes.bar_at[step], routes.bar_at[landing])
        ):
            # A cut that the score does not offer: go on as before, then be there.
            written_s = (leg.end_s - leg.start.seconds) / exp(before.log_pace or 0.0) + leg.start.written_s
            route = routes.straight(step, routes.steps_within(step, written_s))
            yield _Guess(before.cost + _CUT_COST, landing, before.log_pace, route, True, before)

    def _without_impossible(self, found: list[_Guess], before: _Guess, leg: _Leg) -> list[_Guess]:
        """Drops the guesses that would need an impossibly fast pace. The shortest route always stays."""
        if len(found) < 2:
            return found
        sides = (
            range(leg.visit - _NEIGHBOURING_LEGS, leg.visit),
            range(leg.visit + 1, leg.visit + 1 + _NEIGHBOURING_LEGS),
        )
        around = [median(paces) for side in sides if (paces := self._plain_log_paces(side))]
        known = [] if before.log_pace is None else [before.log_pace]
        fastest = (
            min(around + known) - _IMPOSSIBLE_HASTE if around else min([0.0, *known]) - _IMPOSSIBLE_HASTE_AS_WRITTEN
        )
        routes = [(guess, guess.route.seconds if guess.route else 0.0) for guess in found]
        most_s = (leg.end_s - leg.start.seconds) / exp(fastest) + leg.start.written_s - leg.stop.written_s
        longest_s = max(most_s, min(seconds for _, seconds in routes))
        return [guess for guess, seconds in routes if seconds <= longest_s]

    def _plain_log_paces(self, visits: range) -> list[float]:
        """Returns the log pace of each leg from these visits that goes from one bar to the next."""
        bars = self._score.bars
        paces = []
        for start, stop in self._legs[max(visits.start, 0) : max(visits.stop, 0)]:
            written_s = bars[start.bar].seconds - start.written_s + stop.written_s
            taken_s = stop.seconds - start.seconds
            if (
                stop.bar == start.bar + 1
                and bars[start.bar].movement == bars[stop.bar].movement
                and min(written_s, taken_s) > 0
            ):
                paces.append(log(taken_s / written_s))
        return paces

    def _guess_with_cost(self, before: _Guess, leg: _Leg, route: Route, landing: int, extra: float = 0.0) -> _Guess:
        """Returns the guess that takes `route` over a leg to the step `landing`, at the cost of its change of pace."""
        written_s = route.seconds - leg.start.written_s
        written_s += 0.0 if leg.ends_early else leg.stop.written_s
        log_pace = log(max(leg.end_s - leg.start.seconds, 1e-3) / max(written_s, 1e-3))
        cost = before.cost + extra + _SKIP_COST * route.skips
        # Neighbouring bars are believed however odd their timing, unless a repeat between them fits well.
        adjacent = sum(map(len, route.runs)) == 1
        if not adjacent and self._routes.follows(leg.start.bar, leg.stop.bar):
            cost += _DETOUR_COST
        if before.log_pace is None:
            bar = self._score.bars[leg.start.bar]
            is_upbeat = adjacent and bar.quarters < _UPBEAT_SHARE * bar.meter.quarters
            believable = log_pace if abs(log_pace) < _WILDEST_PACE and not is_upbeat else None
            return _Guess(cost + _WRITTEN_TEMPO_WEIGHT * abs(log_pace), landing, believable, route, False, before)
        change = log_pace - before.log_pace
        felt = min(max(change, -2 * _ODD_BAR_COST), 2 * _ODD_BAR_COST) if adjacent else change
        remembered = _expected_log_pace(before.log_pace, felt, max(written_s, 0.0))
        return _Guess(
            cost + min(abs(change), _ODD_BAR_COST if adjacent else inf), landing, remembered, route, False, before
        )

    def _run_out(self, last: _Anchor, step: int, alone: bool) -> None:
        """Adds the bars after the last anchor, and ends the map. `alone` says that it is its movement's only anchor."""
        routes = self._routes
        builder = self._builder
        if (stop_s := self._stop_s(last.seconds)) < inf:
            builder.end_at(stop_s)
            return
        clip_end_s = self._clip_end_s(last.seconds)
        limit_s = clip_end_s or (self._end_s if self._end_s > last.seconds else inf)
        previous_pace = builder.recent_pace()
        spreads = limit_s < inf and (previous_pace is None or (alone and clip_end_s is not None))
        pace = previous_pace or 1.0
        remaining_s = limit_s - last.seconds

        def misfit(route: Route) -> float:
            """Returns how badly a route's length fits the time that is left. Less is better."""
            written_s = max(route.seconds - last.written_s, 1e-3)
            return abs(log(remaining_s / (written_s * pace))) + _SKIP_COST * route.skips

        ends = routes.later_movement_ends(step)
        route = routes.straight(step, ends[-1])
        if spreads:
            route = min(routes.routes(step, ends[:1]), key=misfit)
        elif limit_s < inf:
            # The music comes to an end within that time if it can; otherwise this is an excerpt.
            shortest_s = min(remaining_s - _MAX_APPLAUSE_S, remaining_s / _LENGTH_FIT) / pace + last.written_s
            longest_s = remaining_s * _LENGTH_FIT / pace + last.written_s
            whole = (one for one in routes.routes(step, ends) if shortest_s <= one.seconds <= longest_s)
            route = min(whole, key=misfit, default=route)
        builder.add_bars(self._routes.bars_of(route)[1:])
        end_s = limit_s if spreads else last.seconds + max(route.seconds - last.written_s, 1e-3) * pace
        builder.end_at(end_s)
        builder.stop_at(limit_s, holds_last_bar=clip_end_s is not None)


def _expected_log_pace(log_pace: float, change: float, written_s: float) -> float:
    """Returns the log pace to expect after a stretch of changed pace. A short one, such as a fermata, counts little."""
    return log_pace + change * written_s / (written_s + _PACE_MEMORY_WRITTEN_S)
