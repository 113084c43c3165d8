"""Exports a recording's bars, clips, annotations or spans in one of the table formats."""

from typing import NamedTuple

from player.base.problems import PlayerError
from player.formats.registry import TABLE_FORMATS
from player.formats.rows import BarRef, Kind, Mark
from player.formats.table_format import Exporter
from player.mei.document import id_of
from player.project.edition import Edition
from player.sync.timeline import Timeline


class ExportChoice(NamedTuple):
    """What the Export menu shows of a format. `Exporter` explains the fields."""

    title: str
    suffix: str
    holds: tuple[tuple[Kind, ...], ...]


_EXPORTERS = {one.exporter.name: one.exporter for one in TABLE_FORMATS if one.exporter}
FORMATS = {name: ExportChoice(one.title, one.suffix, one.holds) for name, one in _EXPORTERS.items()}
"""The formats that can be exported, by the name that `export --to` takes."""


def export_text(edition: Edition, timeline: Timeline, name: str, kind: Kind | None = None) -> str:
    """Returns the text of a file in the named format. Without `kind`, it holds what the format is usually for."""
    if name not in _EXPORTERS:
        raise PlayerError(f'there is no format "{name}"; choose from {", ".join(_EXPORTERS)}')
    exporter = _EXPORTERS[name]
    if kind and exporter.refusal and not any(kind in group for group in exporter.holds):
        raise PlayerError(exporter.refusal.format(kind=kind))
    if exporter.write_spans and (kind == "spans" or not exporter.write_marks):
        return exporter.write_spans(edition.score, edition.analysis)
    assert exporter.write_marks
    groups = [(kind,)] if kind else _usual_groups(exporter)
    for group in groups:
        marks = [mark for one in group for mark in _marks(edition, timeline, one)]
        if marks:
            marks.sort(key=lambda mark: mark.begin_s)
            if not exporter.in_recording_time:
                marks = [_in_file_time(mark, timeline.file_origin_s) for mark in marks]
            return exporter.write_marks(marks, group[0])
    wanted = " or ".join(one for group in groups for one in group)
    raise PlayerError(f'"{timeline.name}" has no {wanted} to export')


def _usual_groups(exporter: Exporter) -> list[tuple[Kind, ...]]:
    """Returns the groups of kinds to try when none was chosen. Spans by bar are written only on request."""
    return [group for group in exporter.holds if not (exporter.write_spans and group == ("spans",))]


def _marks(edition: Edition, timeline: Timeline, kind: Kind) -> list[Mark]:
    """Returns a mark for each of the recording's clips, spans, cues or passes, in the recording's time."""
    if kind == "clips":
        return [Mark(0, band.begin_s, band.end_s, band.clip.label) for band in timeline.bands]
    if kind == "spans":
        return [Mark(0, band.begin_s, band.end_s, band.label) for band in timeline.span_bands]
    if kind == "annotations":
        return [Mark(0, cue.seconds, None, cue.annotation.text) for cue in timeline.cues]
    score = edition.score
    played = ((one.begin_s, score.bars[one.bar]) for one in timeline.score_map.passes)
    return [
        Mark(0, seconds, None, score.bar_label(bar.index), BarRef(id_of(bar.anchor) or "", bar.n or ""))
        for seconds, bar in played
        if bar.measured
    ]


def _in_file_time(mark: Mark, origin_s: float) -> Mark:
    """Returns the mark with its times counted from the start of the audio file, which lies at `origin_s`."""
    end_s = max(0.0, mark.end_s - origin_s) if mark.end_s else mark.end_s
    return mark._replace(begin_s=max(0.0, mark.begin_s - origin_s), end_s=end_s)
