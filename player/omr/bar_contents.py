"""Works out the pitches and rough times of the recognised notes in each zone of a facsimile."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from player.omr.model import RecognisedNote, RecognisedPage, RecognisedSystem
from player.omr.pitches import SHARP_STEPS
from player.omr.rhythm_estimate import Simultaneity, columns_of
from player.pages.facsimile import Facsimile
from player.pages.model import Region
from player.pages.page_zones import Zone

_STEP_PITCHES = (0, 2, 4, 5, 7, 9, 11)
_KEY_CHANGE_COST = 0.9
"""The cost of a change of key signature.

A higher cost corrects more misread signatures from their neighbours, but misses short changes of key.
"""
_TRANSPOSING_FROM_STAVES = 5
"""The fewest staves in a system with transposing instruments.

In a smaller system, a staff with another key signature is taken to be misread.
"""
_TRANSPOSITIONS = {2: -2, 3: -3, 1: -7}
"""A staff's transposition in semitones, by how many more sharps it has: instruments in B flat, A and F."""


class ReadNote(NamedTuple):
    """A recognised note, with its MIDI pitch and its rough time."""

    onset: float
    """Its onset as a share of the zone's time, which is the unit of `length` too."""
    length: float
    step: int
    pitch: int
    tied: bool


class Content(NamedTuple):
    """The notes in one zone or bar."""

    notes: list[ReadNote]
    quarters: float
    """A rough guess at its length. It is zero where nothing was recognised."""


def _steady_keys(fits: list[np.ndarray]) -> list[int]:
    """Returns the sharps (negative for flats) of each signature in turn: the keys that fit best and change least."""
    total = np.zeros(15)
    links = []
    for fit in fits:
        changed = total.max() - _KEY_CHANGE_COST
        links.append(np.where(total >= changed, np.arange(15), total.argmax()))
        total = np.maximum(total, changed) + fit
    keys = [int(total.argmax())]
    for link in links[:0:-1]:
        keys.append(int(link[keys[-1]]))
    return [key - 7 for key in keys[::-1]][: len(fits)]


def _pitch(note: RecognisedNote, sharps: int) -> int:
    """Returns a note's MIDI pitch, in a key of so many sharps (negative for flats)."""
    assert note.step is not None
    octave, step = divmod(note.step, 7)
    if note.accidental is not None:
        alteration = note.accidental
    elif sharps > 0 and step in SHARP_STEPS[:sharps]:
        alteration = 1
    elif sharps < 0 and step in SHARP_STEPS[sharps:]:
        alteration = -1
    else:
        alteration = 0
    return 12 * octave + _STEP_PITCHES[step] + alteration


def _system_pitches(system: RecognisedSystem, keys: list[int]) -> dict[RecognisedNote, int]:
    """Returns the sounding MIDI pitch of each note in a system.

    `keys` has the sharps of each of its signatures. In a large system, a staff with another signature is taken for a
    transposing instrument.
    """
    pitches = {}
    for key, sharps in zip(system.keys, keys, strict=True):
        own = [int(np.argmax(fits)) - 7 for fits in key.fits]
        for note in (note for note in system.notes if note.step is not None and note.x >= key.x):
            transposition = _TRANSPOSITIONS.get(own[note.staff] - sharps) if len(own) >= _TRANSPOSING_FROM_STAVES else 0
            pitches[note] = _pitch(note, own[note.staff]) + transposition if transposition else _pitch(note, sharps)
    return pitches


def _pitches(pages: Sequence[RecognisedPage]) -> list[list[dict[RecognisedNote, int]]]:
    """Returns the MIDI pitch of every note, by page and system."""
    signatures = (key for page in pages for system in page.systems for key in system.keys)
    keys = iter(_steady_keys([np.median(key.fits, axis=0) + np.mean(key.fits, axis=0) for key in signatures]))
    return [[_system_pitches(one, [next(keys) for _ in one.keys]) for one in page.systems] for page in pages]


def _content(columns: list[Simultaneity], pitches: dict[RecognisedNote, int]) -> Content:
    """Returns the notes of these simultaneities, played one after the other.

    Rests and unlikely pitches are left out.
    """
    total = sum(column.quarters for column in columns)
    notes = []
    reached = 0.0
    for column in columns:
        for note in (note for note in column.notes if note.step is not None and 12 <= pitches.get(note, 0) < 116):
            length = min(max(note.quarters, column.quarters), total - reached)
            notes.append(ReadNote(reached / total, length / total, note.step or 0, pitches[note], note.tied))
        reached += column.quarters
    return Content(notes, total)


def region_contents(regions: Sequence[tuple[int, Region]], pages: Sequence[RecognisedPage]) -> list[Content]:
    """Returns the notes in each region. Each region comes with the index of its page."""
    pitches = _pitches(pages)
    contents = []
    for index, region in regions:
        notes: list[RecognisedNote] = []
        own_pitches: dict[RecognisedNote, int] = {}
        space = 0.0
        for system, known in zip(pages[index].systems, pitches[index], strict=True):
            nearest = min(system.bars, key=lambda bar: abs(bar.region.middle_x - region.middle_x))
            if nearest.region.is_level_with(region):
                inside = [note for note in system.notes if region.left <= note.x < region.right]
                notes += inside
                own_pitches |= {note: known[note] for note in inside if note in known}
                space = system.space
        contents.append(_content(columns_of(notes, space, region.right), own_pitches))
    return contents


def zone_contents(facsimile: Facsimile, pages: Sequence[RecognisedPage]) -> dict[Zone, Content]:
    """Returns the notes in each zone of a facsimile, given the recognised page for each of its surfaces."""
    regions = [(zone.surface_index, facsimile.own_region(zone)) for zone in facsimile.zones]
    return dict(zip(facsimile.zones, region_contents(regions, pages), strict=True))
