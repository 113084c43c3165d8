"""A voice of an ABC tune, as bars of notes. Lengths are in whole notes."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple

from player.convert.abc.fields import Clef, KeySignature
from player.score.note_names import midi_number

AccidentalReach = Literal["not", "octave", "pitch"]
"""Which later notes of its bar an accidental alters: none, those in its octave, or those in any."""


class Tempo(NamedTuple):
    words: str
    quarters_per_minute: float | None


@dataclass(slots=True)
class NoteHead:
    step: str
    octave: int
    alteration: int
    shows_accidental: bool
    ends_tie: bool = False
    starts_tie: bool = False

    @property
    def pitch(self) -> int:
        """The MIDI note number, before any transposition."""
        return midi_number(self.step.lower(), self.octave, self.alteration)


@dataclass(slots=True)
class AbcNote:
    """A note, a chord or, with no heads, a rest."""

    heads: list[NoteHead] = field(default_factory=list)
    written: Fraction = Fraction(1)
    layer: int = 0
    ratio: tuple[int, int] = (1, 1)
    """The tuplet that it is in: so many notes in the time of so many."""
    tuplet_edges: list[str] = field(default_factory=list)
    slur_edges: list[str] = field(default_factory=list)
    decorations: list[str] = field(default_factory=list)
    """Names such as `trill`, and words in their quotation marks."""
    tempo: Tempo | None = None
    syllables: dict[int, str] = field(default_factory=dict)
    is_grace: bool = False
    is_hidden: bool = False
    joins_beam: bool = False

    @property
    def length(self) -> Fraction:
        """The time that it takes, in whole notes."""
        return Fraction(0) if self.is_grace else self.written * self.ratio[1] / self.ratio[0]


@dataclass(frozen=True, slots=True)
class Setup:
    """The key, clef, meter, unit length and transposition that the fields so far have set."""

    key: KeySignature = field(default_factory=KeySignature)
    clef: Clef | None = None
    meter: tuple[int, int] | None = None
    unit: Fraction | None = None
    octaves: int = 0
    semitones: int = 0
    accidental_reach: AccidentalReach = "pitch"


@dataclass(slots=True)
class AbcBar:
    """One bar of one voice, with its repeat signs and endings."""

    setup: Setup
    notes: list[AbcNote] = field(default_factory=list)
    opens_repeat: bool = False
    times: int = 0
    """How often the repeat is played that opens here, if its sign has more than one colon."""
    barline: str = "|"
    """The closing barline, as it is typed. It is empty where an ending begins inside a bar."""
    ending: str = ""
    """The numbers of an ending that begins here."""
    closes_ending: bool = False
    part: str = ""
    """The name of a part that begins here."""
    closing_decorations: list[str] = field(default_factory=list)

    @property
    def closes_repeat(self) -> bool:
        return self.barline.startswith(":")

    @property
    def has_double_barline(self) -> bool:
        return self.barline != "[|]" and any(sign in self.barline for sign in ("||", "]", "["))

    @property
    def length(self) -> Fraction:
        return max((onset + note.length for onset, note in self.timed_notes()), default=Fraction(0))

    def timed_notes(self) -> list[tuple[Fraction, AbcNote]]:
        """Returns each note with its onset."""
        reached: dict[int, Fraction] = {}
        timed = []
        for note in self.notes:
            onset = reached.get(note.layer, Fraction(0))
            timed.append((onset, note))
            reached[note.layer] = onset + note.length
        return timed


@dataclass(slots=True)
class AbcVoice:
    id: str
    name: str
    bars: list[AbcBar]
