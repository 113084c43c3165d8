"""The meter in force on each staff."""

import re
from dataclasses import dataclass, field, replace

from player.mei import xml
from player.mei.xml import Element
from player.score.model import Meter
from player.score.readings import all_shown

_SYMBOLS = {"common": Meter(4, 4), "cut": Meter(2, 2)}


@dataclass
class Meters:
    """Follows the meters through a score, bar by bar. Two are equal if they give the bars to come the same meters."""

    is_stated: bool = False
    _latest: list[Meter] = field(default_factory=lambda: [Meter()])
    _by_staff: dict[str, list[Meter]] = field(default_factory=dict)
    _bars_since_change: int = 0
    """Counted only while some meters take turns."""

    def copy(self) -> "Meters":
        return replace(self, _by_staff=dict(self._by_staff))

    def update(self, element: Element, staff: Element | None) -> None:
        """Takes the meter that a definition or a meter sign states, for one staff or for all."""
        if not (meters := _meters_stated(element)):
            return
        self.is_stated = True
        self._latest = meters
        self._bars_since_change = 0
        if staff is None:
            self._by_staff = {}
        else:
            self._by_staff[staff.get("n", "1")] = meters

    def next_bar(self) -> None:
        if len(self._latest) > 1 or any(len(meters) > 1 for meters in self._by_staff.values()):
            self._bars_since_change += 1

    @property
    def latest(self) -> Meter:
        return self._in_turn(self._latest)

    @property
    def by_staff(self) -> dict[str, Meter]:
        """The meters of the staves that have stated their own."""
        return {staff: self._in_turn(meters) for staff, meters in self._by_staff.items()}

    def _in_turn(self, meters: list[Meter]) -> Meter:
        """Returns the one of several alternating meters that applies to the current bar."""
        return meters[self._bars_since_change % len(meters)]


def _meters_stated(element: Element) -> list[Meter]:
    """Returns one meter, or several that take turns from bar to bar, or none."""
    group = xml.ancestor(element, "meterSigGrp") if element.tag == "meterSig" else None
    if group is None:
        meter = _meter_of(element)
        return [meter] if meter else []
    members = [meter for sign in all_shown(group, "meterSig") if (meter := _meter_of(sign))]
    if group.get("func") == "alternating":
        return members
    if group.get("func") == "mixed" and members:
        unit = max(meter.unit for meter in members)
        return [Meter(sum(meter.beats * unit / meter.unit for meter in members), unit)]
    return members[:1]


def _meter_of(element: Element) -> Meter | None:
    """Returns the meter that a `meterSig`, `scoreDef` or `staffDef` states, if any."""
    prefix = "" if element.tag == "meterSig" else "meter."
    count = _beat_count(element.get(f"{prefix}count", ""))
    if count:
        return Meter(count, xml.positive(element, f"{prefix}unit") or 4)
    return _SYMBOLS.get(element.get(f"{prefix}sym", ""))


def _beat_count(text: str) -> float:
    """Reads a count such as `3`, `2+3`, `3*2` or `2.5`."""
    total = 0.0
    for term in text.split("+"):
        factors = [float(number) for number in re.findall(r"\d{1,3}(?:\.\d{1,3})?", term)[:2]]
        if "*" in term and len(factors) == 2:
            total += factors[0] * factors[1]
        else:
            total += sum(factors)
    return int(total) if total.is_integer() else total
