"""Spans as tables by bar and beat."""

from player.base.problems import PlayerError
from player.formats.labels import bar_refs
from player.formats.places import bar_and_beat
from player.formats.tables.text import write_table
from player.formats.tilia import whole_number
from player.score.analysis import Analysis
from player.score.model import Place
from player.score.score import Score
from player.score.spans import ScoreSpan, as_start, bar_end

_BEAT_DECIMALS = 6


def _number(value: float, decimals: int = 4) -> str:
    return f"{value:.{decimals}f}".rstrip("0").rstrip(".")


def _own_row(score: Score, span: ScoreSpan) -> list[str]:
    start, end, staves = span.passage
    bar, beat = bar_and_beat(score, start)
    end_bar, end_beat = bar_and_beat(score, end)
    # A number alone stands for one bar of a long rest, for the first part of a split bar, and perhaps for a beat.
    is_plain_bar = score.bars[end.bar].rested_bars == 1 and bar_and_beat(score, Place(end.bar))[1] == 1
    needs_beat = end < bar_end(score, end.bar) or not is_plain_bar or bar_refs([end_bar])[0].number != end_bar
    place = [bar, _number(beat, _BEAT_DECIMALS), end_bar, _number(end_beat, _BEAT_DECIMALS) if needs_beat else ""]
    return [
        str(score.bars[start.bar].movement + 1),
        *place,
        " ".join(staves),
        span.layer,
        span.label,
        span.annotation.paragraphs,
    ]


def own_table(score: Score, analysis: Analysis) -> str:
    """With no `end_beat`, a span lasts to the end of `end_bar`."""
    header = "movement", "bar", "beat", "end_bar", "end_beat", "staff", "layer", "label", "text"
    first = 0 if score.movements[1:] else 1
    return write_table(header[first:], (_own_row(score, span)[first:] for span in _some(analysis)))


def tilia_table(score: Score, analysis: Analysis) -> str:
    """Its hierarchy by measure. The innermost lane is level 1."""

    def measure(place: Place) -> tuple[int, str]:
        bar = score.bars[place.bar]
        return whole_number(score.bar_label(place.bar), place.bar), _number(place.quarters / bar.quarters)

    spans = _some(analysis)
    if len({score.bars[span.passage.start.bar].movement for span in spans}) > 1:
        raise PlayerError("TiLiA's tables have no movements, and these spans are in several")
    rows = (
        (
            *measure(span.passage.start),
            *measure(_closing(score, span)),
            len(analysis.lane_layers) - analysis.lanes[span],
            span.label,
            span.annotation.text,
        )
        for span in spans
    )
    return write_table(("start", "start_fraction", "end", "end_fraction", "level", "label", "comments"), rows)


def _closing(score: Score, span: ScoreSpan) -> Place:
    following = as_start(score, span.passage.end)
    return (
        following
        if score.bars[following.bar].movement == score.bars[span.passage.end.bar].movement
        else span.passage.end
    )


def _some(analysis: Analysis) -> list[ScoreSpan]:
    if not analysis.spans:
        raise PlayerError("the score has no spans to export")
    return analysis.spans
