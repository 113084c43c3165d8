"""Which bar of the score each row of a table of bar times means."""

import re
import statistics
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from player.base.problems import PlayerError
from player.formats.marks import BarRef, Counting, DataFile, Mark
from player.project.edition import Edition
from player.score.model import EPSILON_QUARTERS, Place
from player.score.score import Score

_SHORT_FIRST_BAR = 0.75


@dataclass(frozen=True)
class Choices:
    """None leaves a question to be settled from the table."""

    pickup: bool | None = None
    """Whether the table's first bar is the score's pickup."""
    counting: Counting | None = None
    last_is_end: bool | None = None


class Matched(NamedTuple):
    places: list[tuple[Mark, Place | None]]
    """None is the end of the music."""
    choices: Choices


def _is_short(score: Score, index: int) -> bool:
    return score.bars[index].quarters < score.bars[index].meter.quarters - EPSILON_QUARTERS


def _downbeats(score: Score, order: list[int]) -> list[int]:
    """Without pickups, and without the second half of a bar that a repeat sign splits."""
    kept: list[int] = []
    for before, index in pairwise([-1, *order]):
        bar = score.bars[index]
        opens = before < 0 or score.bars[before].movement != bar.movement
        room = bar.meter.quarters - score.bars[before].quarters if before in kept[-1:] else 0.0
        if not (_is_short(score, index) and (opens or bar.quarters <= room + EPSILON_QUARTERS)):
            kept.append(index)
    return kept


def _ref(mark: Mark) -> BarRef:
    return mark.bar or BarRef()


def match_bars(edition: Edition, data: DataFile, asked: Choices) -> Matched:
    score = edition.score
    if not any(bar.measured for bar in score.bars):
        raise PlayerError("the score has no bars to give these times to")
    rows = sorted(data.marks, key=lambda mark: mark.begin_s)
    marks = [mark for mark in rows if _ref(mark).beat == 1]
    if not marks:
        raise PlayerError("no row marks the start of a bar")
    numbered = all(_ref(mark).id or _ref(mark).number for mark in marks)
    if not numbered and any(_ref(mark).id or _ref(mark).number for mark in marks) and not data.in_recording_time:
        raise PlayerError("the bar number is missing", next(m.line for m in marks if not _ref(m).number))
    counting = asked.counting or data.counting or (_guess_counting(score, marks) if numbered else "played")
    has_pickup = _is_short(score, 0) and len(score.bars) > 1
    # Beats before the first downbeat are the pickup.
    lead_in = rows[0] if has_pickup and rows[0] is not marks[0] and asked.pickup is not False else None
    if counting == "written" and (numbered or data.in_recording_time):
        matched = _by_written_number(edition, marks, asked, data)
    else:
        matched = _by_count(edition, marks, asked, data, lead_in, has_pickup)
    first = matched.places[0][1]
    if lead_in and first and first.bar == 1:
        leading = rows.index(marks[0])
        beats = rows.index(marks[1]) - leading if marks[1:] else 1
        quarters = leading * score.bars[1].quarters / beats
        matched.places.insert(0, (lead_in, Place(0, max(0.0, score.bars[0].quarters - quarters))))
        return Matched(matched.places, Choices(True, matched.choices.counting, matched.choices.last_is_end))
    return matched


def _guess_counting(score: Score, marks: list[Mark]) -> Counting:
    if not all(_ref(mark).number.isdecimal() for mark in marks):
        return "written"
    numbers = [int(_ref(mark).number) for mark in marks]
    labels = [int(label) for label in map(score.bar_label, range(len(score.bars))) if label.isdecimal()]
    return "played" if numbers == sorted(numbers) and max(numbers) > max(labels, default=0) + 1 else "written"


def _place(score: Score, index: int, ref: BarRef) -> Place:
    bar = score.bars[index]
    quarters = ref.quarters
    if quarters >= bar.quarters:
        # Some tables count a pickup from where a whole bar would begin.
        quarters -= bar.meter.quarters - bar.quarters
    return Place(index, max(0.0, quarters) + ref.share * bar.quarters)


def _by_written_number(edition: Edition, marks: list[Mark], asked: Choices, data: DataFile) -> Matched:
    score, routes = edition.score, edition.routes
    by_label: dict[str, list[int]] = {}
    for index in range(len(score.bars)):
        by_label.setdefault(
            score.bar_label(index) if score.bars[index].n or index or not _is_short(score, 0) else "0", []
        ).append(index)
    last_is_end = data.last_is_end if asked.last_is_end is None else asked.last_is_end
    shift = -1 if asked.pickup and score.bars[0].n in (None, "0") and _ref(marks[0]).number == "1" else 0
    places: list[tuple[Mark, Place | None]] = []
    step = -1
    for mark in marks:
        ref = _ref(mark)
        number = str(int(ref.number) + shift) if re.fullmatch(r"[0-9]{1,9}", ref.number) else ref.number
        element = edition.document.ids.get(ref.id)
        by_id = None if element is None else score.place_of(element)
        bars = [by_id.bar] if by_id else [] if ref.id else by_label.get(number, [])
        if mark is marks[-1] and (last_is_end or (last_is_end is None and not bars and number.isdecimal())):
            places.append((mark, None))
            continue
        if not bars and not ref.id and not ref.number:
            bars = [routes.bar_at[choice] for choice in routes.choices_after(step)[:1]]
        if not bars:
            raise PlayerError(f'the score has no bar "{(ref.id or number)[:60]}"', mark.line)
        # Of bars that share a number, the one that playing on reaches first.
        inside = (ref.quarters or ref.share) and step >= 0 and routes.bar_at[step] in bars
        if not inside:
            candidates = (routes.next_step_of(bar, step) for bar in bars)
            step = min(candidates, key=lambda candidate: (candidate <= step, abs(candidate - step)))
        places.append((mark, _place(score, routes.bar_at[step], ref)))
    first = places[0][1]
    return Matched(
        places, Choices(bool(first and first.bar == 0 and _is_short(score, 0)), "written", places[-1][1] is None)
    )


def _by_count(
    edition: Edition, marks: list[Mark], asked: Choices, data: DataFile, lead_in: Mark | None, has_pickup: bool
) -> Matched:
    score = edition.score
    for mark in marks:
        if not re.fullmatch(r"[0-9]{0,9}", _ref(mark).number):
            raise PlayerError(f'"{_ref(mark).number[:60]}" is not a bar number', mark.line)
    numbers = [int(_ref(mark).number or count) for count, mark in enumerate(marks, 1)]
    if data.counts_every_measure:
        pickup, first_number = has_pickup, 0
    else:
        lengths_s = [later.begin_s - one.begin_s for one, later in pairwise(marks)]
        looks_short = len(lengths_s) > 2 and lengths_s[0] < _SHORT_FIRST_BAR * statistics.median(lengths_s[1:5])
        guessed = not lead_in and (numbers[0] == 0 or (numbers[0] == 1 and looks_short))
        pickup = has_pickup and (guessed if asked.pickup is None else asked.pickup)
        # Where the beats of the pickup were numbered as a bar, the first downbeat is bar 2.
        first_number = 2 if lead_in and _ref(lead_in).number == "1" and numbers[0] == 2 else min(numbers[0], 1)
    orders = edition.routes.whole_orders()
    if not data.counts_every_measure:
        opening = [0] if pickup else []
        orders = [opening + _downbeats(score, order) for order in orders]
    reach = max(numbers) - first_number
    last_is_end = data.last_is_end if asked.last_is_end is None else asked.last_is_end
    ends_inside = bool(_ref(marks[-1]).share)
    if last_is_end is None:
        wanted = [reach + 1, reach]
    elif last_is_end and not ends_inside:
        wanted = [reach]
    else:
        wanted = [reach + 1]
    order = next((order for order in orders if len(order) in wanted), orders[0])
    if last_is_end is None:
        last_is_end = len(order) == reach
    places: list[tuple[Mark, Place | None]] = []
    for mark, number in zip(marks, numbers, strict=True):
        if mark is marks[-1] and last_is_end:
            places.append((mark, None))
        elif 0 <= number - first_number < len(order):
            places.append((mark, _place(score, order[number - first_number], _ref(mark))))
        else:
            raise PlayerError(f"this would be bar {number} as played, but the score plays only {len(order)}", mark.line)
    return Matched(places, Choices(pickup, "played", last_is_end))
