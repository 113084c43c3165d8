"""Tempo and loudness as a table."""

import threading
from collections.abc import Sequence

from player.audio.peaks import Peaks
from player.edition import Edition
from player.formats.tables import write_table
from player.media import MediaInfo
from player.mei.document import id_of
from player.problems import PlayerError
from player.sync.curves import Reading, readings
from player.sync.timeline import Timeline

Series = tuple[Timeline, list[Reading]]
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
    series = [(t, found) for t in timelines if (found := readings(edition.score, edition.routes, t, peaks, by_beat))]
    if not series:
        raise PlayerError("no recording is aligned with the score, so there is no tempo to measure")
    return series


def tempo_csv(edition: Edition, series: Sequence[Series]) -> str:
    def row(timeline: Timeline, reading: Reading) -> tuple[str | float | None, ...]:
        bar = edition.score.bars[reading.bar]
        place = id_of(bar.element), bar.n, reading.time_through, 1 + reading.quarters * bar.meter.unit / 4
        timing = reading.begin_s, reading.end_s - reading.begin_s, reading.tempo, reading.written_tempo
        return timeline.name, *place, *timing, reading.loudness_db, "yes" if reading.measured else "no"

    return write_table(_COLUMNS, (row(timeline, reading) for timeline, found in series for reading in found))
