"""Recognises a list of beats by its values, whatever the order and the headings of its columns."""

import re
from itertools import groupby, pairwise

from player.formats.beat_counts import MOST_BEATS, are_beats_rather_than_bars, runs_like_beats, typical_gap_s
from player.formats.tables import headings
from player.formats.tables.model import Role, Table
from player.formats.tables.values import to_number
from player.score.score import Score

_SAMPLED_ROWS = 400
_LEAST_ROWS = 3
_SLOWEST_BEAT_S = 3.0
_BAR_AND_BEAT = re.compile(r"(\d{1,6})[.,:|](\d\d?)(?:[.:|]0{1,3})?")

Numbers = list[float | None]


def roles_in_beat_list(table: Table, roles: list[Role | None], score: Score) -> dict[int, Role]:
    """Returns the roles that the columns of a list of beats must have, given those that their headings suggest.

    It is empty for any other table.
    """
    rows = table.rows[:_SAMPLED_ROWS]
    if len(rows) < _LEAST_ROWS or {"id", "end-bar", "fraction"}.intersection(roles):
        return {}
    texts = [[row.cell(column) for row in rows] for column in range(table.width)]
    numbers = [list(map(to_number, cells)) for cells in texts]
    label = next((column for column, cells in enumerate(texts) if _runs_like_bars_and_beats(cells)), None)
    time = _time_column(roles, numbers, label)
    if time is None:
        return {}
    others = [column for column in range(table.width) if column != time]
    has_words = any(_is_worded(texts[column], numbers[column]) for column in others if column != label)
    if label is not None:
        is_a_label = headings.may_count_bars(table.heading(label)) and not has_words
        found: dict[int, Role] = {label: "text" if is_a_label else "bar"}
    else:
        found = _counting_columns(table, roles, numbers, time, has_words, score)
    if not found:
        return {}
    for column in others:
        if column in found or not any(numbers[column]) or _is_worded(texts[column], numbers[column]):
            continue
        if numbers[column] == numbers[time] and roles[column] is None:
            # Audacity gives a point the same time twice.
            found[column] = "end"
        elif not has_words and roles[column] not in ("bar", "movement", "row", "time"):
            # The end or the length of each beat must not make a clip of it.
            found[column] = "ignore"
    return found if roles[time] == "time" else {**found, time: "time"}


def _counting_columns(
    table: Table, roles: list[Role | None], numbers: list[Numbers], time: int, has_words: bool, score: Score
) -> dict[int, Role]:
    """Returns the column that counts the beats in each bar and the one that counts the bars, or one, or neither."""
    others = [column for column in range(table.width) if column != time]
    times_s = [number for number in numbers[time] if number is not None]
    if headings.unit_of(table.heading(time)) == "ms":
        times_s = [number / 1000 for number in times_s]
    bars = [column for column in others if roles[column] in (None, "bar", "row")]
    is_understood = table.width > 2 and any(map(headings.roles_of, table.header))
    for beat in others:
        heading = table.heading(beat)
        if not runs_like_beats(numbers[beat]):
            continue
        if not headings.may_count_beats(heading) and (is_understood or headings.roles_of(heading)):
            continue
        bar = next((column for column in bars if _changes_with(numbers[column], numbers[beat])), None)
        if bar is not None:
            return {beat: "beat", bar: "bar"}
        if headings.names_beats(heading):
            return {beat: "beat"}
        if not has_words and are_beats_rather_than_bars(numbers[beat], times_s, score):
            return {beat: "beat"}
    bar = next((column for column in bars if not table.heading(column) and _repeats_bars(numbers[column])), None)
    if bar is not None and not has_words and typical_gap_s(times_s) < _SLOWEST_BEAT_S:
        return {bar: "bar"}
    return {}


def _time_column(roles: list[Role | None], numbers: list[Numbers], label: int | None) -> int | None:
    """Returns the column whose numbers rise. One that is headed as a time is best, and one that counts rows worst."""

    def fitness(column: int) -> tuple[bool, bool]:
        known = [number for number in numbers[column] if number is not None]
        counts_rows = all(b == a + 1 and b.is_integer() for a, b in pairwise(known))
        return roles[column] == "time", not counts_rows

    free = [column for column, role in enumerate(roles) if role in (None, "time") and column != label]
    return max((column for column in free if _rises(numbers[column])), key=fitness, default=None)


def _rises(numbers: Numbers) -> bool:
    """Tells whether nearly every number is larger than the one before."""
    rises = sum(a is not None and b is not None and a < b for a, b in pairwise(numbers))
    return rises >= 0.85 * (len(numbers) - 1)


def _is_worded(texts: list[str], numbers: Numbers) -> bool:
    """Tells whether most of a column's cells hold text that is no number."""
    return sum(bool(text) and number is None for text, number in zip(texts, numbers, strict=True)) > len(texts) / 2


def _changes_with(bars: Numbers, beats: Numbers) -> bool:
    """Tells whether the first column changes just where the second starts again."""
    if not all(bar is not None and bar.is_integer() for bar in bars):
        return False
    changes = {row for row, (a, b) in enumerate(pairwise(bars)) if a != b}
    restarts = {row for row, (a, b) in enumerate(pairwise(beats)) if a is not None and b is not None and b < a}
    downbeats = {row for row, beat in enumerate(beats[1:]) if beat == 1}
    return any(len(changes & rows) > 0.7 * len(changes | rows) for rows in (restarts, downbeats))


def _repeats_bars(numbers: Numbers) -> bool:
    """Tells whether the numbers run as 1 1 1 2 2 2 3 3 3 does."""
    runs = [(number, len(list(rows))) for number, rows in groupby(numbers)]
    counts_on = all(a is not None and a.is_integer() and b == a + 1 for (a, _), (b, _) in pairwise(runs))
    return len(runs) > 2 and counts_on and all(2 <= size <= MOST_BEATS for _, size in runs[1:-1])


def _runs_like_bars_and_beats(texts: list[str]) -> bool:
    """Tells whether the cells run as 1.3 1.4 2.1 2.2 does."""
    matches = map(_BAR_AND_BEAT.fullmatch, texts)
    places = [(int(found[1]), int(found[2])) for found in matches if found]
    rises = sum(b == (a[0], a[1] + 1) for a, b in pairwise(places))
    # After 1.9, a 2.0 is a decimal.
    restarts = sum(b[0] != a[0] and b[1] <= 1 and (a[1], b[1]) != (9, 0) for a, b in pairwise(places))
    return rises > restarts / 2 and restarts > 0 and rises + restarts >= 0.85 * (len(texts) - 1)
