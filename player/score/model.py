"""Movements, bars and events. Positions are in quarter notes from the start of their bar."""

from bisect import bisect_right
from dataclasses import dataclass, field
from typing import NamedTuple

from player.mei.xml import Element

DEFAULT_QUARTERS_PER_MINUTE = 120.0
EPSILON_QUARTERS = 1e-4


class Place(NamedTuple):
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
        """The beat as it is conducted: dotted in compound time."""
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


class TempoStep(NamedTuple):
    quarters: float
    seconds: float
    quarters_per_minute: float


@dataclass(slots=True, eq=False)
class Bar:
    """A measure or, where `measured` is false, a whole stretch of music without measures."""

    index: int
    element: Element
    key: str
    n: str | None
    movement: int
    meter: Meter
    measured: bool
    definitions: list[Element]
    """The scoreDefs and staffDefs since the bar before."""
    quarters: float = 0.0
    events: list[Event] = field(default_factory=list)
    controls: list[Element] = field(default_factory=list)
    tempo: list[TempoStep] = field(default_factory=list)
    has_marked_tempo: bool = False
    """Whether a figure in the score gives its tempo, rather than the default."""
    seconds: float = 0.0

    def seconds_at(self, quarters: float) -> float:
        """Written time from the start of the bar."""
        steps = self.tempo
        step = steps[0] if len(steps) == 1 else steps[max(0, bisect_right(steps, quarters, key=lambda s: s[0]) - 1)]
        return step.seconds + (quarters - step.quarters) * 60 / step.quarters_per_minute

    def quarters_at(self, seconds: float) -> float:
        step = self.tempo[max(0, bisect_right(self.tempo, seconds, key=lambda s: s.seconds) - 1)]
        return step.quarters + (seconds - step.seconds) * step.quarters_per_minute / 60

    def sounding(self, quarters: float) -> list[Event]:
        at = quarters + EPSILON_QUARTERS
        return [event for event in self.events if event.sounds and event.onset <= at < event.onset + event.duration]


@dataclass(slots=True, eq=False)
class Movement:
    index: int
    element: Element
    label: str
    bars: range
    orders: list[list[int]] = field(default_factory=list)
    """Ways through the movement, as bar indexes. The first is the playing order."""
