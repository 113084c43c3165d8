"""The repeat signs, endings and instructions of each bar."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise

from player.mei import xml
from player.mei.xml import Element
from player.score.barlines import CLOSES_REPEAT, OPENS_REPEAT, Barlines, barlines_of
from player.score.jump_words import JUMPS, Function, Instruction, instruction_of, ordinals_in, stated_times

MAX_PASSES = 20
REPEAT_COUNT_TYPE = "mscore-repeat-"
"""The start of a word in a measure's `@type`, before the repeat count.

MEI has no attribute for it; MuseScore writes this.
"""
REPEAT_AFTER_JUMP_TYPE = "repeat-after-jump"
"""The word in `@type` of a measure that closes a repeat, if the repeat is also taken after a da capo or dal segno."""


@dataclass(slots=True)
class Signs:
    """What one bar says about the playing order: its repeat signs, its ending, and its jumps and marks."""

    opens: bool = False
    closes: bool = False
    times: int = 2
    """How often a repeat that closes here is played."""
    repeats_after_jump: bool = False
    """Whether the bar lies in a repeat that is also taken after a jump."""
    is_final: bool = False
    marks: dict[Function, Instruction] = field(default_factory=dict)
    jump: Instruction | None = None
    passes: frozenset[int] = frozenset()
    """The passes on which the bar is played, if it is in an ending."""
    group_passes: int = 0
    """The highest pass that any ending of its group names."""
    pass_after_jump: int = 0
    """The pass whose ending is taken after a da capo or dal segno."""
    ends_ending: bool = False

    def has_mark(self, *functions: Function) -> bool:
        return any(function in self.marks for function in functions)


@dataclass(slots=True)
class _Ending:
    passes: frozenset[int]
    first: int
    last: int


def read_signs(
    measures: Sequence[Element], controls: Sequence[Sequence[Element]], barlines: Sequence[Barlines] | None = None
) -> list[Signs]:
    """Returns the signs of each bar, from its measure, its control elements and its barlines."""
    barlines = barlines or [barlines_of(measure) for measure in measures]
    signs = list(map(_own_signs, measures, controls, barlines))
    # One barline may be written on either of its bars.
    for (left, before), (right, after) in pairwise(zip(barlines, signs, strict=True)):
        if left.right in OPENS_REPEAT:
            after.opens = True
        if right.left in CLOSES_REPEAT:
            before.closes = True
    _count_repeats(controls, signs)
    for group in _groups(_extend_endings_to_repeats(_endings(measures), signs)):
        _mark_endings(_counted_from_one(group, signs), signs)
    _mark_repeats_after_jump(signs)
    return signs


def _mark_endings(group: list[_Ending], signs: list[Signs]) -> None:
    """Fills in the passes of each bar in a group of endings."""
    last = max(max(ending.passes) for ending in group)
    with_fine = [e for e in group if any("fine" in one.marks for one in signs[e.first : e.last + 1])]
    closing = signs[group[-1].last]
    final = max(last, closing.times) if closing.closes else last
    if with_fine:
        final = max(with_fine[-1].passes)
    for ending in group:
        for one in signs[ending.first : ending.last + 1]:
            one.passes = ending.passes
            one.group_passes = last
            one.pass_after_jump = final
        signs[ending.last].ends_ending = True


def _mark_repeats_after_jump(signs: list[Signs]) -> None:
    """Spreads the mark from the bar that closes a repeat to all the endings of that repeat."""
    for closing in [position for position, one in enumerate(signs) if one.repeats_after_jump and one.passes]:
        for step in (-1, 1):
            position = closing + step
            while 0 <= position < len(signs) and signs[position].passes:
                signs[position].repeats_after_jump = True
                position += step


def _count_repeats(controls: Sequence[Sequence[Element]], signs: list[Signs]) -> None:
    """Sets each repeat's count from words such as "3 times" over its first or its last bar."""
    times = 0
    for written, own in zip(controls, signs, strict=True):
        if own.opens:
            times = 0
        if own.opens or own.closes:
            times = max([times, *filter(None, map(stated_times, written))])
        if own.closes:
            if times > 2:
                own.times = min(max(own.times, times), MAX_PASSES)
            times = 0


def _own_signs(measure: Element, controls: Sequence[Element], barlines: Barlines) -> Signs:
    """Returns the signs that one measure states itself, before its neighbours and endings are considered."""
    instructions = [one for control in controls if (one := instruction_of(control))]
    jumps = [one for one in instructions if one.function in JUMPS]
    types = measure.get("type", "")
    count = re.search(rf"{REPEAT_COUNT_TYPE}(\d{{1,3}})", types)
    return Signs(
        opens=barlines.left in OPENS_REPEAT,
        closes=barlines.right in CLOSES_REPEAT,
        times=min(int(count[1]), MAX_PASSES) if count else 2,
        repeats_after_jump=REPEAT_AFTER_JUMP_TYPE in types.split(),
        is_final=barlines.right == "end",
        # Where a sign stands beside its words, the one that says more counts.
        marks={one.function: one for one in sorted(instructions, key=lambda one: bool(one.name or one.times))},
        jump=max(jumps, key=lambda one: (one.function == "dalSegno", one.goal is not None), default=None),
    )


def _endings(measures: Sequence[Element]) -> list[_Ending]:
    """Returns the endings, each with its passes and the positions of its first and last measure."""
    endings: list[_Ending] = []
    previous_n = None
    for element, run in groupby(range(len(measures)), key=lambda position: xml.ancestor(measures[position], "ending")):
        positions = list(run)
        if element is None:
            continue
        follows = bool(endings) and endings[-1].last + 1 == positions[0]
        if follows and element.get("n") and element.get("n") == previous_n:
            # Converters split an ending at a system break.
            endings[-1].last = positions[-1]
        else:
            passes = _passes(element) or frozenset({max(endings[-1].passes) + 1 if follows else 1})
            endings.append(_Ending(passes, positions[0], positions[-1]))
        previous_n = element.get("n")
    return endings


def _passes(ending: Element) -> frozenset[int]:
    """Returns the passes that an ending's label or number names."""
    for text in (ending.get("label", ""), ending.get("n", "")):
        if numbers := {number for number in ordinals_in(text) if 0 < number <= MAX_PASSES}:
            return frozenset(numbers)
    return frozenset()


def _extend_endings_to_repeats(endings: list[_Ending], signs: list[Signs]) -> list[_Ending]:
    """Lengthens each ending up to its repeat sign. A bracket is often drawn over only the first bars of a long one."""
    for ending, following in zip(endings, [*endings[1:], None], strict=False):
        if signs[ending.last].closes or signs[ending.last].jump:
            continue
        has_partner = following is not None and min(following.passes) > min(ending.passes)
        if not has_partner and 1 not in ending.passes:
            continue
        limit = following.first if following else len(signs)
        for position in range(ending.last + 1, limit):
            if signs[position].opens:
                break
            if signs[position].closes:
                if 1 in ending.passes or position + 1 == limit:
                    ending.last = position
                break
    return endings


def _groups(endings: list[_Ending]) -> list[list[_Ending]]:
    """Returns the endings in groups that follow one another."""
    groups: list[list[_Ending]] = []
    for ending in endings:
        before = groups[-1][-1] if groups else None
        if before and before.last + 1 == ending.first:
            groups[-1].append(ending)
        else:
            groups.append([ending])
    return groups


def _counted_from_one(group: list[_Ending], signs: list[Signs]) -> list[_Ending]:
    """Renumbers a group of endings from 1. Some files count through the piece, so that the second pair is 3 and 4."""
    lowest = min(min(ending.passes) for ending in group)
    if lowest == 1 or len(group) == 1 or not signs[group[0].last].closes:
        return group
    return [_Ending(frozenset(n - lowest + 1 for n in ending.passes), ending.first, ending.last) for ending in group]
