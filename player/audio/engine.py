"""Playback. No method blocks: files and devices are opened and read in the engine's own thread."""

import logging
import threading
import time
from collections import Counter, deque
from collections.abc import Callable, Iterator
from typing import NamedTuple

from player.audio.feed import Feed, HeardPosition
from player.audio.mixer import Halt, SetGain
from player.audio.output import DeviceOutput, Output, SilentOutput
from player.audio.samples import Sound
from player.audio.time_stretch_and_loop import Block, Programme, blocks
from player.base import processes
from player.base.problems import PlayerError

# The sound outlasts a stall of this process that is shorter than this.
_AHEAD_S = 4.0
# Beyond this much in hand, decoding leaves the window room between blocks.
_COMFORTABLE_S = 1.0
_BREATHER_S = 0.01
# What is sounding must last until the next sound has been opened and sought.
_BRIDGE_S = 0.6
_POLL_S = 0.25
# An open device keeps the processor awake. Opening it again takes about a tenth of a second.
_IDLE_CLOSE_S = 4.0
# After a pause this long in silent playback, look for a device again.
_RETRY_S = 0.5
# A device that opens but never plays is then left alone, or the music would stay in one place for ever.
_MOST_MUTE_STARTS = 2

_log = logging.getLogger(__name__)


class _Opened(NamedTuple):
    opener: object
    rate_hz: int
    sound: Sound


class Engine:
    """Plays a `Programme`, and knows which position is being heard.

    Call it from one thread. `notices` collects messages for the user.
    """

    def __init__(self, open_output: Callable[[str | None], Output] = DeviceOutput) -> None:
        self.notices: deque[str] = deque()
        self.device_fault: str | None = None
        """Why the device that is playing is not the one chosen."""
        self.latency_offset_s = 0.0
        self.device: str | None = None
        self._volume = 1.0
        self._open_output = open_output
        self._programme: Programme | None = None
        self._feed: Feed | None = None
        self._begun: Feed | None = None
        """The last feed that the output was given, unless it has been stopped."""
        self._paused_at_s = 0.0
        self._output: Output | None = None
        self._output_device: str | None = None
        self._playing_on: str | None = None
        """The name of the open device, which may be the default in place of the one chosen."""
        self._mute_starts: Counter[str | None] = Counter()
        """How often each device has been opened, and lost before it played anything."""
        self._opened: _Opened | None = None
        self._earlier_dropouts = 0
        self._wake = threading.Event()
        self._closed = False
        self._preparing = False
        self._lock = threading.RLock()
        self._thread = threading.Thread(target=self._work, name="decoder", daemon=True)
        self._thread.start()

    @property
    def heard(self) -> HeardPosition:
        """The position that is being heard now. While paused, its `is_over` is true."""
        with self._lock:
            if not self._feed:
                return HeardPosition(self._paused_at_s, is_over=True)
            return self._feed.heard(time.perf_counter() - self.latency_offset_s)

    @property
    def position_s(self) -> float:
        return self.heard.position_s

    @property
    def playing(self) -> bool:
        return not self.heard.is_over

    @property
    def dropouts(self) -> int:
        """How often the sound has dropped out since the engine was made."""
        output = self._output
        return self._earlier_dropouts + (output.status.dropouts if output else 0)

    def set_device(self, name: str | None) -> None:
        """Chooses the output device by name. None is the system's default."""
        self.device = name

    def set_latency_offset(self, seconds: float) -> None:
        """Sets how much later the sound is heard than the device reports."""
        self.latency_offset_s = seconds

    def set_volume(self, gain: float) -> None:
        with self._lock:
            self._volume = gain
            if self._output:
                self._output.send(SetGain(gain))

    def load(self, programme: Programme, at_s: float) -> None:
        """Changes to another programme, at the position `at_s`. If the engine was playing, it goes on playing."""
        with self._lock:
            self._programme = programme
            self.seek(at_s)

    def take_over(self, programme: Programme, place: Callable[[float], float] = float, fade_s: float = 0.0) -> None:
        """Goes on with another programme, without a gap. `place` turns a time in the old one into a time in the new."""
        with self._lock:
            if self._feed and self.playing and (feed := self._feed.successor(programme, place, fade_s)):
                self._programme = programme
                self._feed = feed
                self._wake.set()
            else:
                self.load(programme, place(self.position_s))

    def seek(self, seconds: float) -> None:
        with self._lock:
            if not self._programme:
                return
            self._paused_at_s = self._programme.clamped_s(seconds)
            self._feed = Feed(self._programme, self._paused_at_s) if self.playing else None
            self._wake.set()

    def prepare(self) -> None:
        """Opens the device now, for playback that is about to start."""
        self._preparing = True
        self._wake.set()

    def play(self) -> None:
        """Starts playing from the current position, or from the beginning if that is at the end."""
        with self._lock:
            if self._programme and not self.playing:
                at_the_end = self.position_s >= self._programme.end_s
                self._feed = Feed(self._programme, self._programme.begin_s if at_the_end else self.position_s)
                self._wake.set()

    def pause(self) -> None:
        with self._lock:
            self._paused_at_s = self.position_s
            self._feed = self._begun = None
            if self._output:
                self._output.send(Halt())

    def close(self) -> None:
        self.pause()
        self._closed = True
        self._wake.set()
        self._thread.join(2)

    def _work(self) -> None:
        """Runs the decoder's thread until the engine is closed.

        An unforeseen fault stops what is playing and is reported; it must not leave the player mute for good.
        """
        while not self._closed:
            try:
                self._decode()
            except Exception as error:
                _log.exception("playback stopped")
                self.notices.append(f"Playback stopped after a fault ({type(error).__name__}: {error}).")
                self._opened = None
                self.pause()
                time.sleep(_POLL_S)
        self._close_output()
        self._close_sound()

    def _decode(self) -> None:
        """Keeps the device open and supplied with sound while something plays, until the engine is closed."""
        coming: Iterator[Block] = iter(())
        last_played_s = time.perf_counter()
        while not self._closed:
            self._wake.clear()
            with self._lock:
                if self._feed and not self.playing:
                    self.pause()
            if self._feed or self._preparing:
                self._preparing = False
                last_played_s = time.perf_counter()
                self._keep_output()
            elif self._output:
                self._close_when_idle(time.perf_counter() - last_played_s)
            feed = self._feed
            begun = self._begun
            if begun and not begun.complete and begun.in_hand_s(time.perf_counter()) < _BRIDGE_S:
                begun.extend(next(coming, None))
            elif feed and feed is not begun and self._output:
                coming = self._begin(feed, self._output)
            elif feed and not feed.complete and (in_hand_s := self._in_hand_s(feed)) < _AHEAD_S:
                feed.extend(next(coming, None))
                if in_hand_s > _COMFORTABLE_S:
                    self._wake.wait(_BREATHER_S)
            else:
                self._wake.wait(_POLL_S if self._output else None)

    def _in_hand_s(self, feed: Feed) -> float:
        """Returns how long the output can go on with this feed. One that has not begun counts as fully supplied."""
        return feed.in_hand_s(time.perf_counter()) if feed is self._begun else _AHEAD_S

    def _begin(self, feed: Feed, output: Output) -> Iterator[Block]:
        """Opens the feed's sound if need be, announces the feed to the output, and returns its blocks."""
        programme = feed.programme
        opened = self._opened
        if not opened or opened.opener != programme.open or opened.rate_hz != output.rate_hz:
            self._close_sound()
            sound = programme.open(output.rate_hz, self.notices.append)
            self._opened = opened = _Opened(programme.open, output.rate_hz, sound)
        with self._lock:
            self._begun = feed if self._feed is feed else None
            if self._begun:
                feed.begin(output)
        return blocks(opened.sound, output.rate_hz, programme, feed.start_s)

    def _close_sound(self) -> None:
        if self._opened:
            self._opened.sound.close()
        self._opened = None

    def _keep_output(self) -> None:
        """Opens a device if there is none, or the user chose another, or it has gone.

        It falls back on the default device, and then on silence.
        """
        old = self._output
        lost = old is not None and not old.is_alive()
        if old and not lost and self._output_device == self.device:
            return
        causes = ["the sound device stopped or was unplugged"] if lost and self._begun else []
        if not lost:
            self._mute_starts.clear()
        elif old and self._begun and old.status.feed is None:
            self._mute_starts[self._playing_on] += 1
        names = [name for name in dict.fromkeys([self.device, None]) if self._mute_starts[name] < _MOST_MUTE_STARTS]
        with self._lock:
            feed = self._feed
            self.seek(feed.last_sounded_s(time.perf_counter()) if lost and feed else self.position_s)
            self._close_output()
        self._output_device = self.device
        output: Output | None = None
        outcome = "Playing on in silence."
        for name in names:
            try:
                output = self._open_output(name)
                self._playing_on = name
                outcome = f'Playing on "{name}" again.' if name else "Playing on the default device."
                break
            except PlayerError as error:
                causes.append(error.message)
        self.device_fault = f"{causes[0][0].upper()}{causes[0][1:]}. {outcome}" if causes else None
        _log.info("sound: %s", self.device_fault or self.device or "the default device")
        with self._lock:
            self._output = output or SilentOutput()
            self._output.send(SetGain(self._volume))

    def _close_when_idle(self, idle_s: float) -> None:
        """Closes the output if nothing has been played for long enough."""
        if idle_s > (_RETRY_S if isinstance(self._output, SilentOutput) else _IDLE_CLOSE_S):
            if isinstance(self._output, DeviceOutput):
                processes.keep_one_ready(processes.SOUND_DEVICE)
            self._close_output()

    def _close_output(self) -> None:
        with self._lock:
            self._earlier_dropouts = self.dropouts
            if self._output:
                self._output.close()
            self._output = self._begun = None
