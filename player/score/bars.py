"""Reads a movement into bars."""

import re
from collections import defaultdict

from player.mei import xml
from player.mei.document import Document
from player.mei.xml import Element
from player.score.model import EPSILON_QUARTERS, Bar, Meter, Place
from player.score.rhythm import Layer, LayerReader, StaffState, tuplet_ratios
from player.score.structure import shown, shown_children

_STRUCTURE = frozenset({"measure", "staff", "scoreDef", "staffDef"})
_LAYERS = frozenset({"layer"})
_WRAPPERS = frozenset({"app", "lem", "rdg", "choice", "subst", "add", "corr", "orig", "reg", "sic", "supplied"}) | {
    "unclear",
    "ossia",
}
_SYMBOLS = {"common": Meter(4, 4), "cut": Meter(2, 2)}


class BarReader:
    """Appends to `bars`, and notes in `places` where each element in a layer stands."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._meter = Meter()
        self._staves: dict[str, StaffState] = defaultdict(StaffState)
        self._ratios: dict[Element, float] = {}
        self.bars: list[Bar] = []
        self.places: dict[Element, Place] = {}

    def read_movement(self, score: Element, movement: int) -> range:
        first = len(self.bars)
        self._ratios = tuplet_ratios(self._document, score)
        self._staves.clear()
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
            self._meter = _meter(element) or self._meter
            holder = element if element.tag == "staffDef" else xml.ancestor(element, "staffDef")
            if holder is not None:
                self._staves[holder.get("n", "1")].update(element)
                continue
            for name in [*self._staves, *(staff.get("n", "1") for staff in definition.iter("staffDef"))]:
                self._staves[name].update(element)

    def _read_bar(self, element: Element, movement: int, definitions: list[Element]) -> None:
        measured = element.tag == "measure"
        staves, controls = _contents(element)
        if measured:
            for inline in element.iter("meterSig"):
                self._meter = _meter(inline) or self._meter
        index, key, number = len(self.bars), self._document.key(element), element.get("n") if measured else None
        bar = Bar(index, element, key, number, movement, self._meter, measured, definitions, controls=controls)
        self.bars.append(bar)
        self.places[element] = Place(index)
        layers: list[Layer] = []
        reached: dict[tuple[str, str], float] = {}
        for count, staff in enumerate(staves, 1):
            self.places[staff] = Place(index)
            name = staff.get("n", str(count))
            for position, layer in enumerate(shown(staff, _LAYERS), 1):
                voice = layer.get("n", str(position))
                read = LayerReader(self._document, self._ratios, self._staves[name], bar.meter, name, voice).read(layer)
                if not measured:
                    # Unmeasured music may give one staff in several pieces, a system each.
                    _retime(read, 1.0, reached.get((name, voice), 0.0))
                    reached[name, voice] = read.padded_quarters
                layers.append(read)
        bar.quarters = _length(bar, layers)
        for read in layers:
            if read.quarters > bar.quarters + EPSILON_QUARTERS:
                _retime(read, bar.quarters / read.quarters)
            bar.events += read.events
            for event in read.events:
                event.onset = round(event.onset, 6)
                self.places[event.element] = Place(index, event.onset)
            for other, onset in read.onsets.items():
                self.places[other] = Place(index, round(min(onset, bar.quarters), 6))
        bar.events.sort(key=lambda event: event.onset)


def _contents(bar: Element) -> tuple[list[Element], list[Element]]:
    staves: list[Element] = []
    controls: list[Element] = []
    for child in shown_children(bar):
        if child.tag in _WRAPPERS:
            inner_staves, inner_controls = _contents(child)
            staves += inner_staves
            controls += inner_controls
        else:
            (staves if child.tag == "staff" else controls).append(child)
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
    layer.onsets = {element: onset * factor + shift for element, onset in layer.onsets.items()}
    layer.quarters = layer.quarters * factor + shift
    layer.padded_quarters = layer.padded_quarters * factor + shift
