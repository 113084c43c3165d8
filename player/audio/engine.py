"""Playback. No method blocks: files and devices are opened and read in the engine's own thread."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator

from player.audio.mixer import Block, Feed, Mixer, Takeover
from player.audio.output import DeviceOutput, Output, SilentOutput
from player.audio.samples import Sound
from player.audio.transport import Programme, blocks
from player.problems import PlayerError

_AHEAD_S = 1.0
_AMPLE_FRAMES = 4096
_POLL_S = 0.05
_IDLE_CLOSE_S = 20.0
# After a pause this long in silent playback, look for a device again.
_RETRY_S = 0.5


class Engine:
    """Call from one thread. `notices` collects messages for the user."""

    def __init__(self, open_output: Callable[[str | None], Output] = DeviceOutput) -> None:
        self.notices: deque[str] = deque()
        self.volume = 1.0
        self.lap = 0
        """How often the loop had come round when the position was last asked for."""
        self.latency_offset_s = 0.0
        self.device: str | None = None
        self._open_output = open_output
        self._programme: Programme | None = None
        self._run: tuple[Programme, Feed] | None = None
        self._paused_at_s = 0.0
        self._mixer = Mixer(SilentOutput.rate_hz)
        self._output: Output | None = None
        self._output_device: str | None = None
        self._wake = threading.Event()
        self._closed = False
        self._preparing = False
        self._lock = threading.RLock()
        self._thread = threading.Thread(target=self._work, name="decoder", daemon=True)
        self._thread.start()

    @property
    def position_s(self) -> float:
        """What is being heard now."""
        with self._lock:
            if not self._run:
                return self._paused_at_s
            programme, feed = self._run
            position_s, self.lap, over = feed.heard(time.perf_counter() - self.latency_offset_s)
            if over:
                self._run, self._paused_at_s = None, programme.last_s(feed.start_s)
                return self._paused_at_s
            return position_s

    @property
    def playing(self) -> bool:
        return self.position_s is not None and self._run is not None

    @property
    def dropouts(self) -> int:
        return self._mixer.dropouts

    def load(self, programme: Programme, at_s: float) -> None:
        """If playing, go on playing."""
        with self._lock:
            self._programme = programme
            self.seek(at_s)

    def take_over(self, programme: Programme, place: Callable[[float], float] = float, fade_s: float = 0.0) -> None:
        """Go on with another programme, without a gap. `place` turns a time in the old one into a time in the new."""
        with self._lock:
            old = self._mixer.wanted
            if not self._run or old is not self._run[1] or not old.marks:
                self.load(programme, place(self.position_s))
                return
            takeover = Takeover(old, old.delivered_frames, self._mixer.next_heard_at_s, fade_s, self._run[0].speed)
            # One link is enough; a chain would keep every old feed alive.
            old.takeover = (
                None if time.perf_counter() > old.marks[0].heard_at_s + self.latency_offset_s else old.takeover
            )
            self.lap = 0
            feed = Feed(min(max(place(old.next_s), programme.begin_s), programme.end_s))
            feed.takeover = takeover
            self._programme, self._run = programme, (programme, feed)
            self._wake.set()

    def seek(self, seconds: float) -> None:
        with self._lock:
            if self._programme:
                self._paused_at_s = min(max(seconds, self._programme.begin_s), self._programme.end_s)
                if self._run:
                    self._start()

    def prepare(self) -> None:
        """Open the device now, for playback that is about to start."""
        self._preparing = True
        self._wake.set()

    def play(self) -> None:
        with self._lock:
            if self._programme and not self.playing:
                if self._paused_at_s >= self._programme.end_s:
                    self._paused_at_s = self._programme.begin_s
                self._start()

    def pause(self) -> None:
        with self._lock:
            self._paused_at_s = self.position_s
            self._run = self._mixer.wanted = None

    def close(self) -> None:
        self.pause()
        self._closed = True
        self._wake.set()
        self._thread.join(2)

    def _start(self) -> None:
        assert self._programme
        self._run = self._programme, Feed(self._paused_at_s)
        self._wake.set()

    def _work(self) -> None:
        """An unforeseen fault stops what is playing and is reported; it must not leave the player mute for good."""
        while not self._closed:
            try:
                self._decode()
            except Exception as error:
                self.notices.append(f"Playback stopped after a fault ({type(error).__name__}: {error}).")
                self.pause()
                time.sleep(_POLL_S)

    def _decode(self) -> None:
        opened: tuple[object, int, Sound] | None = None
        filling: Feed | None = None
        coming: Iterator[Block] = iter(())
        last_played_s = time.perf_counter()
        while not self._closed:
            self._mixer.gain = self.volume
            if self._run or self._preparing:
                self._preparing = False
                last_played_s = time.perf_counter()
                self._keep_output()
            elif time.perf_counter() > last_played_s + (
                _RETRY_S if isinstance(self._output, SilentOutput) else _IDLE_CLOSE_S
            ):
                self._close_output()
            if (run := self._run) and self._output:
                programme, feed = run
                rate_hz = self._output.rate_hz
                if feed is not filling:
                    if not opened or opened[:2] != (programme.open, rate_hz):
                        # Opening can be slow, and what is sounding must last until then.
                        if filling and filling is self._mixer.wanted and filling.lacks(_AHEAD_S * rate_hz * 0.6):
                            self._extend(filling, coming)
                            continue
                        if opened:
                            opened[2].close()
                        opened = programme.open, rate_hz, programme.open(rate_hz, self.notices.append)
                    filling, coming = feed, blocks(opened[2], rate_hz, programme, feed.start_s)
                if feed.lacks(_AHEAD_S * rate_hz):
                    self._extend(feed, coming)
                    continue
            self._wake.wait(_POLL_S)
            self._wake.clear()
        self._close_output()
        if opened:
            opened[2].close()

    def _extend(self, feed: Feed, coming: Iterator[Block]) -> None:
        if block := next(coming, None):
            feed.blocks.append(block)
        else:
            feed.complete = True
        with self._lock:
            # Two blocks in hand cover the burst with which a device fills its buffer.
            if (
                self._run
                and self._run[1] is feed
                and (
                    len(feed.blocks) >= 2
                    or feed.complete
                    or (feed.takeover and len(feed.blocks[0].samples) >= _AMPLE_FRAMES)
                )
            ):
                self._mixer.wanted = feed

    def _keep_output(self) -> None:
        """Open a device if there is none, or the user chose another, or it has gone."""
        lost = self._output is not None and not self._output.is_alive()
        if self._output and not lost and self._output_device == self.device:
            return
        replaces = self._output is not None
        was_sounding = self._mixer.wanted is not None
        self._close_output()
        self._output_device = self.device
        causes = ["the sound device stopped or was unplugged"] if lost and was_sounding else []
        output: Output | None = None
        for name in dict.fromkeys([self.device, None]):
            try:
                output = self._started(self._open_output(name))
                break
            except PlayerError as error:
                causes.append(error.message)
        if causes:
            outcome = "Playing on the default device." if output else "Playing on in silence."
            self.notices.append(f"{causes[0][0].upper()}{causes[0][1:]}. {outcome}")
        self._output = output or self._started(SilentOutput())
        if replaces:
            with self._lock:
                self.seek(self.position_s)

    def _started(self, output: Output) -> Output:
        self._mixer = Mixer(output.rate_hz)
        self._mixer.gain = self.volume
        output.start(self._mixer.fill)
        return output

    def _close_output(self) -> None:
        if self._output:
            self._output.close()
        self._output = None
