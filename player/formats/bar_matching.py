"""Works out which bar of the score each row of a table of bar times means."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import NamedTuple

from player.base.problems import PlayerError
from player.formats import bare_beats
from player.formats.beat_lists import BeatList, has_downbeats, meter_warning
from player.formats.first_bar import TableStart
from player.formats.places import movement_of
from player.formats.rows import BarRef, Counting, DataFile, Mark
from player.formats.tilia import whole_number
from player.project.edition import Edition
from player.score.model import Place
from player.score.numbering import counted_places, is_bar_number, is_short
from player.score.score import Score


@dataclass(frozen=True)
class Choices:
    """The answers to the questions that a table of bar times raises. None leaves one to be settled from the table."""

    pickup: bool | None = None
    """Whether the table's first bar is the score's pickup."""
    counting: Counting | None = None
    last_is_end: bool | None = None
    """Whether the last row is the end of the music, and not the start of a bar."""
    movement: int | None = None
    """The index of the movement in which the table begins."""


class BarMatch(NamedTuple):
    """The place of each downbeat of a table, with the choices that were made and notes for the user."""

    places: list[tuple[Mark, Place | None]]
    """Each row with its place in the score. None stands for the end of the music."""
    choices: Choices
    notes: Sequence[str] = ()


def _downbeats(score: Score, order: list[int]) -> list[int]:
    """Returns the bars of `order` without pickups, and without the second half of a bar that a repeat sign splits."""
    return list(compress(order, has_downbeats(score, order)))


def _ref(mark: Mark) -> BarRef:
    """Returns how the mark names its bar, or an empty reference if it names none."""
    return mark.bar or BarRef()


def _place(score: Score, start: Place, ref: BarRef) -> Place:
    """Returns the place that a row's offset or share names in the bar that begins at `start`."""
    bar = score.bars[start.bar]
    quarters = ref.quarters
    if quarters >= bar.quarters:
        # Some tables count a pickup from where a whole bar would begin.
        quarters -= bar.meter.quarters - bar.quarters
    return Place(start.bar, start.quarters + max(0.0, quarters) + ref.share * bar.quarters / bar.rested_bars)


def match_bars(edition: Edition, data: DataFile, asked: Choices) -> BarMatch:
    """Finds the place in the score of each downbeat in a table. Raises PlayerError if a row fits no bar."""
    if not any(bar.measured for bar in edition.score.bars):
        raise PlayerError("the score has no bars to give these times to")
    if (first_mark := min(data.marks, key=lambda mark: mark.begin_s)).movement:
        asked = replace(asked, movement=movement_of(edition.score, first_mark, 0))
    matched = _Matcher(edition, data, asked).match()
    first = matched.places[0][1]
    movement = edition.score.bars[first.bar].movement if first else asked.movement
    return matched._replace(choices=replace(matched.choices, movement=movement))


class _Matcher:
    """Matches one table of bar or beat times with the score."""

    def __init__(self, edition: Edition, data: DataFile, asked: Choices) -> None:
        self._edition = edition
        self._score = edition.score
        self._routes = edition.routes
        self._data = data
        self._asked = asked
        self._movement = self._score.movements[asked.movement or 0]
        self._first = self._score.bars[self._movement.bars.start]
        self._has_pickup = is_short(self._first) and len(self._movement.bars) > 1
        self._last_is_end = data.last_is_end if asked.last_is_end is None else asked.last_is_end
        self._notes: list[str] = []
        rows = sorted(data.marks, key=lambda mark: mark.begin_s)
        counted_rows = self._as_bare_beats(rows)
        self._counts_beats = counted_rows is not None
        self._beats = BeatList(counted_rows or rows)
        self._marks = self._beats.downbeats
        if not self._marks:
            raise PlayerError("no row marks the start of a bar")
        bar_counts = {len(order) for order in self._orders(pickup=False)} if self._beats.lead_in else set()
        self._start = TableStart(self._score, self._movement, self._beats, asked.pickup, bar_counts)
        self._shift = self._numbers_shift()

    def match(self) -> BarMatch:
        """Places the downbeats by their written numbers or by counting, and then places a pickup before them."""
        marks = self._marks
        data = self._data
        asked = self._asked
        numbered = all(_ref(mark).id or _ref(mark).number for mark in marks)
        if not numbered and any(_ref(mark).id or _ref(mark).number for mark in marks) and not data.in_recording_time:
            raise PlayerError("the bar number is missing", next(m.line for m in marks if not _ref(m).number))
        counting = asked.counting or data.counting or (self._likely_counting() if numbered else "played")
        if counting == "written" and (numbered or data.in_recording_time):
            places, choices, _ = self._by_written_number()
        else:
            places, choices, _ = self._by_count()
        if self._counts_beats:
            choices = replace(choices, counting="beats")
        first = places[0][1]
        if first and (self._beats.is_dense or self._shift):
            label = self._score.bar_label(first.bar)
            self._notes.append(f"The first downbeat, on line {marks[0].line}, is in bar {label} of the score.")
        if self._beats.is_dense and (warning := meter_warning(self._score, places, self._beats)):
            self._notes.append(warning)
        if self._beats.lead_in and first and first.bar == self._first.index + 1 and asked.pickup is not False:
            if self._has_pickup and (start := self._beats.start_of_pickup(self._first, self._score.bars[first.bar])):
                places.insert(0, start)
                choices = replace(choices, pickup=True)
            elif not self._has_pickup:
                choices = replace(choices, pickup=True)
        return BarMatch(places, choices, self._notes)

    def _as_bare_beats(self, rows: list[Mark]) -> list[Mark] | None:
        """Returns the rows with their beats if they are beats of which none is marked as a downbeat, else None."""
        counting = self._asked.counting or self._data.counting
        if counting != "beats" and (counting or not bare_beats.is_bare(rows)):
            return None
        orders = self._routes.orders_from(self._first.index)
        if self._has_pickup and self._asked.pickup is False:
            orders = [order[1:] for order in orders]
        if counting == "beats":
            return bare_beats.assign_beats(self._score, orders, rows)
        bar_counts = {len(order) for pickup in (False, self._has_pickup) for order in self._orders(pickup)}
        return bare_beats.assign_beats_unless_bars(
            self._score, orders, rows, self._data.rows_are_beats, bar_counts, self._notes
        )

    def _numbers_shift(self) -> int:
        """Returns what must be added to the table's bar numbers to get the score's."""
        if self._asked.pickup and not self._beats.lead_in and self._first.n in (None, "0"):
            return -1 if _ref(self._marks[0]).number == "1" else 0
        return 0 if self._asked.counting or self._data.counting else self._start.shift()

    def _likely_counting(self) -> Counting:
        """Guesses how the table counts: as played if its numbers only rise and pass the last bar's, else as written."""
        if not all(is_bar_number(_ref(mark).number) and not mark.movement for mark in self._marks):
            return "written"
        numbers = [int(_ref(mark).number) + self._shift for mark in self._marks]
        here = self._movement.bars
        if self._numbers_run_on():
            here = range(len(self._score.bars))
        last = (
            int(label) + self._score.bars[n].rested_bars
            for n in here
            if is_bar_number(label := self._score.bar_label(n))
        )
        return "played" if numbers == sorted(numbers) and max(numbers) > max(last, default=1) else "written"

    def _numbers_run_on(self) -> bool:
        """Tells whether the score's bar numbers run on through its movements, and do not start again at 1."""
        return len(self._score.bars_numbered("1")) <= 1

    def _by_id(self, ref: BarRef) -> Place | None:
        """Returns the start of the bar that has or holds the row's id, or None if the score has no such id."""
        element = self._edition.document.ids.get(ref.id)
        place = None if element is None else self._score.place_of(element)
        return place and Place(place.bar)

    def _has_other_ids(self) -> bool:
        """Tells whether most of the table's ids are unknown, as when it is for another conversion of the score."""
        refs = [ref for ref in map(_ref, self._marks) if ref.id and ref.number]
        same = sum(bool((place := self._by_id(ref)) and self._score.bars[place.bar].n == ref.number) for ref in refs)
        unknown = sum(self._by_id(ref) is None for ref in refs)
        return unknown > len(refs) / 2 > same

    def _by_written_number(self) -> BarMatch:
        """Places each row in the bar that has its id or its printed number, following the repeats."""
        score = self._score
        routes = self._routes
        marks = self._marks
        if self._data.has_whole_numbers_only and not self._last_is_end and not self._shift and (walked := self._walk()):
            return self._as_written(list(zip(marks, map(Place, walked), strict=True)))
        shift = self._shift
        if shift:
            self._notes.append(
                f"The table's bar numbers are one {'lower' if shift > 0 else 'higher'} than the score's."
            )
        ignores_ids = self._has_other_ids()
        places: list[tuple[Mark, Place | None]] = []
        step = routes.steps_of(self._first.index)[0] - 1
        for mark in marks:
            ref = _ref(mark)._replace(id="") if ignores_ids else _ref(mark)
            number = str(int(ref.number) + shift) if re.fullmatch(r"[0-9]{1,9}", ref.number) else ref.number
            movement = score.bars[routes.bar_at[step]].movement if places else self._movement.index
            if ref.id:
                found = [place] if (place := self._by_id(ref)) else []
            else:
                found = self._bars_with_number(number, movement, is_first_row=not places)
            if mark.movement and not ref.id:
                movement = movement_of(score, mark, movement)
                found = [one for one in score.bars_numbered(number) if score.bars[one.bar].movement == movement]
            is_past_the_end = self._last_is_end is None and not found and number.isdecimal() and places
            if mark is marks[-1] and (self._last_is_end or is_past_the_end):
                places.append((mark, None))
                continue
            if not ref.id and not ref.number:
                found = [Place(routes.bar_at[choice]) for choice in routes.choices_after(step)[:1]]
            if not found:
                where = f'"{score.movement_name(movement)}"' if len(score.movements) > 1 and not ref.id else "the score"
                raise PlayerError(f'{where} has no bar "{(ref.id or number)[:60]}"', mark.line)
            starts = {place.bar: place for place in found}
            here = starts.get(routes.bar_at[step]) if places else None
            if not (here and (ref.quarters or ref.share or here.quarters)):
                # Of bars that share a number, the one that playing on reaches first.
                candidates = (routes.next_step_of(bar, step) for bar in starts)
                step = min(candidates, key=lambda candidate: (candidate <= step, abs(candidate - step)))
            places.append((mark, _place(score, starts[routes.bar_at[step]], ref)))
        return self._as_written(places)

    def _bars_with_number(self, number: str, movement: int, is_first_row: bool) -> list[Place]:
        """Returns the bars with this number that a row can mean while the table is in `movement`.

        Another movement can be entered at its start, or by a number that no other has.
        """

        def can_be_meant(place: Place) -> bool:
            own = self._score.movements[self._score.bars[place.bar].movement]
            if own.index == movement or place.bar in self._score.movements[movement].orders[0]:
                return True
            is_opening = own.index > movement and place.bar <= own.bars.start + 1
            if is_first_row:
                return len(everywhere) == 1 and self._asked.movement is None
            return is_opening or self._numbers_run_on()

        everywhere = self._score.bars_numbered(number)
        return list(filter(can_be_meant, everywhere))

    def _as_written(self, places: list[tuple[Mark, Place | None]]) -> BarMatch:
        """Returns these places as a match, with the choices that they imply for bars counted as written."""
        first = places[0][1]
        bar = self._score.bars[first.bar] if first else None
        is_pickup = bool(bar and is_short(bar) and bar.index == self._score.movements[bar.movement].bars.start)
        return BarMatch(places, Choices(is_pickup, "written", places[-1][1] is None))

    def _walk(self) -> list[int] | None:
        """Returns the bars, played one after another, that an export would have given the table's whole numbers.

        It is None if no way through the score has these numbers.
        """
        routes = self._routes
        label = self._score.bar_label
        reached: dict[int, int | None] = dict.fromkeys(
            step for bar in self._movement.bars for step in routes.steps_of(bar)
        )
        trail = []
        before = 0
        for mark in self._marks:
            number = int(_ref(mark).number) if is_bar_number(_ref(mark).number) else -1
            fitting = {
                s: came for s, came in reached.items() if whole_number(label(routes.bar_at[s]), before) == number
            }
            if not fitting:
                return None
            trail.append(fitting)
            reached = {choice: step for step in reversed(fitting) for choice in reversed(routes.choices_after(step))}
            reached = dict(sorted(reached.items()))
            before = number
        # Each step of the trail names the one that led to it, so the way is read from its end.
        step: int | None = next(iter(trail[-1]))
        bars = []
        for fitting in reversed(trail):
            assert step is not None
            bars.append(routes.bar_at[step])
            step = fitting[step]
        return bars[::-1]

    def _by_count(self) -> BarMatch:
        """Places the rows by counting through the bars as they are played, with the repeats that fit their number."""
        marks = self._marks
        data = self._data
        lead_in = self._beats.lead_in
        for mark in marks:
            if not re.fullmatch(r"[0-9]{0,9}", _ref(mark).number):
                raise PlayerError(f'"{_ref(mark).number[:60]}" is not a bar number', mark.line)
        numbers = [int(_ref(mark).number or count) for mark, count in zip(marks, self._beats.counts, strict=True)]
        if data.counts_every_measure:
            pickup = self._has_pickup
            first_number = 0
        else:
            pickup = not self._counts_beats and self._start.first_bar_is_pickup()
            first_number = min(numbers[0], 1)
            if self._start.begins_inside_first_bar() and numbers[0] <= 2:
                first_number = numbers[0] - 1
            elif self._has_pickup and lead_in and _ref(lead_in[-1]).number == "1" and numbers[0] == 2:
                # The beats of the pickup were numbered as a bar.
                first_number = 2
        reach = max(numbers) - first_number
        last_is_end = self._last_is_end
        if last_is_end is None:
            wanted = [reach + 1, reach]
        elif last_is_end and not _ref(marks[-1]).share:
            wanted = [reach]
        else:
            wanted = [reach + 1]
        orders = self._orders(pickup)
        order = next((order for order in orders if len(order) in wanted), orders[0])
        if last_is_end is None:
            last_is_end = len(order) == reach
        places: list[tuple[Mark, Place | None]] = []
        for mark, number in zip(marks, numbers, strict=True):
            if mark is marks[-1] and last_is_end:
                places.append((mark, None))
            elif 0 <= number - first_number < len(order):
                places.append((mark, _place(self._score, order[number - first_number], _ref(mark))))
            else:
                complaint = f"this would be bar {number} as played, but the score plays only {len(order)}"
                raise PlayerError(complaint, mark.line)
        return BarMatch(places, Choices(pickup, "played", last_is_end))

    def _orders(self, pickup: bool) -> list[list[Place]]:
        """Returns the barlines of each way through the score, the likeliest first.

        `pickup` counts the pickup as a bar.
        """
        orders = self._routes.orders_from(self._first.index)
        if not self._data.counts_every_measure:
            opening = [self._first.index] if pickup else []
            orders = [opening + _downbeats(self._score, order) for order in orders]
        through_rests = [[p for bar in order for p in counted_places(self._score.bars[bar])] for order in orders]
        return [*through_rests, *([Place(bar) for bar in order] for order in orders)]
