"""A recording in the Python API: its timing, alignment, import and export."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Literal, get_args

from player.align import tasks, write_points
from player.api.handles import Annotation, Clip, Handle, PlayedSpan, Point, Span, annotation_fields
from player.api.places import Bar, PlayedBar, bar_at, elements_of
from player.audio.waveform import peaks_of
from player.base import arguments
from player.base.file_kinds import FileKind
from player.base.progress import no_progress
from player.editing import annotations, clips, points, recordings, spans
from player.editing.credits import set_credits, typed_year
from player.export.audio_clips import cut_clips
from player.export.tempo_table import Row, measure, summary_rows, tempo_rows
from player.formats.bar_matching import Choices
from player.formats.detect import interpret, read_contents
from player.formats.exporting import FORMATS, export_text
from player.formats.importing import apply_import, plan_import
from player.formats.rows import KINDS, Counting, Kind
from player.formats.tables.model import parse_columns
from player.mei.credits import Credits
from player.score.spans import FORM

PathArgument = str | PathLike[str]


class Recording(Handle):
    """One performance of the piece (MEI's `recording`), with its audio, clips and points. Times are seconds."""

    @property
    def _credits(self) -> Credits:
        return self._edition.recording(self._element).credits

    @property
    def performer(self) -> str:
        """The name of who plays, or "" if the file does not say. It can be set."""
        return self._credits.performer

    @performer.setter
    def performer(self, name: str) -> None:
        set_credits(self._edition, self._element, self._credits._replace(performer=arguments.text("performer", name)))

    @property
    def year(self) -> int | None:
        """The year of the recording, or None if the file does not say. It can be set."""
        return self._credits.year

    @year.setter
    def year(self, year: int | None) -> None:
        set_credits(
            self._edition, self._element, self._credits._replace(year=typed_year("" if year is None else str(year)))
        )

    @property
    def source(self) -> str:
        """The album or other source of the recording, or "" if the file does not say. It can be set."""
        return self._credits.source

    @source.setter
    def source(self, title: str) -> None:
        set_credits(self._edition, self._element, self._credits._replace(source=arguments.text("source", title)))

    def tempo(self, by: Literal["bar", "beat"] = "bar") -> list[Row]:
        """Returns the tempo table: a dict for each bar that is played, or with `by="beat"` for each beat.

        The keys are recording, measure_id, measure_n, pass, beat, seconds, duration, tempo, written_tempo, loudness_db
        and measured. Tempi are in quarter notes a minute, and are not smoothed.
        """
        timeline = self._edition.timeline(self._element)
        by_beat = arguments.choice("by", by, ("bar", "beat")) == "beat"
        peaks = peaks_of(take.media for take in timeline.takes)
        return tempo_rows(self._edition, measure(self._edition, [timeline], by_beat, peaks))

    def summary(self) -> list[Row]:
        """Returns the summary table: a dict for each section, with its duration, mean tempo and repeats taken.

        docs/comparing.md lists all the keys.
        """
        return summary_rows(self._edition, [self._edition.timeline(self._element)])

    @property
    def spans(self) -> list[PlayedSpan]:
        """Each time that the recording plays a span, in time order, with `span`, `begin` and `end`."""
        bands = sorted(self._edition.timeline(self._element).span_bands, key=lambda band: (band.begin_s, band.lane))
        return [PlayedSpan(Span(self._edition, band.element), band.begin_s, band.end_s) for band in bands]

    def clips_to_spans(self) -> list[Span]:
        """Turns the clips into spans of the score, which show in every recording, and returns the spans.

        The recording must be aligned. A clip is deleted unless it lies outside the music, or is needed for its audio,
        its description or the timing of bars.
        """
        timeline = self._edition.timeline(self._element)
        made, _ = spans.clips_to_spans(self._edition, timeline, timeline.bands)
        return [Span(self._edition, element) for element in made]

    def spans_to_clips(self, layer: str = FORM) -> list[Clip]:
        """Adds a clip for each time that the recording plays a span of `layer`, and returns the new clips.

        The spans stay. A clip that is there already is not added again.
        """
        edition = self._edition
        layer = spans.layer_word(edition, arguments.text("layer", layer)) or ""
        own = [span for span in edition.analysis.spans if span.layer == layer]
        return [Clip(edition, one) for one in spans.spans_to_clips(edition, edition.timeline(self._element), own)]

    @property
    def clips(self) -> list[Clip]:
        """The recording's clips, in the order of the file."""
        return [Clip(self._edition, clip.element) for clip in self._edition.recording(self._element).clips]

    @property
    def points(self) -> list[Point]:
        """The recording's points, in the order of the file."""
        return [Point(self._edition, point.element) for point in self._edition.recording(self._element).points]

    @property
    def bars(self) -> list[PlayedBar]:
        """The bars in the order in which they are played, repeats included, with `bar`, `time` and `anchored`."""
        edition = self._edition
        passes = [one for one in edition.score_map(self._element).passes if edition.score.bars[one.bar].measured]
        return [PlayedBar(bar_at(edition, one.bar), one.begin_s, one.anchored) for one in passes]

    def add_clip(self, begin: float, end: float, label: str = "") -> Clip:
        """Adds a clip from `begin` to `end`, in seconds, and returns it."""
        span_s = arguments.seconds("begin", begin), arguments.optional_seconds("end", end)
        return Clip(self._edition, clips.add_clip(self._edition, self._element, *span_s, arguments.label(label)))

    def add_point(self, time: float, links: Iterable[str | Bar] | str | Bar = (), label: str = "") -> Point:
        """Adds a point at `time`, in seconds, and returns it.

        `links` are the bars or notes that sound then: an `xml:id`, a Bar, or a list of them.
        """
        wanted = points.NewPoint(
            arguments.seconds("time", time), elements_of(self._edition, links), arguments.label(label)
        )
        return Point(self._edition, points.add_points(self._edition, self._element, [wanted])[0])

    def annotate(self, time: float, text: str, *, type: str = "", author: str = "") -> Annotation:
        """Adds an annotation that shows at `time`, in seconds, in this recording only, and returns it.

        Each line of `text` is a paragraph.
        """
        entry = arguments.seconds("time", time), annotation_fields(text, type, author)
        return Annotation(self._edition, annotations.annotate_moments(self._edition, self._element, [entry])[0])

    def add_alternative(self, audio: PathArgument) -> None:
        """Adds another file of the same sound, such as an MP3 copy of a WAV file."""
        recordings.add_alternative(self._edition, self._element, arguments.path("audio", audio))

    def add_take(self, audio: PathArgument, begin: float | None = None) -> Clip:
        """Adds a take, which is a clip with an audio file of its own, and returns it.

        It starts at `begin`, in seconds, or else after the last take. If the recording has a file of its own, that
        becomes its first take.
        """
        file = arguments.path("audio", audio)
        begin_s = arguments.optional_seconds("begin", begin)
        return Clip(self._edition, recordings.add_take(self._edition, self._element, file, begin_s))

    def align(self, level: tasks.Level | None = None) -> None:
        """Finds the times of the bars in the audio, and writes them as points. Points that a person set stay.

        With `level="note"`, the notes are timed too. Without a level, it is that of the last alignment, or else "bar".
        """
        arguments.choice("level", level, (None, *get_args(tasks.Level)))
        task = tasks.plan(self._edition, self._element, level)
        write_points.write(task, task.run(no_progress))

    def import_data(
        self,
        path: PathArgument,
        kind: Kind | None = None,
        *,
        pickup: bool | None = None,
        counting: Counting | None = None,
        last_is_end: bool | None = None,
        movement: int | str | None = None,
        columns: str | None = None,
    ) -> list[str]:
        """Imports another program's file, as the `import` command does, and returns the report as lines.

        `kind` says what the rows are: "bars", "clips", "annotations" or "spans". `pickup` says whether the first row is
        the score's pickup, and `last_is_end` whether the last is the end of the music. `counting` is "written",
        "played" or "beats". `movement` is the one in which the rows begin, as a number from 1 or a word of its name.
        `columns` lists the columns' roles from left to right, such as "row,time:ms,ignore,text". Whatever is None is
        worked out from the file.
        """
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

    def export(self, to: str, path: PathArgument, kind: Kind | None = None) -> None:
        """Writes a file for another program to `path`, as the `export` command does.

        `to` is the format: "bars", "spans", "audacity", "sonic-visualiser", "tilia" or "vtt". `kind` chooses what it
        holds: "bars", "clips", "annotations" or "spans". For the tables of tempi, see `tempo` and `summary`.
        """
        to = arguments.choice("to", to, list(FORMATS))
        kind = arguments.choice("kind", kind, (None, *KINDS))
        text = export_text(self._edition, self._edition.timeline(self._element), to, kind)
        self._edition.files.destination(arguments.path("path", path)).write(FileKind.TEXT, text.encode())

    def cut(self, folder: PathArgument, overwrite: bool = False) -> list[Path]:
        """Writes each clip as a WAV file into `folder`, and returns the paths. Without clips, it cuts the sections.

        If one of the files is there already, it raises PlayerError and writes nothing, unless `overwrite`.
        """
        destination = self._edition.files.destination(arguments.path("folder", folder))
        overwrite = bool(arguments.choice("overwrite", overwrite, (True, False, None)))
        return cut_clips(self._edition.timeline(self._element), destination, overwrite)

    def delete(self) -> None:
        """Removes the recording from the piece, with its clips and points. Its audio files stay on disk."""
        recordings.remove_recording(self._edition, self._element)
