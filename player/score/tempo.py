"""The written tempo at every place in a movement."""

import re
from collections.abc import Callable, Sequence

from player.mei import xml
from player.mei.xml import Element
from player.score.model import DEFAULT_QUARTERS_PER_MINUTE, Bar, Place, TempoStep
from player.score.readings import all_shown, shown_children
from player.score.rhythm import dotted_quarters

# Unicode's notes, then SMuFL's metronome notes and ordinary notes (stem up and down).
_NOTE_QUARTERS = {
    "\U0001d15d": 4.0, "\U0001d15e": 2.0, "\U0001d15f": 1.0, "\U0001d160": 0.5, "\U0001d161": 0.25,
    "\U0001d157\U0001d165": 2.0, "\U0001d158\U0001d165": 1.0, "\U0001d158\U0001d165\U0001d16e": 0.5,
    "♩": 1.0, "♪": 0.5, "♫": 0.5, "♬": 0.25,
} | {
    chr(whole + step): 4 / 2 ** ((step + 1) // 2) for whole in (0xECA2, 0xE1D2) for step in range(9)
}  # fmt: skip
_GLYPH_NAMES = {"whole": "\ueca2", "half": "\ueca3", "quarter": "\ueca5", "8th": "\ueca7", "16th": "\ueca9", "dot": "."}
_MARK = re.compile(
    rf"(?:(?P<note>{'|'.join(sorted(_NOTE_QUARTERS, key=len, reverse=True))})"
    r"(?P<dots>(?:\s*[.·\uecb7\ue1e7\U0001d16d])*))?"
    r"\s*[=≈]\s*(?:(?:circa|ca|c)\.?\s*|~\s*)?(?P<rate>\d{1,3}(?:[.,]\d+)?)"
)


def marked_tempo(element: Element, meter_unit: float) -> float | None:
    """Returns the tempo in quarter notes a minute, if a `tempo` or `scoreDef` gives a figure."""
    if rate := xml.positive(element, "midi.bpm", "midi.tempo"):
        return rate
    if microseconds := xml.positive(element, "midi.mspb"):
        return 60e6 / microseconds
    if rate := xml.positive(element, "mm"):
        unit = {"breve": 0.5, "long": 0.25}.get(element.get("mm.unit", "")) or xml.positive(element, "mm.unit")
        return rate * dotted_quarters(4 / (unit or meter_unit), xml.positive(element, "mm.dots") or 0)
    if element.tag == "tempo" and (mark := _MARK.search(_text_with_symbols(element))):
        beat = _NOTE_QUARTERS[mark["note"]] if mark["note"] else 4 / meter_unit
        return (
            float(mark["rate"].replace(",", ".")) * dotted_quarters(beat, len("".join((mark["dots"] or "").split())))
            or None
        )
    return None


def _text_with_symbols(element: Element) -> str:
    """Returns an element's text, with each `symbol` replaced by its character."""
    text = element.text or ""
    if element.tag == "symbol":
        name = element.get("glyph.name", element.get("glyphname", "")).lower()
        code = re.search(r"(?i)(?:U\+|#x)([0-9a-f]{4,5})", element.get("glyph.num", element.get("glyphnum", "")))
        text = chr(int(code[1], 16)) if code else next((c for word, c in _GLYPH_NAMES.items() if word in name), "")
    shown = shown_children(element)
    inner = (_text_with_symbols(child) if child in shown else "" for child in element)
    return text + "".join(part + (child.tail or "") for part, child in zip(inner, element, strict=True))


def apply_tempo(bars: Sequence[Bar], place_of: Callable[[Element], Place | None]) -> None:
    """Fills in the tempo steps and the written duration of one movement's bars."""
    marks: dict[int, dict[float, float]] = {bar.index: {} for bar in bars}
    for bar in bars:
        for definition in bar.definitions:
            if rate := marked_tempo(definition, bar.meter.unit):
                marks[bar.index].setdefault(0.0, rate)
        for element in _tempo_elements(bar):
            place = place_of(element)
            if place and place.bar in marks and (rate := marked_tempo(element, bar.meter.unit)):
                marks[place.bar][place.quarters] = rate
    rate = DEFAULT_QUARTERS_PER_MINUTE
    marked = False
    for bar in bars:
        bar.has_marked_tempo = marked = marked or bool(marks[bar.index])
        bar.tempo = [TempoStep(0.0, 0.0, marks[bar.index].pop(0.0, rate))]
        for quarters, rate in sorted(marks[bar.index].items()):
            bar.tempo.append(TempoStep(quarters, bar.seconds_at(quarters), rate))
        rate = bar.tempo[-1].quarters_per_minute
        bar.seconds = bar.seconds_at(bar.quarters)


def _tempo_elements(bar: Bar) -> list[Element]:
    """Returns the `tempo` elements over a bar, which may be a copy, and those inside its layers."""
    over = [element for element in bar.controls if element.tag == "tempo"]
    return list(dict.fromkeys([*over, *all_shown(bar.element, "tempo")]))
