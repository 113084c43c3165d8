"""Works out where each place in the printed bars lies after the bars have been corrected."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from player.base.problems import PlayerError
from player.pages.facsimile import Facsimile
from player.pages.model import Region
from player.pages.page_zones import Zone
from player.pages.system_crops import music_in, zone_at
from player.score.model import EPSILON_QUARTERS, Place
from player.score.score import Score
from player.score.spans import as_end, as_start, bar_end

# Distances are shares of the page's width.
_SAME_X = 1e-7
_ON_A_BARLINE = 0.006
_ON_A_BEAT = 0.001
_ROUNDING_QUARTERS = 5e-4
_MOST_BEATS = 64


class Extent(NamedTuple):
    """Where a mark stands. Only a span or a line has an end."""

    start: Place
    end: Place | None = None
    is_timing: bool = False
    """Whether the mark is a point or a clip, which says when the place is played."""


class Redrawing(NamedTuple):
    """A change of barlines: the facsimile before and after it, and the zones that it changed, as they were."""

    before: Facsimile
    after: Facsimile
    zones: Sequence[Zone]


class _Landing(NamedTuple):
    """The place in the new bars to which an old place leads."""

    place: Place
    is_exact: bool
    """False where the old place is in no bar any more, and this is only the nearest."""


class _Box(NamedTuple):
    """The music of one bar in one zone."""

    bar: int
    surface_index: int
    region: Region
    start_quarters: float
    quarters_per_width: float

    def distance_to(self, x: float) -> float:
        return max(self.region.left - x, x - self.region.right, 0.0)

    def quarters_at(self, x: float) -> float:
        inside = min(max(x, self.region.left), self.region.right)
        return self.start_quarters + (inside - self.region.left) * self.quarters_per_width


class PlaceMap:
    """Leads from places in the old bars to places in the new ones.

    A place keeps its share of its bar, and so its spot on the page. Where barlines were redrawn, the spot decides
    which bar and beat it has now.
    """

    def __init__(self, old: Score, new: Score, redrawing: Redrawing | None) -> None:
        self._old = old
        self._new = new
        self._redrawing = redrawing
        self._redrawn_bars = {bar for zone in redrawing.zones for bar in zone.bars} if redrawing else set()
        self._boxes = self._new_boxes(redrawing.after) if redrawing else []
        self._snapped_xs: dict[float, float] = {}

    def is_gone(self, bar: int) -> bool:
        """Tells whether an old bar was removed with its part of the page, and not merely joined to another."""
        return self._new_index(bar) is None and bar not in self._redrawn_bars

    def extents(self, extents: Sequence[Extent]) -> list[Extent]:
        """Returns the new extent of each mark.

        Marks that have lost their spot line up, in order, at the nearest one.
        """
        self._snap(place for one in extents for place in (one.start, one.end) if place)
        placed: dict[int, Extent] = {}
        homeless: defaultdict[Place, list[int]] = defaultdict(list)
        for number, extent in enumerate(extents):
            start = self._new_place_of(extent.start)
            if extent.end is None and start.is_exact:
                placed[number] = extent._replace(start=start.place)
            elif extent.end and (ends := self._stretch(extent.start, extent.end)):
                placed[number] = Extent(*ends)
            else:
                homeless[start.place].append(number)
        for place, numbers in homeless.items():
            self._line_up(place, numbers, extents, placed)
        result = [placed[number] for number in range(len(extents))]
        self._require_room(extents, result)
        return result

    def bars_over(self, bar: int) -> range:
        """Returns the new bars that stand where an old one stood."""
        if not (ends := self._stretch(Place(bar), bar_end(self._old, bar))):
            return range(0)
        start, end = ends
        first = start.bar
        last = end.bar
        if first < last and _share(self._new, start) > 0.5:
            first += 1
        if first < last and _share(self._new, end) < 0.5:
            last -= 1
        return range(first, last + 1)

    def _new_index(self, bar: int) -> int | None:
        """Returns the index that an old bar has in the new score, or None if its measure is gone."""
        place = self._new.places.get(self._old.bars[bar].element)
        return place.bar if place else None

    def _stretch(self, start: Place, end: Place) -> tuple[Place, Place] | None:
        """Returns the new start and end of the music between two old places, or None if nothing is left of it."""
        first = as_start(self._new, self._new_place_of(start).place)
        last = as_end(self._new, self._new_place_of(end, is_end=True).place)
        return (first, last) if first < last else None

    def _new_place_of(self, place: Place, is_end: bool = False) -> _Landing:
        """Returns where an old place lies in the new bars."""
        index = self._new_index(place.bar)
        if place.bar in self._redrawn_bars and not self._is_on_unmoved_barline(place):
            return self._landing_on_page(place, is_end)
        if index is None:
            return _Landing(self._nearest_barline(place.bar), is_exact=False)
        quarters = _share(self._old, place) * self._new.bars[index].quarters
        # A third of a pickup is rounded in the file, and should come back to its beat when the pickup is taken back.
        plain_quarters = round(quarters * 4) / 4
        is_rescaled = self._new.bars[index].quarters != self._old.bars[place.bar].quarters
        if is_rescaled and abs(quarters - plain_quarters) < _ROUNDING_QUARTERS:
            quarters = plain_quarters
        return _Landing(Place(index, round(quarters, 4)), is_exact=True)

    def _nearest_barline(self, bar: int) -> Place:
        """Returns a place for a bar that is gone: the end of the bar before or, at a movement's head, the start of the
        next.
        """
        bars = self._old.bars
        earlier = next((one for one in reversed(bars[:bar]) if one.element in self._new.places), None)
        later = next((one for one in bars[bar:] if one.element in self._new.places), None)
        movement = bars[bar].movement
        if earlier and (not later or earlier.movement == movement or later.movement != movement):
            return bar_end(self._new, self._new.places[earlier.element].bar)
        assert later
        return self._new.places[later.element]

    def _new_boxes(self, facsimile: Facsimile) -> list[_Box]:
        """Returns a box for each zone of the bars that were redrawn or added."""
        redrawn = {self._old.bars[bar].element for bar in self._redrawn_bars}
        boxes = []
        for bar in self._new.bars:
            if bar.element in redrawn or bar.element not in self._old.places:
                zones = facsimile.zones_by_bar.get(bar.index, [])
                regions = [music_in(facsimile, zone, bar.index) for zone in zones]
                whole_width = sum(region.width for region in regions)
                passed_width = 0.0
                for zone, region in zip(zones, regions, strict=True):
                    scale = bar.quarters / whole_width
                    boxes.append(_Box(bar.index, zone.surface_index, region, passed_width * scale, scale))
                    passed_width += region.width
        return boxes

    def _is_on_unmoved_barline(self, place: Place) -> bool:
        """Tells whether an old place is on a bar's opening barline that has not moved.

        Such a place stays there, although the room that is left for a clef depends on the width of the bar.
        """
        assert self._redrawing
        index = self._new_index(place.bar)
        if place.quarters or index is None or index not in self._redrawing.after.zones_by_bar:
            return False
        old_zone = self._redrawing.before.zones_by_bar[place.bar][0]
        return old_zone.region.left == self._redrawing.after.zones_by_bar[index][0].region.left

    def _spot(self, place: Place) -> tuple[Zone, float]:
        """Returns where an old place was drawn: its zone, and how far across the page."""
        assert self._redrawing
        found = zone_at(self._redrawing.before, place.bar, _share(self._old, place))
        assert found
        return found[0], round(found[1], 9)

    def _landing_on_page(self, place: Place, is_end: bool) -> _Landing:
        """Returns the new place that lies where an old one was drawn on the page."""
        zone, x = self._spot(place)
        x = self._snapped_xs.get(x, x)
        level = [
            box
            for box in self._boxes
            if box.surface_index == zone.surface_index and box.region.is_level_with(zone.region)
        ]
        boxes = level or self._boxes
        touching = [box for box in boxes if box.distance_to(x) < _SAME_X]
        nearest = min(boxes, key=lambda box: box.distance_to(x))
        if touching:
            # On a barline, an end belongs to the bar before it, and anything else to the bar after it.
            nearest = touching[0] if is_end else touching[-1]
        return _Landing(Place(nearest.bar, round(nearest.quarters_at(x), 4)), is_exact=bool(touching))

    def _snap(self, places: Iterable[Place]) -> None:
        """Snaps the nearest of these old places to each new barline and beat, if it is close. No click is exact."""
        reaches: dict[float, float] = {}
        for box in self._boxes:
            half_beat = max(2 / self._new.bars[box.bar].meter.unit, self._new.bars[box.bar].quarters / _MOST_BEATS)
            for count in range(1, round(self._new.bars[box.bar].quarters / half_beat)):
                x = box.region.left + (count * half_beat - box.start_quarters) / box.quarters_per_width
                if box.region.left < x < box.region.right:
                    reaches[x] = _ON_A_BEAT
            if any(abs(other.region.right - box.region.left) < _SAME_X for other in self._boxes):
                reaches[box.region.left] = _ON_A_BARLINE
        near: defaultdict[float, list[float]] = defaultdict(list)
        for place in places:
            if reaches and place.bar in self._redrawn_bars and not self._is_on_unmoved_barline(place):
                _, x = self._spot(place)
                near[_nearest(reaches, x)].append(x)
        for goal, xs in near.items():
            if abs((x := _nearest(xs, goal)) - goal) <= reaches[goal]:
                self._snapped_xs[x] = goal

    def _position(self, place: Place) -> float:
        """Returns an old place in bars from the start, so that a barline has the same value from both sides."""
        return place.bar + _share(self._old, place)

    def _line_up(self, at: Place, numbers: list[int], extents: Sequence[Extent], placed: dict[int, Extent]) -> None:
        """Spreads out the marks with these `numbers` between `at` and the next mark in its bar, and adds them to
        `placed`.
        """
        bar = self._new.bars[at.bar]
        ends = (place for one in placed.values() for place in (one.start, one.end))
        taken = {0.0, bar.quarters, *(place.quarters for place in ends if place and place.bar == at.bar)}
        if at.quarters > bar.quarters - EPSILON_QUARTERS:
            free_quarters = bar.quarters - max(one for one in taken if one < bar.quarters - EPSILON_QUARTERS)
            room_quarters = min(free_quarters / 2, bar.meter.beat_quarters)
            first_quarters = bar.quarters - room_quarters
        else:
            free_quarters = min(one for one in taken if one > at.quarters) - at.quarters
            room_quarters = min(free_quarters / 2, bar.meter.beat_quarters)
            first_quarters = at.quarters
            # What is written there already has to make way, but as little as it can.
            present = [n for n, one in placed.items() if one.start == at and not one.end and not one.is_timing]
            if present:
                numbers = [*numbers, *present]
                room_quarters /= 4
        positions = {self._position(place) for n in numbers for place in (extents[n].start, extents[n].end) if place}
        if any(extents[number].is_timing for number in numbers):
            # Two points on one place would be read as a repeat.
            timed = (extents[n].start for n, one in placed.items() if one.start == at and one.is_timing)
            positions.update(map(self._position, timed))
        step_quarters = room_quarters / len(positions)
        places = {
            position: Place(at.bar, round(first_quarters + count * step_quarters, 4))
            for count, position in enumerate(sorted(positions))
        }
        for number in numbers:
            start, end, is_timing = extents[number]
            placed[number] = Extent(places[self._position(start)], end and places[self._position(end)], is_timing)

    def _require_room(self, before: Sequence[Extent], after: Sequence[Extent]) -> None:
        """Refuses a correction after which the file could not tell two places apart."""
        origins: dict[tuple[Place, bool], float] = {}
        for old, new in zip(before, after, strict=True):
            if new.end:
                fits = as_start(self._new, new.start) < as_end(self._new, new.end)
            else:
                position = self._position(old.start)
                fits = origins.setdefault((new.start, new.is_timing), position) == position
            if not fits:
                bar = self._old.bar_label(old.start.bar)
                raise PlayerError(f"that would leave no room for what is written in bar {bar}; delete some of it first")


def _share(score: Score, place: Place) -> float:
    """Returns how far into its bar a place is, from 0 to 1."""
    return min(round(place.quarters, 4) / score.bars[place.bar].quarters, 1.0)


def _nearest(values: Iterable[float], goal: float) -> float:
    return min(values, key=lambda value: abs(value - goal))
