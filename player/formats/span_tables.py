"""Our own table of spans by bar and beat. It is read as an ordinary table."""

from player.base.problems import PlayerError
from player.formats.labels import bar_refs
from player.formats.places import bar_and_beat
from player.formats.table_format import Exporter, TableFormat
from player.formats.tables.text import write_table
from player.score.analysis import Analysis
from player.score.model import Place
from player.score.score import Score
from player.score.spans import ScoreSpan, bar_end

_BEAT_DECIMALS = 6


def short_decimal(value: float, decimals: int = 4) -> str:
    """Returns the number as text, rounded and without trailing zeros."""
    return f"{value:.{decimals}f}".rstrip("0").rstrip(".")


def _own_row(score: Score, span: ScoreSpan) -> list[str]:
    """Returns the cells of a span's row, with the movement first."""
    start, end, staves = span.passage
    bar, beat = bar_and_beat(score, start)
    end_bar, end_beat = bar_and_beat(score, end)
    # A number alone stands for one bar of a long rest, for the first part of a split bar, and perhaps for a beat.
    is_plain_bar = score.bars[end.bar].rested_bars == 1 and bar_and_beat(score, Place(end.bar))[1] == 1
    needs_beat = end < bar_end(score, end.bar) or not is_plain_bar or bar_refs([end_bar])[0].number != end_bar
    place = [
        bar,
        short_decimal(beat, _BEAT_DECIMALS),
        end_bar,
        short_decimal(end_beat, _BEAT_DECIMALS) if needs_beat else "",
    ]
    return [
        str(score.bars[start.bar].movement + 1),
        *place,
        " ".join(staves),
        span.layer,
        span.label,
        span.annotation.paragraphs,
    ]


def _write(score: Score, analysis: Analysis) -> str:
    """Returns the spans as CSV. Where `end_beat` is empty, a span lasts to the end of `end_bar`."""
    header = "movement", "bar", "beat", "end_bar", "end_beat", "staff", "layer", "label", "text"
    first_column = 0 if len(score.movements) > 1 else 1
    return write_table(
        header[first_column:], (_own_row(score, span)[first_column:] for span in spans_to_export(analysis))
    )


def spans_to_export(analysis: Analysis) -> list[ScoreSpan]:
    """Returns the spans, or raises PlayerError if there are none."""
    if not analysis.spans:
        raise PlayerError("the score has no sections to export")
    return analysis.spans


FORMAT = TableFormat(
    exporter=Exporter(
        "spans",
        "Sections by bar and beat",
        ".csv",
        (("spans",),),
        write_spans=_write,
        refusal="a table of spans cannot hold {kind}",
    )
)
