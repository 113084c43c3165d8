"""A recording's bars, clips or annotations in another program's format."""

from player.base.problems import PlayerError
from player.formats import audacity, bar_tables, sonic_visualiser, span_tables, tilia, vtt
from player.formats.rows import BarRef, Kind, Mark
from player.mei.document import id_of
from player.project.edition import Edition
from player.sync.timeline import Timeline

# Each format's title, extension, and what it holds unless told: the first of these that the recording has.
FORMATS: dict[str, tuple[str, str, tuple[tuple[Kind, ...], ...]]] = {
    "bars": ("Bar times", ".csv", (("bars",),)),
    "spans": ("Spans by bar and beat", ".csv", (("spans",),)),
    "audacity": ("Audacity labels", ".txt", (("clips", "annotations"), ("bars",))),
    "sonic-visualiser": ("Sonic Visualiser", ".csv", (("bars",), ("clips",), ("annotations",))),
    "tilia": ("TiLiA", ".csv", (("bars",), ("clips",), ("annotations",), ("spans",))),
    "vtt": ("WebVTT captions", ".vtt", (("annotations",), ("clips",))),
}


def _marks(edition: Edition, timeline: Timeline, kind: Kind) -> list[Mark]:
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


def export_text(edition: Edition, timeline: Timeline, name: str, kind: Kind | None = None) -> str:
    if name not in FORMATS:
        raise PlayerError(f'there is no format "{name}"; choose from {", ".join(FORMATS)}')
    if name == "bars" and kind not in (None, "bars"):
        raise PlayerError(f"a table of bar times cannot hold {kind}")
    if name == "spans" and kind not in (None, "spans"):
        raise PlayerError(f"a table of spans cannot hold {kind}")
    if name == "spans" or (name, kind) == ("tilia", "spans"):
        return (span_tables.own_table if name == "spans" else span_tables.tilia_table)(edition.score, edition.analysis)
    options = ((kind,),) if kind else tuple(kinds for kinds in FORMATS[name][2] if kinds != ("spans",))
    for kinds in options:
        if marks := [mark for one in kinds for mark in _marks(edition, timeline, one)]:
            break
    else:
        raise PlayerError(
            f'"{timeline.name}" has no {" or ".join(one for kinds in options for one in kinds)} to export'
        )
    marks.sort(key=lambda mark: mark.begin_s)
    if name == "bars":
        return bar_tables.write(marks)
    origin_s = timeline.file_origin_s
    marks = [
        m._replace(begin_s=max(0.0, m.begin_s - origin_s), end_s=m.end_s and max(0.0, m.end_s - origin_s))
        for m in marks
    ]
    if name == "tilia":
        return tilia.write(marks, kinds[0])
    return {"audacity": audacity.write, "sonic-visualiser": sonic_visualiser.write, "vtt": vtt.write}[name](marks)
