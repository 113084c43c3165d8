"""TiLiA's CSV files of beats, hierarchies and markers. They are read as ordinary tables."""

import re

from player.base.problems import PlayerError
from player.formats.rows import Kind, Mark
from player.formats.span_tables import short_decimal, spans_to_export
from player.formats.table_format import Exporter, TableFormat
from player.formats.tables.model import Role, Table
from player.formats.tables.text import write_table
from player.score.analysis import Analysis
from player.score.model import Place
from player.score.score import Score
from player.score.spans import ScoreSpan, as_start


def whole_number(label: str, before: int) -> int:
    """Returns a bar's label as a whole number, since TiLiA takes no other.

    "12b" is 12, and a bar called "X1" follows on from the number `before`.
    """
    digits = re.match(r"[0-9]{1,9}", label)
    return int(digits[0]) if digits else before + 1


def _name_table(table: Table, _: list[Role]) -> str | None:
    """Returns the format's name if the table has the headings of TiLiA's beats, hierarchies or markers."""
    headings = {heading.casefold() for heading in table.header}
    layouts = ({"is_first_in_measure"}, {"start", "end", "level"}, {"time", "label", "comments"})
    return "TiLiA" if any(layout <= headings for layout in layouts) else None


def _write_marks(marks: list[Mark], kind: Kind) -> str:
    """Returns annotations as markers, clips as a hierarchy by time, and bars as beats."""
    if kind == "annotations":
        return write_table(("time", "label", "comments"), ((mark.begin_s, mark.label, "") for mark in marks))
    if kind == "clips":
        return write_table(
            ("start", "end", "level", "label"), ((m.begin_s, m.end_s, _level(m, marks), m.label) for m in marks)
        )
    rows = []
    number = 0
    for mark in marks:
        number = whole_number(mark.label, number)
        rows.append((mark.begin_s, number, "True"))
    return write_table(("time", "measure", "is_first_in_measure"), rows)


def _level(mark: Mark, marks: list[Mark]) -> int:
    """Returns a clip's level in the hierarchy: 1 if it holds no other clip, and one more for each depth inside it."""
    level = 0
    frontier = [mark]
    while frontier:
        level += 1
        frontier = [inner for inner in marks if any(_holds(outer, inner) for outer in frontier)]
    return level


def _holds(outer: Mark, inner: Mark) -> bool:
    """Tells whether `inner` lies within `outer`, and is not the same stretch."""
    is_same = outer.begin_s == inner.begin_s and outer.end_s == inner.end_s
    return outer.begin_s <= inner.begin_s and (inner.end_s or 0) <= (outer.end_s or 0) and not is_same


def _write_spans(score: Score, analysis: Analysis) -> str:
    """Returns the spans as TiLiA's hierarchy by measure. The innermost lane is level 1."""

    def measure_and_fraction(place: Place) -> tuple[int, str]:
        bar = score.bars[place.bar]
        return whole_number(score.bar_label(place.bar), place.bar), short_decimal(place.quarters / bar.quarters)

    spans = spans_to_export(analysis)
    if len({score.bars[span.passage.start.bar].movement for span in spans}) > 1:
        raise PlayerError("TiLiA's tables have no movements, and these sections are in several")
    rows = (
        (
            *measure_and_fraction(span.passage.start),
            *measure_and_fraction(_end_place(score, span)),
            len(analysis.lane_layers) - analysis.lanes[span],
            span.label,
            span.annotation.text,
        )
        for span in spans
    )
    return write_table(("start", "start_fraction", "end", "end_fraction", "level", "label", "comments"), rows)


def _end_place(score: Score, span: ScoreSpan) -> Place:
    """Returns where a span ends. A barline is named as the start of the next bar, except at the end of a movement."""
    end = span.passage.end
    following = as_start(score, end)
    return following if score.bars[following.bar].movement == score.bars[end.bar].movement else end


FORMAT = TableFormat(
    name_table=_name_table,
    has_whole_numbers_only=True,
    exporter=Exporter(
        "tilia", "TiLiA", ".csv", (("bars",), ("clips",), ("annotations",), ("spans",)), _write_marks, _write_spans
    ),
)
