"""Onsets and durations of the events in a layer."""

from dataclasses import dataclass, field
from math import inf

from player.mei import xml
from player.mei.document import Document
from player.mei.xml import Element
from player.score.copies import Copies
from player.score.model import Event, Meter, RepeatSign
from player.score.structure import shown, shown_children

_QUARTERS = {"maxima": 32.0, "long": 16.0, "breve": 8.0} | {str(2**power): 4 / 2**power for power in range(12)}
_MENSURAL = ("maxima", "longa", "brevis", "semibrevis", "minima", "semiminima", "fusa", "semifusa")
MENSURATION = ("modusmaior", "modusminor", "tempus", "prolatio")
_TIMED = frozenset({"note", "chord", "rest", "space", "nc"})
_WHOLE_BARS = {"mRest": 1, "mSpace": 1, "mRpt": 1, "mRpt2": 1, "multiRest": 0, "multiRpt": 0}
_NOTES = frozenset({"note"})
_MAX_DOTS = 6
_MAX_RESTED_BARS = 999


@dataclass(slots=True)
class StaffState:
    """What a staff's earlier definitions say about durations."""

    default_duration: str | None = None
    mensuration: dict[str, int] = field(default_factory=dict)

    def update(self, definition: Element) -> None:
        self.default_duration = definition.get("dur.default", self.default_duration)
        for name in MENSURATION:
            if (value := definition.get(name)) in ("2", "3"):
                self.mensuration[name] = int(value)

    def mensural_quarters(self, level: int) -> float:
        """A breve is 8 quarter notes in any mensuration, as in Verovio."""
        parts = [self.mensuration.get(name, 2) for name in MENSURATION] + [2] * 4
        quarters = 8.0 * parts[0] * parts[1]
        for count in parts[:level]:
            quarters /= count
        return quarters


@dataclass(slots=True)
class Layer:
    events: list[Event] = field(default_factory=list)
    onsets: dict[Element, float] = field(default_factory=dict)
    """Where everything else in the layer stands: chords, beams, clefs, annotations."""
    quarters: float = 0.0
    """Up to the end of the last thing that is not padding."""
    padded_quarters: float = 0.0
    whole_bars: int = 0
    signs: list[RepeatSign] = field(default_factory=list)
    has_two_bar_sign: bool = False


def written_quarters(value: str) -> float | None:
    """Of a `@dur` of common notation."""
    return _QUARTERS.get(value)


def dotted(quarters: float, dots: float) -> float:
    return float(quarters * (2 - 0.5 ** min(max(dots, 0), _MAX_DOTS)))


def tuplet_ratios(document: Document, score: Element) -> dict[Element, float]:
    """The factor that `tupletSpan`s put on each note, chord or rest under them."""
    ratios: dict[Element, float] = {}
    for span in score.iter("tupletSpan"):
        members = _span_members(document, span)
        if members and xml.ancestor(members[0], "tuplet") is None:
            ratios.update(dict.fromkeys(members, _tuplet_ratio(span)))
    return ratios


def _span_members(document: Document, span: Element) -> list[Element]:
    def timed(name: str | None) -> Element | None:
        element = document.ids.get(name or "")
        chord = None if element is None else xml.ancestor(element, "chord")
        return element if chord is None else chord

    first, last = timed(xml.pointer(span, "startid")), timed(xml.pointer(span, "endid"))
    if first is None or last is None:
        return [element for name in xml.pointers(span, "plist") if (element := timed(name)) is not None]
    layers = dict.fromkeys(layer for end in (first, last) if (layer := xml.ancestor(end, "layer")) is not None)
    order = document.order
    return [e for layer in layers for e in layer.iter(*_TIMED) if order[first] <= order.get(e, -1) <= order[last]]


def _tuplet_ratio(element: Element) -> float:
    count = xml.positive(element, "num") or 3
    return (xml.positive(element, "numbase") or _usual_base(count)) / count


def _usual_base(count: float) -> int:
    """Three in the time of two, five to seven in the time of four, two or four in the time of three."""
    return 3 if count in (2, 4) else 1 << max(0, int(count).bit_length() - 1)


class LayerReader:
    """Reads one layer of one bar."""

    def __init__(
        self,
        document: Document,
        copies: Copies,
        ratios: dict[Element, float],
        state: StaffState,
        meter: Meter,
        staff: str,
        name: str,
    ) -> None:
        self._document = document
        self._copies = copies
        self._ratios = ratios
        self._state = state
        self._meter = meter
        self._staff = staff
        self._name = name
        self._layer = Layer()
        self._previous_quarters = 1.0

    def read(self, element: Element) -> Layer:
        self._walk(element, 1.0, grace=False)
        return self._layer

    def _walk(self, parent: Element, ratio: float, grace: bool) -> None:
        layer = self._layer
        for written in shown_children(parent):
            child, name = written, written.tag
            if written.get("copyof") is not None:
                layer.onsets[written] = layer.padded_quarters
                child = self._copies.written_out(written)
            if name in _TIMED:
                self._timed(child, str(name), ratio, grace or child.get("grace") is not None)
                continue
            layer.onsets[child] = layer.padded_quarters
            if name in _WHOLE_BARS:
                count = _WHOLE_BARS[str(name)] or int(xml.positive(child, "num") or 1)
                layer.whole_bars = min(count, _MAX_RESTED_BARS)
                if name in ("mRpt", "mRpt2", "multiRpt"):
                    layer.has_two_bar_sign = name == "mRpt2"
                    back = 2 if name == "mRpt2" else layer.whole_bars
                    layer.signs.append(RepeatSign(self._copies.key(child), self._staff, self._name, 0.0, inf, back))
            elif name == "beatRpt":
                beats = xml.positive(child, "beatdef", "beatDef")
                self._repeat(child, beats * 4 / self._meter.unit if beats else self._meter.beat_quarters)
            elif name == "halfmRpt":
                self._repeat(child, self._meter.quarters / 2)
            elif name == "tuplet":
                self._walk(child, ratio * _tuplet_ratio(child), grace)
            elif name == "fTrem":
                self._walk(child, ratio / 2, grace)
            elif name == "mensur":
                self._state.update(child)
            elif name != "annot":
                self._walk(child, ratio, grace or name == "graceGrp")

    def _repeat(self, sign: Element, quarters: float) -> None:
        onset = self._layer.padded_quarters
        self._layer.signs.append(RepeatSign(self._copies.key(sign), self._staff, self._name, onset, quarters))
        self._advance(quarters)

    def _advance(self, quarters: float) -> None:
        self._layer.quarters = self._layer.padded_quarters = self._layer.padded_quarters + quarters

    def _timed(self, element: Element, name: str, ratio: float, grace: bool) -> None:
        layer = self._layer
        onset = layer.padded_quarters
        ratio *= self._ratios.get(element, 1.0)
        notes, carrier = [element], element
        if name == "chord":
            notes = [self._copies.written_out(note) for note in shown(element, _NOTES)]
            carrier = next((e for e in (element, *notes) if "dur" in e.attrib), element)
            grace = grace or any("grace" in note.attrib for note in notes)
        quarters = 0.0 if grace else self._quarters(carrier) * ratio
        if name in ("chord", "space"):
            layer.onsets[element] = onset
        if name == "space":
            layer.padded_quarters += quarters
            return
        for note in notes:
            own = quarters if note is carrier or grace or "dur" not in note.attrib else self._quarters(note) * ratio
            event = Event(note, self._copies.key(note), onset, own, self._staff, self._name, name != "rest", grace)
            if note not in self._document.order:
                event.origin = "copy"
            layer.events.append(event)
        self._advance(quarters)

    def _quarters(self, element: Element) -> float:
        if not (value := element.get("dur")):
            if element.tag == "nc":
                return 1.0
            element = self._document.ids.get(xml.pointer(element, "sameas") or "", element)
            value = element.get("dur") or self._state.default_duration
        if value in _MENSURAL:
            return self._mensural_quarters(element, _MENSURAL.index(value))
        if value not in _QUARTERS:
            return self._previous_quarters
        dots = xml.number(element, "dots") or (sum(1 for _ in element.iterchildren("dot")) if len(element) else 0)
        self._previous_quarters = dotted(_QUARTERS[value], dots) if dots else _QUARTERS[value]
        return self._previous_quarters

    def _mensural_quarters(self, element: Element, level: int) -> float:
        quarters = self._state.mensural_quarters(level)
        if "num" in element.attrib or "numbase" in element.attrib:
            return quarters * (xml.positive(element, "numbase") or 1) / (xml.positive(element, "num") or 1)
        quality = element.get("dur.quality")
        if quality in ("perfecta", "imperfecta"):
            return self._state.mensural_quarters(level + 1) * (3 if quality == "perfecta" else 2)
        return quarters * (2 if quality in ("altera", "duplex", "maior", "major") else 1)
