"""Repeat signs, endings and jumps. They are taken out of the source, and written into the MEI as we read them."""

import re
from dataclasses import dataclass, field

from lxml import etree

from player.convert.musicxml.timing import PartBar
from player.mei import xml
from player.mei.xml import Element
from player.score.jump_words import JUMPS, TIME_ONLY_TYPE, Function, function_of
from player.score.signs import REPEAT_AFTER_JUMP_TYPE, REPEAT_COUNT_TYPE

_SOUNDS: dict[str, Function] = {
    "dacapo": "daCapo",
    "dalsegno": "dalSegno",
    "fine": "fine",
    "tocoda": "toCoda",
    "segno": "segno",
    "coda": "coda",
}
_SIGNS: dict[object, Function] = {"segno": "segno", "coda": "coda"}
_USUAL_TEXT = {"daCapo": "D.C.", "dalSegno": "D.S.", "fine": "Fine", "toCoda": "To Coda"}


@dataclass(slots=True)
class Mark:
    """A jump, or a sign that one refers to."""

    words: str = ""
    name: str = ""
    """The name of the segno or coda that it is, or leads to."""
    times: tuple[str, ...] = ()
    """The times through on which it counts, if it says."""


@dataclass(slots=True)
class BarSigns:
    """The repeat signs, endings and jumps of one bar, gathered from all the parts."""

    opens: bool = False
    closes: bool = False
    times: int = 2
    repeats_after_jump: bool = False
    ending: tuple[str, str] | None = None
    """The number and the text of one that starts here."""
    ending_stop: tuple[str, str] | None = None
    """The number, and whether it is "stop" or "discontinue"."""
    marks: dict[Function, Mark] = field(default_factory=dict)
    has_sound: bool = False
    """Whether a `<sound>` confirms that a jump belongs to this very bar."""


def take_bar_signs(columns: list[list[PartBar]]) -> list[BarSigns]:
    """Takes the repeat signs, endings and jumps out of the source, and returns those of each bar.

    `columns` has, for each bar, that bar of every part.
    """
    bar_signs = [BarSigns() for _ in columns]
    for index, column in enumerate(columns):
        for bar in column:
            for _, element in bar.others:
                if element.tag == "barline":
                    _take_barline(element, bar_signs, index)
                elif element.tag in ("direction", "sound"):
                    _take_direction(element, bar_signs[index])
    _move_jumps_to_their_barlines(columns, bar_signs)
    _forget_needless_names(bar_signs)
    return bar_signs


def _forget_needless_names(bar_signs: list[BarSigns]) -> None:
    """Clears the names of segnos and codas, unless there are two signs of a kind with different ones."""
    families: tuple[tuple[Function, Function], ...] = (("segno", "dalSegno"), ("coda", "toCoda"))
    for sign, leading_to_it in families:
        names = {here.marks[sign].name for here in bar_signs if sign in here.marks}
        if len(names) > 1:
            continue
        for here in bar_signs:
            for function in here.marks.keys() & {sign, leading_to_it}:
                here.marks[function].name = ""


def _move_jumps_to_their_barlines(columns: list[list[PartBar]], bar_signs: list[BarSigns]) -> None:
    """Moves a jump on by one bar, where it stands just before the last bar of a section.

    Long words are often hung on the last bar but one, so that they end above the barline.
    """

    def ends_a_section(index: int) -> bool:
        """Tells whether this bar is the last, closes with a sign or special barline, or comes before a new start.

        A new start is a segno, a coda, an opening repeat or a time signature.
        """
        style = columns[index][0].element.findtext("barline[last()]/bar-style", "regular")
        if index + 1 == len(bar_signs) or bar_signs[index].closes or bar_signs[index].ending_stop or style != "regular":
            return True
        starts = {"coda", "segno"}.intersection(bar_signs[index + 1].marks)
        return (
            bool(starts)
            or bar_signs[index + 1].opens
            or columns[index + 1][0].element.find("attributes/time") is not None
        )

    for index, here in enumerate(bar_signs[:-1]):
        for function in JUMPS:
            if (
                function in here.marks
                and not here.has_sound
                and not ends_a_section(index)
                and ends_a_section(index + 1)
            ):
                bar_signs[index + 1].marks[function] = here.marks.pop(function)


def _take_barline(barline: Element, bar_signs: list[BarSigns], index: int) -> None:
    """Moves the repeat signs, endings, segno and coda of a `barline` in bar `index` into the signs of their bars."""
    here = bar_signs[index]
    side = barline.get("location", "right")
    before = bar_signs[index - 1] if side == "left" and index else here
    after = bar_signs[index + 1] if side == "right" and index + 1 < len(bar_signs) else here
    for repeat in barline.findall("repeat"):
        if repeat.get("direction") == "forward":
            after.opens = True
        else:
            before.closes = True
            before.times = max(before.times, round(xml.positive(repeat, "times") or 2))
            before.repeats_after_jump |= repeat.get("after-jump") == "yes"
        etree.strip_elements(barline, "bar-style")
    for ending in barline.findall("ending"):
        number = xml.fold_white_space(ending.get("number"))
        if ending.get("type") == "start":
            here.ending = here.ending or (number, xml.fold_white_space(ending.text))
        else:
            here.ending_stop = here.ending_stop or (number, ending.get("type", ""))
    for sign, function in _SIGNS.items():
        if barline.find(str(sign)) is not None or barline.get(str(sign)):
            owner = after if function == "segno" or side == "left" else here
            owner.marks.setdefault(function, Mark(name=barline.get(str(sign), "")))
    etree.strip_elements(barline, "repeat", "ending", "segno", "coda")


def _take_direction(direction: Element, bar_signs: BarSigns) -> None:
    """Moves any jump, segno or coda that a `direction` or `sound` states into the bar's signs."""
    if next(direction.iter("words", "sound", "segno", "coda"), None) is None:
        return
    text = xml.fold_white_space(" ".join(words.text or "" for words in direction.iter("words")))
    names: dict[Function, str] = {}
    times: tuple[str, ...] = ()
    for sound in direction.iter("sound"):
        values = {function: sound.attrib.pop(attribute, "no") for attribute, function in _SOUNDS.items()}
        names |= {function: value for function, value in values.items() if value != "no"}
        times += tuple(re.findall(r"\d{1,2}", sound.get("time-only", "")))
        if sound.attrib.pop("forward-repeat", "no") == "yes":
            bar_signs.opens = True
    found = list(names)
    if set(JUMPS).intersection(found):
        bar_signs.has_sound = True
    signs = [_SIGNS[sign.tag] for sign in direction.iter("segno", "coda")]
    worded = function_of(f"{text} {signs[0]}" if signs and text and not function_of(text) else text)
    if worded == "trio":
        worded = None
    # The words are what a player sees, but which kind of jump it is the sound knows better.
    if worded and not (worded == "daCapo" and "dalSegno" in found):
        found = [worded]
    found = found or signs[:1]
    for function in found:
        mark = bar_signs.marks.setdefault(function, Mark())
        mark.words = mark.words or (text if worded else "")
        mark.times = mark.times or times
        if function not in ("daCapo", "fine"):
            mark.name = mark.name or names.get(function, "")
    if found:
        etree.strip_elements(direction, "segno", "coda", *(["words"] if worded else []))


def write_bar_signs(measures: list[Element], bar_signs: list[BarSigns], last_beats: list[float]) -> None:
    """Writes each bar's repeat signs, jumps and endings into the MEI.

    `last_beats` has the `@tstamp` of each closing barline.
    """
    for measure, here, last_beat in zip(measures, bar_signs, last_beats, strict=True):
        if here.opens:
            measure.set("left", "rptstart")
        if here.closes:
            measure.set("right", "rptend")
        types = [f"{REPEAT_COUNT_TYPE}{here.times}"] if here.closes and here.times > 2 else []
        if here.repeats_after_jump:
            types.append(REPEAT_AFTER_JUMP_TYPE)
        if types:
            measure.set("type", " ".join(types))
        for function, mark in here.marks.items():
            measure.append(_repeat_mark(function, mark, 1.0 if function in ("segno", "coda") else last_beat))
    for first, last in _brackets(bar_signs):
        _wrap(measures[first], measures[last], bar_signs[first], bar_signs[last])


def _repeat_mark(function: Function, mark: Mark, beat: float) -> Element:
    """Returns the `repeatMark` element for a jump or a sign on this beat."""
    element = etree.Element("repeatMark", staff="1", place="above", tstamp=f"{beat:g}")
    element.set("func", "coda" if function == "toCoda" else function)
    if mark.name:
        element.set("label", mark.name)
    if mark.times:
        element.set("type", " ".join(TIME_ONLY_TYPE + time for time in mark.times))
    if words := mark.words or _USUAL_TEXT.get(function):
        etree.SubElement(element, "rend", halign="left" if beat == 1 else "right").text = words
    return element


def _brackets(bar_signs: list[BarSigns]) -> list[tuple[int, int]]:
    """Returns the first and last bar of each ending.

    One that is never closed ends at its repeat sign, or with its first bar.
    """
    found: list[tuple[int, int]] = []
    for first, here in enumerate(bar_signs):
        if found and first <= found[-1][1]:
            continue
        if not here.ending and not (here.ending_stop and (here.closes or (found and found[-1][1] == first - 1))):
            continue
        last = first
        for index in range(first, len(bar_signs)):
            if index > first and (bar_signs[index].ending or bar_signs[index].opens):
                is_first_time = "1" in (here.ending or ("", ""))[0]
                last = index - 1 if bar_signs[index].ending and is_first_time else first
                break
            if bar_signs[index].ending_stop or (
                bar_signs[index].closes and (index == first or _turns_back(bar_signs, first, index))
            ):
                last = index
                break
        found.append((first, last))
    return found


def _turns_back(bar_signs: list[BarSigns], first: int, closing: int) -> bool:
    """Tells whether the repeat sign in bar `closing` belongs to the unclosed ending that begins in bar `first`.

    Otherwise it belongs to the next section.
    """
    follows_a_repeat = first > 0 and bar_signs[first - 1].closes
    return not follows_a_repeat or (closing + 1 < len(bar_signs) and bar_signs[closing + 1].ending is not None)


def _wrap(first: Element, last: Element, opening: BarSigns, closing: BarSigns) -> None:
    """Wraps the measures from `first` to `last` in an `ending`. `opening` and `closing` are the signs of those two."""
    number, text = opening.ending or ("1" if opening.closes else (opening.ending_stop or ("", ""))[0], "")
    ending = etree.Element("ending")
    if number:
        ending.set("n", number)
    # The text may count differently, or be words; then the number alone says when it is played.
    if text and (not number or _digits(text) == _digits(number)):
        ending.set("label", text)
    if not closing.ending_stop or closing.ending_stop[1] != "stop":
        ending.set("lendsym", "none")
    members = [first]
    while members[-1] is not last and (following := members[-1].getnext()) is not None:
        members.append(following)
    first.addprevious(ending)
    ending.extend(members)


def _digits(text: str) -> list[str]:
    return [character for character in text if character.isdecimal()]
