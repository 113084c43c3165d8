"""Sample-exact random access to audio files, told apart by content."""

from collections.abc import Callable
from pathlib import Path
from typing import Protocol

import soundfile

from player.audio.samples import Samples, padded, silence
from player.media import MediaInfo
from player.problems import PlayerError

_PCM_BYTES = {"PCM_S8": 1, "PCM_U8": 1, "PCM_16": 2, "PCM_24": 3, "PCM_32": 4, "FLOAT": 4, "DOUBLE": 8}
_UNKNOWN_FRAMES = 2**62


class Reader(Protocol):
    """Not thread-safe. Past the end of the file, `read` gives silence."""

    info: MediaInfo

    def read(self, start_frame: int, count: int) -> Samples: ...

    def close(self) -> None: ...


class SoundFileReader:
    def __init__(self, path: Path, file: soundfile.SoundFile) -> None:
        self._file = file
        self._next_frame = 0
        width = _PCM_BYTES.get(file.subtype)
        stored_bytes = width * file.channels if width and file.format != "FLAC" else None
        self.info = MediaInfo(path, file.samplerate, file.frames, width is not None, stored_bytes)

    @property
    def subtype(self) -> str:
        return str(self._file.subtype)

    def read(self, start_frame: int, count: int, dtype: str = "float32") -> Samples:
        if start_frame >= self.info.frames:
            return silence(count, self._file.channels)
        try:
            if start_frame != self._next_frame:
                # In Ogg Vorbis, libsndfile gets a short seek forward wrong; from the start it is exact.
                self._file.seek(0)
                self._file.seek(start_frame)
            self._next_frame = start_frame + count
            return padded(self._file.read(count, dtype=dtype, always_2d=True), count)
        except soundfile.SoundFileError as error:
            self._next_frame = -1
            raise PlayerError(f"{self.info.path.name} is damaged or cut short here") from error

    def close(self) -> None:
        self._file.close()


def open_reader(path: Path, soundfont: Path | None = None, report: Callable[[str], None] | None = None) -> Reader:
    """Raises PlayerError with the cause. The SoundFont is for MIDI files."""
    try:
        with path.open("rb") as stream:
            head = stream.read(4)
    except OSError as error:
        raise PlayerError(f"it cannot be read: {error.strerror}") from error
    if not head:
        raise PlayerError("it is empty")
    if head == b"MThd":
        from player.audio.midi_files import MidiReader

        return MidiReader(path, soundfont, report or (lambda _: None))
    # libsndfile garbles MP3 after a seek, and cuts a VBR file short if it has no length header.
    if not head.startswith((b"ID3", b"\xff")):
        try:
            file = soundfile.SoundFile(path)
        except (soundfile.SoundFileError, TypeError, ValueError):
            pass
        else:
            if not file.subtype.startswith("MPEG") and 0 < file.frames < _UNKNOWN_FRAMES and file.seekable():
                return SoundFileReader(path, file)
            file.close()
    from player.audio.av_reader import AvReader  # FFmpeg is slow to load, and most files do without it

    return AvReader(path)


def probe(path: Path) -> MediaInfo:
    reader = open_reader(path)
    reader.close()
    return reader.info
