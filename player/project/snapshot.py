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
from player.synth.played_bars import PlayedBars

_BARS_AT_A_TIME = 50


class Snapshot:
    """The music of an open file, in a form that any thread may use.

    What needs a tree is worked out, when first asked for, from a private one that is read from the file's bytes. Only
    the sound cannot wait for that: `played_bars` reads the tree that the user edits, under its lock. Of `score`, only
    the plain data may be used in another thread, not the elements. The bars of a score without notes may have been
    corrected since those bytes were read.
    """

    def __init__(self, document: Document, score: Score) -> None:
        self.data = document.source.data
        self.part = document.part
        self.read_title(document)
        self.score = score
        self._document = document
        self._path = document.path
        self._lock = threading.Lock()
        self._played_bars: PlayedBars | None = None

    def read_title(self, document: Document) -> None:
        """Takes the title and the composer from the document. Only the thread that edits it may call this."""
        self.title = header.title(document)
        self.composer = header.composer(document)
        self.prefers_page_heading = header.prefers_page_heading(document)

    def _read_again(self) -> tuple[Document, Score]:
        """Returns a private document and score, read from the file's bytes."""
        document = Document(self.data, self._path, part=self.part)
        return document, Score(document)

    @cached_property
    def notes(self) -> list[list[Note]]:
        """The notes of each bar, as they sound. Their events are those of `score`."""
        if not self.score.has_notes:
            return [[] for _ in self.score.bars]
        document, score = self._read_again()
        private_events = [event for bar in score.bars for event in bar.events]
        shared_events = [event for bar in self.score.bars for event in bar.events]
        events = dict(zip(private_events, shared_events, strict=True))
        return [
            [replace(note, event=events[note.event]) for note in notes] for notes in sounding_notes(document, score)
        ]

    @property
    def played_bars(self) -> PlayedBars:
        """How each bar is played. Ask only if the score has notes."""
        with self._lock:
            if not self._played_bars:
                self._played_bars = PlayedBars(self._document, self.score)
            return self._played_bars

    def prepare_to_play(self) -> None:
        """Reads what later bars depend on, so that the score can then sound at once from any bar."""
        if self.score.has_notes:
            # In steps, between which the sound that is wanted now gets its turn.
            for index in range(0, len(self.score.bars), _BARS_AT_A_TIME):
                self.played_bars.read_up_to(index)

    def sequence(self, score_map: ScoreMap) -> MidiSequence:
        """Returns the score as MIDI, played to the times of a score map."""
        if not self.score.has_notes:
            return MidiSequence()
        return Interpretation(self.score, self.played_bars, score_map).whole()

    @cached_property
    def written_sequence(self) -> MidiSequence:
        """The score as MIDI, at its written tempo."""
        return self.sequence(ScoreMap.as_written(self.score))
