"""Keeps the movements of a score without notes, so that after a correction only those that changed are read again."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from itertools import islice
from operator import attrgetter

from lxml import etree

from player.mei.xml import Element
from player.score.bars import BarReader
from player.score.meters import Meters
from player.score.model import Bar, Movement, Place
from player.score.playing_order import marked_orders

_PLAIN_TAGS = frozenset(
    {"score", "scoreDef", "staffGrp", "staffDef", "section", "ending", "sb", "pb", "measure", "mNum", "staff", "layer"}
    | {"multiRest", "repeatMark", "dir", "annot", "p", "rend", "ref", "lb", "harm", "fb", "f"}
)
"""What printed bars are made of. None of these makes a bar depend on another movement, other than by its meter."""
_ALL_BUT_INDEX = attrgetter(*[one.name for one in fields(Bar)][1:])


@dataclass
class KeptMovement:
    """The reading of one movement, with what it was read from."""

    elements: frozenset[Element]
    """All that was in it, which a removed element no longer tells."""
    meters_before: Meters
    meters_after: Meters
    bars: list[Bar]
    places: dict[Element, Place]
    has_words: bool
    """Whether it has any direction, which may be a jump into the movement before."""
    orders_by_label: dict[str, list[int]]
    """Its playing order on its own, counted from its first bar. A label such as "Trio" has a bearing on that."""

    def moved_to(self, first_bar: int, movement: int) -> "KeptMovement":
        """Returns the reading for a movement that now has this index and begins at this bar."""
        by = first_bar - self.bars[0].index
        if not by and movement == self.bars[0].movement:
            return self
        # `replace` would take four times as long.
        bars = [Bar(bar.index + by, *_ALL_BUT_INDEX(bar)) for bar in self.bars]
        for bar in bars:
            bar.movement = movement
        places = {element: Place(bar + by, quarters) for element, (bar, quarters) in self.places.items()}
        return replace(self, bars=bars, places=places)


def untouched_by(changed: Collection[Element], kept: Mapping[Element, KeptMovement]) -> dict[Element, KeptMovement]:
    """Returns the kept movements that none of these changed elements is in, or was in."""
    if not kept:
        return {}
    parents = {element.getparent() for element in changed}
    return {
        score: one
        for score, one in kept.items()
        if one.elements.isdisjoint(changed) and one.elements.isdisjoint(parents)
    }


class MovementReader:
    """Reads movements with a `BarReader`, but takes over those of an earlier reading that still hold.

    Both `earlier` and `kept` are by the movement's `score` element. No edit may have touched one that is `earlier`.
    """

    def __init__(self, reader: BarReader, earlier: Mapping[Element, KeptMovement]) -> None:
        self._reader = reader
        self._earlier = earlier
        self.kept: dict[Element, KeptMovement] = {}
        self.taken_over: set[Element] = set()
        """The movements whose bars are complete, with their tempo. Other scores may share those bars."""

    def read(self, score: Element, movement: int) -> range:
        """Adds the bars of a `score` or `part` element to the reader's, and returns their indexes."""
        reader = self._reader
        if score.tag != "score" or reader.has_open_signs:
            return reader.read_movement(score, movement)
        kept = self._earlier.get(score)
        if not kept or kept.meters_before != reader.meters:
            return self._read_and_keep(score, movement) if _is_plain(score) else reader.read_movement(score, movement)
        first = len(reader.bars)
        self.kept[score] = kept = kept.moved_to(first, movement)
        self.taken_over.add(score)
        reader.bars += kept.bars
        reader.places |= kept.places
        reader.meters = kept.meters_after.copy()
        return range(first, len(reader.bars))

    def _read_and_keep(self, score: Element, movement: int) -> range:
        reader = self._reader
        meters_before = reader.meters.copy()
        place_count = len(reader.places)
        indexes = reader.read_movement(score, movement)
        if indexes and not reader.unknown_durations:
            self.kept[score] = KeptMovement(
                frozenset(score.iter()),
                meters_before,
                reader.meters.copy(),
                reader.bars[indexes.start :],
                dict(islice(reader.places.items(), place_count, None)),
                has_words=next(score.iter("dir", "repeatMark"), None) is not None,
                orders_by_label={},
            )
        return indexes

    def marked_orders(self, movements: Sequence[Movement]) -> Iterator[list[int]]:
        """Yields each movement's bar indexes in the order that its signs give."""
        for group in self._groups(movements):
            movement, *others = group
            if others or not (kept := self.kept.get(movement.element)):
                yield from marked_orders(self._reader.bars, group)
                continue
            first = movement.bars.start
            if movement.label not in kept.orders_by_label:
                (order,) = marked_orders(self._reader.bars, group)
                kept.orders_by_label[movement.label] = [bar - first for bar in order]
            yield [first + position for position in kept.orders_by_label[movement.label]]

    def _groups(self, movements: Sequence[Movement]) -> list[list[Movement]]:
        """Splits the movements into groups that no jump leads out of."""
        groups: list[list[Movement]] = []
        for movement in movements:
            kept = self.kept.get(movement.element)
            if not groups or (kept and not kept.has_words):
                groups.append([])
            groups[-1].append(movement)
        return groups


def _is_plain(score: Element) -> bool:
    """Tells whether a movement holds only printed bars, and no copy of anything."""
    return all(one.tag in _PLAIN_TAGS for one in score.iter(etree.Element)) and not score.xpath(".//@copyof")
