"""The ways from one bar to another that the score's repeats allow."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

from player.score.score import Score

_MAX_ROUTES_PER_FORK = 24
_MAX_SKIPS_PER_FORK = 6


class Route(NamedTuple):
    """A way through the score from the start of one step's bar to the start of the bar at the step `arrival`."""

    seconds: float
    skips: int
    runs: tuple[range, ...]
    arrival: int


class RouteMap:
    """Every playing order of the score in one list of *steps*, so that a step knows which pass it is.

    Leaving out a repeat is a skip: from a step to the one after a later step on the same bar.
    """

    def __init__(self, score: Score) -> None:
        self.bar_at: list[int] = []
        self._limits: list[int] = []
        self._skips: dict[int, list[int]] = defaultdict(list)
        self._steps: dict[int, list[int]] = defaultdict(list)
        self._movement_ends: list[int] = []
        for variant in range(max((len(movement.orders) for movement in score.movements), default=0)):
            self._add_order([m.orders[min(variant, len(m.orders) - 1)] for m in score.movements])
        self._starts_s = [0.0, *accumulate(score.bars[bar].seconds if bar >= 0 else 0.0 for bar in self.bar_at)]
        self._forks = sorted(self._skips)
        self._pairs = set(pairwise(self.bar_at))

    def _add_order(self, movements: list[list[int]]) -> None:
        """Appends the steps of one playing order, given as bar indexes for each movement, and notes its skips."""
        first = len(self.bar_at)
        ends = list(accumulate(map(len, movements), initial=first))[1:]
        # A step without a bar closes the order, so that routes can arrive at its end.
        self.bar_at += [*(bar for order in movements for bar in order), -1]
        self._limits += [ends[-1]] * (len(self.bar_at) - first)
        self._movement_ends += ends
        for step in range(first, ends[-1]):
            bar = self.bar_at[step]
            for earlier in self._steps[bar][-_MAX_SKIPS_PER_FORK:]:
                if earlier >= first and self.bar_at[earlier + 1] != self.bar_at[step + 1]:
                    self._skips[earlier].append(step + 1)
            self._steps[bar].append(step)

    def steps_of(self, bar: int) -> list[int]:
        """Returns the steps at which a bar is played, in every order."""
        return self._steps.get(bar, [])

    def next_step_of(self, bar: int, after: int) -> int:
        """Returns the next step after `after` at which a bar is played, or else its first step."""
        steps = self._steps[bar]
        return next((step for step in steps if after < step < self._limits[max(after, 0)]), steps[0])

    def choices_after(self, step: int) -> list[int]:
        """Returns the steps that may come next: as written first, then with a repeat left out."""
        choices = {self.bar_at[choice]: choice for choice in reversed([step + 1, *self._skips.get(step, ())])}
        return sorted(choice for bar, choice in choices.items() if bar >= 0)

    def orders_from(self, bar: int) -> list[list[int]]:
        """Returns the ways, as bar indexes, from a movement's first bar to the end of the score and then to its own
        end.
        """
        starts = {self._limits[step]: step for step in reversed(self.steps_of(bar))}
        found: list[Route] = []
        for end_of in (self._limits.__getitem__, self.movement_end):
            for start in sorted(starts.values()):
                found += sorted(self.routes(start, [end_of(start)]), key=lambda route: route.skips)
        return [self.bars_of(route) for route in found]

    def bars_of(self, route: Route) -> list[int]:
        """Returns the indexes of the bars that a route plays, in order."""
        return [self.bar_at[step] for run in route.runs for step in run]

    def transitions(self) -> set[tuple[int, int]]:
        """Returns every pair of bars that may be played one after the other. -1 stands for the end."""
        return {pair for pair in self._pairs if pair[0] >= 0}

    def follows(self, bar: int, next_bar: int) -> bool:
        """Tells whether `next_bar` may be played straight after `bar`."""
        return (bar, next_bar) in self._pairs

    def shortest_return_s(self, bar: int) -> float:
        """Returns the least written time after which this bar comes again, or infinity if it never does."""
        returns = [(a, b) for a, b in pairwise(self.steps_of(bar)) if self._limits[a] == self._limits[b]]
        return min((self._starts_s[b] - self._starts_s[a] for a, b in returns), default=float("inf"))

    def movement_end(self, step: int) -> int:
        """Returns the step just after the last bar of the movement that `step` is in."""
        return self._movement_ends[bisect_left(self._movement_ends, step + 1)]

    def later_movement_ends(self, step: int) -> list[int]:
        """Returns the `movement_end` of this step's movement and of each later one in its order."""
        return [end for end in self._movement_ends if step < end <= self._limits[step]]

    def straight(self, step: int, arrival: int) -> Route:
        """Returns the route from `step` to `arrival` that leaves nothing out."""
        return Route(self._starts_s[arrival] - self._starts_s[step], 0, (range(step, arrival),), arrival)

    def steps_within(self, step: int, seconds: float) -> int:
        """Returns the step, after `step` and not past its movement's end, that is nearest to `seconds` later."""
        wanted = self._starts_s[step] + seconds
        end = self.movement_end(step)
        after = min(max(bisect_left(self._starts_s, wanted, step, end), step + 1), end)
        before = max(after - 1, step + 1)
        return min(before, after, key=lambda candidate: abs(self._starts_s[candidate] - wanted))

    def routes(self, step: int, arrivals: list[int]) -> Iterator[Route]:
        """Yields each way from `step` to one of `arrivals`, with and without the repeats on the way."""
        arrivals = [arrival for arrival in arrivals if step < arrival <= self._limits[step]]
        if not arrivals:
            return
        pending: dict[int, dict[float, Route]] = {step: {0.0: Route(0.0, 0, (), step)}}
        while pending and (start := min(pending)) <= arrivals[-1]:
            so_far = sorted(pending.pop(start).values())
            if len(so_far) > _MAX_ROUTES_PER_FORK:
                stride = (len(so_far) - 1) / (_MAX_ROUTES_PER_FORK - 1)
                so_far = [so_far[round(n * stride)] for n in range(_MAX_ROUTES_PER_FORK)]
            fork_index = bisect_left(self._forks, start)
            fork = self._forks[fork_index] if fork_index < len(self._forks) else len(self.bar_at)
            for route in so_far:
                yield from (self._extend_route(route, end, end) for end in arrivals if start <= end <= fork)
                if fork < arrivals[-1]:
                    for landing in (fork + 1, *self._skips[fork]):
                        longer = self._extend_route(route, fork + 1, landing)
                        known = pending.setdefault(landing, {})
                        length = round(longer.seconds, 6)
                        known[length] = min(longer, known.get(length, longer), key=lambda r: r.skips)

    def _extend_route(self, route: Route, stop: int, landing: int) -> Route:
        """Returns a route continued up to the step `stop`, and then to `landing`, by a skip if they differ."""
        seconds = route.seconds + self._starts_s[stop] - self._starts_s[route.arrival]
        skips = route.skips if landing == stop else route.skips + 1
        return Route(seconds, skips, (*route.runs, range(route.arrival, stop)), landing)
