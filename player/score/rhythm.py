"""Onsets and durations of the events in a layer."""

from dataclasses import dataclass, field, replace
from math import inf
from typing import NamedTuple

from player.mei import xml
from player.mei.document import Document
from player.mei.xml import Element
from player.score.copies import Copies
from player.score.mensural import Mensuration, is_mensural_value
from player.score.model import Event, Meter, RepeatSign
from player.score.readings import outermost_shown, shown_children
from player.score.tuplets import TIMED_TAGS, Step, tuplet_ratio

_QUARTERS = {"maxima": 32.0, "long": 16.0, "breve": 8.0} | {str(2**power): 4 / 2**power for power in range(12)}
_TIMED = frozenset(TIMED_TAGS)
_WHOLE_BARS = {"mRest": 1, "mSpace": 1, "mRpt": 1, "mRpt2": 1, "multiRest": 0, "multiRpt": 0}
_GROUPS = ("layer", "beam", "tuplet", "bTrem", "fTrem", "ligature")
_NOTES = frozenset({"note"})
_DOTS = frozenset({"dot"})
_UNUSUAL = frozenset({"copyof", "grace", "numbase", "cue"})
"""The attributes that make a note more than its written length."""
_MAX_DOTS = 6
_MAX_RESTED_BARS = 999


@dataclass(slots=True)
class StaffState:
    """What a staff's earlier definitions say about durations."""

    default_duration: str | None = None
    layer_durations: dict[str, str] = field(default_factory=dict)
    """The default of each layer that has its own."""
    mensuration: Mensuration = field(default_factory=Mensuration)

    def update(self, definition: Element) -> None:
        """Applies a definition's default duration and mensuration."""
        if definition.tag != "layerDef":
            self.default_duration = definition.get("dur.default", self.default_duration)
            self.mensuration.update(definition)
        elif value := definition.get("dur.default"):
            self.layer_durations[definition.get("n", "1")] = value

    def copy(self) -> "StaffState":
        return replace(self, mensuration=self.mensuration.copy())


class Voice(NamedTuple):
    """One layer of one staff, with what is in force there."""

    staff: str
    layer: str
    meter: Meter
    state: StaffState
    is_as_performed: bool = False
    """Whether `@dur.ges` counts instead of `@dur`."""


@dataclass(slots=True)
class Layer:
    """What was read from one layer of one bar. All times are in quarters."""

    events: list[Event] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    onsets: dict[Element, float] = field(default_factory=dict)
    """Where everything else in the layer stands: chords, beams, clefs, annotations."""
    quarters: float = 0.0
    """The length up to the end of the last thing that is not a `space`."""
    padded_quarters: float = 0.0
    whole_bars: int = 0
    signs: list[RepeatSign] = field(default_factory=list)
    has_two_bar_sign: bool = False
    is_free: bool = False
    """Whether the file says that it need not fit the meter."""
    unknown_durations: list[Element] = field(default_factory=list)


def written_quarters(value: str) -> float | None:
    """Returns the length in quarters of a `@dur` of common notation, or None if it is not one."""
    return _QUARTERS.get(value)


def dotted_quarters(quarters: float, dots: float) -> float:
    """Returns a length with so many dots added."""
    return float(quarters * (2 - 0.5 ** min(max(dots, 0), _MAX_DOTS)))


class LayerReader:
    """Reads one layer of one bar."""

    def __init__(self, document: Document, copies: Copies, tuplet_ratios: dict[Element, float], voice: Voice) -> None:
        self._document = document
        self._copies = copies
        self._tuplet_ratios = tuplet_ratios
        self._voice = voice
        self._layer = Layer()
        self._previous_quarters = 1.0

    def read(self, element: Element) -> Layer:
        self._walk(element, 1.0, grace=False)
        return self._layer

    def _walk(self, parent: Element, ratio: float, grace: bool) -> None:
        """Reads the children of an element in order. `ratio` is the factor from the tuplets around them."""
        for written in shown_children(parent):
            if self._read_if_plain(written, ratio, grace):
                continue
            child = written
            if written.get("copyof") is not None:
                self._layer.onsets[written] = self._layer.padded_quarters
                child = self._copies.written_out(written)
            if child.tag in _TIMED:
                self._read_with_duration(child, ratio, grace or child.get("grace") is not None)
            else:
                self._layer.onsets[child] = self._layer.padded_quarters
                self._read_without_duration(child, ratio, grace)

    def _read_if_plain(self, element: Element, ratio: float, grace: bool) -> bool:
        """Reads a note or rest whose `@dur` and `@dots` say all about its length, and tells whether it was one.

        Nearly all are, and this takes half the time of `_read_with_duration`, which would give the same.
        """
        name = element.tag
        voice = self._voice
        if grace or voice.is_as_performed or name not in ("note", "rest"):
            return False
        quarters = _QUARTERS.get(element.get(b"dur", ""))
        attributes = element.keys()
        if not quarters or not _UNUSUAL.isdisjoint(attributes) or element not in self._document.order:
            return False
        if len(element) and next(element.iter("dot"), None) is not None:
            return False
        if "dots" in attributes:
            quarters = dotted_quarters(quarters, xml.number(element, "dots") or 0)
        self._previous_quarters = quarters
        quarters *= ratio * self._tuplet_ratios.get(element, 1.0)
        layer = self._layer
        onset = layer.padded_quarters
        key = self._document.key(element)
        layer.steps.append(Step(element, onset, quarters))
        layer.events.append(Event(element, key, onset, quarters, voice.staff, voice.layer, name == "note"))
        layer.quarters = layer.padded_quarters = onset + quarters
        return True

    def _read_without_duration(self, element: Element, ratio: float, grace: bool) -> None:
        """Reads what has no `@dur`: a group of notes, a sign that stands for some, or a change of mensuration."""
        name = element.tag
        meter = self._voice.meter
        if name in _WHOLE_BARS:
            self._whole_bars(element)
        elif name == "beatRpt":
            beats = xml.positive(element, "beatdef", "beatDef")
            self._repeat(element, beats * 4 / meter.unit if beats else meter.beat_quarters)
        elif name == "halfmRpt":
            self._repeat(element, meter.quarters / 2)
        elif name in ("mensur", "proport"):
            self._voice.state.mensuration.update(element)
        elif name in _GROUPS and "sameas" in element.attrib and not len(element):
            self._pass_over_shared(element, ratio)
        elif name == "tuplet":
            self._walk(element, ratio * tuplet_ratio(element), grace)
        elif name == "fTrem":
            self._walk(element, ratio / 2, grace)
        elif name != "annot":
            self._walk(element, ratio, grace or name == "graceGrp")

    def _whole_bars(self, sign: Element) -> None:
        """Reads a rest, space or repeat sign that fills one or more whole bars."""
        layer = self._layer
        count = _WHOLE_BARS[str(sign.tag)] or int(xml.positive(sign, "num") or 1)
        layer.whole_bars = min(count, _MAX_RESTED_BARS)
        if sign.tag in ("mRpt", "mRpt2", "multiRpt"):
            layer.has_two_bar_sign = sign.tag == "mRpt2"
            back = 2 if layer.has_two_bar_sign else layer.whole_bars
            layer.signs.append(
                RepeatSign(self._document.key(sign), self._voice.staff, self._voice.layer, 0.0, inf, back)
            )

    def _repeat(self, sign: Element, quarters: float) -> None:
        """Adds a beat or half-bar repeat sign of this length."""
        voice = self._voice
        onset = self._layer.padded_quarters
        self._layer.signs.append(RepeatSign(self._document.key(sign), voice.staff, voice.layer, onset, quarters))
        self._advance(quarters)

    def _pass_over_shared(self, group: Element, ratio: float) -> None:
        """Moves past a group that is `@sameas` one in another layer. It is played once, but takes its time in both."""
        original = self._document.ids.get(xml.pointer(group, "sameas") or "")
        if original is None or original.xpath("descendant-or-self::*[@sameas][not(self::note)]"):
            return
        reader = LayerReader(self._document, self._copies, self._tuplet_ratios, self._voice)
        reader._read_without_duration(original, ratio, grace=False)
        self._advance(reader._layer.padded_quarters)

    def _advance(self, quarters: float) -> None:
        self._layer.quarters = self._layer.padded_quarters = self._layer.padded_quarters + quarters

    def _read_with_duration(self, element: Element, ratio: float, grace: bool) -> None:
        """Reads a note, chord, rest or space, adds its events, and moves past it."""
        layer = self._layer
        name = element.tag
        onset = layer.padded_quarters
        ratio *= self._tuplet_ratios.get(element, 1.0)
        notes = [element]
        carrier = element
        if name in ("chord", "tabGrp"):
            notes = [self._copies.written_out(note) for note in outermost_shown(element, _NOTES)]
            carrier = next((e for e in (element, *notes) if "dur" in e.attrib), element)
            grace = grace or any("grace" in note.attrib for note in notes)
        quarters = 0.0 if grace else self._quarters(carrier, ratio)
        layer.steps.append(Step(element, onset, quarters))
        if name in ("chord", "tabGrp", "space"):
            layer.onsets[element] = onset
        if name == "space":
            layer.padded_quarters += quarters
            return
        for note in notes:
            own = quarters if note is carrier or grace or "dur" not in note.attrib else self._quarters(note, ratio)
            sounds = name != "rest" and not _is_silent_cue(note)
            event = Event(
                note, self._document.key(note), onset, own, self._voice.staff, self._voice.layer, sounds, grace
            )
            if note not in self._document.order:
                event.origin = "copy"
            layer.events.append(event)
        self._advance(quarters)

    def _quarters(self, element: Element, ratio: float) -> float:
        """Returns the length of a note under tuplets of this ratio. One with no `@dur` is as long as the last."""
        state = self._voice.state
        if self._voice.is_as_performed and (performed := _QUARTERS.get(element.get("dur.ges", ""))):
            return dotted_quarters(performed, xml.number(element, "dots.ges", "dots") or 0) * ratio
        if not (value := element.get("dur")):
            if element.tag == "nc":
                return ratio
            element = self._document.ids.get(xml.pointer(element, "sameas") or "", element)
            value = element.get("dur") or state.layer_durations.get(self._voice.layer) or state.default_duration
        if value and is_mensural_value(value):
            return state.mensuration.quarters_of(element, value) * ratio
        if value not in _QUARTERS:
            if value:
                self._layer.unknown_durations.append(element)
            return self._previous_quarters * ratio
        dots = xml.number(element, "dots") or (len(list(outermost_shown(element, _DOTS))) if len(element) else 0)
        self._previous_quarters = dotted_quarters(_QUARTERS[value], dots) if dots else _QUARTERS[value]
        # Some files give the ratio of a tuplet on each of its notes instead.
        if ratio == 1 and element.get("numbase"):
            ratio = tuplet_ratio(element)
        return self._previous_quarters * ratio


def _is_silent_cue(note: Element) -> bool:
    """Tells whether a note only shows what another player has. `@cue` alone means no more than a small size."""
    return note.get("vel") == "0" and note.get("cue") == "true"
