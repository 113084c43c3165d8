"""The playing order that repeat signs, endings and jump directions give."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise

from player.mei import xml
from player.mei.xml import Element
from player.score.model import Bar

_MAX_PASSES = 20
_SEGNO_SIGNS = "\U0001d10b\ue047"
_CODA_SIGNS = "\U0001d10c\ue048\ue049⊕"
_WORDS = {
    "daCapo": re.compile(r"\b(?:d\.\s?c\b|(?-i:DC)\b|da\s*capo)|[\U0001d10a\ue046]", re.IGNORECASE),
    "dalSegno": re.compile(r"\b(?:d\.\s?s\b|(?-i:DS)\b|dall?'?\s*segno)|[\U0001d109\ue045]", re.IGNORECASE),
    "fine": re.compile(r"^\W*(?:il\s+)?fine?\W*$", re.IGNORECASE),
    "toCoda": re.compile(rf"^\W*(?:to|al|alla|zur|à la)\s+(?:coda|[{_CODA_SIGNS}])\W*$", re.IGNORECASE),
    "coda": re.compile(rf"^\W*(?:coda|[{_CODA_SIGNS}])\W*$", re.IGNORECASE),
    "segno": re.compile(rf"^\W*(?:segno|[{_SEGNO_SIGNS}])\W*$", re.IGNORECASE),
}
_NEGATED = re.compile(r"\b(?:senza|ohne|sans|no|without)\s+(?:d\.|da\s|dal\s)", re.IGNORECASE)
_GLYPHS = {"segno": "segno", "coda": "coda", "E047": "segno", "E048": "coda"}


@dataclass(slots=True)
class _Signs:
    opens: bool = False
    closes: bool = False
    marks: set[str] = field(default_factory=set)
    passes: frozenset[int] = frozenset()
    """For a bar in an ending: the times through on which it is played."""
    group_passes: int = 0
    pass_after_jump: int = 0
    ends_ending: bool = False


def marked_order(bars: Sequence[Bar]) -> list[int]:
    """Every repeat taken once; none again on the way through after a da capo or dal segno."""
    signs = _read_signs(bars)
    order: list[int] = []
    jumped_from: set[int] = set()
    position, start, time_through, replay_until = 0, 0, 1, -1
    while position < len(bars) and len(order) < 2 * _MAX_PASSES * len(bars):
        here = signs[position]
        replaying = position <= replay_until
        if (
            here.passes
            and (here.pass_after_jump if replaying else time_through) not in here.passes
            and position != start
        ):
            position += 1
            if position < len(bars) and not signs[position].passes:
                start, time_through = position, 1
            continue
        if here.opens and position != start:
            start, time_through = position, 1
        order.append(bars[position].index)
        if replaying and "fine" in here.marks:
            break
        if replaying and here.marks & {"toCoda", "coda"} and replay_until + 1 < len(bars):
            later = range(replay_until + 1, len(bars))
            position = start = next((n for n in later if "coda" in signs[n].marks), later[0])
            time_through = 1
            continue
        repeats = here.closes if not here.passes or here.opens else here.ends_ending
        if repeats and not replaying and time_through < max(here.group_passes, 2 * here.closes):
            position, time_through = start, time_through + 1
            continue
        if here.marks & {"daCapo", "dalSegno"} and position not in jumped_from:
            jumped_from.add(position)
            replay_until = position
            segno = next((n for n in range(position, -1, -1) if "segno" in signs[n].marks), 0)
            position = segno if "dalSegno" in here.marks else 0
            continue
        position += 1
        if repeats:
            start, time_through = position, 1
    return order


def _read_signs(bars: Sequence[Bar]) -> list[_Signs]:
    signs = [
        _Signs(
            opens=bar.element.get("left") in ("rptstart", "rptboth"),
            closes=bar.element.get("right") in ("rptend", "rptboth"),
            marks={mark for control in bar.controls if (mark := _mark(control))},
        )
        for bar in bars
    ]
    # One barline may be written on either of its bars.
    for (left, before), (right, after) in pairwise(zip(bars, signs, strict=True)):
        after.opens |= left.element.get("right") in ("rptstart", "rptboth")
        before.closes |= right.element.get("left") in ("rptend", "rptboth")
    for group in _ending_groups(bars):
        numbers = [_passes(ending, default) for default, (ending, _) in enumerate(group, 1)]
        last = max(map(max, numbers))
        with_fine = [
            max(n) for n, (_, at) in zip(numbers, group, strict=True) if any("fine" in signs[p].marks for p in at)
        ]
        final = with_fine[-1] if with_fine else max(last, 2 * signs[group[-1][1][-1]].closes)
        for passes, (_, positions) in zip(numbers, group, strict=True):
            for position in positions:
                signs[position].passes, signs[position].group_passes = passes, last
                signs[position].pass_after_jump = final
            signs[positions[-1]].ends_ending = True
    return signs


def _ending_groups(bars: Sequence[Bar]) -> list[list[tuple[Element, list[int]]]]:
    """Endings that follow one another, each with the positions of its bars."""
    groups: list[list[tuple[Element, list[int]]]] = []
    for ending, run in groupby(range(len(bars)), key=lambda position: xml.ancestor(bars[position].element, "ending")):
        positions = list(run)
        if ending is None:
            continue
        if groups and groups[-1][-1][1][-1] + 1 == positions[0]:
            previous, previous_positions = groups[-1][-1]
            # Converters split an ending at a system break.
            if ending.get("n") and previous.get("n") == ending.get("n"):
                previous_positions += positions
            else:
                groups[-1].append((ending, positions))
        else:
            groups.append([(ending, positions)])
    return groups


def _passes(ending: Element, default: int) -> frozenset[int]:
    for text in (ending.get("label", ""), ending.get("n", "")):
        ranges = re.findall(r"(\d{1,2})\.?(?:\s*[-–]\s*(\d{1,2}))?", text)
        numbers = {n for low, high in ranges for n in range(int(low), int(high or low) + 1) if 0 < n <= _MAX_PASSES}
        if numbers:
            return frozenset(numbers)
    return frozenset({default})


def _mark(control: Element) -> str | None:
    if control.tag not in ("repeatMark", "dir", "tempo", "reh"):
        return None
    text = xml.plain_text(control)
    worded = next((name for name, words in _WORDS.items() if words.search(text) and not _NEGATED.search(text)), None)
    if control.tag == "repeatMark" and worded != "toCoda":
        return control.get("func") or worded
    glyphs = (symbol.get("glyph.name") or symbol.get("glyph.num", "")[-4:].upper() for symbol in control.iter("symbol"))
    return worded or next(filter(None, map(_GLYPHS.get, glyphs)), None)
