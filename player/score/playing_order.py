"""Unfolds repeats: finds the playing order that repeat signs, endings (voltas) and jumps give."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from player.score.jump_words import LAST_TIME, Function, Instruction, function_of
from player.score.model import Bar, Movement
from player.score.signs import MAX_PASSES, Signs, read_signs


def marked_orders(bars: Sequence[Bar], movements: Sequence[Movement]) -> list[list[int]]:
    """Returns each movement's bar indexes in playing order.

    The order of a trio includes the return of its minuet, from the movement before.
    """
    orders: list[list[int]] = []
    signs: list[Signs] = []
    minuet = start = movements[0].bars.start if movements else 0
    for movement in movements:
        first = movement.bars.start
        own = signs_of(bars[first : movement.bars.stop])
        if own and function_of(movement.label) == "trio":
            own[0].marks["trio"] = Instruction("trio")
        is_numbered = re.match(r"[IVX]+\b(?!.*\bTrio)", movement.label)
        if is_numbered or not goes_back(own, signs[minuet - start :]):
            minuet = first
        elif own:
            own[0].marks["trio"] = Instruction("trio")
            own[0].opens = True
        signs += own
        order = [minuet + position for position in playing_order(signs[minuet - start :])]
        own_start = next((step for step, bar in enumerate(order) if bar >= first), len(order))
        orders.append(order[own_start:])
    return orders


def signs_of(bars: Sequence[Bar]) -> list[Signs]:
    return read_signs([bar.element for bar in bars], [bar.controls for bar in bars], [bar.barlines for bar in bars])


def goes_back(signs: Sequence[Signs], before: Sequence[Signs]) -> bool:
    """Tells whether a jump in these bars is meant to lead into those before them."""
    position = next((n for n, one in enumerate(signs) if one.jump), None)
    if position is None or not before:
        return False
    jump = signs[position].jump
    ahead = {mark for one in signs[:position] for mark in one.marks}
    earlier = {mark for one in before for mark in one.marks}
    assert jump
    if jump.function == "dalSegno":
        return "segno" not in ahead and "segno" in earlier
    if ahead & {"fine", "toCoda"} or any("trio" in one.marks for one in signs[1:position]):
        return False
    awaits_a_jump = bool(earlier & {"fine", "toCoda"}) and not any(one.jump for one in before)
    return "trio" in signs[0].marks or awaits_a_jump


def playing_order(signs: Sequence[Signs]) -> list[int]:
    """Returns indexes into `signs`, in the order in which their bars are played."""
    # Words such as "2nd time" may count repeats or jumps, so they are heeded unless that leaves more bars out.
    orders = [_Walk(signs, heeds_times).order() for heeds_times in (True, False)]
    return max(orders, key=lambda order: len(set(order)))


class _Replay(NamedTuple):
    """The way through after a da capo or dal segno."""

    jump_position: int
    last_position: int
    """The position of the jump or, if that stands in an ending, of the last ending of that group."""
    jump: Instruction
    stops: set[int]
    """The bars after any of which it ends."""


class _Walk:
    """Goes through the bars as a player does. Repeats are not taken again after a jump, unless the score says so."""

    def __init__(self, signs: Sequence[Signs], heeds_times: bool) -> None:
        self._signs = signs
        self._heeds_times = heeds_times
        self._position = 0
        self._repeat_start = 0
        self._time_through = 1
        self._visits: Counter[int] = Counter()
        self._jumped_from: set[int] = set()
        self._replay: _Replay | None = None

    def order(self) -> list[int]:
        """Returns the positions of the bars in the order played."""
        order: list[int] = []
        while self._position < len(self._signs) and len(order) < 2 * MAX_PASSES * len(self._signs):
            here = self._signs[self._position]
            if here.passes and self._position != self._repeat_start and self._pass_over_ending(here):
                continue
            if here.opens and self._position != self._repeat_start:
                self._start_afresh(self._position)
            order.append(self._position)
            self._visits[self._position] += 1
            self._move_on(here)
        return order

    def _start_afresh(self, position: int) -> None:
        """Moves to a position and takes it as the start of the next repeat, on its first pass."""
        self._position = self._repeat_start = position
        self._time_through = 1

    def _skips_repeats(self, here: Signs) -> bool:
        """Tells whether this bar is being replayed after a jump, with its repeats left out."""
        replay = self._replay
        if not replay or self._position > replay.last_position:
            return False
        return not replay.jump.with_repeats and not here.repeats_after_jump

    def _pass_over_ending(self, here: Signs) -> bool:
        """Moves on if this bar's ending is not the one to play now, and tells whether it did."""
        time = self._time_through
        if self._replay and self._skips_repeats(here):
            if (later := self._ending_after_the_jump(self._replay, here)) is not None:
                self._start_afresh(later)
                return True
            named = self._replay.jump.ending
            time = named if named and 0 < named <= here.group_passes else here.pass_after_jump
        if time in here.passes:
            return False
        self._position += 1
        if not self._is_in_ending(self._position):
            self._start_afresh(self._position)
        return True

    def _ending_after_the_jump(self, replay: _Replay, here: Signs) -> int | None:
        """Returns where these endings go on, if a lead sheet writes the last of them after its jump."""
        position = replay.jump_position + 1
        if position == len(self._signs) or self._signs[replay.jump_position].passes:
            return None
        passes = self._signs[position].passes
        is_next_number = bool(passes) and min(passes) == here.group_passes + 1
        return position if is_next_number and not replay.stops else None

    def _move_on(self, here: Signs) -> None:
        """Moves to the bar that is played after this one, by a repeat, a jump or simply the next."""
        position = self._position
        may_repeat = self._may_turn_back(here) and not self._skips_repeats(here)
        if (exit_position := self._timed_exit(here)) is not None:
            self._start_afresh(exit_position)
        elif here.jump and self._is_due(here.jump):
            self._jump(here.jump)
        elif may_repeat and self._time_through < _times(here):
            self._position = self._repeat_start
            self._time_through += 1
        elif self._replay and position in self._replay.stops:
            self._start_afresh(_after_the_jump(self._signs, self._replay.jump_position, here))
            self._replay = self._replay._replace(stops=set())
        elif here.jump and position not in self._jumped_from and not self._has_times(here.jump):
            self._jump(here.jump)
        elif self._ends_a_repeat(here) and not (here.passes and self._is_in_ending(position + 1)):
            self._start_afresh(position + 1)
        else:
            self._position += 1

    def _is_in_ending(self, position: int) -> bool:
        return position < len(self._signs) and bool(self._signs[position].passes)

    def _ends_a_repeat(self, here: Signs) -> bool:
        return here.ends_ending if here.passes and not here.opens else here.closes

    def _may_turn_back(self, here: Signs) -> bool:
        """Tells whether a repeat may go back to its start after this bar."""
        # Any ending but the last turns back even if its repeat sign is missing, unless a jump stands in its place.
        is_early_ending = any(time < here.group_passes for time in here.passes)
        return self._ends_a_repeat(here) and (here.closes or (is_early_ending and not here.jump))

    def _has_times(self, instruction: Instruction) -> bool:
        """Tells whether an instruction counts only on numbered passes, such as the "2nd time"."""
        return self._heeds_times and bool(instruction.times - {LAST_TIME})

    def _is_due(self, instruction: Instruction) -> bool:
        """Tells whether this is one of the numbered passes on which an instruction counts."""
        return self._has_times(instruction) and self._visits[self._position] in instruction.times

    def _timed_exit(self, here: Signs) -> int | None:
        """Returns where the music goes on, if a Fine or a To Coda leaves a repeat on this time through."""
        leaving = here.marks.get("toCoda") or here.marks.get("fine")
        if not leaving or not self._heeds_times:
            return None
        later = range(self._position, len(self._signs))
        closing = next((n for n in later if self._signs[n].closes or self._signs[n].jump), None)
        if closing is None:
            return None
        if self._has_times(leaving):
            is_now = self._is_due(leaving)
        else:
            is_meant = LAST_TIME in leaving.times or leaving.function == "toCoda"
            awaits_a_jump = any(self._signs[n].jump for n in later)
            is_now = is_meant and not awaits_a_jump and self._time_through == _times(self._signs[closing])
        return _after_the_jump(self._signs, closing, here) if is_now else None

    def _jump(self, jump: Instruction) -> None:
        """Takes a da capo or dal segno, and notes where the replay will end."""
        position = self._position
        self._jumped_from.add(position)
        target = _segno(self._signs, position, jump.name) if jump.function == "dalSegno" else 0
        stops = _stops(self._signs, target, position)
        if self._heeds_times:
            stops = {stop for stop in stops if not any(map(self._has_times, self._signs[stop].marks.values()))}
        last = position
        while self._signs[position].passes and self._is_in_ending(last + 1):
            last += 1
        self._replay = _Replay(position, last, jump, stops)
        self._start_afresh(target)


def _times(signs: Signs) -> int:
    """Returns how often the repeat is played that may turn back at this bar."""
    return max(signs.group_passes, signs.times) if signs.closes else signs.group_passes


def _first_bar_with_sign(signs: Sequence[Signs], positions: range, function: Function, name: str) -> int | None:
    """Returns the first of these bars that has the sign of this name, else the first with any such sign."""
    found = [position for position in positions if function in signs[position].marks]
    named = [position for position in found if signs[position].marks[function].name == name]
    return next(iter(named + found), None)


def _segno(signs: Sequence[Signs], jump: int, name: str) -> int:
    """Returns the position of the segno that the dal segno at `jump` goes back to, or 0 if there is none."""
    return _first_bar_with_sign(signs, range(jump, -1, -1), "segno", name) or 0


def _stops(signs: Sequence[Signs], target: int, jump: int) -> set[int]:
    """Returns the bars after any of which the second time through ends."""

    def positions_with_sign(function: Function) -> set[int]:
        return {position for position in range(target, jump + 1) if function in signs[position].marks}

    instruction = signs[jump].jump
    assert instruction
    has_coda = jump + 1 < len(signs)
    fine = positions_with_sign("fine")
    coda = _leading_to_next_coda(
        signs, positions_with_sign("toCoda") or (positions_with_sign("coda") if has_coda else set()), jump
    )
    segno = positions_with_sign("segno") - {target} if instruction.function == "daCapo" else set()
    if marked := {"fine": fine, "coda": coda, "segno": segno}.get(instruction.goal or "") or fine | coda:
        return marked
    # With nothing marked, a minuet ends where its trio begins, and anything else at a final barline.
    if trio := positions_with_sign("trio") - {target}:
        return {min(trio) - 1}
    return {position for position in range(target, jump) if signs[position].is_final}


def _leading_to_next_coda(signs: Sequence[Signs], stops: set[int], jump: int) -> set[int]:
    """Returns those of several To Coda signs that name the first coda after the jump, or else all of them."""
    coda = next((one.marks["coda"] for one in signs[jump + 1 :] if "coda" in one.marks), None)
    named = {stop for stop in stops if coda and _coda_name(signs[stop]) == coda.name}
    return named or stops


def _coda_name(signs: Signs) -> str:
    mark = signs.marks.get("toCoda") or signs.marks.get("coda")
    return mark.name if mark else ""


def _after_the_jump(signs: Sequence[Signs], jump: int, stop: Signs) -> int:
    """Returns where the music goes on from `stop`. What is written after a jump is played, called a coda or not."""
    if "fine" in stop.marks:
        return jump + 1
    return _first_bar_with_sign(signs, range(jump + 1, len(signs)), "coda", _coda_name(stop)) or jump + 1
