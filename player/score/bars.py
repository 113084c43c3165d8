"""Reads a movement into bars."""

import re
from collections import defaultdict

from player.mei import xml
from player.mei.document import Document
from player.mei.xml import Element
from player.score.copies import Copies
from player.score.model import EPSILON_QUARTERS, Bar, Meter, Place, RepeatSign
from player.score.rhythm import Layer, LayerReader, StaffState, tuplet_ratios
from player.score.shorthand import repeated_events
from player.score.structure import shown, shown_children

UPBEAT_TYPE = "upbeat"
"""In the `@type` of a measure that has no notes to say how short it is."""
_STRUCTURE = frozenset({"measure", "staff", "scoreDef", "staffDef"})
_LAYERS = frozenset({"layer"})
_WRAPPERS = frozenset({"app", "lem", "rdg", "choice", "subst", "add", "corr", "orig", "reg", "sic", "supplied"}) | {
    "unclear",
    "ossia",
    "restore",
    "del",
}
_SYMBOLS = {"common": Meter(4, 4), "cut": Meter(2, 2)}


class BarReader:
    """Appends to `bars`, and notes in `places` where each element in a layer stands."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self.copies = Copies(document)
        self._meter = Meter()
        self._has_meter = False
        self._staff_meters: dict[str, Meter] = {}
        self._two_bar_signs: dict[tuple[str, str], list[RepeatSign]] = {}
        """By staff and layer: signs in the last bar that stand for this one too."""
        self._staves: dict[str, StaffState] = defaultdict(StaffState)
        self._ratios: dict[Element, float] = {}
        self.bars: list[Bar] = []
        self.places: dict[Element, Place] = {}

    def read_movement(self, score: Element, movement: int) -> range:
        first = len(self.bars)
        self._ratios = tuplet_ratios(self._document, score)
        self._staves.clear()
        self._has_meter = False
        definitions: list[Element] = []
        for element in shown(score, _STRUCTURE):
            if element.tag in ("scoreDef", "staffDef"):
                definitions.append(element)
                self._define(element)
            elif element not in self.places:
                parent = element.getparent()
                self._read_bar(element if element.tag == "measure" or parent is None else parent, movement, definitions)
                definitions = []
        return range(first, len(self.bars))

    def _define(self, definition: Element) -> None:
        for element in definition.iter("scoreDef", "staffDef", "meterSig", "mensur"):
            holder = element if element.tag == "staffDef" else xml.ancestor(element, "staffDef")
            self._set_meter(element, holder)
            if holder is not None:
                self._staves[holder.get("n", "1")].update(element)
                continue
            for name in [*self._staves, *(staff.get("n", "1") for staff in definition.iter("staffDef"))]:
                self._staves[name].update(element)

    def _set_meter(self, element: Element, staff: Element | None) -> None:
        if meter := _meter(element):
            self._meter, self._has_meter = meter, True
            if staff is None:
                self._staff_meters = {}
            else:
                self._staff_meters[staff.get("n", "1")] = meter

    def _read_bar(self, element: Element, movement: int, definitions: list[Element]) -> None:
        measured, index = element.tag == "measure", len(self.bars)
        music = self.copies.written_out(element)
        staves, controls = self._contents(music)
        if measured:
            for inline in element.iter("meterSig"):
                self._set_meter(inline, xml.ancestor(inline, "staff"))
        meter = self._staff_meters.get(staves[0].get("n", "1"), self._meter) if staves else self._meter
        key, number = self._document.key(element), element.get("n") if measured else None
        bar = Bar(index, element, key, number, movement, meter, measured, definitions, controls=controls)
        bar.staff_meters = {staff: own for staff, own in self._staff_meters.items() if own != meter}
        bar.has_meter = self._has_meter
        bar.is_marked_upbeat = UPBEAT_TYPE in element.get("type", "").split()
        bar.opens_repeat = element.get("left") in ("rptstart", "rptboth")
        bar.has_heavy_barline = element.get("right") in ("rptend", "rptstart", "rptboth", "dbl", "end")
        bar.has_final_barline = element.get("right") == "end"
        self.places[element] = self.places[music] = Place(index)
        layers = self._read_layers(bar, staves)
        bar.quarters = _length(bar, layers)
        if measured and not any(layer.quarters for layer in layers):
            bar.rested_bars = max(1, max((layer.whole_bars for layer in layers), default=1))
        for read in layers:
            if read.quarters > bar.quarters + EPSILON_QUARTERS:
                _retime(read, bar.quarters / read.quarters)
            for sign in read.signs:
                read.events += repeated_events(sign, read.events, self.bars)
            for event in read.events:
                event.onset = round(event.onset, 6)
                if event.origin != "sign":
                    self.places[event.element] = Place(index, event.onset)
                if event.origin != "sign" or event.onset < bar.quarters - EPSILON_QUARTERS:
                    bar.events.append(event)
            for other, onset in read.onsets.items():
                self.places[other] = Place(index, round(min(onset, bar.quarters), 6))
        bar.events.sort(key=lambda event: event.onset)
        self.bars.append(bar)

    def _read_layers(self, bar: Bar, staves: list[Element]) -> list[Layer]:
        layers: list[Layer] = []
        reached: dict[tuple[str, str], float] = {}
        going_on, self._two_bar_signs = self._two_bar_signs, {}
        for count, written in enumerate(staves, 1):
            staff = self.copies.written_out(written)
            self.places[written] = self.places[staff] = Place(bar.index)
            name = staff.get("n", str(count))
            meter, own = bar.staff_meters.get(name, bar.meter), list(shown(staff, _LAYERS))
            for position, layer in enumerate(own, 1):
                voice = layer.get("n", str(position))
                reader = LayerReader(self._document, self.copies, self._ratios, self._staves[name], meter, name, voice)
                read = reader.read(self.copies.written_out(layer))
                if not bar.measured:
                    # Unmeasured music may give one staff in several pieces, a system each.
                    _retime(read, 1.0, reached.get((name, voice), 0.0))
                    reached[name, voice] = read.padded_quarters
                elif meter.quarters != bar.meter.quarters and abs(read.quarters - meter.quarters) < EPSILON_QUARTERS:
                    _retime(read, bar.meter.quarters / meter.quarters)
                read.signs = [sign._replace(is_alone=len(own) == 1) for sign in read.signs]
                if (name, voice) in going_on and not read.events and not read.signs:
                    read.signs = going_on[name, voice]
                elif read.has_two_bar_sign and (name, voice) not in going_on:
                    self._two_bar_signs[name, voice] = read.signs
                layers.append(read)
        return layers

    def _contents(self, bar: Element) -> tuple[list[Element], list[Element]]:
        staves: list[Element] = []
        controls: list[Element] = []
        for child in shown_children(bar):
            if child.tag in _WRAPPERS:
                inner_staves, inner_controls = self._contents(child)
                staves += inner_staves
                controls += inner_controls
            elif child.tag == "staff":
                staves.append(child)
            else:
                controls.append(child)
        return staves, controls


def _meter(element: Element) -> Meter | None:
    prefix = "" if element.tag == "meterSig" else "meter."
    count = sum(int(part) for part in re.findall(r"\d{1,3}", element.get(f"{prefix}count", "")))
    if count:
        return Meter(count, xml.positive(element, f"{prefix}unit") or 4)
    return _SYMBOLS.get(element.get(f"{prefix}sym", ""))


def _length(bar: Bar, layers: list[Layer]) -> float:
    full = bar.meter.quarters
    lengths = [layer.quarters if layer.padded_quarters > full else layer.padded_quarters for layer in layers]
    longest = max(lengths, default=0.0)
    if not layers and bar.is_marked_upbeat:
        return min(bar.meter.beat_quarters, full)
    if longest < EPSILON_QUARTERS:
        return full * max(1, max((layer.whole_bars for layer in layers), default=1))
    if not bar.measured:
        return longest
    if longest < full and any(layer.padded_quarters > full for layer in layers):
        return full
    # Beside a layer that fills the bar exactly, a longer one is taken to hold unmarked tuplets.
    regular = bar.element.get("metcon") != "false" and any(abs(n - full) < EPSILON_QUARTERS for n in lengths)
    return full if regular else round(longest, 6)


def _retime(layer: Layer, factor: float, shift: float = 0.0) -> None:
    for event in layer.events:
        event.onset = event.onset * factor + shift
        event.duration *= factor
    layer.signs = [
        sign._replace(onset=sign.onset * factor + shift, quarters=sign.quarters * factor) for sign in layer.signs
    ]
    layer.onsets = {element: onset * factor + shift for element, onset in layer.onsets.items()}
    layer.quarters = layer.quarters * factor + shift
    layer.padded_quarters = layer.padded_quarters * factor + shift
