"""Groups the staves of a page into systems."""

import itertools

import numpy as np
from numpy.typing import NDArray

from player.omr.staves import Staff, along, runs_of
from player.omr.symbol_classifier import Floats

_INKED = 0.22
_OPENING_SPACES = 4
"""The line or brace that opens a system is this near to the start of its staves."""
_SLANTS = (-0.03, 0.03)
_SMALL_SHARE = 0.85


def crossings(ink: Floats, upper: Staff, lower: Staff, slant: float = 0.0) -> NDArray[np.bool_]:
    """Returns where there is ink in the gap between two staves, as a mask of a few rows and every column.

    `slant` is pixels across for one down.
    """
    tops, bottoms = upper.middles + 2.4 * upper.space, lower.middles - 2.4 * lower.space
    shares = np.linspace(0, 1, 24, dtype=np.float32)[:, None]
    rows = np.clip(tops + shares * (bottoms - tops), 0, len(ink) - 1).astype(np.intp)
    shifts = np.rint((shares - 0.5) * slant * (lower.middle - upper.middle)).astype(np.intp)
    inked = ink[rows, np.clip(np.arange(ink.shape[1]) + shifts, 0, ink.shape[1] - 1)] > _INKED
    widened: NDArray[np.bool_] = inked | np.roll(inked, 1, axis=1) | np.roll(inked, -1, axis=1)
    return widened


def _are_joined(ink: Floats, upper: Staff, lower: Staff) -> bool:
    """Tells whether an opening line, a brace or barlines join two staves into one system."""
    left = max(upper.left, lower.left)
    right = min(upper.right, lower.right)
    space = max(upper.space, lower.space)
    if right <= left:
        return False
    start = min(upper.left, lower.left)
    opening = slice(max(0, round(start - _OPENING_SPACES / 2 * space)), round(start + _OPENING_SPACES * space))
    upright = crossings(ink, upper, lower)
    if upright[:, opening].mean(axis=0).max() > 0.85:
        return True
    covered = np.max(
        [inked.mean(axis=0) for inked in (upright, *(crossings(ink, upper, lower, s) for s in _SLANTS))], 0
    )
    if covered[opening].max() > 0.85:
        return True
    barlines = len(runs_of(covered[left : round(right + space)] > 0.95))
    has_brace = upright[:, opening].any(axis=1).mean() > 0.95 and covered[opening].max() > 0.5
    return barlines >= 2 or bool(has_brace and (barlines or abs(upper.left - lower.left) < space))


def _without_margin_line(ink: Floats, first: Staff, last: Staff) -> Floats:
    """Returns the ink without a ruled margin or the shadow of the binding, which would join all staves.

    Such a line is known by running on past the `first` staff and the `last`.
    """
    ends = []
    for staff, side in ((first, -1), (last, 1)):
        low = max(0, round(staff.left - _OPENING_SPACES * staff.space))
        beyond = along(ink, staff.middles, side * np.arange(3.5 * staff.space, 7 * staff.space)) > _INKED
        near = (beyond | np.roll(beyond, 1, axis=1))[:, low : round(staff.left + staff.space)]
        columns = low + np.flatnonzero(near.mean(axis=0) > 0.9)
        if not len(columns):
            return ink
        ends.append(columns[-1])
    edges = np.interp(np.arange(len(ink)), (first.middle, last.middle), ends) + 2
    is_right_of_line = np.arange(ink.shape[1]) > edges[:, None]
    cleaned: Floats = ink * is_right_of_line
    return cleaned


def group_systems(ink: Floats, staves: list[Staff]) -> list[list[Staff]]:
    """Returns the staves of each system. Ossias, which are small, and short or alone, are left out."""
    if not staves:
        return []
    usual = max(staff.space for staff in staves)
    longest = max(_drawn_px(staff) for staff in staves)
    staves = [one for one in staves if one.space > _SMALL_SHARE * usual or _drawn_px(one) > 0.8 * longest]
    systems = [[staff] for staff in staves[:1]]
    ink = _without_margin_line(ink, staves[0], staves[-1]) if len(staves) > 1 else ink
    for upper, lower in itertools.pairwise(staves):
        if not _are_joined(ink, upper, lower):
            systems.append([])
        systems[-1].append(lower)
    systems = [_without_short_staves(system) for system in systems]
    return [system for system in systems if len(system) > 1 or system[0].space > _SMALL_SHARE * usual]


def _drawn_px(staff: Staff) -> int:
    """Returns the length of a staff without its gaps."""
    return int(staff.is_drawn[staff.left : staff.right].sum())


def _without_short_staves(system: list[Staff]) -> list[Staff]:
    longest = max(staff.right - staff.left for staff in system)
    return [staff for staff in system if staff.right - staff.left > 0.6 * longest]
