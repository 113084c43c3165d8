"""Tables made for bar times: our own, the Winterreise and BPSD data sets', and Piano Precision's."""

import re

from player.base.problems import PlayerError
from player.formats.marks import BarRef, DataFile, Mark
from player.formats.tables import Table, is_unset, number_in, write_table

_BAR_PLUS_OFFSET = re.compile(r"(\d+)\s*\+\s*(\d{1,6})/([1-9]\d{0,5})")


def read(table: Table) -> DataFile | None:
    """None if the table is of none of these kinds."""
    time = table.column("seconds", "time", "start")
    if time is None:
        return None
    if "measure_id" in table.header:
        return _read_ours(table, time)
    if "measure" in table.header and "end" not in table.header:
        return _read_counted(table, time)
    if any(_BAR_PLUS_OFFSET.fullmatch(row.cell(table.column("label"))) for row in table.rows):
        return _read_piano_precision(table, time)
    return None


def _read_ours(table: Table, time: int) -> DataFile:
    marks = []
    for row in table.rows:
        name, number = row.cell(table.column("measure_id")).removeprefix("#"), row.cell(table.column("measure_n"))
        marks.append(Mark(row.line, number_in(row, time), None, number or name, BarRef(name, number)))
    return DataFile("mei-player bars", "bars", marks, "written", last_is_end=False, in_recording_time=True)


def _read_counted(table: Table, time: int) -> DataFile:
    marks = []
    for row in table.rows:
        whole, share = divmod(number_in(row, table.column("measure"), "a bar number"), 1)
        # 0.750 is where a pickup begins, not a place inside one.
        ref = BarRef(number=str(int(whole)), share=share if whole else 0.0)
        marks.append(Mark(row.line, number_in(row, time), None, ref.number, ref))
    numbers = [int(mark.label) for mark in marks]
    goes_back = numbers != sorted(numbers)
    return DataFile(
        "a bar table", "bars", marks, "written" if goes_back else "played", last_is_end=None if goes_back else True
    )


def _read_piano_precision(table: Table, time: int) -> DataFile:
    marks = []
    for row in table.rows:
        if not (found := _BAR_PLUS_OFFSET.fullmatch(label := row.cell(table.column("label")))):
            raise PlayerError(f'"{label[:60]}" is not a place such as 1+3/4', row.line)
        if row.cell(time) and not is_unset(row.cell(time)):
            ref = BarRef(number=found[1], quarters=4 * int(found[2]) / int(found[3]))
            marks.append(Mark(row.line, number_in(row, time), None, label, ref))
    return DataFile("Piano Precision", "bars", marks, "written", last_is_end=False)


def write(marks: list[Mark]) -> str:
    return write_table(
        ("seconds", "measure_id", "measure_n"), ((m.begin_s, m.bar.id, m.bar.number) for m in marks if m.bar)
    )
