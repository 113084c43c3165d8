"""Keeps engraved systems on disk, so that a file opens again without engraving.

There is one cache file for each MEI file, width and set of options. Each batch is added to its end as a record: a
length, a checksum and a pickle. The name and every checksum depend on all that the systems were made from, which is the
MEI file's bytes, the options, and the code of this program and of Verovio. So what is stale or damaged is never shown.
"""

import hashlib
import pickle
import struct
from collections.abc import Sequence
from contextlib import suppress

from player.base.cache import engraving_path, keep_newest
from player.base.code_identity import code_identity
from player.engrave.systems import EngravedMeasures, EngravingOptions

_MAKERS = ("player.engrave", "player.mei", "player.score", "verovio")
_HEADER = struct.Struct("<Q32s")
_MOST_FILES = 200
"""Each width of the window leaves a file, so the oldest are removed long before the cache is full."""
_MOST_RECORDS = 500
"""Editing chord labels adds records that replace earlier ones. A file with more than this is begun again."""


class EngravingCache:
    """The cache file for one MEI file at one width, with one set of options. It never raises."""

    def __init__(self, data: bytes, part: int, width: int, options: EngravingOptions) -> None:
        # Sets are sorted, since their order differs from one run to the next.
        choices = [sorted(value) if isinstance(value, frozenset) else value for value in options]
        self._identity = hashlib.sha256(data).digest() + repr((code_identity(*_MAKERS), part, width, choices)).encode()
        self.path = engraving_path(self._identity)

    def read(self) -> list[EngravedMeasures]:
        """Returns all that has been added, in that order. A file that is damaged is removed, and gives nothing."""
        try:
            content = self.path.read_bytes()
        except OSError:
            return []
        records = self._records(content)
        if records is None or len(records) > _MOST_RECORDS:
            with suppress(OSError):
                self.path.unlink()
            return []
        return [part for record in records for part in pickle.loads(record)]

    def add(self, parts: Sequence[EngravedMeasures]) -> None:
        record = pickle.dumps(list(parts))
        with suppress(OSError):
            is_new = not self.path.exists()
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("ab") as file:
                file.write(_HEADER.pack(len(record), self._checksum(record)) + record)
            if is_new:
                keep_newest(self.path.parent, _MOST_FILES)

    def _checksum(self, record: bytes) -> bytes:
        return hashlib.sha256(self._identity + record).digest()

    def _records(self, content: bytes) -> list[bytes] | None:
        """Returns the pickles in a cache file, or None if any of it is damaged."""
        records = []
        position = 0
        while position + _HEADER.size <= len(content):
            length, checksum = _HEADER.unpack_from(content, position)
            position += _HEADER.size
            records.append(content[position : position + length])
            position += length
            if self._checksum(records[-1]) != checksum:
                return None
        return records if position == len(content) else None
