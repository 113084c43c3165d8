"""The notes that are seen in each zone of a facsimile, with their pitches and rough times."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from player.omr.pitches import SHARP_STEPS
from player.omr.rhythm_estimate import Simultaneity, columns_of
from player.pages.facsimile import Facsimile, Zone
from player.pages.model import RecognisedNote, RecognisedPage, RecognisedSystem, Region

_STEP_PITCHES = (0, 2, 4, 5, 7, 9, 11)
_KEY_CHANGE_COST = 0.9
"""Higher mends more misread signatures from their neighbours, and misses short changes of key."""
_TRANSPOSING_FROM_STAVES = 5
"""In a smaller system, a staff with another signature is taken to be misread."""
_TRANSPOSITIONS = {2: -2, 3: -3, 1: -7}
"""Semitones, by how many more sharps a staff has: instruments in B flat, A and F."""


class ReadNote(NamedTuple):
    onset: float
    """As a share of the zone's time, like `length`."""
    length: float
    step: int
    pitch: int
    tied: bool


class Content(NamedTuple):
    notes: list[ReadNote]
    quarters: float
    """A rough guess. Zero where nothing is seen."""


def _steady_keys(fits: list[np.ndarray]) -> list[int]:
    """In sharps, for each sighting of a signature: the best fits that change least."""
    total, links = np.zeros(15), []
    for fit in fits:
        changed = total.max() - _KEY_CHANGE_COST
        links.append(np.where(total >= changed, np.arange(15), total.argmax()))
        total = np.maximum(total, changed) + fit
    keys = [int(total.argmax())]
    for link in links[:0:-1]:
        keys.append(int(link[keys[-1]]))
    return [key - 7 for key in keys[::-1]][: len(fits)]


def _pitch(note: RecognisedNote, sharps: int) -> int:
    assert note.step is not None
    octave, step = divmod(note.step, 7)
    in_key = (step in SHARP_STEPS[:sharps]) if sharps >= 0 else -(step in SHARP_STEPS[sharps:])
    return 12 * octave + _STEP_PITCHES[step] + (in_key if note.accidental is None else note.accidental)


def _system_pitches(system: RecognisedSystem, keys: list[int]) -> dict[RecognisedNote, int]:
    pitches = {}
    for key, sharps in zip(system.keys, keys, strict=True):
        own = [int(np.argmax(fits)) - 7 for fits in key.fits]
        for note in (note for note in system.notes if note.step is not None and note.x >= key.x):
            transposition = _TRANSPOSITIONS.get(own[note.staff] - sharps) if len(own) >= _TRANSPOSING_FROM_STAVES else 0
            pitches[note] = _pitch(note, own[note.staff]) + transposition if transposition else _pitch(note, sharps)
    return pitches


def _pitches(sheets: Sequence[RecognisedPage]) -> list[list[dict[RecognisedNote, int]]]:
    """By page and system."""
    signatures = (key for sheet in sheets for system in sheet.systems for key in system.keys)
    keys = iter(_steady_keys([np.median(key.fits, axis=0) + np.mean(key.fits, axis=0) for key in signatures]))
    return [[_system_pitches(one, [next(keys) for _ in one.keys]) for one in sheet.systems] for sheet in sheets]


def _content(columns: list[Simultaneity], pitches: dict[RecognisedNote, int]) -> Content:
    total = sum(column.quarters for column in columns)
    notes, reached = [], 0.0
    for column in columns:
        for note in (note for note in column.notes if note.step is not None and 12 <= pitches.get(note, 0) < 116):
            length = min(max(note.quarters, column.quarters), total - reached)
            notes.append(ReadNote(reached / total, length / total, note.step or 0, pitches[note], note.tied))
        reached += column.quarters
    return Content(notes, total)


def region_contents(regions: Sequence[tuple[int, Region]], sheets: Sequence[RecognisedPage]) -> list[Content]:
    """Each region comes with the index of its sheet."""
    pitches, contents = _pitches(sheets), []
    for index, region in regions:
        notes, own_pitches, space = list[RecognisedNote](), dict[RecognisedNote, int](), 0.0
        for system, known in zip(sheets[index].systems, pitches[index], strict=True):
            nearest = min(system.bars, key=lambda bar: abs(bar.region.middle_x - region.middle_x))
            if nearest.region.is_level_with(region):
                notes += (inside := [note for note in system.notes if region.left <= note.x < region.right])
                own_pitches |= {note: known[note] for note in inside if note in known}
                space = system.space
        contents.append(_content(columns_of(notes, space, region.right), own_pitches))
    return contents


def zone_contents(facsimile: Facsimile, sheets: Sequence[RecognisedPage]) -> dict[Zone, Content]:
    regions = [(zone.leaf, facsimile.own_regions[zone]) for zone in facsimile.zones]
    return dict(zip(facsimile.zones, region_contents(regions, sheets), strict=True))
