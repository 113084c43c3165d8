"""Builds the JSON that the `inspect` command reports. Its keys are public: add, but never rename or remove."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from player.mei.document import id_of
from player.project.edition import Edition
from player.score.model import Place
from player.score.spans import ScoreSpan
from player.sync.timeline import Timeline

Json = dict[str, Any]


def describe(edition: Edition, chosen: Timeline, moments_s: Sequence[float]) -> Json:
    """Returns the whole report on a file, with what sounds at each of `moments_s` in the `chosen` timeline."""
    score = edition.score
    return {
        "title": edition.title,
        "recordings": [_describe_recording(edition, timeline) for timeline in edition.timelines],
        "pages": _pages(edition),
        "spans": [
            {**_span(span), "start": _place(edition, span.passage.start), "end": _place(edition, span.passage.end)}
            for span in edition.analysis.spans
        ],
        "chords": [{"text": chord.text, **_place(edition, chord.place)} for chord in edition.chords],
        "written": [
            {"measure": id_of(score.bars[bar].element), "n": score.bars[bar].n, "time": _seconds(start_s)}
            for bar, start_s in zip(score.order, score.starts_s, strict=False)
            if score.bars[bar].measured
        ],
        "at": [_moment(edition, chosen, seconds) for seconds in moments_s],
        "problems": [{"severity": one.severity, "line": one.line, "message": one.message} for one in edition.problems],
    }


def _seconds(value: Fraction | float | None) -> float | None:
    """Returns a time as a float for JSON, rounded to nine decimals."""
    return None if value is None else round(float(value), 9)


def _measure_id(edition: Edition, index: int) -> str | None:
    """Returns the id of the bar with this index, or None if it has none or is not a `measure`."""
    bar = edition.score.bars[index]
    return id_of(bar.element) if bar.measured else None


def _span(span: ScoreSpan) -> Json:
    return {"id": span.annotation.id, "layer": span.layer or None, "label": span.label or None}


def _place(edition: Edition, place: Place) -> Json:
    bar = edition.score.bars[place.bar]
    return {"measure": _measure_id(edition, place.bar), "n": bar.n, "beat": round(bar.beat_at(place.quarters), 4)}


def _pages(edition: Edition) -> list[Json]:
    """Describes each printed page of each facsimile, with the box of each bar on it."""
    pages = []
    for source, facsimile in enumerate(edition.facsimiles, 1):
        for index, surface in enumerate(facsimile.surfaces):
            bars = [
                {
                    "measure": _measure_id(edition, bar),
                    "n": edition.score.bars[bar].n,
                    "system": number,
                    "box": [round(edge, 5) for edge in zone.region],
                }
                for number, system in enumerate(facsimile.systems_by_surface.get(index, ()), 1)
                for zone in system.zones
                for bar in zone.bars
            ]
            pages.append({"number": index + 1, "source": source, "found": surface.source is not None, "bars": bars})
    return pages


def _describe_recording(edition: Edition, timeline: Timeline) -> Json:
    """Describes a recording, with its files, clips, points, bars, annotations and spans."""
    recording = timeline.recording
    bars = edition.score.bars
    assert recording
    confidences = {point.seconds: point.confidence for point in timeline.points if point.confidence is not None}
    starts = [edition.targets.of_ids((clip.startid,)) if clip.startid else None for clip in recording.clips]
    return {
        "id": recording.id,
        "label": recording.label,
        "description": recording.description or None,
        "performer": recording.credits.performer or None,
        "year": recording.credits.year,
        "source": recording.credits.source or None,
        "begin": _seconds(recording.begin),
        "end": _seconds(recording.end),
        "media": [{"target": file.target, "found": file.found} for file in recording.media],
        "clips": [
            {
                "id": clip.id,
                "label": clip.element.get("label"),
                "description": clip.description or None,
                "begin": _seconds(clip.begin),
                "end": _seconds(clip.end),
                "measure": _measure_id(edition, start.bar) if start else None,
            }
            for clip, start in zip(recording.clips, starts, strict=True)
        ],
        "points": [{"id": one.id, "time": _seconds(one.time), "data": list(one.data)} for one in recording.points],
        "measures": [
            {
                "measure": _measure_id(edition, one.bar),
                "n": bars[one.bar].n,
                "time": _seconds(one.begin_s),
                "anchored": one.anchored,
                "confidence": confidences.get(one.begin_s),
                "checked": is_checked,
            }
            for one, is_checked in zip(timeline.score_map.passes, timeline.checked.tolist(), strict=True)
            if bars[one.bar].measured
        ],
        "annotations": [
            {"id": cue.annotation.id, "time": _seconds(cue.seconds), "text": cue.annotation.text}
            for cue in timeline.cues
        ],
        "spans": [
            {**_span(band.span), "begin": _seconds(round(band.begin_s, 6)), "end": _seconds(round(band.end_s, 5))}
            for band in sorted(timeline.span_bands, key=lambda band: (band.begin_s, -band.end_s, band.lane))
        ],
    }


def _moment(edition: Edition, timeline: Timeline, seconds: float) -> Json:
    """Describes what sounds at one time: the bar, the notes and the clips."""
    position = timeline.score_map.position(seconds)
    sounding = {band.clip.element for band in timeline.bands_at(seconds)}
    notes = timeline.score_map.sounding(position) if position else []
    return {
        "time": seconds,
        "measure": _measure_id(edition, position.bar) if position else None,
        "n": edition.score.bars[position.bar].n if position else None,
        "anchored": position.anchored if position else None,
        "notes": [id_of(note.element) for note in notes],
        "clips": [clip.id for clip in timeline.clips if clip.element in sounding],
    }
