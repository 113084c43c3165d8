"""Finds each column's role, from its heading and its values."""

from collections.abc import Callable
from itertools import pairwise

from player.formats.tables import headings
from player.formats.tables.beat_columns import roles_in_beat_list
from player.formats.tables.model import TIME_ROLES, Column, Role, Table
from player.formats.tables.repeated_times import roles_of_repeated_times
from player.formats.tables.values import is_bar_name, is_clock, is_unset, is_whole, to_number
from player.score.score import Score

_MOST_BEATS = 24
_USUAL_MOST_BEATS = 6
_SLOWEST_PACE = 30
_SAMPLED_ROWS = 400
_WITHOUT_END_BAR: dict[Role | None, Role | None] = {"layer": None, "staff": None, "end-beat": "end"}
_BY_MEASURE: dict[Role | None, Role] = {"time": "bar", "end": "end-bar"}


class _Values:
    """What the first cells of a column look like."""

    def __init__(self, table: Table, column: int) -> None:
        rows = table.rows[:_SAMPLED_ROWS]
        self.texts = [text for row in rows if (text := row.cell(column)) and not is_unset(text)]
        self.by_row = [to_number(row.cell(column)) for row in rows]
        """The number in each row, or None where there is none."""
        self.numbers = [value for value in self.by_row if value is not None]
        self.is_numeric = bool(self.numbers) and len(self.numbers) >= len(self.texts) / 2
        self.is_clock = self._mostly(is_clock)
        self.names_bars = sum(map(is_bar_name, self.texts)) > len(self.texts) / 2
        self.is_whole = self._mostly(is_whole)
        self.rises = all(a <= b for a, b in pairwise(self.numbers))
        steps = [b - a for a, b in pairwise(self.numbers)]
        self.counts = self.is_whole and self.numbers[0] in (0, 1) and bool(steps) and set(steps) == {1}
        """Whether the numbers count the rows, from 0 or 1."""
        self.cycles = self.is_numeric and not self.rises and max(self.numbers) <= _MOST_BEATS and 1 in self.numbers
        """Whether the numbers are small and start again, as beats do."""

    def _mostly(self, test: Callable[[str], bool]) -> bool:
        """Tells whether the column holds numbers, and more than half of its cells pass the test."""
        return self.is_numeric and sum(map(test, self.texts)) > len(self.texts) / 2


def find_columns(table: Table, score: Score) -> list[Column]:
    """Returns each column's role. The score helps to tell beats from repeated bars."""
    values = [_Values(table, column) for column in range(table.width)]
    roles = [_by_heading(table.heading(column), own) for column, own in enumerate(values)]
    if "end-bar" not in roles:
        roles = [_WITHOUT_END_BAR.get(role, role) for role in roles]
    for column, role in roles_of_repeated_times(table).items():
        roles[column] = role
    if "time" not in roles and "bar" not in roles:
        _find_times_of_beats(roles, values)
    for column, role in roles_in_beat_list(table, roles, score).items():
        roles[column] = role
    _settle_rivals(table, roles, values)
    if "fraction" in roles and "end-fraction" in roles:
        # TiLiA's spans by measure have the same headings as those by time.
        roles = [_BY_MEASURE.get(role, role) for role in roles]
    has_words = "layer" in roles or any(own.texts and not own.is_numeric and not own.names_bars for own in values)
    if has_words and "bar" in roles:
        _doubt_the_time(table, roles, values)
    if "time" not in roles and not any(own.is_clock for own in values) and has_words:
        _find_named_bars(roles, values)
    if "time" not in roles and ("bar" not in roles or not has_words or any(own.is_clock for own in values)):
        _find_time(roles, values)
    if "time" in roles:
        _find_other_numbers(table, roles, values)
    has_text = any(role == "text" and own.texts for role, own in zip(roles, values, strict=True))
    for column, own in enumerate(values):
        if roles[column] is None and own.texts and not own.is_numeric and not (has_text and table.heading(column)):
            roles[column] = "text"
    return [
        Column(role or "ignore", headings.unit_of(table.heading(column)) if role in TIME_ROLES else None)
        for column, role in enumerate(roles)
    ]


def _by_heading(heading: str, values: _Values) -> Role | None:
    """Returns the first role that the heading suggests and the values bear out, if there is one."""
    candidates = headings.roles_of(heading)
    for role in candidates:
        is_a_time_instead = values.is_clock or ("time" in candidates and values.is_numeric and not values.is_whole)
        if role in ("bar", "end-bar", "row") and is_a_time_instead:
            continue
        if role in (*TIME_ROLES, "row") and not values.is_numeric and (values.texts or role == "row"):
            continue
        return role
    return None


def _find_times_of_beats(roles: list[Role | None], values: list[_Values]) -> None:
    """Changes a column headed as beats into the time, if it is the only one with rising decimals."""
    rising = [column for column, own in enumerate(values) if own.is_numeric and own.rises and not own.is_whole]
    if len(rising) == 1 and roles[rising[0]] == "beat":
        roles[rising[0]] = "time"


def _settle_rivals(table: Table, roles: list[Role | None], values: list[_Values]) -> None:
    """Leaves each role to the column that fits it best. Only text and row numbers can have several columns."""

    def fitness(column: int) -> tuple[bool, ...]:
        heading = table.heading(column)
        in_samples = headings.unit_of(heading) == "samples"
        return bool(values[column].texts), not in_samples, not values[column].cycles, not headings.is_doubtful(heading)

    for role in set(roles) - {None, "text", "row"}:
        rivals = [column for column, own in enumerate(roles) if own == role]
        best = max(rivals, key=fitness)
        for column in rivals:
            is_beat = headings.is_doubtful(table.heading(column)) and values[column].cycles and "beat" not in roles
            if column == best:
                roles[column] = role
            else:
                roles[column] = "beat" if is_beat else "ignore"


def _doubt_the_time(table: Table, roles: list[Role | None], values: list[_Values]) -> None:
    """Takes the role of time from a column with a doubtful heading, if its whole numbers look like beats or a pace.

    Between a bar and a remark, small numbers under "temps" are beats, and large ones under "tempo" are a pace.
    """
    if "time" in roles:
        column = roles.index("time")
        own = values[column]
        if headings.is_doubtful(table.heading(column)) and own.is_whole:
            if max(own.numbers) <= _USUAL_MOST_BEATS and "beat" not in roles:
                roles[column] = "beat"
            elif not own.rises or (own.numbers[0] >= _SLOWEST_PACE and "tempo" in table.heading(column).lower()):
                roles[column] = "ignore"


def _find_named_bars(roles: list[Role | None], values: list[_Values]) -> None:
    """Gives the role of bar to the first column with cells such as `m.

    5`, and of last bar to a like column after it.
    """
    named = next((n for n, own in enumerate(values) if own.names_bars and roles[n] in (None, "bar")), None)
    if named is not None:
        roles[named] = "bar"
        after = named + 1
        is_free = after < len(values) and roles[after] in (None, "end")
        if is_free and (values[after].names_bars or values[after].is_whole):
            roles[after] = "end-bar"


def _find_time(roles: list[Role | None], values: list[_Values]) -> None:
    """Gives the role of time to the likeliest column of numbers that has no role yet."""
    free = [column for column, own in enumerate(values) if roles[column] is None and own.is_numeric]
    clocks = [column for column in free if values[column].is_clock]
    if not clocks and len(free) > 1:
        first = values[free[0]]
        second = values[free[1]]
        in_pairs = list(zip(first.by_row, second.by_row, strict=True))
        # Bars or rows are counted in whole numbers. Spans in whole seconds end where the next one begins.
        is_chained = all(end == begin for (_, end), (begin, _) in pairwise(in_pairs))
        is_counting = first.is_whole and not is_chained and (first.counts or not second.is_whole)
        rising = [column for column in free[1:] if values[column].rises and not values[column].counts]
        if is_counting and rising and (first.counts or len(free) == len(values)):
            free = rising
    if clocks or free:
        roles[(clocks or free)[0]] = "time"


def _find_other_numbers(table: Table, roles: list[Role | None], values: list[_Values]) -> None:
    """Gives roles, such as end, length, bar or beat, to the columns of numbers that are left once the time is known."""
    time = roles.index("time")
    has_text = any(own.texts and not own.is_numeric for own in values)
    free = [column for column, own in enumerate(values) if roles[column] is None and own.is_numeric]
    if table.header and any(map(headings.roles_of, table.header)):
        # Among known headings, an unknown one over numbers is not guessed at, unless there is nothing else.
        if (
            len(free) == 1
            and not has_text
            and set(roles) <= {"time", None}
            and headings.words_of(table.heading(free[0])) != ["value"]
        ):
            roles[free[0]] = "text"
        return
    after = [column for column in free if column > time and "end" not in roles]
    has_two_more = after[:2] == [time + 1, time + 2] and not values[time].is_clock and not values[time + 2].cycles
    if has_two_more and (table.separator == "," or not _is_end(table, values[time], values[time + 1], has_text)):
        # Sonic Visualiser's regions: time, value, duration.
        roles[time + 1 : time + 3] = ["ignore", "length"]
    elif after and _is_end(table, values[time], values[after[0]], has_text or len(after) > 1):
        roles[after[0]] = "end"
    elif after and values[after[0]].is_clock:
        roles[after[0]] = "length"
    for column in free:
        if roles[column] is not None:
            continue
        if values[column].cycles and column > 0 and roles[column - 1] == "bar":
            roles[column] = "beat"
        elif has_text:
            roles[column] = "row" if values[column].counts and column < time else "ignore"
        elif "bar" not in roles and "text" not in roles:
            roles[column] = "bar" if values[column].is_whole and {"end", "length"}.isdisjoint(roles) else "text"


def _is_end(table: Table, begins: _Values, ends: _Values, is_labelled: bool) -> bool:
    """Tells whether the second column holds the ends of stretches that begin in the first, and not lengths or bars."""
    spans = [(a, b) for a, b in zip(begins.by_row, ends.by_row, strict=True) if a is not None and b is not None]
    if sum(end >= begin for begin, end in spans) <= len(spans) / 2:
        return False
    if begins.is_clock or ends.is_clock:
        # Lengths may happen to exceed their starts, but then each leads exactly to the next start.
        leads_on = all(abs(begin + other - following) < 0.01 for (begin, other), (following, _) in pairwise(spans))
        return ends.is_clock and not (leads_on and any(begin for begin, _ in spans[:-1]))
    # Two bare columns may as well be a time and a bar number; Audacity writes both with six decimals.
    is_precise = all(len(text.replace(",", ".").partition(".")[2]) > 2 for text in ends.texts)
    return is_labelled or (is_precise and table.separator in "\t ")
