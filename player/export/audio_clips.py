"""Cuts a recording into one audio file for each clip, or for each section if it has no clips."""

import os
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from functools import lru_cache, partial
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from player.audio.readers import Reader, SoundFileReader, open_reader
from player.audio.samples import Samples
from player.audio.takes import TakesSound
from player.audio.writing import write_audio
from player.base.file_kinds import FileKind
from player.base.files import Destination, make_folder, safe_name
from player.base.media import Take
from player.base.problems import PlayerError
from player.base.progress import Progress, no_progress, part_of
from player.mei.document import id_of
from player.sync.timeline import Band, SpanBand, Timeline

_TOUCHING_S = 1e-3


class FilesExistError(PlayerError):
    """The refusal to write over a file that is already in the folder."""


class _Source(NamedTuple):
    """Where a clip's samples are read from."""

    read: Callable[[int, int], Samples]
    origin_s: float
    """The time in the recording of frame 0."""
    rate_hz: int
    subtype: str
    """The sample format to write, by libsndfile's name."""


class _TakeIndex:
    """Finds the takes that sound in a band without going through them all."""

    def __init__(self, takes: Sequence[Take]) -> None:
        self._takes = sorted(takes, key=lambda take: take.begin_s)
        self._latest_ends_s = list(accumulate((take.end_s for take in self._takes), max))

    def takes_in(self, band: Band | SpanBand) -> list[Take]:
        """Returns the takes that sound during a clip or section, without those that only touch it."""
        begin_s = band.begin_s + _TOUCHING_S
        end_s = band.end_s - _TOUCHING_S
        first = bisect_right(self._latest_ends_s, begin_s)
        stop = bisect_left(self._takes, end_s, key=lambda take: take.begin_s)
        return [take for take in self._takes[first:stop] if take.end_s > begin_s]


def cut_clips(
    timeline: Timeline, folder: Destination, overwrite: bool = False, progress: Progress = no_progress
) -> list[Path]:
    """Writes a WAV file for each clip into a folder, and returns their paths.

    A clip from one lossless file holds exactly that file's samples.
    """
    index = _TakeIndex(timeline.takes)
    bands = [band for band in timeline.bands or timeline.sections if index.takes_in(band)]
    if not bands:
        raise PlayerError(f'"{timeline.name}" has no clips with audio to cut')
    digits = max(2, len(str(len(bands))))
    stems = [safe_name(band.label or id_of(band.element) or "", "clip") for band in bands]
    names = [f"{n:0{digits}} {stem}.wav" for n, stem in enumerate(stems, 1)]
    files = [replace(folder, path=folder.path / name) for name in names]
    for file in files:
        file.check(FileKind.WAV)
        if os.path.lexists(file.path) and not overwrite:
            raise FilesExistError(f'"{file.path.name}" is already in that folder; nothing was written')
    make_folder(folder.path)
    with ExitStack() as stack:

        @lru_cache(maxsize=1)
        def reader_of(take: Take) -> Reader:
            """Opens a take's audio file, and closes the one before."""
            # One file is open at a time, since a system allows only a few hundred.
            stack.close()
            return stack.enter_context(closing(open_reader(take.media.path, exact=True)))

        for count, (band, file) in enumerate(zip(bands, files, strict=True)):
            with _source(index.takes_in(band), band, reader_of) as source:
                span_s = band.begin_s, min(band.end_s, timeline.end_s)
                first, last = (round((seconds - source.origin_s) * source.rate_hz) for seconds in span_s)
                share = part_of(progress, count / len(bands), (count + 1) / len(bands))
                write_audio(file, source.read, range(first, last), source.rate_hz, source.subtype, share)
    return [file.path for file in files]


@contextmanager
def _source(takes: list[Take], band: Band | SpanBand, reader_of: Callable[[Take], Reader]) -> Iterator[_Source]:
    """Opens a clip's sound: its one file, in that file's own format where possible, or else a mix of its takes."""
    take, *others = takes
    rate_hz = take.media.rate_hz
    if others or band.begin_s < take.origin_s:
        with closing(TakesSound(takes, rate_hz, _fail, exact=True)) as sound:
            yield _Source(sound.read, 0.0, rate_hz, "FLOAT")
        return
    reader = reader_of(take)
    if isinstance(reader, SoundFileReader) and take.media.lossless:
        subtype = reader.subtype.replace("PCM_S8", "PCM_U8")
        yield _Source(partial(reader.read, dtype="float64"), take.origin_s, rate_hz, subtype)
    else:
        yield _Source(reader.read, take.origin_s, rate_hz, "FLOAT")


def _fail(message: str) -> None:
    """Raises a message about unreadable sound as a PlayerError."""
    raise PlayerError(message)
