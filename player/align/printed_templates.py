"""What the aligner expects to hear, for a score that has pages and no notes."""

from collections.abc import Sequence

import numpy as np

from player.align.music import Music, music_of
from player.base.progress import Progress
from player.omr.bar_contents import Content, ReadNote, zone_contents
from player.omr.recognition_cache import recognise_pages
from player.pages.facsimile import Facsimile
from player.pages.page_zones import Zone
from player.score.model import Bar, Event
from player.score.pitches import Note
from player.score.score import Score

_NEIGHBOURS = 4
_TRUSTED = (0.62, 1.6)
"""The range of a bar's apparent length, relative to its neighbours, within which it is taken to be as long as they are.

Outside the range, it is a pickup, a cadenza or the like.
"""
_OWN_WEIGHT = 0.15
"""The weight of a bar's own apparent length, inside that range."""
_ENDING_BARS = 4
_MOST_SECTIONS = 24


def _bar_content(facsimile: Facsimile, contents: dict[Zone, Content], bar: int) -> Content:
    """Returns the notes of a bar, from all its zones in turn. Of a zone that several bars share, it takes its part."""
    notes: list[ReadNote] = []
    reached = 0.0
    for zone in facsimile.zones_by_bar.get(bar, ()):
        (low, high) = zone.share_of(bar)
        (own, quarters) = contents[zone]
        notes += [
            note._replace(onset=reached + (note.onset - low) * quarters, length=note.length * quarters)
            for note in own
            if low <= note.onset < high
        ]
        reached += (high - low) * quarters
    return Content([note._replace(onset=note.onset / reached, length=note.length / reached) for note in notes], reached)


def _lengths(score: Score, contents: Sequence[Content]) -> list[float]:
    """Returns each bar's likely length in quarter notes, from its own `contents` and those of its neighbours."""
    lengths = []
    for movement in score.movements:
        quarters = [contents[index].quarters for index in movement.bars]
        for position, own in enumerate(quarters):
            around = list(filter(None, quarters[max(0, position - _NEIGHBOURS) : position + _NEIGHBOURS + 1]))
            usual = float(np.median(around)) if around else 4.0
            bar = score.bars[movement.bars[position]]
            if not own or bar.rested_bars > 1:
                lengths.append(usual * bar.quarters / bar.meter.quarters)
            elif _TRUSTED[0] < own / usual < _TRUSTED[1]:
                lengths.append(usual * (own / usual) ** _OWN_WEIGHT)
            else:
                lengths.append(own)
    return [max(length, 0.25) for length in lengths]


def notes_in(bar: Bar, recognised: Sequence[ReadNote]) -> list[Note]:
    """Returns recognised notes as the notes of a bar. They are not in the file, and nothing can point at them."""
    return [
        Note(
            Event(bar.element, "", one.onset * bar.quarters, one.length * bar.quarters, "", "", True, origin="sign"),
            one.pitch,
            one.tied,
        )
        for one in recognised
    ]


def unmarked_jumps(score: Score) -> set[tuple[int, int]]:
    """Returns the jumps from bar to bar whose signs may have been missed on the page.

    Any heavy barline may be a repeat, a da capo or a segno, or lack its endings.
    """
    jumps = set()
    for movement in score.movements:
        bars = [score.bars[index] for index in movement.bars]
        ends = [bar.index for bar in bars if bar.has_heavy_barline or bar is bars[-1]]
        starts = {bars[0].index, *(end + 1 for end in ends[:-1]), *(bar.index for bar in bars if bar.opens_repeat)}
        starts |= {bars[0].index + 1, *(end + 2 for end in ends[:-1])} & set(movement.bars)
        for end in ends:
            nearest = sorted(starts, key=lambda start: (start != bars[0].index, abs(start - end)))[:_MOST_SECTIONS]
            jumps |= {(end, start) for start in nearest}
            if end + 1 in movement.bars:
                jumps |= {(end - back, end + 1) for back in range(1, _ENDING_BARS + 1) if end - back in movement.bars}
    return jumps


def printed_music(score: Score, transitions: set[tuple[int, int]], facsimile: Facsimile, progress: Progress) -> Music:
    """Recognises the notes on a facsimile's pages, and returns them as the score for the aligner."""
    used = [
        surface.source if index in facsimile.systems_by_surface else None
        for index, surface in enumerate(facsimile.surfaces)
    ]
    by_zone = zone_contents(facsimile, recognise_pages(used, progress))
    contents = [_bar_content(facsimile, by_zone, bar.index) for bar in score.bars]
    timed = score.with_lengths(_lengths(score, contents))
    notes = [notes_in(bar, content.notes) for bar, content in zip(timed.bars, contents, strict=True)]
    return music_of(timed, notes, transitions, frozenset(unmarked_jumps(score) - transitions))
