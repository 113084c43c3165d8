"""The playing order that repeat signs, endings and jump directions give."""

import re
from collections.abc import Sequence

from player.score.model import Bar, Movement
from player.score.signs import MAX_PASSES, Signs, read_signs
from player.score.words import function_of


def marked_orders(bars: Sequence[Bar], movements: Sequence[Movement]) -> list[list[int]]:
    """For each movement. That of a trio holds the return of its minuet, from the movement before."""
    orders: list[list[int]] = []
    signs: list[Signs] = []
    minuet = 0
    for movement in movements:
        first = movement.bars.start
        here = bars[first : movement.bars.stop]
        own = read_signs([bar.element for bar in here], [bar.controls for bar in here])
        if own and function_of(movement.label) == "trio":
            own[0].marks.add("trio")
        is_numbered = re.match(r"[IVX]+\b(?!.*\bTrio)", movement.label)
        if is_numbered or not goes_back(own, signs[minuet:]):
            minuet = first
        elif own:
            own[0].marks.add("trio")
            own[0].opens = True
        signs += own
        order = [minuet + position for position in _order(signs[minuet:])]
        orders.append(order[next((step for step, bar in enumerate(order) if bar >= first), len(order)) :])
    return orders


def goes_back(signs: Sequence[Signs], before: Sequence[Signs]) -> bool:
    """Whether a jump in these bars is meant to lead into those before them."""
    position = next((n for n, one in enumerate(signs) if one.jump), None)
    if position is None or not before:
        return False
    jump, ahead = signs[position].jump, [mark for one in signs[:position] for mark in one.marks]
    earlier = {mark for one in before for mark in one.marks}
    assert jump
    if jump.function == "dalSegno":
        return "segno" not in ahead and "segno" in earlier
    if {"fine", "toCoda"}.intersection(ahead) or any("trio" in one.marks for one in signs[1:position]):
        return False
    awaits_a_jump = bool(earlier & {"fine", "toCoda"}) and not any(one.jump for one in before)
    return "trio" in signs[0].marks or awaits_a_jump


def _order(signs: Sequence[Signs]) -> list[int]:
    """Every repeat taken; none again on the way through after a da capo or dal segno, unless that says so."""
    order: list[int] = []
    jumped_from: set[int] = set()
    position, start, time_through = 0, 0, 1
    replay_until, stops, with_repeats = -1, set[int](), False
    while position < len(signs) and len(order) < 2 * MAX_PASSES * len(signs):
        here = signs[position]
        skips_repeats = position <= replay_until and not with_repeats
        if (
            here.passes
            and (here.pass_after_jump if skips_repeats else time_through) not in here.passes
            and position != start
        ):
            position += 1
            if position < len(signs) and not signs[position].passes:
                start, time_through = position, 1
            continue
        if here.opens and position != start:
            start, time_through = position, 1
        order.append(position)
        repeats = here.closes if not here.passes or here.opens else here.ends_ending
        if repeats and not skips_repeats and time_through < _times(here):
            position, time_through = start, time_through + 1
        elif position in stops:
            position = start = _after_the_jump(signs, replay_until, by_coda_sign="fine" not in here.marks)
            time_through, stops = 1, set()
        elif here.jump and position not in jumped_from:
            jumped_from.add(position)
            replay_until, with_repeats = position, here.jump.with_repeats
            target = _segno(signs, position) if here.jump.function == "dalSegno" else 0
            stops = _stops(signs, target, position)
            position, start, time_through = target, target, 1
        else:
            position += 1
            if repeats:
                start, time_through = position, 1
    return order


def _times(signs: Signs) -> int:
    """That the repeat is played which may turn back at this bar."""
    return max(signs.group_passes, signs.times) if signs.closes else signs.group_passes


def _segno(signs: Sequence[Signs], jump: int) -> int:
    return next((position for position in range(jump, -1, -1) if "segno" in signs[position].marks), 0)


def _stops(signs: Sequence[Signs], target: int, jump: int) -> set[int]:
    """The bars after any of which the second time through ends."""

    def having(*marks: str) -> set[int]:
        return {position for position in range(target, jump + 1) if signs[position].marks.intersection(marks)}

    instruction = signs[jump].jump
    assert instruction
    has_coda = jump + 1 < len(signs)
    fine, coda = having("fine"), having("toCoda") or (having("coda") if has_coda else set())
    segno = having("segno") - {target} if instruction.function == "daCapo" else set()
    if marked := {"fine": fine, "coda": coda, "segno": segno}.get(instruction.goal or "") or fine | coda:
        return marked
    # With nothing marked, a minuet ends where its trio begins, and anything else at a final barline.
    if trio := having("trio") - {target}:
        return {min(trio) - 1}
    return {position for position in range(target, jump) if signs[position].is_final}


def _after_the_jump(signs: Sequence[Signs], jump: int, by_coda_sign: bool) -> int:
    """What is written after a da capo is played after it, be it called a coda or not."""
    later = range(jump + 1, len(signs))
    return next((position for position in later if by_coda_sign and "coda" in signs[position].marks), jump + 1)
