"""Tables as programs, spreadsheets and people save them."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from player.base.problems import PlayerError
from player.mei.timevalues import TimeValueError, read_time

_SEPARATORS = ("\t", ";", ",", "|", " ")
_TIME_COLUMNS = frozenset({"time", "seconds", "start", "begin", "frame", "onset"})
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_UNSET = frozenset({"n", "na", "n/a", "nan"})


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    separator: str
    header: list[str]
    """In lower case; empty if there is none."""
    rows: list[Row]
    skipped: list[int]
    """Lines above the table."""

    def column(self, *names: str) -> int | None:
        return next((self.header.index(name) for name in names if name in self.header), None)


def to_number(text: str) -> float | None:
    """A decimal or a clock time, with a point or a comma."""
    text = re.sub(r"(?<=\d)[\s'’](?=\d{3}\b)", "", text).lstrip("'+")
    if "," in text and "." in text:
        if not re.fullmatch(r"\d{1,3}(?:(,\d{3})+\.|(\.\d{3})+,)\d+", text):
            return None
        text = text.replace("," if text.index(",") < text.index(".") else ".", "")
    if re.fullmatch(r"\d{1,9}([.,]\d*)?[eE][-+]?\d\d?", text, re.ASCII):
        return float(text.replace(",", "."))
    try:
        return float(read_time(text, "time").seconds)
    except TimeValueError:
        return None


def number_in(row: Row, column: int | None, what: str = "a time") -> float:
    value = to_number(text := row.cell(column))
    if value is None or value >= 10**12:
        raise PlayerError(f'"{text[:60]}" is not {what}' if text else f"{what} is missing", row.line)
    return value


def is_unset(text: str) -> bool:
    return text.casefold() in _UNSET


def _heading(cell: str) -> str:
    return re.sub(r"[\s-]+", "_", re.sub(r"\s*[(\[].*", "", cell.casefold()).strip("# "))


def _split(text: str, separator: str) -> list[Row]:
    # Audacity's labels are never quoted, and may well begin with a quotation mark.
    tab_quoted = re.search(r'(?m)^"', text) or re.search(r'\t"[^"\t]*(""[^"\t]*)+"', text)
    quote = None if separator == "\t" and not tab_quoted else '"'
    reader = csv.reader(io.StringIO(text), delimiter=separator, quotechar=quote, skipinitialspace=separator != "\t")
    rows, line = [], 1
    try:
        for cells in reader:
            if any(cells := [_unguarded(cell.strip()) for cell in cells]):
                rows.append(Row(line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise PlayerError(f"the table cannot be read: {error}", line) from error
    margin = min((next(n for n, cell in enumerate(row.cells) if cell) for row in rows), default=0)
    return [Row(row.line, row.cells[margin:]) for row in rows]


def _table(text: str, separator: str) -> tuple[int, Table]:
    """With a score for how well this separator suits the text."""
    rows = _split(text, separator)
    first = next(
        (n for n, row in enumerate(rows) if any(to_number(cell) is not None for cell in row.cells[:2])), len(rows)
    )
    headed = [n for n, row in enumerate(rows[:20]) if _TIME_COLUMNS & set(map(_heading, row.cells))]
    headed = [n for n in headed if all(to_number(cell) is None for cell in rows[n].cells) and n < first + 3]
    header = list(map(_heading, rows[headed[-1]].cells)) if headed else []
    if separator == " " and not headed:
        first = next((n for n, row in enumerate(rows) if to_number(row.cells[0]) is not None), len(rows))
    start = headed[-1] + 1 if headed else first
    body = [
        row
        for row in rows[start:]
        if list(map(_heading, row.cells)) != header and not re.match(r"#(\s|$)", row.cells[0])
    ]
    column = next((n for n, name in enumerate(header) if name in _TIME_COLUMNS), 0)
    fitting = sum(len(row.cells) > 1 and to_number(row.cell(column)) is not None for row in body)
    skipped = [row.line for row in rows[: start - 1 if headed else start]]
    return fitting * (2 if len(header) > 1 else 1), Table(separator, header, body, skipped)


def read_table(text: str) -> Table:
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\0")
    if control := re.search(r"[\x00-\x08\x0e-\x1f]", text):
        raise PlayerError(
            "this is not plain text: it holds a control character", text.count("\n", 0, control.start()) + 1
        )
    scored = [_table(text, separator) for separator in _SEPARATORS]
    # A decimal comma looks like a separator, so the others win if they fit nearly as well.
    best = max(score for score, _ in scored)
    table = next(table for score, table in scored if score >= best * (0.5 if table.separator in "\t;" else 1))
    if (
        table.separator == ","
        and len(table.header) < 2
        and all(re.fullmatch(r"\d+,\d+", ",".join(r.cells)) for r in table.rows)
    ):
        if table.header or all(len(row.cells[1]) >= 3 for row in table.rows):
            return scored[0][1]
        raise PlayerError("it is not clear whether the comma is a decimal comma; add a header row", table.rows[0].line)
    if not table.rows:
        raise PlayerError("no row with a time was found")
    return table


def _unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(_FORMULA_STARTS) else cell


def write_table(header: Sequence[str], rows: Iterable[Sequence[str | float | None]], decimals: int = 3) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def spelled(cell: str | float | None) -> str:
        if isinstance(cell, str):
            return f"'{cell}" if cell.lstrip(" ").startswith(_FORMULA_STARTS) else cell
        return "" if cell is None else f"{cell:.{decimals}f}" if isinstance(cell, float) else str(cell)

    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerows([header] if header else [])
    writer.writerows(map(spelled, row) for row in rows)
    return out.getvalue()
