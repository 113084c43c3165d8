"""An open file in the Python API."""

import os
import secrets
import sys
import warnings
from collections.abc import Iterable
from contextlib import AbstractContextManager

from player.api.handles import Annotation, Chord, Span, annotation_fields
from player.api.places import (
    Bar,
    Where,
    bar_at,
    elements_of,
    end_place,
    start_place,
)
from player.api.recording import PathArgument, Recording
from player.base import arguments
from player.base.files import same_file
from player.base.problems import Problem
from player.base.receipts import run_of
from player.editing import annotations, chords, recordings, spans
from player.project.edition import Edition
from player.score.spans import FORM, Passage, as_start

_SESSION_ID = secrets.token_hex(8)


def _caller() -> str:
    """Returns a name for the running script, or else for this Python session. Each may replace what it saved itself."""
    main = sys.modules.get("__main__")
    script = getattr(main, "__file__", None)
    # A notebook's kernel and a test runner are modules that run many scripts.
    is_a_script = script and os.path.isfile(script) and getattr(main, "__spec__", None) is None  # noqa: PTH113
    return f"script {os.path.realpath(str(script))}" if is_a_script else f"session {_SESSION_ID}"


class Piece:
    """An open file, as `player.open` returns it: a score with its recordings, annotations and analysis.

    Edits change the file only when you call `save`. An edit that cannot be made raises PlayerError and changes nothing.
    Reading `bars`, `annotations`, `spans` or `problems` after an edit reads the whole file again, so keep that out of
    long loops.
    """

    def __init__(self, path: PathArgument) -> None:
        self._source = arguments.path("path", path).absolute()
        self._edition = Edition.open(arguments.path("path", path))

    @property
    def title(self) -> str:
        """The title of the piece."""
        return self._edition.title

    @property
    def problems(self) -> list[Problem]:
        """The errors and warnings about the file, each with `severity`, `line` and `message`."""
        return list(self._edition.problems)

    @property
    def bars(self) -> list[Bar]:
        """The bars in written order, each with `position` (from 0), `id` and `n`."""
        return [bar_at(self._edition, bar.index) for bar in self._edition.score.bars if bar.measured]

    @property
    def recordings(self) -> list[Recording]:
        """The recordings, in the order of the file."""
        return [Recording(self._edition, recording.element) for recording in self._edition.recordings]

    @property
    def annotations(self) -> list[Annotation]:
        """The annotations of the score and of the recordings, in the order of the file. Spans are among them."""
        return [Annotation(self._edition, one.annotation.element) for one in self._edition.annotations]

    @property
    def spans(self) -> list[Span]:
        """The spans of all layers, in the order of the music."""
        return [Span(self._edition, span.element) for span in self._edition.analysis.spans]

    @property
    def chords(self) -> list[Chord]:
        """The chord labels, in the order of the music."""
        return [Chord(self._edition, chord.element) for chord in self._edition.chords]

    def add_span(
        self, start: Where, end: Where, label: str = "", *, layer: str = FORM, staves: Iterable[int] = ()
    ) -> Span:
        """Adds a span to a layer of the analysis, and returns it.

        `start` and `end` are each an `xml:id`, a Bar, or a pair of a bar and a beat from 1. The span includes a bar or
        note that is given as its end, and stops at a beat. `staves` narrows it to the staves with these numbers.
        """
        edition = self._edition
        numbers = list(staves) if isinstance(staves, Iterable) else [None]
        if not all(isinstance(number, int) and number > 0 for number in numbers):
            raise arguments.refusal("staves", "a list of staff numbers", staves)
        passage = Passage(
            start_place(edition, start), end_place(edition, end), tuple(str(int(n or 0)) for n in numbers)
        )
        return Span(edition, spans.add_span(edition, passage, arguments.label(label), arguments.text("layer", layer)))

    def add_chord(self, start: Where, text: str) -> Chord:
        """Adds a chord label under the lowest staff, and returns it.

        `start` is an `xml:id`, a Bar, or a pair of a bar and a beat from 1.
        """
        place = as_start(self._edition.score, start_place(self._edition, start))
        return Chord(self._edition, chords.add_chord(self._edition, place, arguments.text("text", text)))

    def add_recording(self, audio: PathArgument | None = None, label: str | None = None) -> Recording:
        """Adds a recording, with the file `audio` if one is given, and returns it.

        Without a `label`, it is named after the file. It is not aligned yet; see `Recording.align`.
        """
        file = None if audio in (None, "") else arguments.path("audio", audio)
        name = None if label is None else arguments.label(label)
        return Recording(self._edition, recordings.add_recording(self._edition, file, name))

    def annotate(
        self, places: Iterable[str | Bar] | str | Bar, text: str, *, type: str = "", author: str = ""
    ) -> Annotation:
        """Adds an annotation to bars or notes, so that it shows in every recording, and returns it.

        `places` is an `xml:id`, a Bar, or a list of them. Each line of `text` is a paragraph.
        """
        targets = elements_of(self._edition, places)
        fields = annotation_fields(text, type, author)
        return Annotation(self._edition, annotations.annotate_music(self._edition, targets, fields))

    def step(self, name: str) -> AbstractContextManager[None]:
        """Returns a context for `with`, whose edits make one step that is undone as a whole.

        If an exception leaves the block, all its edits are taken back.
        """
        return self._edition.history.step(arguments.text("name", name))

    def undo(self) -> None:
        """Takes back the latest edit or step. It does nothing if there is none."""
        self._edition.history.undo()

    def redo(self) -> None:
        """Makes the edit or step again that was last undone. It does nothing if there is none."""
        self._edition.history.redo()

    def save(self, path: PathArgument | None = None) -> None:
        """Writes the piece to `path`, or else to its own file. From then on, `path` is its own file.

        A name that ends in ".zip" makes a zip file with the audio and pages, and a UserWarning names any that are
        missing.

        It raises PlayerError instead of replacing another file that holds work which the piece lacks, or its own file
        if another program has changed that. A script may replace what it saved itself from the same source, if nobody
        has changed that file since.
        """
        edition = self._edition
        output = edition.document.path if path is None or path == "" else arguments.path("path", path)
        maker = _caller() if edition.history.done else "unedited copy"
        run = None if same_file(output, self._source) else run_of(maker, self._source)
        pending = edition.prepare_save(output, overwrite=False)
        edition.confirm_save(pending, pending.write(run=run))
        if pending.left_out:
            warnings.warn(f"{output.name} was saved without some files: {'; '.join(pending.left_out)}", stacklevel=2)
