"""A table as cells, and what each column is for."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple, get_args

from player.base.problems import PlayerError
from player.formats.tables.values import Unit

Role = Literal[
    "time",
    "end",
    "length",
    "bar",
    "beat",
    "text",
    "row",
    "ignore",
    "id",
    "fraction",
    "end-bar",
    "end-fraction",
    "movement",
    "end-beat",
    "layer",
    "staff",
]
ROLES: tuple[Role, ...] = get_args(Role)
TIME_ROLES: tuple[Role, ...] = ("time", "end", "length")
UNITS: tuple[Unit, ...] = get_args(Unit)


class Column(NamedTuple):
    """What a column is for."""

    role: Role
    unit: Unit | None = None
    """The unit of a column of times. With none, it is seconds unless the values say otherwise."""


class Row(NamedTuple):
    """The cells of one row, and its line in the file."""

    line: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        """Returns the text in this column, or an empty string if the row has no such cell."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    """A file's cells as text, before its columns have roles."""

    header: list[str]
    """The headings as they are written. It is empty if the table has none."""
    rows: list[Row]
    separator: str = "\t"
    notes: list[str] = field(default_factory=list)
    name: str = ""
    """The name of the table's format, where the file says."""

    @property
    def width(self) -> int:
        return max([len(self.header), *(len(row.cells) for row in self.rows)])

    def heading(self, column: int) -> str:
        """Returns a column's heading, or an empty string if it has none."""
        return self.header[column] if column < len(self.header) else ""

    def values(self, column: int) -> list[str]:
        """Returns the cells of a column that are not empty."""
        return [text for row in self.rows if (text := row.cell(column))]

    def title(self, column: int) -> str:
        """Returns how a message names a column, such as `column 2 ("Start")`."""
        sample = self.heading(column) or next(iter(self.values(column)), "")
        return f'column {column + 1} ("{sample[:30]}")'


def parse_columns(text: str) -> list[Column]:
    """Reads the roles and units that a user has typed, such as `row,time:ms,text`."""
    columns = []
    for word in text.lower().split(","):
        name, _, unit_name = word.strip().partition(":")
        name = {"": "ignore", "-": "ignore", "start": "time", "duration": "length", "label": "text"}.get(name, name)
        role = next((one for one in ROLES if one == name), None)
        unit = next((one for one in UNITS if one == unit_name), None)
        if not role:
            raise PlayerError(f'"{word[:30]}" is not a kind of column; choose from {", ".join(ROLES)}')
        if unit_name and not (unit and role in TIME_ROLES):
            raise PlayerError(f'"{word[:30]}" has no such unit; a time, end or length can be in {", ".join(UNITS)}')
        columns.append(Column(role, unit))
    return columns
