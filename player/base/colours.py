"""The colour of a label. It follows from the label alone, so that it never changes."""

import re
import zlib
from functools import lru_cache

# The first six are Okabe and Ito's, which people with any kind of colour vision tell apart. All read on both themes.
_PALETTE = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"),
    *("#999933", "#7b68c8", "#1a9fa8", "#b5485d", "#a0724a"),
)


def label_stem(label: str) -> str:
    """Returns a label without what follows a comma or bracket, so "A" for "A, repeat"."""
    return re.split(r"[,(]", label)[0].strip()


@lru_cache(4096)
def label_colour(label: str) -> str:
    """Returns a label's colour as `#rrggbb`. Labels with one stem share it, and so do A and A′."""
    stem = label_stem(label).strip(" '′″’").casefold()
    if len(stem) == 1:
        first_of_its_kind = "a" if stem.isalpha() else "1"
        return _PALETTE[(ord(stem) - ord(first_of_its_kind)) % len(_PALETTE)]
    return _PALETTE[zlib.crc32(stem.encode(errors="replace")) % len(_PALETTE)]
