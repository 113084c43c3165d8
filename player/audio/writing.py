"""Writes audio files, whole or not at all."""

from collections.abc import Callable

import soundfile

from player.audio.samples import Samples
from player.base.file_kinds import FileKind
from player.base.files import Destination
from player.base.problems import FileError
from player.base.progress import Progress

_BLOCK_FRAMES = 1 << 14
_WAV_LIMIT_BYTES = 2**32 - 2**20


def write_audio(
    destination: Destination,
    read: Callable[[int, int], Samples],
    frames: range,
    rate_hz: int,
    subtype: str,
    progress: Progress,
) -> None:
    """Writes these `frames` as FLAC if the destination's name says so, and else as WAV.

    `read` takes a first frame and a count, and `subtype` is libsndfile's name for the sample format.
    """
    block = read(frames.start, min(_BLOCK_FRAMES, len(frames)))
    if destination.path.suffix.lower() == ".flac":
        kind = FileKind.FLAC
        container = "FLAC"
    else:
        kind = FileKind.WAV
        container = "RF64" if len(frames) * block.shape[1] * 8 > _WAV_LIMIT_BYTES else "WAV"
    with destination.replacing(kind) as scratch:
        try:
            with soundfile.SoundFile(scratch, "w", rate_hz, block.shape[1], subtype, format=container) as out:
                out.write(block)
                for frame in frames[_BLOCK_FRAMES::_BLOCK_FRAMES]:
                    progress((frame - frames.start) / len(frames))
                    out.write(read(frame, min(_BLOCK_FRAMES, frames.stop - frame)))
        except (soundfile.SoundFileError, AssertionError) as error:  # soundfile asserts that all was written
            raise FileError(f"{destination.path.name} cannot be written; the disk may be full") from error
