"""The barlines of a system: where its staves agree that there is one."""

import itertools
from typing import NamedTuple

import numpy as np

from player.omr.staves import Staff, along, runs_of
from player.omr.symbol_classifier import MIDDLE_ROW, Floats, Symbol
from player.omr.symbols import StaffSymbols
from player.omr.systems import crossings

_SLANTS = np.array(sorted(np.arange(-0.04, 0.041, 0.005), key=abs))
_LIKELY = 0.42
_UNLIKELY = 0.25
_DOUBT = 0.17
_GROUP_SPACES = 2.0
"""Lines this near to each other are one barline."""
_STEM_WEIGHT = 0.3
_FITTING_WEIGHT = 0.2
"""The evidence for a barline that is added if a stroke crosses every staff and ends at the outer lines."""
_LIKE_THE_BEST = 0.5
"""Where a system has clear barlines, a line with less than this share of their evidence is not a barline."""
_CROSSING_WEIGHT = 0.3
"""The evidence that a line gains by going on between the staves, or loses by not doing so.

It counts only where the system's other barlines go on.
"""


class Barline(NamedTuple):
    """A barline. Its edges are in pixels of the flattened page, half way down the system."""

    left: float
    right: float
    is_thick: bool = False
    is_double: bool = False
    dots_before: bool = False
    dots_after: bool = False


class Barlines(NamedTuple):
    """The barlines of one system. `slant` is how many pixels they lean across for one down."""

    lines: list[Barline]
    slant: float
    is_doubtful: bool


def _moving_maximum(values: Floats, reach_px: int) -> Floats:
    """Returns for each column the greatest value within `reach_px` columns of it."""
    result = values.copy()
    for shift in range(1, reach_px + 1):
        np.maximum(result[..., shift:], values[..., :-shift], out=result[..., shift:])
        np.maximum(result[..., :-shift], values[..., shift:], out=result[..., :-shift])
    return result


def _upright(rows: Floats, depths_px: list[float], slant: float) -> Floats:
    """Returns the rows, each shifted sideways so that a line with this `slant` stands in one column.

    `depths_px` says how far each row is below the middle of the system.
    """
    return np.stack([np.roll(row, -round(depth * slant)) for row, depth in zip(rows, depths_px, strict=True)])


def _strokes(ink: Floats, symbols: StaffSymbols) -> Floats:
    """Returns for each column how much of the staff's height is inked."""
    staff = symbols.staff
    spaces = np.array([middle + off for middle in (-1.5, -0.5, 0.5, 1.5) for off in (-0.22, 0, 0.22)])
    covered: Floats = np.minimum(_moving_maximum(along(ink, staff.middles, spaces * staff.space), 1) / 0.3, 1).mean(
        axis=0
    )
    return covered


def _overrun(ink: Floats, staff: Staff, side: int) -> Floats:
    """Returns for each column how much is inked just above the staff (`side` -1) or just below it (`side` 1)."""
    inked: Floats = (along(ink, staff.middles, side * np.array([2.45, 2.6, 2.75]) * staff.space) > 0.3).mean(axis=0)
    return inked


def _beside_heads(symbols: StaffSymbols, width_px: int) -> Floats:
    """Returns 1 for each column that is near enough to a note head to be its stem, and 0 for the others."""
    beside = np.zeros(width_px, np.float32)
    space = symbols.staff.space
    for head in symbols.detections((Symbol.HEAD,), 0.6):
        if abs(head.row - MIDDLE_ROW) <= 7:
            beside[max(0, round(head.x - 0.85 * space)) : round(head.x + 0.85 * space) + 1] = 1
    return beside


def find_barlines(ink: Floats, system: list[StaffSymbols]) -> Barlines:
    """Returns the barlines of a system from left to right, without the line that opens it."""
    staves = [symbols.staff for symbols in system]
    width = ink.shape[1]
    space = max(staff.space for staff in staves)
    centre = (staves[0].middle + staves[-1].middle) / 2
    depths_px = [staff.middle - centre for staff in staves]
    thin, thick, dots = (
        np.stack([symbols.middle_row(symbol, width) for symbols in system])
        for symbol in (Symbol.BARLINE, Symbol.THICK_BARLINE, Symbol.REPEAT_DOTS)
    )
    lines = np.minimum(thin + thick, 1)
    slant = max(_SLANTS, key=lambda slant: float((_upright(lines, depths_px, slant).mean(axis=0) ** 2).sum()))
    strokes = np.stack([_strokes(ink, symbols) for symbols in system])
    lines, thick, dots, strokes = (
        _moving_maximum(_upright(one, depths_px, slant), 1) for one in (lines, thick, dots, strokes)
    )
    heads = _upright(np.stack([_beside_heads(symbols, width) for symbols in system]), depths_px, slant)
    # Two things count against a barline: a staff that has no stroke there, and a note head whose stem the stroke may
    # be.
    gaps_in_stroke = np.clip(0.8 - _moving_maximum(strokes, 2), 0, 1)
    beliefs = (lines - gaps_in_stroke - _STEM_WEIGHT * heads).mean(axis=0)
    if gaps := list(itertools.pairwise(staves)):
        between = np.stack([crossings(ink, *gap, slant).mean(axis=0, dtype=np.float32) for gap in gaps])
        between = _upright(between, [(a.middle + b.middle) / 2 - centre for a, b in gaps], slant)
        beliefs += _crossing_evidence(_moving_maximum(between, 2), beliefs) * (strokes.mean(axis=0) > 0.7)
    overruns = _upright(
        np.stack([_overrun(ink, staves[0], -1), _overrun(ink, staves[-1], 1)]), [depths_px[0], depths_px[-1]], slant
    )
    if gaps:
        beliefs += _FITTING_WEIGHT * ((strokes.min(axis=0) > 0.95) & (_moving_maximum(overruns, 1).max(axis=0) < 0.7))
    left, right = min(staff.left for staff in staves), max(staff.right for staff in staves)
    beliefs[: round(left + 4 * space)] = beliefs[round(right + 1.5 * space) :] = 0
    groups: list[list[tuple[int, int]]] = []
    for run in runs_of(beliefs > _UNLIKELY):
        if not groups or run[0] - groups[-1][-1][1] > _GROUP_SPACES * space:
            groups.append([])
        groups[-1].append(run)
    peaks = [float(beliefs[group[0][0] : group[-1][1]].max()) for group in groups]
    # The standard is the second clearest candidate, or the only one.
    clearest = sorted(peaks)[-2:][0] if peaks else 0.0
    likely = max(_LIKELY, _LIKE_THE_BEST * clearest)
    found = [
        _barline(beliefs, strokes.mean(axis=0), thick.mean(axis=0), dots.mean(axis=0), group, space)
        for group, peak in zip(groups, peaks, strict=True)
        if peak > likely
    ]
    return Barlines(found, float(slant), any(abs(peak - likely) < _DOUBT for peak in peaks))


def _crossing_evidence(between: Floats, beliefs: Floats) -> Floats:
    """Returns what to add to each column's belief, by whether it crosses the gaps that the clear barlines cross.

    `between` has a row for each gap between two staves, with how much of it is inked.
    """
    is_sure = beliefs > min(0.6, 0.8 * beliefs.max())
    if not is_sure.any() or not (crossed := np.median(between[:, is_sure], axis=1) > 0.8).any():
        return np.zeros_like(beliefs)
    evidence: Floats = _CROSSING_WEIGHT * np.clip((between[crossed].mean(axis=0) - 0.75) / 0.22, -2, 1)
    return evidence


def _barline(
    beliefs: Floats, strokes: Floats, thick: Floats, dots: Floats, runs: list[tuple[int, int]], space: float
) -> Barline:
    """Returns the barline that these neighbouring `runs` of columns make, with its thickness and repeat dots."""
    peak = beliefs[runs[0][0] : runs[-1][1]].max()
    columns = runs[0][0] + np.flatnonzero(beliefs[runs[0][0] : runs[-1][1]] > 0.7 * peak)
    left, right = float(min(columns[0] + 3, columns.mean())), float(max(columns[-1] - 3, columns.mean()))
    is_thick = bool(thick[max(0, round(left - space)) : round(right + space)].max() > 0.35)
    is_double = is_thick or right - left > 0.35 * space
    before, after = dots[max(0, round(left - 2 * space)) : round(left)], dots[round(right) : round(right + 2 * space)]
    if is_thick:
        least = 0.2
    elif is_double:
        least = 0.5
    else:
        least = 0.75
    return Barline(
        left, right, is_thick, is_double, bool(before.max(initial=0) > least), bool(after.max(initial=0) > least)
    )
