"""Clefs, key signatures and note heads made into pitches."""

from bisect import bisect_right
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from player.omr.model import RecognisedNote
from player.omr.symbol_classifier import MIDDLE_ROW, Symbol
from player.omr.symbols import Detection, StaffSymbols

_CLEF_STEPS = {Symbol.G_CLEF: 39, Symbol.F_CLEF: 31, Symbol.C_CLEF: 35}
_CLEF_ROWS = {Symbol.G_CLEF: (2,), Symbol.F_CLEF: (-2,), Symbol.C_CLEF: (0, -2, 2, 4)}
"""The rows on which each clef may stand, in half spaces below the middle line."""
# A clef is represented by the diatonic step of the note on its staff's middle line.
TREBLE = 41
BASS = 29
_SEMITONES = {Symbol.SHARP: 1, Symbol.FLAT: -1, Symbol.NATURAL: 0}
SHARP_STEPS = (3, 0, 4, 1, 5, 2, 6)
"""The steps above C that get sharps, in the order of a key signature."""
_OPENING_SPACES = 7
_ACCIDENTAL_SPACES = (0.6, 4.2)
"""How far before its head an accidental may stand."""
_KEY_SPACES = 13
_KEY_GAP_SPACES = 3.6


class StaffReading(NamedTuple):
    """The clefs, heads, rests and accidentals on one staff. Positions are in pixels of the flattened page."""

    symbols: StaffSymbols
    clefs: list[tuple[float, int]]
    heads: list[Detection]
    rests: list[Detection]
    accidentals: list[Detection]
    opening_x: float
    """The position of the first clef, or where that would be."""
    opening_belief: float

    def clef_at(self, x: float) -> int:
        """Returns the clef in force at `x`, as the step of its middle line."""
        return self.clefs[max(bisect_right(self.clefs, x, key=lambda clef: clef[0]) - 1, 0)][1]

    def step_of(self, detection: Detection) -> int:
        """Returns the diatonic step on which a symbol stands, under the clef in force there."""
        return self.clef_at(detection.x) + MIDDLE_ROW - detection.row


def read_staff(symbols: StaffSymbols, likely_clef: int) -> StaffReading:
    """Returns the clefs, heads, rests and accidentals of a staff. `likely_clef` holds if no opening clef is found."""
    staff = symbols.staff
    clefs = [
        one for one in symbols.detections(tuple(_CLEF_STEPS), 0.03) if one.row - MIDDLE_ROW in _CLEF_ROWS[one.symbol]
    ]
    opening = [one for one in clefs if one.x < staff.left + _OPENING_SPACES * staff.space]
    first = max(opening, key=lambda one: one.belief, default=None)
    opening_x = first.x if first else staff.left + 2 * staff.space
    changes = [one for one in clefs if one.belief > 0.4 and one.x > opening_x + 2.5 * staff.space]
    known = [(one.x, _CLEF_STEPS[one.symbol] + one.row - MIDDLE_ROW) for one in filter(None, (first, *changes))]
    meters_x = [one.x for one in symbols.detections((Symbol.METER,), 0.4)]

    def stands_free(one: Detection) -> bool:
        """Tells whether a symbol is clear of the opening clef and of every meter."""
        return one.x > opening_x + 1.5 * staff.space and all(abs(one.x - x) > 1.2 * staff.space for x in meters_x)

    heads = list(filter(stands_free, symbols.detections((Symbol.HEAD,), 0.35)))
    rests = list(filter(stands_free, symbols.detections((Symbol.REST,), 0.45)))
    accidentals = symbols.detections(tuple(_SEMITONES), 0.2)
    if not first:
        known.insert(0, (0.0, likely_clef))
    return StaffReading(symbols, known, heads, rests, accidentals, opening_x, first.belief if first else 0.0)


def key_signs(reading: StaffReading, after_x: float) -> list[Detection]:
    """Returns the accidentals of a key signature: those that follow `after_x` closely, and belong to no head."""
    space = reading.symbols.staff.space
    ahead = [head for head in reading.heads if head.x > after_x and head.belief > 0.6]
    limit_x = min(after_x + _KEY_SPACES * space, ahead[0].x if ahead else np.inf)
    first_rows = {head.row for head in ahead if head.x < ahead[0].x + 1.5 * space}
    signs: list[Detection] = []
    for sign in (one for one in reading.accidentals if after_x < one.x < limit_x):
        if sign.x - (signs[-1].x if signs else after_x) > _KEY_GAP_SPACES * space:
            break
        if not (sign.row in first_rows and ahead[0].x - sign.x < 2.1 * space):
            signs.append(sign)
    return signs


def key_fits(reading: StaffReading, signs: list[Detection]) -> list[float]:
    """Returns how well these signs fit each key signature, from seven flats to seven sharps.

    Each sign of a key counts for it if it is there, and against it if it is missing.
    """
    beliefs: dict[tuple[Symbol, int], float] = {}
    for sign in signs:
        if sign.symbol is not Symbol.NATURAL:
            place = sign.symbol, reading.step_of(sign) % 7
            beliefs[place] = max(beliefs.get(place, 0.0), sign.belief)
    keys = [[(Symbol.FLAT, step) for step in SHARP_STEPS[::-1][:count]] for count in range(7, 0, -1)]
    keys += [[(Symbol.SHARP, step) for step in SHARP_STEPS[:count]] for count in range(8)]
    return [round(sum(min(2 * beliefs.get(place, 0.0), 1.4) - 0.4 for place in key), 2) for key in keys]


def notes_of(
    reading: StaffReading,
    number: int,
    barlines_x: list[float],
    in_keys: list[Detection],
    share: Callable[[float], float],
) -> list[RecognisedNote]:
    """Returns the notes and rests of the staff with this `number`, each with the accidental in force.

    `in_keys` are the accidentals that belong to key signatures, and `share` gives an `x` as a share of the page.
    """
    maps = reading.symbols.maps
    nearest, furthest = (spaces * reading.symbols.staff.space for spaces in _ACCIDENTAL_SPACES)
    signed: dict[Detection, int] = {}
    for sign in (one for one in reading.accidentals if one.belief > 0.35 and one not in in_keys):
        if own := next((h for h in reading.heads if h.row == sign.row and nearest < h.x - sign.x < furthest), None):
            signed[own] = _SEMITONES[sign.symbol]
    notes = []
    in_force: dict[tuple[int, int | None], int] = {}
    for one in sorted(reading.heads + reading.rests, key=lambda one: one.x):
        step = reading.step_of(one) if one.symbol is Symbol.HEAD else None
        place = bisect_right(barlines_x, one.x), step
        if one in signed:
            in_force[place] = signed[one]
        tied, length = maps[Symbol.TIED :, one.row, one.column].tolist()
        quarters = round(2 ** min(max(length, -4), 2), 3)
        notes.append(RecognisedNote(round(share(one.x), 5), number, step, in_force.get(place), quarters, tied > 0.6))
    return notes
