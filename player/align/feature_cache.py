"""Keeps the features of a recording on disk, so that aligning it again needs no decoding.

A file holds a header, the pitches, the onsets and the quietness of each frame, and last a checksum.
"""

import hashlib
import os
import struct
import sys
import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from player.align.features import Features, extract_features
from player.align.semitones import PITCHES
from player.base import cache
from player.base.code_identity import code_identity
from player.base.files import replacing_quickly
from player.base.media import Take
from player.base.problems import PlayerError
from player.base.progress import Progress

_MAKERS = (
    "player.align.feature_cache",
    "player.align.features",
    "player.align.semitones",
    "player.audio.av_reader",
    "player.audio.readers",
    "player.audio.samples",
    "player.audio.takes",
    "av",
    "numpy",
    "soundfile",
    "soxr",
)
"""The modules that decide what the features are. Editing or upgrading one makes the kept features out of date."""
_HEADER = struct.Struct("=ddd?7x")
"""The start in seconds, the peak, the tuning, and whether a channel is inverted."""
_CHECKSUM = struct.Struct("=I")
_SAMPLED_PLACES = 16
_SAMPLED_BYTES = 4096
SHORTEST_KEPT_S = 60.0
"""Less sound than this is analysed in a moment. Each correction of an alignment would also leave a file."""


def cached_features(takes: Sequence[Take], begin_s: float, end_s: float, progress: Progress) -> Features:
    """Returns the features of a recording's sound between two times, from the cache if they are there."""
    identity = _identity(takes, begin_s, end_s)
    if identity and (features := _read(identity)):
        return features
    features = extract_features(takes, begin_s, end_s, progress)
    # A fault in reading may pass, and a file may have been changed while it was read.
    if identity and not features.has_gaps and identity == _identity(takes, begin_s, end_s):
        with suppress(OSError, PlayerError):
            _write(identity, features)
    return features


def can_keep(takes: Sequence[Take], begin_s: float, end_s: float) -> bool:
    """Tells whether these features belong in the cache, and there is a folder that they can be written to."""
    if not (identity := _identity(takes, begin_s, end_s)):
        return False
    folder = cache.features_path(identity).parent
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return os.access(folder, os.W_OK)


def _identity(takes: Sequence[Take], begin_s: float, end_s: float) -> bytes | None:
    """Returns all that the features depend on, or None if they are not to be kept."""
    # The sound of a MIDI file depends on the synthesiser that happens to be installed.
    if end_s - begin_s < SHORTEST_KEPT_S or any(take.media.is_midi for take in takes):
        return None
    try:
        files = [(_file_identity(take.media.path), take.origin_s, take.begin_s, take.end_s) for take in takes]
        return ascii((code_identity(*_MAKERS), sys.byteorder, files, begin_s, end_s)).encode()
    except OSError:
        return None


def _file_identity(path: Path) -> tuple[object, ...]:
    """Returns values that change whenever a file does.

    Some disks have coarse times, and some programs put the time back, so bytes from all over the file count too.
    Reading the whole of a video would take longer than decoding its sound.
    """
    status = path.stat()
    digest = hashlib.sha256()
    with path.open("rb") as file:
        for place in range(_SAMPLED_PLACES):
            file.seek(status.st_size * place // _SAMPLED_PLACES)
            digest.update(file.read(_SAMPLED_BYTES))
    times_ns = status.st_mtime_ns, status.st_ctime_ns
    return str(path.resolve()), status.st_ino, status.st_size, times_ns, digest.hexdigest()


def _read(identity: bytes) -> Features | None:
    """Returns the kept features, or None if there are none or their file is damaged."""
    try:
        content = np.fromfile(cache.features_path(identity), dtype=np.uint8)
    except OSError:
        return None
    body, checksum = content[: -_CHECKSUM.size], content[-_CHECKSUM.size :]
    # The checksum covers the identity too, so another recording's file is refused.
    if checksum.tobytes() != _CHECKSUM.pack(zlib.crc32(body.data, zlib.crc32(identity))):
        return None
    start_s, peak, tuning, is_inverted = _HEADER.unpack_from(body.data)
    values = body[_HEADER.size :].view(np.float32)
    frame_count = len(values) // (2 * PITCHES + 1)
    pitches, onsets = values[:-frame_count].reshape(2, frame_count, PITCHES)
    return Features(start_s, pitches, onsets, values[-frame_count:], peak, tuning, is_inverted)


def _write(identity: bytes, features: Features) -> None:
    """Keeps the features. Another process sees either the whole file or none."""
    header = _HEADER.pack(features.start_s, features.peak, features.tuning_semitones, features.is_inverted)
    checksum = zlib.crc32(identity)
    path = cache.features_path(identity)
    with replacing_quickly(path) as file:
        for part in (header, features.pitches.data, features.onsets.data, features.quiet.data):
            file.write(part)
            checksum = zlib.crc32(part, checksum)
        file.write(_CHECKSUM.pack(checksum))
    cache.trim_features(path)
