"""The public Python API, described in docs/python.md. Everything here must keep working in later releases."""

import os
import secrets
import sys
import warnings
from collections.abc import Iterable
from contextlib import AbstractContextManager
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Literal, NamedTuple, get_args

from player.align import tasks, write_points
from player.audio.waveform import peaks_of
from player.base import arguments
from player.base.file_kinds import FileKind
from player.base.files import same_file
from player.base.problems import PlayerError, Problem
from player.base.progress import no_progress
from player.base.receipts import run_of
from player.editing import annotations, chords, clips, markup, points, recordings, spans
from player.editing.credits import set_credits, typed_year
from player.export.audio_clips import cut_clips
from player.export.tempo_table import Row, measure, summary_rows, tempo_rows
from player.formats.bar_matching import Choices
from player.formats.detect import interpret, read_contents
from player.formats.exporting import FORMATS, export_text
from player.formats.importing import apply_import, plan_import
from player.formats.rows import KINDS, Counting, Kind
from player.formats.tables.model import parse_columns
from player.mei import header, performance, xml
from player.mei.credits import Credits
from player.mei.document import id_of
from player.mei.type_words import type_of
from player.mei.xml import Element
from player.project.edition import Edition
from player.score.chords import harm_text
from player.score.model import Place
from player.score.spans import FORM, Passage, ScoreSpan, as_start, bar_end, end_of

_Path = str | PathLike[str]
_SESSION_ID = secrets.token_hex(8)


class Bar(NamedTuple):
    """`position` counts from 0 through the whole score. A Bar can stand wherever an id can."""

    position: int
    id: str | None
    n: str | None


class PlayedBar(NamedTuple):
    bar: Bar
    time: float
    anchored: bool


class Beat(NamedTuple):
    """`beat` counts from 1."""

    bar: Bar
    beat: float


_Where = str | Bar | tuple[str | Bar, float]


def _bar(edition: Edition, index: int) -> Bar:
    return Bar(index, id_of(edition.score.bars[index].element), edition.score.bars[index].n)


def _element_of(edition: Edition, place: object) -> Element:
    if not isinstance(place, str | Bar):
        raise arguments.refusal("a place", "an id or a Bar", place)
    element = None
    if isinstance(place, str):
        element = edition.document.ids.get(place.removeprefix("#"))
    elif place.position in range(len(edition.score.bars)):
        element = edition.score.bars[int(place.position)].anchor
    if element is None or not edition.targets.of_element(element):
        raise PlayerError(f'"{place}" is not a place in the score')
    return element


def _elements(edition: Edition, places: object) -> list[Element]:
    if isinstance(places, Iterable) and not isinstance(places, str | bytes | Bar | PlayedBar):
        return [_element_of(edition, place) for place in places]
    return [_element_of(edition, places)]


def _first_element(edition: Edition, places: object) -> Element:
    for element in _elements(edition, places):
        return element
    raise arguments.refusal("a place", "an id or a Bar", places)


def _beat(edition: Edition, place: Place) -> Beat:
    return Beat(_bar(edition, place.bar), round(edition.score.bars[place.bar].beat_at(place.quarters), 4))


def _start(edition: Edition, where: object) -> Place:
    """`where` is a place, or a bar with a beat."""
    has_beat = isinstance(where, tuple) and not isinstance(where, Bar) and len(where) == 2
    holder, beat = where if has_beat and isinstance(where, tuple) else (where, None)
    place = edition.score.place_of(_element_of(edition, holder))
    assert place
    if beat is None:
        return place
    bar = edition.score.bars[place.bar]
    if isinstance(beat, bool) or not isinstance(beat, Real) or not 1 <= float(beat) <= bar.beat_at(bar.quarters) + 1e-3:
        raise arguments.refusal("a beat", f"a number from 1 to {bar.beat_at(bar.quarters):g} in that bar", beat)
    return Place(place.bar, bar.quarters_of_beat(float(beat), ""))


def _end(edition: Edition, where: object) -> Place:
    """A place is part of the span; a beat is where it stops."""
    if isinstance(where, Bar):
        return bar_end(edition.score, _start(edition, where).bar)
    place = end_of(edition.score, _element_of(edition, where)) if isinstance(where, str) else None
    return place or _start(edition, where)


def _wording(text: object, type: object, author: object) -> annotations.AnnotationFields:
    return annotations.AnnotationFields(
        arguments.text("text", text), arguments.text("type", type), arguments.text("author", author)
    )


class _Handle:
    """Stands for an element, and always shows it as it is now."""

    def __init__(self, edition: Edition, element: Element) -> None:
        self._edition = edition
        self._held = element

    @property
    def _element(self) -> Element:
        if not self._edition.document.contains(self._held):
            raise PlayerError(f"this {type(self).__name__.lower()} has been deleted")
        return self._held

    @property
    def id(self) -> str | None:
        return id_of(self._held)

    @property
    def label(self) -> str:
        return xml.folded(self._element.get("label"))

    @label.setter
    def label(self, text: str) -> None:
        markup.set_label(self._edition, self._element, arguments.label(text))

    def _peer(self, name: str, other: object) -> Element:
        kind = type(self)
        if not isinstance(other, kind) or other._edition is not self._edition:
            raise arguments.refusal(name, f"a {kind.__name__} of this piece", other)
        return other._element

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Handle) and other._held is self._held

    def __hash__(self) -> int:
        return hash(self._held)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.id or self._held.get('label') or ''}>"


class Point(_Handle):
    @property
    def time(self) -> float | None:
        return self._edition.point(self._element).seconds

    @property
    def links(self) -> list[str]:
        return list(xml.pointers(self._element, "data"))

    def move(self, time: float) -> None:
        points.move_points(self._edition, {self._element: arguments.seconds("time", time)})

    def link(self, places: Iterable[str | Bar] | str | Bar) -> None:
        points.link_point(self._edition, self._element, _elements(self._edition, places))

    def make_relative(self, to: "Point") -> None:
        points.make_relative(self._edition, self._element, self._peer("to", to))

    def delete(self) -> None:
        points.delete_points(self._edition, [self._element])


class Clip(_Handle):
    @property
    def _clip(self) -> performance.Clip:
        return clips.clip_of(self._edition, self._element)

    @property
    def begin(self) -> float | None:
        return None if self._clip.begin is None else float(self._clip.begin)

    @property
    def end(self) -> float | None:
        return None if self._clip.end is None else float(self._clip.end)

    @property
    def type(self) -> str:
        return self._clip.type

    @type.setter
    def type(self, text: str) -> None:
        clips.set_clip_type(self._edition, self._element, arguments.text("type", text))

    @property
    def start(self) -> str | None:
        return self._clip.startid

    def link(self, place: str | Bar | None) -> None:
        clips.set_clip_start(
            self._edition, self._element, None if place is None else _first_element(self._edition, place)
        )

    def move(self, begin: float | None = None, end: float | None = None) -> None:
        span_s = arguments.optional_seconds("begin", begin), arguments.optional_seconds("end", end)
        clips.move_clips(self._edition, {self._element: span_s})

    def split(self, time: float) -> "Clip":
        return Clip(self._edition, clips.split_clip(self._edition, self._element, arguments.seconds("time", time)))

    def merge(self, other: "Clip") -> "Clip":
        return Clip(self._edition, clips.merge_clips(self._edition, [self._element, self._peer("other", other)]))

    def delete(self) -> None:
        clips.delete_clips(self._edition, [self._element])


class Annotation(_Handle):
    @property
    def text(self) -> str:
        return xml.plain_text(self._element)

    @property
    def type(self) -> str:
        return type_of(self._element)

    @property
    def author(self) -> str:
        return header.responsible(self._edition.document, self._element)

    def edit(self, text: str | None = None, *, type: str | None = None, author: str | None = None) -> None:
        values = (
            old if new is None else new for old, new in ((self.text, text), (self.type, type), (self.author, author))
        )
        annotations.edit_annotation(self._edition, self._element, _wording(*values), paragraphs="\n" in str(text))

    def delete(self) -> None:
        annotations.delete_annotation(self._edition, self._element)


class Span(Annotation):
    """An annotation with an extent in the score."""

    @property
    def _span(self) -> ScoreSpan:
        return spans.span_of(self._edition, self._element)

    @property
    def layer(self) -> str:
        return self._span.layer

    @layer.setter
    def layer(self, name: str) -> None:
        spans.set_layer(self._edition, self._element, arguments.text("layer", name))

    @property
    def start(self) -> Beat:
        return _beat(self._edition, self._span.passage.start)

    @property
    def end(self) -> Beat:
        return _beat(self._edition, self._span.passage.end)

    def move(self, start: _Where | None = None, end: _Where | None = None) -> None:
        edition, old = self._edition, self._span.passage
        first, last = (
            old.start if start is None else _start(edition, start),
            old.end if end is None else _end(edition, end),
        )
        spans.move_span(edition, self._element, old._replace(start=first, end=last))

    def split(self, at: _Where) -> "Span":
        return Span(self._edition, spans.split_span(self._edition, self._element, _start(self._edition, at)))

    def merge(self, other: "Span") -> "Span":
        return Span(self._edition, spans.merge_spans(self._edition, [self._element, self._peer("other", other)]))


class PlayedSpan(NamedTuple):
    span: Span
    begin: float
    end: float


class Chord(_Handle):
    @property
    def text(self) -> str:
        return harm_text(self._element)

    @text.setter
    def text(self, text: str) -> None:
        chords.set_chord(self._edition, self._element, arguments.text("text", text))

    @property
    def start(self) -> Beat:
        return _beat(self._edition, self._edition.score.place_of(self._element) or Place(0))

    def delete(self) -> None:
        self.text = ""


class Recording(_Handle):
    @property
    def _credits(self) -> Credits:
        return self._edition.recording(self._element).credits

    @property
    def performer(self) -> str:
        return self._credits.performer

    @performer.setter
    def performer(self, name: str) -> None:
        set_credits(self._edition, self._element, self._credits._replace(performer=arguments.text("performer", name)))

    @property
    def year(self) -> int | None:
        return self._credits.year

    @year.setter
    def year(self, year: int | None) -> None:
        set_credits(
            self._edition, self._element, self._credits._replace(year=typed_year("" if year is None else str(year)))
        )

    @property
    def source(self) -> str:
        return self._credits.source

    @source.setter
    def source(self, title: str) -> None:
        set_credits(self._edition, self._element, self._credits._replace(source=arguments.text("source", title)))

    def tempo(self, by: Literal["bar", "beat"] = "bar") -> list[Row]:
        timeline, by_beat = self._edition.timeline(self._element), arguments.choice("by", by, ("bar", "beat")) == "beat"
        peaks = peaks_of(take.media for take in timeline.takes)
        return tempo_rows(self._edition, measure(self._edition, [timeline], by_beat, peaks))

    def summary(self) -> list[Row]:
        return summary_rows(self._edition, [self._edition.timeline(self._element)])

    @property
    def spans(self) -> list[PlayedSpan]:
        bands = sorted(self._edition.timeline(self._element).span_bands, key=lambda band: (band.begin_s, band.lane))
        return [PlayedSpan(Span(self._edition, band.element), band.begin_s, band.end_s) for band in bands]

    def clips_to_spans(self) -> list[Span]:
        timeline = self._edition.timeline(self._element)
        return [Span(self._edition, one) for one in spans.clips_to_spans(self._edition, timeline, timeline.bands)[0]]

    def spans_to_clips(self, layer: str = FORM) -> list[Clip]:
        edition = self._edition
        layer = spans.layer_word(edition, arguments.text("layer", layer)) or ""
        own = [span for span in edition.analysis.spans if span.layer == layer]
        return [Clip(edition, one) for one in spans.spans_to_clips(edition, edition.timeline(self._element), own)]

    @property
    def clips(self) -> list[Clip]:
        return [Clip(self._edition, clip.element) for clip in self._edition.recording(self._element).clips]

    @property
    def points(self) -> list[Point]:
        return [Point(self._edition, point.element) for point in self._edition.recording(self._element).points]

    @property
    def bars(self) -> list[PlayedBar]:
        edition, passes = self._edition, self._edition.score_map(self._element).passes
        return [
            PlayedBar(_bar(edition, p.bar), p.begin_s, p.anchored) for p in passes if edition.score.bars[p.bar].measured
        ]

    def add_clip(self, begin: float, end: float, label: str = "") -> Clip:
        span_s = arguments.seconds("begin", begin), arguments.optional_seconds("end", end)
        return Clip(self._edition, clips.add_clip(self._edition, self._element, *span_s, arguments.label(label)))

    def add_point(self, time: float, links: Iterable[str | Bar] | str | Bar = (), label: str = "") -> Point:
        wanted = points.NewPoint(
            arguments.seconds("time", time), _elements(self._edition, links), arguments.label(label)
        )
        return Point(self._edition, points.add_points(self._edition, self._element, [wanted])[0])

    def annotate(self, time: float, text: str, *, type: str = "", author: str = "") -> Annotation:
        entry = arguments.seconds("time", time), _wording(text, type, author)
        return Annotation(self._edition, annotations.annotate_moments(self._edition, self._element, [entry])[0])

    def add_alternative(self, audio: _Path) -> None:
        recordings.add_alternative(self._edition, self._element, arguments.path("audio", audio))

    def add_take(self, audio: _Path, begin: float | None = None) -> Clip:
        file, begin_s = arguments.path("audio", audio), arguments.optional_seconds("begin", begin)
        return Clip(self._edition, recordings.add_take(self._edition, self._element, file, begin_s))

    def align(self, level: tasks.Level | None = None) -> None:
        arguments.choice("level", level, (None, *get_args(tasks.Level)))
        task = tasks.plan(self._edition, self._element, level)
        write_points.write(task, task.run(no_progress))

    def import_data(
        self,
        path: _Path,
        kind: Kind | None = None,
        *,
        pickup: bool | None = None,
        counting: Counting | None = None,
        last_is_end: bool | None = None,
        movement: int | str | None = None,
        columns: str | None = None,
    ) -> list[str]:
        kind = arguments.choice("kind", kind, (None, *KINDS))
        asked = Choices(
            arguments.choice("pickup", pickup, (None, True, False)),
            arguments.choice("counting", counting, (None, *get_args(Counting))),
            arguments.choice("last_is_end", last_is_end, (None, True, False)),
            None if movement is None else self._edition.score.choose_movement(str(movement)),
        )
        roles = None if columns is None else parse_columns(arguments.text("columns", columns))
        timeline = self._edition.timeline(self._element)
        data = interpret(read_contents(arguments.path("path", path)), timeline, roles)
        plan = plan_import(self._edition, timeline, data, kind, asked)
        apply_import(self._edition, self._element, plan)
        return plan.summary() + self._edition.strayed_clip_lines(self._element)

    def export(self, to: str, path: _Path, kind: Kind | None = None) -> None:
        to, kind = arguments.choice("to", to, list(FORMATS)), arguments.choice("kind", kind, (None, *KINDS))
        text = export_text(self._edition, self._edition.timeline(self._element), to, kind)
        self._edition.destination(arguments.path("path", path)).write(FileKind.TEXT, text.encode())

    def cut(self, folder: _Path, overwrite: bool = False) -> list[Path]:
        destination = self._edition.destination(arguments.path("folder", folder))
        overwrite = bool(arguments.choice("overwrite", overwrite, (True, False, None)))
        return cut_clips(self._edition.timeline(self._element), destination, overwrite)

    def delete(self) -> None:
        recordings.remove_recording(self._edition, self._element)


def _caller() -> str:
    """Names the script that is running, or else this Python session. Each may replace what it saved itself."""
    main = sys.modules.get("__main__")
    script = getattr(main, "__file__", None)
    # A notebook's kernel and a test runner are modules that run many scripts.
    is_a_script = script and os.path.isfile(script) and getattr(main, "__spec__", None) is None  # noqa: PTH113
    return f"script {os.path.realpath(str(script))}" if is_a_script else f"session {_SESSION_ID}"


class Piece:
    """An open file. Made by `player.open`."""

    def __init__(self, path: _Path) -> None:
        self._source = arguments.path("path", path).absolute()
        self._edition = Edition.open(arguments.path("path", path))

    @property
    def title(self) -> str:
        return self._edition.title

    @property
    def problems(self) -> list[Problem]:
        return list(self._edition.problems)

    @property
    def bars(self) -> list[Bar]:
        return [_bar(self._edition, bar.index) for bar in self._edition.score.bars if bar.measured]

    @property
    def recordings(self) -> list[Recording]:
        return [Recording(self._edition, recording.element) for recording in self._edition.recordings]

    @property
    def annotations(self) -> list[Annotation]:
        return [Annotation(self._edition, one.annotation.element) for one in self._edition.annotations]

    @property
    def spans(self) -> list[Span]:
        return [Span(self._edition, span.element) for span in self._edition.analysis.spans]

    @property
    def chords(self) -> list[Chord]:
        return [Chord(self._edition, chord.element) for chord in self._edition.chords]

    def add_span(
        self, start: _Where, end: _Where, label: str = "", *, layer: str = FORM, staves: Iterable[int] = ()
    ) -> Span:
        edition, numbers = self._edition, list(staves) if isinstance(staves, Iterable) else [None]
        if not all(isinstance(number, int) and number > 0 for number in numbers):
            raise arguments.refusal("staves", "a list of staff numbers", staves)
        passage = Passage(_start(edition, start), _end(edition, end), tuple(str(int(n or 0)) for n in numbers))
        return Span(edition, spans.add_span(edition, passage, arguments.label(label), arguments.text("layer", layer)))

    def add_chord(self, start: _Where, text: str) -> Chord:
        place = as_start(self._edition.score, _start(self._edition, start))
        return Chord(self._edition, chords.add_chord(self._edition, place, arguments.text("text", text)))

    def add_recording(self, audio: _Path | None = None, label: str | None = None) -> Recording:
        file = None if audio in (None, "") else arguments.path("audio", audio)
        name = None if label is None else arguments.label(label)
        return Recording(self._edition, recordings.add_recording(self._edition, file, name))

    def annotate(
        self, places: Iterable[str | Bar] | str | Bar, text: str, *, type: str = "", author: str = ""
    ) -> Annotation:
        targets, wording = _elements(self._edition, places), _wording(text, type, author)
        return Annotation(self._edition, annotations.annotate_music(self._edition, targets, wording))

    def step(self, name: str) -> AbstractContextManager[None]:
        return self._edition.history.step(arguments.text("name", name))

    def undo(self) -> None:
        self._edition.history.undo()

    def redo(self) -> None:
        self._edition.history.redo()

    def save(self, path: _Path | None = None) -> None:
        edition = self._edition
        output = edition.document.path if path is None or path == "" else arguments.path("path", path)
        maker = _caller() if edition.history.done else "unedited copy"
        run = None if same_file(output, self._source) else run_of(maker, self._source)
        pending = edition.prepare_save(output, overwrite=False)
        edition.confirm_save(pending, pending.write(run=run))
        if pending.left_out:
            warnings.warn(f"{output.name} was saved without some files: {'; '.join(pending.left_out)}", stacklevel=2)
