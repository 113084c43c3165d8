"""Tempo and loudness by bar or beat, and a summary by section, as rows and tables."""

import statistics
from collections.abc import Mapping, Sequence
from itertools import compress

from player.audio.waveform import Peaks
from player.base.media import MediaInfo
from player.base.problems import PlayerError
from player.compare import curves
from player.compare.curves import Measurement, Series
from player.formats.tables.text import write_table
from player.mei.document import id_of
from player.project.edition import Edition
from player.sync.timeline import Timeline

Row = dict[str, str | int | float | bool | None]
LACKS_METER = "The meter is not set, so tempi are only relative."


def measure(
    edition: Edition, timelines: Sequence[Timeline], by_beat: bool, peaks: Mapping[MediaInfo, Peaks]
) -> list[Series]:
    """Returns the tempo and loudness of each bar or beat, for those recordings that are aligned.

    A recording whose audio is not in `peaks` has no loudness. Raises PlayerError if none is aligned.
    """
    series = ((t, curves.measurements(edition.score, edition.routes, t, peaks, by_beat)) for t in timelines)
    if not (found := [(timeline, measurements) for timeline, measurements in series if measurements]):
        raise PlayerError("no recording is aligned with the score, so there is no tempo to measure")
    return found


def tempo_rows(edition: Edition, series: Sequence[Series]) -> list[Row]:
    """Returns a row of the tempo table for each measurement of each recording."""

    def row(timeline: Timeline, one: Measurement) -> Row:
        """Returns the table's row for one measured bar or beat of a recording."""
        bar = edition.score.bars[one.bar]
        return {
            "recording": timeline.key,
            "measure_id": id_of(bar.element),
            "measure_n": bar.n,
            "pass": one.time_through,
            "beat": bar.beat_at(one.quarters),
            "seconds": one.begin_s,
            "duration": one.end_s - one.begin_s,
            "tempo": one.tempo,
            "written_tempo": one.written_tempo,
            "loudness_db": one.loudness_db,
            "measured": one.measured,
        }

    return [row(timeline, one) for timeline, measurements in series for one in measurements]


def summary_rows(edition: Edition, timelines: Sequence[Timeline]) -> list[Row]:
    """Returns a row for each recording and section, with its duration, tempo and repeats.

    The sections are those of the whole file, so that they are the same whichever recordings are asked for.
    """
    score = edition.score
    rows = list[Row]()
    sections = curves.sections(score, edition.timelines or timelines)
    for timeline, by_bar in measure(edition, timelines, by_beat=False, peaks={}):
        pass_bars = [one.bar for one in timeline.score_map.passes]
        doubted_bars = list(compress(pass_bars, timeline.doubted))
        for section in sections:
            timing = curves.timing_of(section, by_bar)
            checked = [bool(own) for bar, own in zip(pass_bars, timeline.checked, strict=True) if bar in section.bars]
            rows.append(
                {
                    "recording": timeline.key,
                    "performer": timeline.credits.performer or None,
                    "year": timeline.credits.year,
                    "movement": score.bars[section.bars[0]].movement + 1,
                    "section": section.name,
                    "first_bar": score.bar_label(section.bars[0]),
                    "last_bar": score.bar_label(section.bars[-1]),
                    "duration": timing.seconds if timing else None,
                    "mean_tempo": timing.tempo if timing else None,
                    "tempo_variation": timing.variation if timing else None,
                    "repeats_taken": timing.times - 1 if timing else None,
                    "share_checked": statistics.fmean(checked) if checked else None,
                    "doubtful_bars": sum(bar in section.bars for bar in doubted_bars) if checked else None,
                }
            )
    return rows


def as_csv(rows: Sequence[Row]) -> str:
    """Returns the rows as CSV, headed by the keys of the first. True and False are written as yes and no."""
    cells = (
        [("yes" if value else "no") if isinstance(value, bool) else value for value in row.values()] for row in rows
    )
    return write_table(list(rows[0]), cells)
