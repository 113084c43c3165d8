"""Movements, bars and events. Positions are in quarter notes from the start of their bar."""

from bisect import bisect_right
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from player.mei.xml import Element
from player.score.barlines import OPENS_REPEAT, Barlines

DEFAULT_QUARTERS_PER_MINUTE = 120.0
EPSILON_QUARTERS = 1e-4

Fit = Literal["regular", "uneven", "overfull"]
"""How a bar's notes fit it. "uneven": a voice is longer than another that fills the bar. "overfull": the bar is longer
than its meter.
"""


class Place(NamedTuple):
    """A place in the score: the index of a bar, and a position in it in quarter notes."""

    bar: int
    quarters: float = 0.0


class Meter(NamedTuple):
    beats: float = 4
    unit: float = 4

    @property
    def quarters(self) -> float:
        return self.beats * 4 / self.unit

    @property
    def beat_quarters(self) -> float:
        """The length in quarters of the beat as it is conducted, which is dotted in compound time."""
        return (3 if self.beats > 3 and self.beats % 3 == 0 else 1) * 4 / self.unit


@dataclass(slots=True, eq=False)
class Event:
    """A note, a neume component or a rest. A chord is one event for each of its notes."""

    element: Element
    key: str
    onset: float
    duration: float
    staff: str
    layer: str
    sounds: bool
    grace: bool = False
    origin: Literal["file", "copy", "sign"] = "file"
    """Where it comes from.

    Only an event in the file can be pointed at. A copy is drawn, but the notes that a repeat sign stands for are not.
    """


class RepeatSign(NamedTuple):
    """A bar or beat repeat sign, which stands for the music just before it."""

    key: str
    staff: str
    layer: str
    onset: float
    quarters: float
    bars: int = 0
    """How many bars back that music begins. With none, it is as far back as the sign is long."""
    is_alone: bool = False


class TempoStep(NamedTuple):
    """A tempo that begins so many `quarters`, and so many written `seconds`, into a bar."""

    quarters: float
    seconds: float
    quarters_per_minute: float


@dataclass(slots=True, eq=False)
class Bar:
    """A measure or, where `measured` is false, a whole stretch of music without measures.

    A measure with a repeat sign inside it is two bars, which have the same `element`.
    """

    index: int
    element: Element
    key: str
    n: str | None
    movement: int
    meter: Meter
    measured: bool
    definitions: list[Element]
    """The scoreDefs and staffDefs since the bar before."""
    staff_meters: dict[str, Meter] = field(default_factory=dict)
    """The meters of the staves that differ from `meter`."""
    has_meter: bool = False
    """Whether its movement has stated a meter by this bar."""
    is_marked_upbeat: bool = False
    barlines: Barlines = field(default_factory=Barlines)
    opening_sign: Element | None = None
    """The repeat sign inside a measure at which this bar begins."""
    offset_quarters: float = 0.0
    """How far into its measure that sign stands."""
    fit: Fit = "regular"
    rested_bars: int = 1
    """How many bars it counts for: more than one in a multi-bar rest."""
    quarters: float = 0.0
    events: list[Event] = field(default_factory=list)
    controls: list[Element] = field(default_factory=list)
    tempo: list[TempoStep] = field(default_factory=list)
    has_marked_tempo: bool = False
    """Whether a figure in the score gives its tempo, rather than the default."""
    seconds: float = 0.0

    @property
    def anchor(self) -> Element:
        """The element that a point names to mean the start of this bar."""
        return self.element if self.opening_sign is None else self.opening_sign

    @property
    def opens_repeat(self) -> bool:
        return self.barlines.left in OPENS_REPEAT

    @property
    def has_heavy_barline(self) -> bool:
        """Whether it closes with a repeat sign, a double barline or a final one."""
        return self.barlines.right in ("rptend", "rptstart", "rptboth", "dbl", "end")

    @property
    def has_final_barline(self) -> bool:
        return self.barlines.right == "end"

    def beat_at(self, quarters: float) -> float:
        """Returns the beat of the measure at this position in quarters, counted from 1."""
        return 1 + (self.offset_quarters + quarters) * self.meter.unit / 4

    def quarters_per_beat(self, staff: str) -> float:
        """Returns the length of the unit in which a `@tstamp` on this staff counts."""
        own = self.staff_meters.get(staff, self.meter)
        return 4 / own.unit * (self.meter.quarters / own.quarters)

    def quarters_of_beat(self, beat: float, staff: str) -> float:
        """Returns how many quarters into the bar a beat lies. Beats count from 1 in the staff's own meter."""
        return max(0.0, (beat - 1) * self.quarters_per_beat(staff) - self.offset_quarters)

    def seconds_at(self, quarters: float) -> float:
        """Returns the written time from the start of the bar."""
        steps = self.tempo
        step = steps[0] if len(steps) == 1 else steps[max(0, bisect_right(steps, quarters, key=lambda s: s[0]) - 1)]
        return step.seconds + (quarters - step.quarters) * 60 / step.quarters_per_minute

    def quarters_at(self, seconds: float) -> float:
        """Returns the position in the bar, in quarters, after so many seconds of written time."""
        step = self.tempo[max(0, bisect_right(self.tempo, seconds, key=lambda s: s.seconds) - 1)]
        return step.quarters + (seconds - step.seconds) * step.quarters_per_minute / 60

    def sounding(self, quarters: float) -> list[Event]:
        """Returns the notes that sound at this position in the bar."""
        at = quarters + EPSILON_QUARTERS
        return [event for event in self.events if event.sounds and event.onset <= at < event.onset + event.duration]


@dataclass(slots=True, eq=False)
class Movement:
    index: int
    element: Element
    label: str
    bars: range
    orders: list[list[int]] = field(default_factory=list)
    """The ways through the movement, as lists of bar indexes. The first is the playing order."""
