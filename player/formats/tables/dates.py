"""Dates that a spreadsheet made of what was typed, such as 8 January of the bars 1-8."""

import re

from player.base.problems import PlayerError
from player.formats.tables import headings
from player.formats.tables.model import Column, Table
from player.formats.tables.values import is_date, range_of


def refuse_dates(table: Table, columns: list[Column]) -> None:
    """Raises PlayerError if bars, times or labels have become dates.

    They cannot be turned back: 1 March may have been the bars 1-3, or beat 3 of bar 1.
    """
    has_times = any(column.role == "time" for column in columns)
    for number, column in enumerate(columns):
        dated = [row for row in table.rows if is_date(row.cell(number))]
        if not dated:
            continue
        texts = table.values(number)
        is_called_a_date = any(re.match(r"dat[eaou]|fecha", word) for word in headings.words_of(table.heading(number)))
        may_be_the_bars = not has_times and not is_called_a_date and any(map(range_of, texts))
        is_a_place = column.role in ("bar", "end-bar", "beat", "time", "end") or may_be_the_bars
        is_a_label = column.role == "text" and len(dated) > len(texts) / 2
        if is_a_place or is_a_label:
            raise PlayerError(
                f'{table.title(number)} holds dates such as "{dated[0].cell(number)}", which a spreadsheet makes of '
                "1-8 or 1.1; format that column as text and type them again, or ignore the column",
                dated[0].line,
            )
