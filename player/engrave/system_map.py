"""Where places in the music are along one system."""

from functools import cached_property

from player.engrave.cursor import Stop, cursor_at, cursor_stops
from player.engrave.systems import STAFF_SPACE, System
from player.score.model import Bar, Event, Place
from player.score.score import Score

_AFTER_A_BARLINE = 1.8 * STAFF_SPACE
_BEFORE_A_NOTE = 0.9 * STAFF_SPACE


class SystemMap:
    """Maps places in the music to x along one system, in its drawing units. A printed system has bars and no notes."""

    def __init__(self, score: Score, system: System) -> None:
        self.score = score
        self.system = system
        self._stops: dict[int, list[Stop]] = {}

    @cached_property
    def bars(self) -> list[Bar]:
        """The bars of this system, in written order. A printed bar that the encoding writes out twice gives both."""
        by_key = self.score.bars_by_key
        measured = sorted((by_key[key] for key in self.system.bars if key in by_key), key=lambda bar: bar.index)
        return measured or [bar for bar in self.score.bars if not bar.measured and self.stops(bar)]

    @cached_property
    def stretches(self) -> list[tuple[Place, Place]]:
        """The start and end of each run of consecutive bars in this system. Usually there is one."""
        found: list[tuple[Place, Place]] = []
        for bar in self.bars:
            if bar.measured:
                low = 0.0
                high = bar.quarters
            else:
                low = self.stops(bar)[0].quarters
                high = self.stops(bar)[-1].quarters + 1e-3
            start = found.pop()[0] if found and bar.index - found[-1][1].bar <= 1 else Place(bar.index, low)
            found.append((start, Place(bar.index, high)))
        return found

    def stops(self, bar: Bar) -> list[Stop]:
        """Returns a bar's cursor stops in this system."""
        if bar.index not in self._stops:
            self._stops[bar.index] = cursor_stops(bar, [self.system])
        return self._stops[bar.index]

    def x_at(self, place: Place) -> float:
        """Returns the x of a place, through the middle of the notes there."""
        bar = self.score.bars[place.bar]
        x = cursor_at(self.stops(bar), place.quarters).x
        box = self.system.bars.get(bar.key)
        if box and not self.system.shapes:
            # On a printed page the notes have no places, but none stands on the barline.
            return max(x, box.left + min(_AFTER_A_BARLINE, (box.right - box.left) / 6))
        return x

    def edge_at(self, place: Place) -> float:
        """Returns the x at which a passage begins or ends at this place: at the barline, or just before the notes."""
        bar = self.score.bars[place.bar]
        box = self.system.bars.get(bar.key)
        if box and place.quarters >= bar.quarters - 1e-3:
            return box.right
        is_after_signatures = box and bar is self.bars[0] and bar.events
        if box and not place.quarters and not is_after_signatures:
            return box.left
        return self.x_at(place) - (_BEFORE_A_NOTE if bar.events else 0)

    def place_at(self, x: float) -> Place | None:
        """Returns the place at an x, which may lie between notes, or None if the system has no music."""
        bar_lefts = [
            (stops[0].x if bar.key not in self.system.bars else self.system.bars[bar.key].left, bar)
            for bar in self.bars
            if (stops := self.stops(bar))
        ]
        if not bar_lefts:
            return None
        _, bar = max((one for one in bar_lefts if one[0] <= x), key=lambda one: one[0], default=bar_lefts[0])
        stops = self.stops(bar)
        before = max((stop for stop in stops if stop.x <= x), default=stops[0])
        after = min((stop for stop in stops if stop.quarters > before.quarters and stop.x > x), default=before)
        share = max(x - before.x, 0) / (after.x - before.x) if after.x > before.x else 0.0
        return Place(bar.index, before.quarters + share * (after.quarters - before.quarters))

    def notes_between(self, start: Place, end: Place, staves: tuple[str, ...]) -> list[Event]:
        """Returns this system's notes that begin from `start` up to `end`, on these staves or, if none are given, on
        all.
        """
        return [
            event
            for bar in self.bars
            if start.bar <= bar.index <= end.bar
            for event in bar.events
            if event.sounds
            and start <= Place(bar.index, event.onset + 1e-3) < end
            and (not staves or event.staff in staves)
        ]
