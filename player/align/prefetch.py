"""Has another process put an audio file's features into the cache, before the aligner needs them.

A thread would get little done, since reading a score holds the interpreter's lock. This module imports nothing large,
so that the process can be started early.
"""

import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Self

from player.base import processes
from player.base.files import same_file
from player.base.media import Take
from player.base.problems import PlayerError
from player.base.progress import Progress
from player.base.worker import Worker

_SMALLEST_FILE_BYTES = 500_000
"""A smaller file is analysed in about the time that it takes to start a process."""
_SILENCE_LIMIT_S = 60.0
_PROGRESS_S = 0.05


def whole_file(takes: Sequence[Take], begin_s: float, end_s: float) -> Path | None:
    """Returns the audio file if the sound between these times is exactly that one file, and otherwise None."""
    if len(takes) != 1:
        return None
    media = takes[0].media
    length_s = float(media.duration_s)
    is_whole = takes[0] == Take(media, 0.0, 0.0, length_s) and (begin_s, end_s) == (0.0, length_s)
    return media.path if is_whole and not media.is_midi else None


class Prefetch:
    """The analysis of one whole audio file, which begins at once. Any thread may wait for it, or close it.

    It reports no faults: whatever it fails to do, the aligner does itself, and then meets and reports the same fault.
    """

    def __init__(self, path: Path, niceness: int = 0) -> None:
        """Starts the work. With a `niceness` above 0, other processes come first."""
        self.path = path
        self._share_done = 0.0
        self._has_ended = threading.Event()
        self._worker = Worker(processes.AUDIO_ANALYSER, "the aligner")
        threading.Thread(target=self._analyse, args=(niceness,), name="prefetch", daemon=True).start()

    def _analyse(self, niceness: int) -> None:
        """Has the child process analyse the file if that is worth while, and then ends the process."""
        try:
            with suppress(OSError, ValueError, PlayerError):
                if self.path.is_file() and self.path.stat().st_size >= _SMALLEST_FILE_BYTES:
                    self._worker.ask((self.path, niceness), _SILENCE_LIMIT_S, self._note_progress)
        finally:
            self._has_ended.set()
            self._worker.close()

    def _note_progress(self, share: float) -> None:
        self._share_done = share

    def wait_if_for(self, takes: Sequence[Take], begin_s: float, end_s: float, progress: Progress) -> None:
        """Waits until the work has ended, if it is on this sound."""
        path = whole_file(takes, begin_s, end_s)
        if path and same_file(path, self.path):
            while not self._has_ended.wait(_PROGRESS_S):
                progress(self._share_done)

    def close(self) -> None:
        """Stops the work at once."""
        self._worker.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
