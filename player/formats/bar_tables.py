"""Our own table of bar times. It is read as an ordinary table."""

from player.formats.rows import Kind, Mark
from player.formats.table_format import Exporter, TableFormat
from player.formats.tables.text import write_table


def _write(marks: list[Mark], _: Kind) -> str:
    """Returns CSV with the time, the id and the number of each bar as it is played."""
    rows = ((mark.begin_s, mark.bar.id, mark.bar.number) for mark in marks if mark.bar)
    return write_table(("seconds", "measure_id", "measure_n"), rows)


FORMAT = TableFormat(
    exporter=Exporter(
        "bars",
        "Bar times",
        ".csv",
        (("bars",),),
        _write,
        in_recording_time=True,
        refusal="a table of bar times cannot hold {kind}",
    )
)
