"""The music of an open file, for work in other threads."""

import threading
from dataclasses import replace
from functools import cached_property

from player.base.midi_sequence import MidiSequence
from player.mei import header
from player.mei.document import Document
from player.score.pitches import Note, sounding_notes
from player.score.score import Score
from player.sync.score_map import ScoreMap
from player.synth.interpretation import Interpretation


class Snapshot:
    """Any thread may use this: nothing here reads the tree that the user edits.

    What needs a tree is worked out, when first asked for, from a private one that is read from the file's bytes.
    Of `score`, only the plain data may be used in another thread, not the elements. The bars of a score without
    notes may have been corrected since those bytes were read.
    """

    def __init__(self, document: Document, score: Score) -> None:
        self.data = document.source.data
        self.part = document.part
        self.read_title(document)
        self.score = score
        self._path = document.path
        self._lock = threading.Lock()
        self._interpretation: Interpretation | None = None

    def read_title(self, document: Document) -> None:
        self.title, self.composer = header.title(document), header.composer(document)

    def _read_again(self) -> tuple[Document, Score]:
        document = Document(self.data, self._path, part=self.part)
        return document, Score(document)

    @cached_property
    def notes(self) -> list[list[Note]]:
        """For each bar, as they sound. Their events are those of `score`."""
        if not self.score.has_notes:
            return [[] for _ in self.score.bars]
        document, score = self._read_again()
        private, shared = ([event for bar in one.bars for event in bar.events] for one in (score, self.score))
        events = dict(zip(private, shared, strict=True))
        return [
            [replace(note, event=events[note.event]) for note in notes] for notes in sounding_notes(document, score)
        ]

    def sequence(self, score_map: ScoreMap) -> MidiSequence:
        """The score, played to the times of a recording."""
        if not self.score.has_notes:
            return MidiSequence()
        with self._lock:
            if not self._interpretation:
                document, score = self._read_again()
                self._interpretation = Interpretation.read(document, score, sounding_notes(document, score))
        return self._interpretation.sequence(self.score, score_map)

    @cached_property
    def written_sequence(self) -> MidiSequence:
        return self.sequence(ScoreMap.as_written(self.score))
