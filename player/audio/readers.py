"""Sample-exact random access to audio files, told apart by content."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Protocol

from player.audio.integrity import CUT_SHORT, FilePart, cut_short, ogg_links
from player.audio.samples import Samples, pad_or_trim, silence
from player.base.lazy import soundfile
from player.base.media import MediaInfo
from player.base.problems import FileError, PlayerError

_PCM_BYTES = {"PCM_S8": 1, "PCM_U8": 1, "PCM_16": 2, "PCM_24": 3, "PCM_32": 4, "FLOAT": 4, "DOUBLE": 8}
_UNKNOWN_FRAMES = 2**62
_SHORT_DATA = re.compile(r"(?:data|SSND) : (\d+) \(should be (\d+)\)")
# A program that writes to a pipe states the largest size there is.
_STREAMED_BYTES = 0x7F00_0000
# Vorbis and Opus put the centre between left and right, and the bass last. By channel count, where WAV's are.
_FROM_VORBIS_ORDER = {
    3: [0, 2, 1],
    5: [0, 2, 1, 3, 4],
    6: [0, 2, 1, 5, 3, 4],
    7: [0, 2, 1, 6, 5, 3, 4],
    8: [0, 2, 1, 7, 5, 6, 3, 4],
}


class Reader(Protocol):
    """Reads any frames of one audio file, at its own rate and with its own channels.

    Not thread-safe. Past the end of the file, `read` gives silence.
    """

    info: MediaInfo

    def read(self, start_frame: int, count: int) -> Samples: ...

    def close(self) -> None: ...


class SoundFileReader:
    """A `Reader` for the formats that libsndfile decodes well, such as WAV, FLAC and Ogg."""

    def __init__(self, path: Path, file: soundfile.SoundFile) -> None:
        self._file = file
        self._next_frame = 0
        self._channel_order = _FROM_VORBIS_ORDER.get(file.channels) if file.format == "OGG" else None
        width = _PCM_BYTES.get(file.subtype)
        stored_bytes = width * file.channels if width and file.format != "FLAC" else None
        self.info = MediaInfo(path, file.samplerate, file.frames, width is not None, stored_bytes, flaw=self._flaw())

    def _flaw(self) -> str:
        """Returns the words that say that the file is cut short, or an empty string if it is whole."""
        file = self._file
        if file.format == "FLAC":
            try:
                with soundfile.SoundFile(file.name) as trial:
                    trial.seek(file.frames - 1)
            except soundfile.SoundFileError:
                return CUT_SHORT
        # libsndfile shortens such a file to what is there, and says so only in its log.
        elif sizes := _SHORT_DATA.search(file.extra_info):
            stated_bytes, found_bytes = int(sizes[1]), int(sizes[2])
            if 0 < found_bytes < stated_bytes < _STREAMED_BYTES:
                length_s = file.frames / file.samplerate
                return cut_short(length_s, length_s * stated_bytes / found_bytes)
        return ""

    @property
    def subtype(self) -> str:
        """The name that libsndfile has for the sample format, such as "PCM_16"."""
        return str(self._file.subtype)

    @property
    def channels(self) -> int:
        return int(self._file.channels)

    def read(self, start_frame: int, count: int, dtype: str = "float32") -> Samples:
        if start_frame >= self.info.frames:
            return silence(count, self._file.channels)
        try:
            if start_frame != self._next_frame:
                # In Ogg Vorbis, libsndfile gets a short seek forward wrong; from the start it is exact.
                self._file.seek(0)
                self._file.seek(start_frame)
            self._next_frame = start_frame + count
            samples = pad_or_trim(self._file.read(count, dtype=dtype, always_2d=True), count)
        except soundfile.SoundFileError as error:
            self._next_frame = -1
            # After one fault, the FLAC decoder fails on the sound parts too.
            if self._file.format == "FLAC" and (fresh := _sound_file(self.info.path)):
                self._file.close()
                self._file = fresh
            raise FileError(f"{self.info.path.name} is damaged or cut short here") from error
        return samples[:, self._channel_order] if self._channel_order else samples

    def close(self) -> None:
        self._file.close()


class OggChainReader:
    """A `Reader` for ogg files that were joined end to end, which the decoders take for the first alone."""

    def __init__(self, path: Path, links: list[range]) -> None:
        self._path = path
        self._links = links
        self._open: tuple[int, SoundFileReader, FilePart] | None = None
        first = self._link(0)
        self._channels = first.channels
        info = first.info
        self._starts = [0, info.frames]
        for index in range(1, len(links)):
            try:
                link = self._link(index)
                if (link.info.rate_hz, link.channels) != (info.rate_hz, self._channels):
                    raise PlayerError("its rate or channels differ")
            except PlayerError as error:
                info = replace(info, flaw=f"is several files joined, and stops before number {index + 1}: {error}")
                break
            self._starts.append(self._starts[-1] + link.info.frames)
        self.info = replace(info, frames=self._starts[-1])

    def _link(self, index: int) -> SoundFileReader:
        """Returns the reader for one of the joined files, and closes that of any other."""
        if not self._open or self._open[0] != index:
            self.close()
            part = FilePart(self._path, self._links[index])
            if not (file := _sound_file(part)):
                part.close()
                raise PlayerError("it is damaged")
            self._open = index, SoundFileReader(self._path, file), part
        return self._open[1]

    def read(self, start_frame: int, count: int) -> Samples:
        out = silence(count, self._channels)
        for index, (first, stop) in enumerate(pairwise(self._starts)):
            low, high = max(first, start_frame), min(stop, start_frame + count)
            if low < high:
                out[low - start_frame : high - start_frame] = self._link(index).read(low - first, high - low)
        return out

    def close(self) -> None:
        if self._open:
            self._open[1].close()
            self._open[2].close()
        self._open = None


def _sound_file(source: Path | FilePart) -> soundfile.SoundFile | None:
    """Opens a file with libsndfile, or returns None unless that reads it well.

    It garbles MP3 after a seek, and cuts VBR without a header short.
    """
    try:
        file = soundfile.SoundFile(source)
    except (soundfile.SoundFileError, TypeError, ValueError):
        return None
    if not file.subtype.startswith("MPEG") and 0 < file.frames < _UNKNOWN_FRAMES and file.seekable():
        return file
    file.close()
    return None


def open_reader(
    path: Path, soundfont: Path | None = None, report: Callable[[str], None] | None = None, exact: bool = False
) -> Reader:
    """Returns the right reader for an audio, video or MIDI file.

    Raises PlayerError with the cause. The SoundFont is for MIDI files; for `exact`, see AvReader.
    """
    try:
        with path.open("rb") as stream:
            head = stream.read(12)
        links, ends_well = ogg_links(path) if head.startswith(b"OggS") else ([], True)
    except OSError as error:
        raise PlayerError(f"it cannot be read: {error.strerror}") from error
    if not head:
        raise PlayerError("it is empty")
    is_midi_in_riff = head.startswith(b"RIFF") and head.endswith(b"RMID")
    if head.startswith(b"MThd") or is_midi_in_riff:
        from player.audio.midi_files import MidiReader

        return MidiReader(path, soundfont, report or (lambda _: None))
    reader: Reader
    if len(links) > 1:
        reader = OggChainReader(path, links)
    elif not head.startswith((b"ID3", b"\xff")) and (file := _sound_file(path)):
        reader = SoundFileReader(path, file)
    else:
        from player.audio.av_reader import AvReader  # FFmpeg is slow to load, and most files do without it

        reader = AvReader(path, exact)
    if not ends_well:
        reader.info = replace(reader.info, flaw=reader.info.flaw or CUT_SHORT)
    return reader
