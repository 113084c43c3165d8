"""Reads each staff's MIDI instrument and resolution from `instrDef` and `@ppq`, in MEI 2.1.1 to 5."""

import re
from dataclasses import dataclass, replace

from player.base.midi_sequence import DRUM_CHANNEL
from player.mei import xml
from player.mei.document import Document
from player.mei.xml import Element
from player.score.readings import all_shown
from player.synth.general_midi import drum_named, program_for_label, program_named


@dataclass(frozen=True)
class Instrument:
    name: str = ""
    program: int | None = None
    channel: int | None = None
    volume: int | None = None
    pan: int | None = None
    drum: int | None = None
    ppq: float | None = None


def midi_value(text: str | None) -> int | None:
    """Parses a MIDI value and returns it in the range 0 to 127. The forms `41o` and `in41` count from 1."""
    found = re.fullmatch(r"(in)?(\d{1,3})(o)?", (text or "").strip())
    if not found:
        return None
    first = 1 if found[1] or found[3] else 0
    return min(max(int(found[2]) - first, 0), 127)


def channel_value(text: str | None, version: int) -> int | None:
    """Parses a MIDI channel and returns it in the range 0 to 15. Before MEI 4, files count channels from 1."""
    value = midi_value(text)
    first = 1 if version < 4 else 0
    return None if value is None else min(max(value - first, 0), 15)


def _percent(text: str | None) -> float | None:
    """Parses a percentage such as `-50%` into a number from -1 to 1."""
    found = re.fullmatch(r"([-+]?\d{1,3}(?:\.\d*)?)%", (text or "").strip())
    return min(max(float(found[1]) / 100, -1.0), 1.0) if found else None


def _first_not_none(*values: int | None) -> int | None:
    """Returns the first value that is not None."""
    return next((value for value in values if value is not None), None)


def _with_definition(old: Instrument, definition: Element, version: int) -> Instrument:
    """Returns an instrument updated with what an `instrDef` states."""
    name, volume, pan = (definition.get(f"midi.{key}") for key in ("instrname", "volume", "pan"))
    loudness = _percent(volume)
    side = _percent(pan)
    drum = drum_named(name or "")
    hinted = program_for_label(f"{definition.get('n', '')} {definition.get('label', '')}")
    return replace(
        old,
        program=_first_not_none(
            midi_value(definition.get("midi.instrnum")), program_named(name or ""), hinted, old.program
        ),
        channel=_first_not_none(
            channel_value(definition.get("midi.channel"), version), DRUM_CHANNEL if drum else old.channel
        ),
        volume=_first_not_none(
            midi_value(volume), None if loudness is None else round(127 * max(loudness, 0)), old.volume
        ),
        pan=_first_not_none(midi_value(pan), None if side is None else round(63.5 + 63.5 * side), old.pan),
        drum=drum,
    )


def _label(element: Element) -> str:
    label = element.find("label")
    return xml.fold_white_space(element.get("label")) if label is None else xml.plain_text(label)


def redefine(staves: dict[str, Instrument], definition: Element, document: Document) -> None:
    """Updates the instruments in `staves`, which are by staff number, with what a `scoreDef` or `staffDef` states."""
    for staff in definition.iter("staffDef"):
        staves.setdefault(staff.get("n", "1"), Instrument())
    if definition.tag == "scoreDef" and (ppq := xml.positive(definition, "ppq")):
        staves.update({name: replace(instrument, ppq=ppq) for name, instrument in staves.items()})
    for staff in all_shown(definition, "staffDef"):
        name = staff.get("n", "1")
        holders = [*reversed(list(staff.iterancestors("staffGrp"))), staff]
        old = staves[name]
        labels = [text for holder in holders if (text := _label(holder))]
        guessed = _first_not_none(*(program_for_label(text) for text in reversed(labels)))
        new = replace(old, name=" ".join(labels) or old.name, program=_first_not_none(old.program, guessed))
        new = replace(new, ppq=xml.positive(staff, "ppq") or old.ppq)
        for holder in (*holders, *staff.findall("layerDef")[:1]):
            one = document.ids.get(xml.pointer(holder, "instr") or "", holder.find("instrDef"))
            if one is not None:
                new = _with_definition(new, one, document.version)
        staves[name] = new


class Channels:
    """Gives channels to staves that name none. Past fifteen, staves share, by program if they can."""

    def __init__(self, named: set[int]) -> None:
        self._free = [channel for channel in range(16) if channel not in named and channel != DRUM_CHANNEL]
        self._given: dict[str, int] = {}
        self._by_program: dict[int | None, int] = {}

    def of(self, staff: str, instrument: Instrument, crowded: bool) -> int:
        """Returns a staff's MIDI channel. If the score is `crowded`, staves with the same program share one."""
        if instrument.channel is not None:
            return instrument.channel
        if staff not in self._given:
            shared = self._by_program.get(instrument.program)
            if shared is None or (self._free and not crowded):
                shared = self._free.pop(0) if self._free else next(iter(self._by_program.values()), 0)
            self._given[staff] = self._by_program[instrument.program] = shared
        return self._given[staff]
