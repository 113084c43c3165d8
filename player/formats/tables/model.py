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
    role: Role
    unit: Unit | None = None
    """Of times. With none, it is seconds unless the values say otherwise."""


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    header: list[str]
    """As written; empty if there is none."""
    rows: list[Row]
    separator: str = "\t"
    notes: list[str] = field(default_factory=list)
    name: str = ""
    """Of its format, where the file says."""

    @property
    def width(self) -> int:
        return max([len(self.header), *(len(row.cells) for row in self.rows)])

    def heading(self, column: int) -> str:
        return self.header[column] if column < len(self.header) else ""

    def values(self, column: int) -> list[str]:
        """Those that are not empty."""
        return [text for row in self.rows if (text := row.cell(column))]

    def title(self, column: int) -> str:
        """For a message."""
        sample = self.heading(column) or next(iter(self.values(column)), "")
        return f'column {column + 1} ("{sample[:30]}")'


def parse_columns(text: str) -> list[Column]:
    """From such as `row,time:ms,text`."""
    columns = []
    for word in text.lower().split(","):
        name, _, unit_name = word.strip().partition(":")
        name = {"": "ignore", "-": "ignore", "start": "time", "duration": "length", "label": "text"}.get(name, name)
        role, unit = next((one for one in ROLES if one == name), None), next((u for u in UNITS if u == unit_name), None)
        if not role:
            raise PlayerError(f'"{word[:30]}" is not a kind of column; choose from {", ".join(ROLES)}')
        if unit_name and not (unit and role in TIME_ROLES):
            raise PlayerError(f'"{word[:30]}" has no such unit; a time, end or length can be in {", ".join(UNITS)}')
        columns.append(Column(role, unit))
    return columns
