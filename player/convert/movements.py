"""Finds where one movement ends and the next begins, in a score that was converted as one."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from player.convert.splitting import start_movement_at
from player.mei import xml
from player.mei.xml import Element
from player.score.jump_words import function_of
from player.score.playing_order import goes_back
from player.score.signs import Signs, read_signs

_NUMBERED = re.compile(
    r"(?-i:[IVX]{1,5})(?:[.:)]|$|\s+(?=[-–]|(?-i:[A-Z])))|(?:n[or°]\.?\s*\d+|\d+\.(?!\d))\s*\S?", re.I
)
_NAMED = re.compile(
    r"(?:tempo di )?(?:m[ei]nuett?o?|scherzo|finale|rond(?:o|eau)|romanz[ea]|romance|intermezzo|allemand[ae]|courante"
    r"|corrente|saraband[ae]|gigue|giga|gavott[ae]|bourr[ée]e|\w+ (?:movement|satz)|movement \w+)\b",
    re.IGNORECASE,
)
_CONTINUING = re.compile(r"\W*(?:coda|var(?:iation|iazione|iatio)?|double)\b", re.IGNORECASE)
_VARIATION = re.compile(r"\W*var(?:iation|iazione|iatio)?\b", re.IGNORECASE)
_LONGEST_NAME = 80
_FEWEST_BARS_UNMARKED = 400
_LONGEST_INTRODUCTION_BARS = 60


class Opening(NamedTuple):
    """What only the source knows of a bar."""

    title: str = ""
    is_on_a_new_page: bool = False
    has_meter: bool = False


class _Heading(NamedTuple):
    """The title and the tempo that stand over a bar."""

    title: str
    tempo: str
    goes_on: bool
    """Whether it names a part of the movement before, such as a trio."""
    has_coda_sign: bool


def split_movements(root: Element, openings: Mapping[Element, Opening]) -> None:
    """Splits each score where a new movement seems to begin, and names the movements. `openings` has every measure."""
    for score in root.findall("music/body//score"):
        measures = list(score.iter("measure"))
        controls = [list(measure.iterchildren("repeatMark", "dir", "tempo", "reh")) for measure in measures]
        starts = _starts(measures, read_signs(measures, controls), openings) if measures else []
        made = []
        for start in reversed(starts):
            if start == 0 or start_movement_at(score, measures[start]):
                made.append(start)
        if len(made) > 1:
            for start in made:
                _name(measures[start], openings[measures[start]])


def split_at(root: Element, titles: Mapping[Element, str]) -> None:
    """Starts a movement with its title at each of these measures. The first of them must be the score's first."""
    score = next(root.iter("score"))
    measures = list(titles)
    for measure in reversed(measures[1:]):
        start_movement_at(score, measure)
    for measure, title in titles.items():
        if title and len(titles) > 1 and (movement := xml.ancestor(measure, "mdiv")) is not None:
            movement.set("label", title)


def _title_and_tempo(measure: Element, opening: Opening) -> _Heading:
    """Returns a measure's title and tempo, from the words over the top staff."""
    above = [
        control
        for control in measure.iterchildren("dir", "tempo", "reh")
        if control.get("staff", "1").split()[:1] == ["1"]
        and control.get("place") != "below"
        # I, V and X are also rehearsal letters.
        and (control.tag != "reh" or len(xml.plain_text(control)) > 2)
    ]
    texts = [text for text in (*map(xml.plain_text, above), opening.title) if text]
    titles = [text for text in texts if _NUMBERED.match(text)] or [text for text in texts if _NAMED.match(text)]
    tempi = (xml.plain_text(control) for control in above if control.tag == "tempo" or _is_bold(control))
    tempo = next((text for text in tempi if text not in titles[:1] and re.match(r"[^\W\d]{3}", text)), "")
    continuing = any(function_of(text) == "trio" or _CONTINUING.match(text) for text in texts)
    codas = [xml.plain_text(mark) for mark in measure.iterchildren("repeatMark") if mark.get("func") == "coda"]
    # The numeral of a variation may stand apart from the word.
    is_numbered = any(map(_NUMBERED.match, texts)) and not any(map(_VARIATION.match, texts))
    goes_on = (continuing or any(codas)) and not is_numbered
    return _Heading(next(iter(titles), opening.title), tempo, goes_on, bool(codas))


def _is_bold(control: Element) -> bool:
    return any(rend.get("fontweight") == "bold" for rend in control.iter("rend"))


def _number(measure: Element) -> int | None:
    """Returns a measure's number, or None if its `@n` is not a plain number."""
    number = measure.get("n", "")
    return int(number) if number.isdecimal() and len(number) < 7 else None


def _numbers_restart(measures: Sequence[Element], index: int) -> bool:
    """Tells whether the bar numbers begin again with this measure: at 1, or at a pickup before 1."""
    earlier = (_number(measure) for measure in reversed(measures[max(index - 8, 0) : index]))
    if next(filter(None, earlier), 0) < 2:
        return False
    if _number(measures[index]) == 1:
        return not _is_pickup(measures, index - 1)
    return _is_pickup(measures, index)


def _is_pickup(measures: Sequence[Element], index: int) -> bool:
    """Tells whether this measure is a pickup to a bar 1, and not the short last bar of the movement before."""
    measure = measures[index]
    if index + 1 == len(measures) or _number(measures[index + 1]) != 1 or _number(measure):
        return False
    closes = measure.get("right") in ("end", "rptend", "dbl") or xml.ancestor(measure, "ending") is not None
    return _number(measure) == 0 or (measure.get("metcon") == "false" and not closes)


def _looks_like_a_start(measures: Sequence[Element], signs: Sequence[Signs], index: int, opening: Opening) -> bool:
    """Tells whether a measure looks like a movement's first, by its heading, its number and the barline before it."""
    before = signs[index - 1]
    ends = before.is_final or before.closes or before.jump is not None
    restarts = _numbers_restart(measures, index)
    if not (ends or restarts or opening.has_meter) or signs[index].passes:
        return False
    heading = _title_and_tempo(measures[index], opening)
    # To make a program play on after a da capo, people put a coda sign on the next movement.
    if heading.goes_on or (heading.has_coda_sign and not restarts and not heading.title):
        return False
    if restarts:
        return True
    if before.is_final:
        has_own_opening = bool(heading.title or heading.tempo) or opening.has_meter
        return has_own_opening or not _is_inside_a_section(measures, signs, index)
    is_numbered = bool(_NUMBERED.match(heading.title))
    if not ends:
        is_named = bool(_NAMED.match(heading.title)) and not heading.title.lower().startswith("tempo")
        is_at_a_double_bar = measures[index - 1].get("right") == "dbl"
        return is_at_a_double_bar if is_numbered else is_named
    is_headed = bool(heading.title) or (bool(heading.tempo) and (opening.is_on_a_new_page or before.jump is not None))
    # A lone numeral may be a violin's string.
    return (is_headed and opening.has_meter) or (is_numbered and len(heading.title) > 4)


def _is_inside_a_section(measures: Sequence[Element], signs: Sequence[Signs], index: int) -> bool:
    """Tells whether the final barline before this bar only closes the first half of a variation or a dance."""
    if signs[index - 1].passes and signs[index].opens:
        return True
    for measure in reversed(measures[max(index - _LONGEST_INTRODUCTION_BARS, 0) : index]):
        texts = [xml.plain_text(control) for control in measure.iterchildren("dir", "tempo", "reh")]
        if any(map(_VARIATION.match, texts)):
            return signs[index].opens
    return False


def _starts(measures: Sequence[Element], signs: Sequence[Signs], openings: Mapping[Element, Opening]) -> list[int]:
    """Returns the index of each movement's first measure, from 0."""
    likely = [
        index
        for index in range(1, len(measures))
        if _looks_like_a_start(measures, signs, index, openings[measures[index]])
    ]
    starts = [0]
    for index, stop in zip(likely, [*likely[1:], len(measures)], strict=False):
        is_numbered = _NUMBERED.match(_title_and_tempo(measures[index], openings[measures[index]]).title)
        if is_numbered or not _belongs_before(
            signs[index:stop], signs[starts[-1] : index], _numbers_restart(measures, index)
        ):
            starts.append(index)
    if len(measures) >= _FEWEST_BARS_UNMARKED and not any(signs[index - 1].is_final for index in starts[1:]):
        starts = _with_unmarked(measures, signs, openings, starts)
    unmarked = (_start_of_a_da_capo(measures, signs, openings, *ends) for ends in pairwise([*starts, len(measures)]))
    return sorted({*starts, *filter(None, unmarked)})


def _with_unmarked(
    measures: Sequence[Element], signs: Sequence[Signs], openings: Mapping[Element, Opening], starts: list[int]
) -> list[int]:
    """Returns the `starts` with those added that only a silence and then a new meter and tempo mark.

    Some programs export no final barlines.
    """
    found = list(starts)
    for index, (before, measure) in enumerate(pairwise(measures), 1):
        opening = openings[measure]
        if not opening.has_meter or before.get("right") not in (None, "single") or signs[index].passes:
            continue
        heading = _title_and_tempo(measure, opening)
        is_apart = all(abs(index - start) > _LONGEST_INTRODUCTION_BARS for start in (*found, len(measures)))
        is_silent = all(
            layer.xpath("*[last()][self::rest or self::mRest or self::space]") for layer in before.iter("layer")
        )
        if (
            heading.tempo
            and not heading.goes_on
            and is_apart
            and (is_silent or signs[index].opens or "metcon" in before.attrib)
        ):
            found.append(index)
    return sorted(found)


def _start_of_a_da_capo(
    measures: Sequence[Element], signs: Sequence[Signs], openings: Mapping[Element, Opening], first: int, stop: int
) -> int | None:
    """Returns the start of an unmarked movement that a da capo between `first` and `stop` goes back to, or None.

    Some files mark a new movement by a meter and a tempo alone. A da capo does not go back past one far in.
    """
    jump = next((index for index in range(first, stop) if "daCapo" in signs[index].marks), first)
    end = next((index for index in range(first, jump) if signs[index].has_mark("fine", "trio", "toCoda")), first)
    for index in range(end - 1, first + _LONGEST_INTRODUCTION_BARS, -1):
        opening = openings[measures[index]]
        if opening.has_meter and _title_and_tempo(measures[index], opening).tempo:
            return index
    return None


def _belongs_before(signs: Sequence[Signs], before: Sequence[Signs], restarts: bool) -> bool:
    """Tells whether the bars with these `signs` belong to the movement `before` them, as a trio does.

    `restarts` says whether their bar numbers begin again.
    """
    if goes_back(signs, before):
        return True
    # A final barline with no Fine at it, and then a da capo with no end marked: a trio that is not called one.
    has_own_end = any(one.has_mark("fine", "toCoda", "trio", "segno") or one.is_final for one in signs[:-1])
    return not restarts and not has_own_end and any(one.jump for one in signs) and not any(one.jump for one in before)


def _name(measure: Element, opening: Opening) -> None:
    """Labels the movement that begins with this measure, after its heading."""
    heading = _title_and_tempo(measure, opening)
    title = heading.title
    tempo = heading.tempo
    is_bare_number = not re.search(r"[^\W\d]{3}", re.sub(r"^[IVX]+", "", title))
    name = f"{title.rstrip('.')}. {tempo}" if title and tempo and is_bare_number else title or tempo
    if name and (movement := xml.ancestor(measure, "mdiv")) is not None:
        movement.set("label", name[:_LONGEST_NAME])
        # The name is drawn as a heading, and would stand there twice.
        for control in measure.findall("dir"):
            if xml.plain_text(control) == title and len(name) <= _LONGEST_NAME:
                measure.remove(control)
