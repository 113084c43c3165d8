"""Tempo and loudness as a table."""

import threading
from collections.abc import Sequence

from player.audio.peaks import Peaks
from player.base.media import MediaInfo
from player.base.problems import PlayerError
from player.formats.tables.text import write_table
from player.mei.document import id_of
from player.project.edition import Edition
from player.sync.curves import Measurement, measurements
from player.sync.timeline import Timeline

Series = tuple[Timeline, list[Measurement]]
_COLUMNS = (
    "recording",
    "measure_id",
    "measure_n",
    "pass",
    "beat",
    "seconds",
    "duration",
    "tempo",
    "written_tempo",
    "loudness_db",
    "measured",
)


def measure(edition: Edition, timelines: Sequence[Timeline], by_beat: bool) -> list[Series]:
    """Reads all their audio, for the loudness."""
    peaks: dict[MediaInfo, Peaks] = {take.media: Peaks(take.media) for timeline in timelines for take in timeline.takes}
    for one in peaks.values():
        one.compute(threading.Event())
    series = [
        (t, found) for t in timelines if (found := measurements(edition.score, edition.routes, t, peaks, by_beat))
    ]
    if not series:
        raise PlayerError("no recording is aligned with the score, so there is no tempo to measure")
    return series


def tempo_csv(edition: Edition, series: Sequence[Series]) -> str:
    def row(timeline: Timeline, measurement: Measurement) -> tuple[str | float | None, ...]:
        bar = edition.score.bars[measurement.bar]
        place = id_of(bar.element), bar.n, measurement.time_through, bar.beat_at(measurement.quarters)
        timing = (
            measurement.begin_s,
            measurement.end_s - measurement.begin_s,
            measurement.tempo,
            measurement.written_tempo,
        )
        return timeline.name, *place, *timing, measurement.loudness_db, "yes" if measurement.measured else "no"

    return write_table(_COLUMNS, (row(timeline, measurement) for timeline, found in series for measurement in found))
