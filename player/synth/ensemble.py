"""The staves of a score by instrument and family, and a choice among them."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from player.base.midi_sequence import DRUM_CHANNEL
from player.base.problems import PlayerError
from player.mei.document import Document
from player.score.score import Score
from player.synth.instruments import Instrument, redefine

StaffKey = tuple[int, str]
"""A movement's index, and a staff's `@n` in it."""

_VOICES = "Voices"
_PERCUSSION = "Percussion"
_OTHERS = "Others"
_FAMILY_PROGRAMS = {
    "Woodwind": range(64, 80),
    "Brass": range(56, 64),
    _PERCUSSION: (*range(9, 15), 47, *range(112, 120)),
    "Keyboard and plucked": (*range(9), *range(15, 40), 46),
    _VOICES: range(52, 55),
    "Strings": (*range(40, 46), *range(48, 52)),
}
# Names that say more than the program, which is often the piano's by default. The first match counts.
_FAMILY_NAMES = {
    "Woodwind": r"sax|fl[uaöû]|[ck]larin|obo|basso+n|fagot|english.horn|cor.anglais|corno.ingl|bassett?.?horn|recorder",
    "Brass": r"flicorn|bombard|euphon|horn|corn[oi]\b|cors?\b|trump|tromp|tromb|posaun|cornet|tuba\b",
    _PERCUSSION: r"timp|timb|pauk|bell|glock|drum|snare|trommel|cymb|becken|piatti|triang|percus|xylo|tambo|cassa",
    "Keyboard and plucked": r"pian[of]|[ck]lavier|contin|harp|org[ae]",
    "Strings": r"viol|cell[oi]|[ck]ontr[ae]b|double.?bass",
}


class NamedStaff(NamedTuple):
    """One instrument's staff, followed through all the movements."""

    name: str
    family: str
    keys: frozenset[StaffKey]
    """Its staff in each movement, which need not always have the same number."""


class StaffChoice(NamedTuple):
    """Which staves the user has hidden, emphasised or muted, and whether resting staves are shown."""

    hidden: frozenset[NamedStaff] = frozenset()
    emphasised: frozenset[NamedStaff] = frozenset()
    muted: frozenset[NamedStaff] = frozenset()
    """The staves that are muted besides those that are hidden."""
    shows_resting: bool = False


def keys_of(staves: Iterable[NamedStaff]) -> frozenset[StaffKey]:
    return frozenset(key for staff in staves for key in staff.keys)


def _family(instrument: Instrument, has_words: bool) -> str:
    """Returns an instrument's family, by its name, or else by whether it has lyrics, or else by its MIDI program."""
    named = (family for family, words in _FAMILY_NAMES.items() if re.search(rf"\b(?:{words})", instrument.name.lower()))
    by_program = (family for family, programs in _FAMILY_PROGRAMS.items() if instrument.program in programs)
    is_drums = instrument.drum is not None or instrument.channel == DRUM_CHANNEL
    if family := next(named, None):
        return family
    if has_words:
        return _VOICES
    return _PERCUSSION if is_drums else next(by_program, _OTHERS)


def read_ensemble(document: Document, score: Score) -> list[NamedStaff]:
    """Returns the staves of a score from the top. Staves of different movements are one if they have the same name."""
    found: dict[str, NamedStaff] = {}
    instruments: dict[str, Instrument] = {}
    for movement in score.movements:
        for definition in score.bars[movement.bars.start].definitions if movement.bars else ():
            redefine(instruments, definition, document)
        present = dict.fromkeys(staff.get("n", "1") for staff in movement.element.iter("staff"))
        sung = {staff.get("n", "1") for syl in movement.element.iter("syl") for staff in syl.iterancestors("staff")}
        own = {n: instruments.get(n, Instrument()) for n in present}
        namesakes = Counter(one.name for one in own.values())
        counts: Counter[str] = Counter()
        for n, instrument in own.items():
            name = instrument.name
            counts[name] += 1
            if not name:
                name = f"Staff {n}"
            elif namesakes[name] > 1:
                name = f"{name} {counts[name]}"
            staff = found.get(name) or NamedStaff(name, _family(instrument, n in sung), frozenset())
            found[name] = staff._replace(keys=staff.keys | {(movement.index, n)})
    return list(found.values())


def by_family(ensemble: Iterable[NamedStaff]) -> dict[str, list[NamedStaff]]:
    families: dict[str, list[NamedStaff]] = {}
    for staff in ensemble:
        families.setdefault(staff.family, []).append(staff)
    return families


def staves_named(ensemble: list[NamedStaff], text: str) -> frozenset[NamedStaff]:
    """Returns the staves that a user names, or raises `PlayerError`.

    `text` holds families, beginnings of names, and numbers from 1, with commas between them.
    """
    chosen: set[NamedStaff] = set()
    for word in (part.strip().casefold() for part in text.split(",")):
        numbered = [staff for number, staff in enumerate(ensemble, 1) if str(number) == word]
        exact = [staff for staff in ensemble if word in (staff.family.casefold(), staff.name.casefold())]
        by_beginning = [staff for staff in ensemble if word and staff.name.casefold().startswith(word)]
        named = numbered or exact or by_beginning
        if not named:
            families = ", ".join(by_family(ensemble)).lower() or "none"
            raise PlayerError(f'there is no staff or family "{word[:40]}"; the families here are: {families}')
        chosen.update(named)
    return frozenset(chosen)
