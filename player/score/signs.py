"""The repeat signs, endings and instructions of each bar."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise

from player.mei import xml
from player.mei.xml import Element
from player.score.words import JUMPS, Function, Instruction, instruction_of, stated_times

MAX_PASSES = 20
REPEAT_COUNT_TYPE = "mscore-repeat-"
"""With a number, in a measure's `@type`. MEI has no attribute for it; this is how MuseScore writes it."""


@dataclass(slots=True)
class Signs:
    opens: bool = False
    closes: bool = False
    times: int = 2
    """That a repeat which closes here is played."""
    is_final: bool = False
    marks: set[Function] = field(default_factory=set)
    jump: Instruction | None = None
    passes: frozenset[int] = frozenset()
    """For a bar in an ending: the times through on which it is played."""
    group_passes: int = 0
    pass_after_jump: int = 0
    ends_ending: bool = False


@dataclass(slots=True)
class _Ending:
    passes: frozenset[int]
    first: int
    last: int


def read_signs(measures: Sequence[Element], controls: Sequence[Sequence[Element]]) -> list[Signs]:
    """`controls` has those of each measure."""
    signs = list(map(_own_signs, measures, controls))
    # One barline may be written on either of its bars.
    for (left, before), (right, after) in pairwise(zip(measures, signs, strict=True)):
        if left.get("right") in ("rptstart", "rptboth"):
            after.opens = True
        if right.get("left") in ("rptend", "rptboth"):
            before.closes = True
    _count_repeats(controls, signs)
    for group in _groups(_lengthened(_endings(measures), signs)):
        last = max(max(ending.passes) for ending in group)
        with_fine = [e for e in group if any("fine" in one.marks for one in signs[e.first : e.last + 1])]
        closing = signs[group[-1].last]
        final = max(last, closing.times) if closing.closes else last
        if with_fine:
            final = max(with_fine[-1].passes)
        for ending in group:
            for one in signs[ending.first : ending.last + 1]:
                one.passes, one.group_passes, one.pass_after_jump = ending.passes, last, final
            signs[ending.last].ends_ending = True
    return signs


def _count_repeats(controls: Sequence[Sequence[Element]], signs: list[Signs]) -> None:
    """Words may say how often, over the first bar of a repeat or over its last."""
    times = 0
    for written, own in zip(controls, signs, strict=True):
        if own.opens or own.closes:
            times = max([0 if own.opens else times, *filter(None, map(stated_times, written))])
        if own.closes:
            own.times, times = min(max(own.times, times), MAX_PASSES) if times > 2 else own.times, 0


def _own_signs(measure: Element, controls: Sequence[Element]) -> Signs:
    instructions = [one for control in controls if (one := instruction_of(control))]
    jumps = [one for one in instructions if one.function in JUMPS]
    count = re.search(rf"{REPEAT_COUNT_TYPE}(\d{{1,3}})", measure.get("type", ""))
    return Signs(
        opens=measure.get("left") in ("rptstart", "rptboth"),
        closes=measure.get("right") in ("rptend", "rptboth"),
        times=min(int(count[1]), MAX_PASSES) if count else 2,
        is_final=measure.get("right") == "end",
        marks={one.function for one in instructions},
        jump=max(jumps, key=lambda one: (one.function == "dalSegno", one.goal is not None), default=None),
    )


def _endings(measures: Sequence[Element]) -> list[_Ending]:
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
    for text in (ending.get("label", ""), ending.get("n", "")):
        ranges = re.findall(r"(\d{1,2})\.?(?:\s*[-–]\s*(\d{1,2}))?", text)
        numbers = {n for low, high in ranges for n in range(int(low), int(high or low) + 1) if 0 < n <= MAX_PASSES}
        if numbers:
            return frozenset(numbers)
    return frozenset()


def _lengthened(endings: list[_Ending], signs: list[Signs]) -> list[_Ending]:
    """A bracket is often drawn over the first bars of a long ending only. The ending lasts until its repeat sign."""
    for ending, following in zip(endings, [*endings[1:], None], strict=False):
        if signs[ending.last].closes:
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
    """Endings that follow one another."""
    groups: list[list[_Ending]] = []
    for ending in endings:
        if groups and groups[-1][-1].last + 1 == ending.first:
            groups[-1].append(ending)
        else:
            groups.append([ending])
    return groups
