"""Reads and writes CSV and other plain tables: the separator, the quotation marks, and where the table starts."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from player.base.problems import PlayerError
from player.formats.tables import headings
from player.formats.tables.lists import split_list, starts_like_a_line_of_a_list
from player.formats.tables.model import Row, Table
from player.formats.tables.reshaping import reshape_time_columns, upright
from player.formats.tables.values import is_a_time_or_bar, is_date, range_of, to_number

_SEPARATORS = ("\t", ";", ",", "|")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_SAMPLED_ROWS = 200
_MOST_LINES_ABOVE = 30
_MOST_NUMBERS_IN_A_ROW = 4


def read_table(text: str) -> Table:
    """Splits text into a table, with the separator that suits it best, or as a typed list."""
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\0")
    if control := re.search(r"[\x00-\x08\x0e-\x1f]", text):
        line = text.count("\n", 0, control.start()) + 1
        raise PlayerError("this is not plain text: it holds a control character", line)
    if numbers := _times_on_one_line(text):
        return Table([], [Row(1, [number]) for number in numbers])
    tables = [table_of(_split_into_rows(text, separator), separator) for separator in _SEPARATORS]
    tables.append(table_of(split_list(text), " "))
    # A decimal comma looks like a separator, so the others win if they fit nearly as well.
    best = max(map(_separator_score, tables))
    table = next(
        table for table in tables if _separator_score(table) >= best * (0.5 if table.separator in "\t;" else 1)
    )
    is_in_pairs = all(re.fullmatch(r"\d+,\d+", ",".join(row.cells)) for row in table.rows)
    if table.separator == "," and len(table.header) < 2 and table.rows and is_in_pairs:
        if table.header or all(len(row.cells[1]) >= 3 for row in table.rows):
            return tables[0]
        raise PlayerError("it is not clear whether the comma is a decimal comma; add a header row", table.rows[0].line)
    if not table.rows:
        raise PlayerError("no row with a time was found")
    return table


def _times_on_one_line(text: str) -> list[str]:
    """Returns the times of a list that has them all on one line, such as `[0.5, 1.0, 1.5]`, and otherwise none."""
    if not re.fullmatch(r"\[?[0-9.,; \t]+\]?", text.strip()) or "." not in text:
        return []
    words = re.findall(r"[0-9.]+", text)
    numbers = [number for number in map(to_number, words) if number is not None]
    is_a_list = len(numbers) == len(words) > _MOST_NUMBERS_IN_A_ROW and numbers == sorted(numbers)
    return words if is_a_list else []


def _separator_score(table: Table) -> float:
    """Returns a score for how well the table's separator suits the text.

    More rows with a time or a bar score higher.
    """
    rows = [row for row in table.rows[:_SAMPLED_ROWS] if len(row.cells) > 1]
    if table.separator != " ":
        rows = [row for row in rows if not starts_like_a_line_of_a_list(row.cells[0])]
    timed = (sum(is_a_time_or_bar(row.cell(column)) for row in rows) for column in range(min(table.width, 30)))
    known_headings = sum(bool(headings.roles_of(heading)) for heading in table.header)
    least_headings = 2 if table.separator == " " else 1
    fit = max(timed, default=0)
    return 2 * fit if known_headings >= least_headings and len(table.header) > 1 else fit


def _split_into_rows(text: str, separator: str) -> list[Row]:
    """Splits text into rows at a separator, following CSV's quotation marks where they are used properly."""
    # Audacity's labels are never quoted, and may well begin with a quotation mark.
    if separator == "\t" and not re.search(
        r'(?m)^"|\t"[^"\t]*(""[^"\t]*)+"|\t"[^"]{0,2000}?[\t\n][^"]{0,2000}"(\t|$)', text
    ):
        return [Row(number, line.split("\t")) for number, line in enumerate(text.split("\n"), 1)]
    rows = _parse_strict_csv(text, separator)
    swallowed = re.compile(rf"\n[\d:.,]+ *{re.escape(separator)}")
    if rows is not None and not any(swallowed.search(cell) for row in rows for cell in row.cells):
        return rows
    # Some quotation mark is part of the text, and must not take the next lines with it.
    by_line = ((number, line, _parse_strict_csv(line, separator)) for number, line in enumerate(text.split("\n"), 1))
    return [Row(number, own[0].cells if own else line.split(separator)) for number, line, own in by_line]


def _parse_strict_csv(text: str, separator: str) -> list[Row] | None:
    """Reads text as CSV, or returns None if its quotation marks do not follow CSV's rules."""
    text = re.sub(rf'(?m)" +(?={re.escape(separator)}|$)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, strict=True)
    padded = csv.reader(io.StringIO(text), delimiter=separator, strict=True, skipinitialspace=True)
    # A space after the separator is kept unless quoted cells need it gone, so that text can be put together again.
    reader = padded if re.search(rf'(?m)(^|{re.escape(separator)}) +"', text) else reader
    rows = []
    line = 1
    try:
        for cells in reader:
            rows.append(Row(line, cells))
            line = reader.line_num + 1
    except csv.Error:
        return None
    return rows


def table_of(raw: list[Row], separator: str = "\t") -> Table:
    """Makes a table of rows of cells. It leaves out empty rows and margins, comments, and titles above the header."""
    raw = [row for row in raw if any(cell.strip() for cell in row.cells)]
    margin = min((next(n for n, cell in enumerate(row.cells) if cell.strip()) for row in raw), default=0)
    raw = upright([Row(row.line, row.cells[margin:]) for row in raw])
    rows = [Row(row.line, [_strip_formula_guard(cell.strip()) for cell in row.cells]) for row in raw]
    start, header = _start(rows)
    above = rows[: start - 1] if header else rows[:start]
    notes = [
        f"Line {row.line} was taken for a title."
        for row in above[:5]
        if not row.cells[0].startswith(("#", "sep=", "```"))
    ]
    body = [n for n in range(start, len(rows)) if rows[n].cells != header and not _is_comment(rows[n])]
    last = _last_text_column([rows[n] for n in body], header) if separator != " " else None
    return reshape_time_columns(
        Table(header, [_rejoin_last_cells(rows[n], raw[n], last, separator) for n in body], separator, notes)
    )


def _is_comment(row: Row) -> bool:
    """Tells whether a row is a comment or a rule, and not data.

    Audacity gives a label's frequencies on a line that starts with a backslash.
    """
    return bool(re.match(r"#(\s|$)|\\$|```|:?---+:?$", row.cells[0]))


def _has_number(row: Row) -> bool:
    """Tells whether any cell of the row is a number, a time, a bar or a range."""
    return any(map(is_a_time_or_bar, row.cells))


def _start(rows: list[Row]) -> tuple[int, list[str]]:
    """Returns the index of the first row of data, and the headings, of which there may be none."""
    first = next((n for n, row in enumerate(rows) if _has_number(row) and not _is_comment(row)), len(rows))

    def count_known_headings(row: Row) -> int:
        """Returns how many known headings the row has, or 0 if it cannot be the header."""
        roles = [role for cell in row.cells if len(cell) < 40 for role in headings.roles_of(cell)[:1]]
        return 0 if _has_number(row) or {"time", "bar", "id"}.isdisjoint(roles) else len(roles)

    near = range(min(first + 3, len(rows) - 1, _MOST_LINES_ABOVE))
    best = max(reversed(near), key=lambda n: count_known_headings(rows[n]), default=None)
    if best is not None and count_known_headings(rows[best]):
        is_wide = sum(map(bool, rows[best].cells)) > 1
        # One cell of several words, over a wider table, is a title.
        if is_wide or len(rows[best].cells[0].split()) == 1 or sum(map(bool, rows[best + 1].cells)) == 1:
            return best + 1, rows[best].cells
    while 0 < first < len(rows) and _has_date_for_range(rows[first - 1], rows[first]):
        first -= 1
    if 0 < first < len(rows) and sum(map(bool, rows[first - 1].cells)) == len(rows[first].cells) > 1:
        return first, rows[first - 1].cells
    return first, []


def _has_date_for_range(row: Row, following: Row) -> bool:
    """Tells whether a row that seems to be a title is data, in which a spreadsheet made a date of bars such as 1-8."""
    pairs = zip(row.cells, following.cells, strict=False)
    is_wide = sum(map(bool, row.cells)) > 1
    return is_wide and any(is_date(cell) and (range_of(below) or is_date(below)) for cell, below in pairs)


def _last_text_column(rows: list[Row], header: list[str]) -> int | None:
    """Returns the index of the last column if it is text. Cells beyond it then come from separators in that text."""
    width = len(header) or min((len(row.cells) for row in rows), default=0)
    texts = [text for row in rows if (text := row.cell(width - 1))]
    if width > 1 and sum(to_number(text) is None for text in texts) > len(texts) / 2:
        return width - 1
    return None


def _rejoin_last_cells(row: Row, raw: Row, last: int | None, separator: str) -> Row:
    """Returns the row with the cells from column `last` on joined again. `raw` is the same row with its spaces."""
    if last is None or not any(row.cells[last + 1 :]):
        return row
    return Row(
        row.line, [*row.cells[:last], _strip_formula_guard(separator.join(raw.cells[last:]).strip(f" {separator}"))]
    )


def _strip_formula_guard(cell: str) -> str:
    """Returns the cell without the apostrophe that `write_table` puts before what looks like a formula."""
    return cell[1:] if cell.startswith("'") and cell[1:].lstrip(" ").startswith(_FORMULA_STARTS) else cell


def write_table(header: Sequence[str], rows: Iterable[Sequence[str | float | None]], decimals: int = 3) -> str:
    """Returns the rows as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def cell_text(cell: str | float | None) -> str:
        """Returns a value as the text of its cell."""
        if isinstance(cell, str):
            return f"'{cell}" if cell.lstrip(" ").startswith(_FORMULA_STARTS) else cell
        if cell is None:
            return ""
        return f"{cell:.{decimals}f}" if isinstance(cell, float) else str(cell)

    def line(cells: Iterable[str]) -> str:
        """Returns the cells as one line of CSV."""
        out = io.StringIO()
        # Python 3.11 quotes only the line breaks that it ends rows with.
        csv.writer(out, lineterminator="\r\n").writerow(cells)
        return out.getvalue().removesuffix("\r\n") + "\n"

    return (line(header) if header else "") + "".join(line(map(cell_text, row)) for row in rows)
