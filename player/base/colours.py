"""Works out the colours of labelled sections, for which MEI has no attribute."""

import re
import unicodedata
import zlib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

# The first six are Okabe and Ito's, which people with any kind of colour vision tell apart. All read on both themes.
_FIRST_CHOICES = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"),
    *("#999933", "#7b68c8", "#1a9fa8", "#b5485d", "#a0724a"),
)
# No label has one of these as its first choice, so a label that falls back on one takes it from nobody.
_SPARES = ("#5fae2e", "#b845c4", "#ee4466", "#4a63ee", "#d2bb12")
PALETTE = (*_FIRST_CHOICES, *_SPARES)
_ALIKE = {
    "blue": ("#0072b2", "#56b4e9", "#4a63ee"),
    "teal": ("#009e73", "#1a9fa8"),
    "green": ("#999933", "#5fae2e"),
    "yellow": ("#e69f00", "#d2bb12"),
    "brown": ("#d55e00", "#a0724a"),
    "pink": ("#cc79a7", "#b5485d", "#ee4466"),
    "violet": ("#7b68c8", "#b845c4"),
}
"""The colours that are hard to tell apart as pale tints."""
_HUES = {colour: hue for hue, colours in _ALIKE.items() for colour in colours}
UNLABELLED_COLOUR = "#85898f"
_LETTER_OR_NUMERAL = re.compile(r"[b#♭♯]*[ivx]+|[a-z][b#♭♯]?", re.IGNORECASE)
_MOST_NEIGHBOURS = 6
"""How many of the sections around a section, and how many of those before it, must differ from it in colour."""


class Extent(NamedTuple):
    """A labelled section. Its start and end are both times, or both places in the score."""

    label: str
    start: Any
    end: Any


def label_stem(label: str) -> str:
    """Returns a label without what follows a comma or bracket, so "A" for "A, repeat"."""
    return re.split(r"[,(]", label)[0].strip()


@lru_cache(16384)
def colour_key(label: str) -> str:
    """Returns what the labels of one colour have in common: "A", "A′" and "A, repeat" give the same.

    Case counts only in a letter or a Roman numeral, where it tells major from minor, and a phrase from a section.
    """
    stem = unicodedata.normalize("NFC", label_stem(label).strip(" '′″‴’") or label.strip())
    return stem if _LETTER_OR_NUMERAL.fullmatch(stem) else stem.casefold()


def _checksum(text: str) -> int:
    return zlib.crc32(text.encode(errors="replace"))


def label_colour(label: str) -> str:
    """Returns the colour, as `#rrggbb`, that a label gets unless another label has taken it."""
    key = colour_key(label).casefold()
    if not key:
        return UNLABELLED_COLOUR
    if len(key) == 1:
        first_of_its_kind = "a" if key.isalpha() else "1"
        return _FIRST_CHOICES[(ord(key) - ord(first_of_its_kind)) % len(_FIRST_CHOICES)]
    return _FIRST_CHOICES[_checksum(key) % len(_FIRST_CHOICES)]


def _rotated(colours: tuple[str, ...], steps: int) -> tuple[str, ...]:
    first = steps % len(colours)
    return colours[first:] + colours[:first]


@lru_cache(16384)
def _preferences(key: str) -> tuple[str, ...]:
    """Returns the whole palette in the order in which a label asks for it. That follows from the label alone."""
    steps = _checksum(key[::-1])
    return label_colour(key), *_rotated(_SPARES, steps), *_rotated(_FIRST_CHOICES, steps)


def _with_neighbours(extents: Sequence[Extent]) -> Iterator[tuple[str, list[str]]]:
    """Yields each section's colour key, with those of the earlier sections that overlap it or come just before it."""
    running: list[Extent] = []
    just_ended: list[Extent] = []
    for extent in extents:
        if ended := [one for one in running if one.end <= extent.start]:
            just_ended = ended
            running = [one for one in running if one.end > extent.start]
        yield colour_key(extent.label), [colour_key(other.label) for other in running + just_ended]
        running = [*running, extent][-_MOST_NEIGHBOURS:]


class LayerColours:
    """The colours of one layer's labels.

    Different labels have different colours while the palette lasts. After that, a label still differs from those
    beside and around it. Labels choose in the order in which they first appear, and avoid the hues of their neighbours
    there. Each has its own favourites, so an edit seldom changes the colour of any other label.
    """

    def __init__(self, extents: Sequence[Extent] = (), beside: "LayerColours | None" = None) -> None:
        """Shares out the palette among sections that are sorted by their start, with the longer first.

        A label that is also in the layer `beside` has the same colour as there. Others avoid that layer's colours.
        """
        neighbours: defaultdict[str, set[str]] = defaultdict(set)
        first_neighbours: dict[str, list[str]] = {}
        for key, others in _with_neighbours([extent for extent in extents if colour_key(extent.label)]):
            first_neighbours.setdefault(key, others)
            neighbours[key].update(others)
            for other in others:
                neighbours[other].add(key)
        known: Mapping[str, str] = beside._by_key if beside else {}
        used_beside = set(known.values())
        free = set(PALETTE)
        self._by_key: dict[str, str] = {}
        for key in sorted(first_neighbours, key=lambda key: key not in known):
            near_hues = {_HUES[self._by_key[other]] for other in first_neighbours[key] if other in self._by_key}
            wanted = sorted(_preferences(key), key=lambda colour: (_HUES[colour] in near_hues, colour in used_beside))
            if key in known:
                wanted.insert(0, known[key])
            allowed = free or set(PALETTE) - {self._by_key.get(other) for other in neighbours[key]}
            self._by_key[key] = next((colour for colour in wanted if colour in allowed), wanted[0])
            free.discard(self._by_key[key])

    def of(self, label: str) -> str:
        """Returns a label's colour as `#rrggbb`."""
        return self._by_key.get(colour_key(label)) or label_colour(label)
