"""Computes the waveforms and spectrograms of the open file's recordings, in background threads."""

import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

from player.audio.spectrogram import Spectrogram
from player.audio.waveform import Peaks
from player.base.media import MediaInfo
from player.sync.timeline import Timeline

_Analysis = TypeVar("_Analysis", Peaks, Spectrogram)


class Waveforms:
    """Holds the waveform and the spectrogram of each audio file. Each can be drawn while it is still being computed."""

    def __init__(self) -> None:
        self.peaks: dict[MediaInfo, Peaks] = {}
        self.spectrograms: dict[MediaInfo, Spectrogram] = {}
        self._begun: dict[object, threading.Thread] = {}
        """The thread that took on each waveform or spectrogram."""
        self._cancelled = threading.Event()

    def start_peaks(self, *timelines: Timeline) -> None:
        """Starts computing the waveforms of these timelines' files, as far as that has not begun."""
        self._start(self.peaks, Peaks, timelines)

    def start_spectrograms(self, *timelines: Timeline) -> None:
        """Starts computing the spectrograms of these timelines' files, as far as that has not begun."""
        self._start(self.spectrograms, Spectrogram, timelines)

    def cancel(self) -> None:
        """Tells the threads to stop, without waiting for them."""
        self._cancelled.set()

    def clear(self) -> None:
        """Stops the threads and drops all results, ready for another file."""
        self.cancel()
        # The stopping threads still hold the old ones.
        self._cancelled = threading.Event()
        self._begun = {}
        self.peaks = {}
        self.spectrograms = {}

    def _start(
        self, known: dict[MediaInfo, _Analysis], create: Callable[[MediaInfo], _Analysis], timelines: Sequence[Timeline]
    ) -> None:
        """Starts one thread for the files that `known` lacks, and for those that still wait their turn in another."""
        files = [take.media for timeline in timelines for take in timeline.takes]
        known |= {media: create(media) for media in files if media not in known}
        waiting = [known[media] for media in files if known[media] not in self._begun]
        if waiting:
            arguments = waiting, self._begun, self._cancelled
            threading.Thread(target=_compute_in_turn, args=arguments, name="analysis", daemon=True).start()


def _compute_in_turn(
    waiting: Sequence[Peaks | Spectrogram], begun: dict[object, threading.Thread], cancelled: threading.Event
) -> None:
    """Computes one after the other those that no other thread has taken on."""
    this_thread = threading.current_thread()
    for analysis in waiting:
        # `setdefault` is atomic, so only one thread can claim each.
        if begun.setdefault(analysis, this_thread) is this_thread:
            analysis.compute(cancelled)
