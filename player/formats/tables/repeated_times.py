"""Tables that give each time in several ways, as ELAN exports them: as a clock, in seconds and in milliseconds."""

from player.formats.tables.model import Role, Table
from player.formats.tables.values import TIMECODE, is_clock, is_whole, to_number

_TOLERANCE_S = 0.0021
_SAMPLED_ROWS = 400


def roles_of_repeated_times(table: Table) -> dict[int, Role]:
    """Returns the roles of the columns around such times, or nothing for another table or one with headings."""
    if table.header:
        return {}
    cells = [[row.cell(column) for row in table.rows[:_SAMPLED_ROWS]] for column in range(table.width)]
    groups: list[list[int]] = []
    for column, texts in enumerate(cells):
        if any(to_number(text) is None for text in texts):
            continue
        if groups and groups[-1][-1] == column - 1 and _says_the_same(cells[groups[-1][0]], texts):
            groups[-1].append(column)
        else:
            groups.append([column])
    if not groups:
        return {}
    times = [[to_number(text) or 0.0 for text in cells[group[0]]] for group in groups[:3]]
    adds_up = len(times) == 3 and all(abs(a + c - b) < _TOLERANCE_S for a, b, c in zip(*times, strict=True))
    twins = [group for group in groups if len(group) > 1]
    # A column of whole numbers beside a clock may as well count bars.
    has_twins = len(twins) > 1 or (len(twins) == 1 and not all(map(is_whole, cells[twins[0][-1]])))
    # The annotations may be numbers too.
    last = groups[2] if adds_up else (twins or groups)[-1]
    before = [column for column in range(groups[0][0]) if any(cells[column])]
    after = [column for column in range(last[-1] + 1, table.width) if any(cells[column])]
    has_one_tier = len(groups) == 2 and len(table.rows) > 1 and all(len(set(cells[column])) == 1 for column in before)
    if not has_twins and not ((adds_up or has_one_tier) and before and after):
        return {}
    roles: dict[int, Role] = {column: "ignore" for group in twins for column in group[1:]}
    if adds_up:
        roles |= {groups[0][0]: "time", groups[1][0]: "end", groups[2][0]: "ignore"}
    if before and after:
        # ELAN puts the tier and the participant before the times, and the annotation after them.
        roles |= dict.fromkeys(before, "ignore")
        roles[before[0]] = "layer"
        roles[after[0]] = "text"
    return roles


def _says_the_same(texts: list[str], others: list[str]) -> bool:
    """Tells whether `others` are the same times as `texts`, written in another way."""
    pairs = [(to_number(text) or 0.0, to_number(other) or 0.0) for text, other in zip(texts, others, strict=True)]
    if all(TIMECODE.fullmatch(other) for other in others) and not all(TIMECODE.fullmatch(text) for text in texts):
        return all(int(seconds) == int(other) for seconds, other in pairs)
    if all(map(is_clock, texts)) != all(map(is_clock, others)) and all(abs(a - b) < _TOLERANCE_S for a, b in pairs):
        return True
    return any(other for _, other in pairs) and all(abs(a - b / 1000) < _TOLERANCE_S for a, b in pairs)
