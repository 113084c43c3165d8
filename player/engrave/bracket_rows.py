"""Packs the brackets over a system into few rows. Lengths are in drawing units."""

from bisect import bisect_left, insort
from collections.abc import Iterable, Sequence

from player.engrave.brackets import Bracket, Reminder, SystemSpans
from player.engrave.layer_looks import SHORT_LAYERS
from player.score.spans import FORM

Reach = tuple[float, float]
"""The left and right of something in a row."""
_FEW_ROWS = 3
_OWN_LAYERS = ""
_FROM_THE_MUSIC_UP = (*SHORT_LAYERS, _OWN_LAYERS, "key", FORM)


class Row:
    """One row over a system, and the room that is taken in it."""

    def __init__(self, taken: Iterable[Reach] = ()) -> None:
        self.items: list[Bracket | Reminder] = []
        self._taken = sorted(taken)

    def has_room(self, reach: Reach) -> bool:
        before = bisect_left(self._taken, (reach[1], reach[1]))
        return not before or self._taken[before - 1][1] <= reach[0]

    def add(self, item: Bracket | Reminder) -> None:
        self.items.append(item)
        insort(self._taken, item.reach)

    def draw_out(self) -> None:
        """Lets each bracket that was cut short run to the system's edge after all, if nothing is in its way."""
        for item in self.items:
            if isinstance(item, Bracket) and item.opens != item.closes:
                self._taken.remove(item.reach)
                item.is_cut_short = False
                if not self.has_room(item.reach):
                    item.is_cut_short = True
                insort(self._taken, item.reach)


def _height_rank(lane: list[Bracket]) -> int:
    """Returns a sort key that puts the layers of small things near the notes, and the form on top."""
    layer = lane[0].span.layer.casefold()
    return _FROM_THE_MUSIC_UP.index(layer if layer in _FROM_THE_MUSIC_UP else _OWN_LAYERS)


def _holds_any(lane: Sequence[Bracket], row: Row) -> bool:
    """Tells whether a lane's brackets overlap one of their own layer in a row, so that they must stand above it."""
    layer = lane[0].span.layer
    for inner in row.items:
        if isinstance(inner, Bracket) and inner.span.layer == layer:
            before = bisect_left(lane, inner.right, key=lambda outer: outer.left)
            if before and lane[before - 1].right > inner.left:
                return True
    return False


def _lowest_free_row(rows: list[Row], lane: Sequence[Bracket]) -> int:
    """Returns the number of the lowest row that can take a lane's brackets, which may be that of a new row."""
    lowest = len(rows)
    for number in reversed(range(len(rows))):
        if _holds_any(lane, rows[number]):
            break
        if all(rows[number].has_room(bracket.reach) for bracket in lane):
            lowest = number
    return lowest


def pack_rows(spans: SystemSpans, markers: Sequence[Reach]) -> list[Row]:
    """Returns the rows from the music upwards. The first is shared with the markers, whose places are given.

    Brackets are drawn whole if that takes few rows. Otherwise they are packed while they are cut short, and then drawn
    out where their row has room.
    """
    rows = _pack(spans, markers, are_cut_short=False)
    if len(rows) > _FEW_ROWS:
        rows = _pack(spans, markers, are_cut_short=True)
        for row in rows:
            row.draw_out()
    return rows


def _pack(spans: SystemSpans, markers: Sequence[Reach], are_cut_short: bool) -> list[Row]:
    for lane in spans.lanes:
        for bracket in lane:
            bracket.is_cut_short = are_cut_short
    rows = [Row(markers)] if markers else []
    innermost_first = spans.lanes[::-1]
    for lane in sorted(innermost_first, key=_height_rank):
        number = _lowest_free_row(rows, lane)
        if number == len(rows):
            rows.append(Row())
        for bracket in lane:
            rows[number].add(bracket)
    for reminder in reversed(spans.reminders()):
        if not (row := next((row for row in reversed(rows) if row.has_room(reminder.reach)), None)):
            row = Row()
            rows.append(row)
        row.add(reminder)
    return rows
