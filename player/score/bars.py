"""Reads a movement into bars."""

from collections import defaultdict
from functools import lru_cache, partial
from math import inf
from operator import attrgetter

from player.base.problems import Problem
from player.mei import xml
from player.mei.document import Document
from player.mei.xml import Element
from player.score.bar_repeats import repeated_events
from player.score.barlines import barlines_of
from player.score.copies import Copies
from player.score.inner_repeats import cut_at_repeat_signs
from player.score.meters import Meters
from player.score.model import EPSILON_QUARTERS, Bar, Fit, Place, RepeatSign
from player.score.readings import EDITORIAL_TAGS, all_shown, outermost_shown, shown_children
from player.score.rhythm import Layer, LayerReader, StaffState, Voice
from player.score.tuplets import Step, Tuplets
from player.score.variants import place_other_readings

UPBEAT_TYPE = "upbeat"
"""The word in `@type` that marks a measure as an upbeat, where it has no notes to say how short it is."""
_STRUCTURE = frozenset({"measure", "staff", "scoreDef", "staffDef"})
_LAYERS = frozenset({"layer"})
_CLOSE_QUARTERS = 0.01
_LONG_QUARTERS = 16.0
_LONGEST_CODA_QUARTERS = 48.0
"""The longest time for which some voices may go on over the final note of another."""


class BarReader:
    """Reads movements into `bars`, and records in `places` where each element in a layer stands."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self.copies = Copies(document)
        self.meters = Meters()
        self._two_bar_signs: dict[tuple[str, str], list[RepeatSign]] = {}
        """The repeat signs in the last bar that stand for this bar too, by staff and layer."""
        self._staves: dict[str, StaffState] = defaultdict(StaffState)
        self.bars: list[Bar] = []
        self.places: dict[Element, Place] = {}
        self.problems: list[Problem] = []
        self.unknown_durations: list[Element] = []

    @property
    def has_open_signs(self) -> bool:
        """Whether the last bar had a repeat sign that stands for the next bar too."""
        return bool(self._two_bar_signs)

    def read_movement(self, score: Element, movement: int) -> range:
        """Reads the bars of a `score` or `part` element, and returns their indexes."""
        first = len(self.bars)
        self._tuplets = Tuplets(self._document, score)
        self._staves.clear()
        self.meters.is_stated = False
        definitions: list[Element] = []
        for element in outermost_shown(score, _STRUCTURE):
            if element.tag in ("scoreDef", "staffDef"):
                definitions.append(element)
                self._define(element)
            elif element not in self.places:
                parent = element.getparent()
                self._read_bar(element if element.tag == "measure" or parent is None else parent, movement, definitions)
                definitions = []
        place_other_readings(self._document, score, self.bars[first:], self.places, self._onsets_in)
        self.problems += self._tuplets.problems
        return range(first, len(self.bars))

    def _define(self, definition: Element) -> None:
        """Applies a `scoreDef` or `staffDef` to the meters and to what is in force on each staff."""
        for element in all_shown(definition, "scoreDef", "staffDef", "layerDef", "meterSig", "mensur", "proport"):
            holder = element if element.tag == "staffDef" else xml.ancestor(element, "staffDef", "staff")
            self.meters.update(element, holder)
            if holder is not None:
                self._staves[holder.get("n", "1")].update(element)
                continue
            for name in dict.fromkeys([*self._staves, *(staff.get("n", "1") for staff in definition.iter("staffDef"))]):
                self._staves[name].update(element)

    def _read_bar(self, element: Element, movement: int, definitions: list[Element]) -> None:
        """Reads a measure, or a stretch without measures, and appends it to `bars`."""
        music = self.copies.written_out(element)
        staves, controls = self._contents(music)
        bar = self._empty_bar(element, staves, movement, definitions)
        bar.controls = controls
        self.places[element] = self.places[music] = Place(bar.index)
        self._tuplets.start_bar(element)
        layers = self._read_layers(bar, staves)
        bar.quarters = _length(bar, layers)
        bar.fit = _layers_fit_meter(bar, layers)
        if bar.measured and not any(layer.quarters for layer in layers):
            bar.rested_bars = max(1, max((layer.whole_bars for layer in layers), default=1))
        places: dict[float, Place] = {}
        for layer in layers:
            self._add_layer(bar, layer, places)
        bar.events.sort(key=attrgetter("onset"))
        self.bars += cut_at_repeat_signs(self._document, bar, self.places)
        self.meters.next_bar()

    def _empty_bar(self, element: Element, staves: list[Element], movement: int, definitions: list[Element]) -> Bar:
        """Returns a bar with its meter and barlines but no events yet. Applies the meter changes inside it."""
        measured = element.tag == "measure"
        for inline in all_shown(element, "meterSig", "staffDef") if measured else ():
            if inline.tag == "staffDef":
                definitions.append(inline)
                self._define(inline)
            elif xml.ancestor(inline, "staffDef") is None:
                self.meters.update(inline, xml.ancestor(inline, "staff"))
        staff_meters = self.meters.by_staff
        latest = self.meters.latest
        meter = staff_meters.get(staves[0].get("n", "1"), latest) if staves else latest
        number = element.get("n") if measured else None
        bar = Bar(len(self.bars), element, self._document.key(element), number, movement, meter, measured, definitions)
        bar.staff_meters = {staff: own for staff, own in staff_meters.items() if own != meter}
        bar.has_meter = self.meters.is_stated
        bar.is_marked_upbeat = UPBEAT_TYPE in element.get("type", "").split()
        bar.barlines = barlines_of(element)
        return bar

    def _add_layer(self, bar: Bar, layer: Layer, places: dict[float, Place]) -> None:
        """Adds a layer's events to the bar, with its repeat signs written out, and records their places.

        `places` has the bar's places by their onsets, for the notes that begin together to share.
        """
        # A last note or rest that is too long does no harm. Notes that would begin after the barline are fitted in.
        last_onset = bar.quarters - EPSILON_QUARTERS
        if any(event.onset > last_onset and event.sounds and not event.grace for event in layer.events):
            _retime(layer, bar.quarters / layer.quarters)
        for sign in layer.signs:
            layer.events += repeated_events(sign, layer.events, self.bars)
        for event in layer.events:
            onset = event.onset = _rounded(event.onset)
            if event.origin != "sign":
                if onset not in places:
                    places[onset] = Place(bar.index, min(onset, bar.quarters))
                self.places[event.element] = places[onset]
            if event.grace or onset <= last_onset:
                bar.events.append(event)
        for other, onset in layer.onsets.items():
            self.places[other] = Place(bar.index, _rounded(min(onset, bar.quarters)))
        self.unknown_durations += layer.unknown_durations

    def _read_layers(self, bar: Bar, staves: list[Element]) -> list[Layer]:
        """Reads every layer of these staves, with times scaled to the bar's own meter."""
        layers: list[Layer] = []
        reached: dict[tuple[str, str], float] = {}
        going_on = self._two_bar_signs
        self._two_bar_signs = {}
        for count, written in enumerate(staves, 1):
            staff = self.copies.written_out(written)
            self.places[written] = self.places[staff] = Place(bar.index)
            name = staff.get("n", str(count))
            meter = bar.staff_meters.get(name, bar.meter)
            own = list(outermost_shown(staff, _LAYERS))
            for position, element in enumerate(own, 1):
                voice = Voice(name, element.get("n", str(position)), meter, self._staves[name])
                key = voice.staff, voice.layer
                layer = self._read_layer(self.copies.written_out(element), voice)
                layer.is_free = "false" in (bar.element.get("metcon"), staff.get("metcon"), element.get("metcon"))
                if not bar.measured:
                    # Unmeasured music may give one staff in several pieces, a system each.
                    _retime(layer, 1.0, reached.get(key, 0.0))
                    reached[key] = layer.padded_quarters
                elif meter.quarters != bar.meter.quarters and abs(layer.quarters - meter.quarters) < EPSILON_QUARTERS:
                    _retime(layer, bar.meter.quarters / meter.quarters)
                layer.signs = [sign._replace(is_alone=len(own) == 1) for sign in layer.signs]
                if key in going_on and not layer.events and not layer.signs:
                    layer.signs = going_on[key]
                elif layer.has_two_bar_sign and key not in going_on:
                    self._two_bar_signs[key] = layer.signs
                layers.append(layer)
        return layers

    def _read_layer(self, layer: Element, voice: Voice) -> Layer:
        """Reads a layer by its written durations, or by `@dur.ges` if only those fill the bar."""
        self._tuplets.place_in_layer(voice.staff, voice.layer, voice.meter, partial(self._steps_in, layer, voice))
        written = LayerReader(self._document, self.copies, self._tuplets.ratios, voice).read(layer)
        if _fills_the_bar(written, voice) or not any("dur.ges" in step.element.attrib for step in written.steps):
            return written
        # A note may be drawn with another value than it has, as a final long is.
        performed = self._trial_reading(layer, voice._replace(is_as_performed=True))
        return performed if _fills_the_bar(performed, voice) else written

    def _trial_reading(self, music: Element, voice: Voice) -> Layer:
        """Reads a layer without changing what is in force on its staff."""
        apart = voice._replace(state=voice.state.copy())
        return LayerReader(self._document, self.copies, self._tuplets.ratios, apart).read(music)

    def _steps_in(self, layer: Element, voice: Voice) -> list[Step]:
        """Returns the notes, chords and rests of a layer, timed with the tuplets that are known so far."""
        return self._trial_reading(layer, voice).steps

    def _onsets_in(self, music: Element, bar: Bar) -> dict[Element, float]:
        """Returns the onset in quarters of each element in an editorial reading that is not shown."""
        staff = xml.ancestor(music, "staff")
        name = "1" if staff is None else staff.get("n", "1")
        layer = self._trial_reading(music, Voice(name, "1", bar.meter, self._staves[name]))
        return layer.onsets | {event.element: event.onset for event in layer.events}

    def _contents(self, bar: Element) -> tuple[list[Element], list[Element]]:
        """Returns a measure's staves and its control events (slurs, dynamics ...), inside editorial markup too."""
        staves: list[Element] = []
        controls: list[Element] = []
        for child in shown_children(bar):
            if child.tag in EDITORIAL_TAGS:
                inner_staves, inner_controls = self._contents(child)
                staves += inner_staves
                controls += inner_controls
            elif child.tag == "staff":
                staves.append(child)
            else:
                controls.append(child)
        return staves, controls


@lru_cache(maxsize=4096, typed=True)
def _rounded(quarters: float) -> float:
    """Returns an onset without the errors of adding up. Rounding is slow, and a score has few different onsets."""
    return round(quarters, 6)


def _fills_the_bar(layer: Layer, voice: Voice) -> bool:
    return abs(layer.padded_quarters - voice.meter.quarters) < EPSILON_QUARTERS


def _length(bar: Bar, layers: list[Layer]) -> float:
    """Returns the length of a bar in quarters, from its meter and its layers."""
    full = bar.meter.quarters
    # Spaces that pad a layer do not lengthen the bar, unless it is said to be irregular.
    lengths = [one.padded_quarters if one.padded_quarters <= full or one.is_free else one.quarters for one in layers]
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


def _layers_fit_meter(bar: Bar, layers: list[Layer]) -> Fit:
    """Tells whether the layers of a bar agree with its meter and with each other."""
    if not bar.measured:
        return "regular" if _end_together(layers) else "uneven"
    # A lone note, such as a final long, may have any length.
    bound = [layer for layer in layers if not layer.is_free and len(layer.steps) > 1]
    ends = [event.onset + event.duration for layer in bound for event in layer.events if event.sounds]
    longest = max(ends, default=0.0)
    if longest > bar.quarters + _CLOSE_QUARTERS:
        return "uneven"
    return "overfull" if bar.has_meter and longest > bar.meter.quarters + _CLOSE_QUARTERS else "regular"


def _end_together(layers: list[Layer]) -> bool:
    """Tells whether each staff of unmeasured music lasts until the last note of the others has begun."""
    last_notes: dict[str, tuple[float, float]] = {}
    for event in (event for layer in layers for event in layer.events):
        # A final long is held until the other voices end.
        end = inf if event.duration >= _LONG_QUARTERS else event.onset + event.duration
        last_notes[event.staff] = max((event.onset, end), last_notes.get(event.staff, (0.0, 0.0)))
    latest_onset = max((onset for onset, _ in last_notes.values()), default=0.0)
    is_one_final_chord = all(latest_onset - onset <= _LONGEST_CODA_QUARTERS for onset, _ in last_notes.values())
    return is_one_final_chord and all(end > latest_onset + _CLOSE_QUARTERS for _, end in last_notes.values())


def _retime(layer: Layer, factor: float, shift: float = 0.0) -> None:
    """Multiplies all the times in a layer by `factor`, and then adds `shift` quarters."""
    for event in layer.events:
        event.onset = event.onset * factor + shift
        event.duration *= factor
    layer.signs = [
        sign._replace(onset=sign.onset * factor + shift, quarters=sign.quarters * factor) for sign in layer.signs
    ]
    layer.onsets = {element: onset * factor + shift for element, onset in layer.onsets.items()}
    layer.quarters = layer.quarters * factor + shift
    layer.padded_quarters = layer.padded_quarters * factor + shift
