"""One audio file for each clip."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple

from player.audio.readers import SoundFileReader, open_reader
from player.audio.samples import Samples
from player.audio.takes import TakesSound
from player.audio.writing import write_audio
from player.files import refuse_to_replace, safe_name
from player.media import Take
from player.problems import PlayerError, Progress, no_progress, part_of
from player.sync.timeline import Band, Timeline


class FilesExistError(PlayerError):
    pass


class _Source(NamedTuple):
    read: Callable[[int, int], Samples]
    origin_s: float
    rate_hz: int
    subtype: str


def cut_clips(
    timeline: Timeline, folder: Path, overwrite: bool = False, progress: Progress = no_progress
) -> list[Path]:
    """WAV files. From one lossless file, they hold its very samples."""
    bands = [band for band in timeline.bands if _takes_in(timeline, band)]
    if not bands:
        raise PlayerError(f'"{timeline.name}" has no clips with audio to cut')
    digits = max(2, len(str(len(bands))))
    paths = [
        folder / f"{n:0{digits}} {safe_name(b.clip.label or b.clip.id or '', 'clip')}.wav"
        for n, b in enumerate(bands, 1)
    ]
    for path in paths:
        refuse_to_replace(path, *(take.media.path for take in timeline.takes))
        if (path.exists() or path.is_symlink()) and not overwrite:
            raise FilesExistError(f'"{path.name}" is already in that folder; nothing was written')
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise PlayerError(f"the folder {folder} cannot be made: {error.strerror}") from error
    for count, (band, path) in enumerate(zip(bands, paths, strict=True)):
        with _source(timeline, band) as source:
            first, last = (
                round((s - source.origin_s) * source.rate_hz) for s in (band.begin_s, min(band.end_s, timeline.end_s))
            )
            share = part_of(progress, count / len(bands), (count + 1) / len(bands))
            write_audio(path, source.read, range(first, last), source.rate_hz, source.subtype, share)
    return paths


def _takes_in(timeline: Timeline, band: Band) -> list[Take]:
    return [take for take in timeline.takes if take.begin_s < band.end_s - 1e-3 and take.end_s > band.begin_s + 1e-3]


@contextmanager
def _source(timeline: Timeline, band: Band) -> Iterator[_Source]:
    take, *others = _takes_in(timeline, band)
    rate_hz = take.media.rate_hz
    if others or band.begin_s < take.origin_s:
        with closing(TakesSound(timeline.takes, rate_hz, _fail)) as sound:
            yield _Source(sound.read, 0.0, rate_hz, "FLOAT")
        return
    with closing(open_reader(take.media.path)) as reader:
        if isinstance(reader, SoundFileReader) and take.media.lossless:
            subtype = reader.subtype.replace("PCM_S8", "PCM_U8")
            yield _Source(partial(reader.read, dtype="float64"), take.origin_s, rate_hz, subtype)
        else:
            yield _Source(reader.read, take.origin_s, rate_hz, "FLOAT")


def _fail(message: str) -> None:
    raise PlayerError(message)
