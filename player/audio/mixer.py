"""The device's side of playback: takes the engine's orders, copies sound out, and says when it will be heard.

A *feed* is one run of playback from one place. Its frames count from 0.
"""

import time
from collections import deque
from typing import NamedTuple

from player.audio.samples import Samples, silence
from player.base.lazy import np

_FADE_S = 0.004
# Enough in hand for the burst with which a device fills its buffer.
_READY_FRAMES = 8192
# Hosts report their delay with some jitter. A larger difference than this is a real break.
_CLOCK_JUMP_S = 0.04
_CLOCK_SMOOTHING = 0.05


class Takeover(NamedTuple):
    """Says that a new feed goes on from this frame of an older one, with a cross-fade of `fade_s`."""

    feed: int
    frame: int
    fade_s: float


class Begin(NamedTuple):
    """The order to change to a new feed, as soon as that has enough sound."""

    feed: int
    fades_in: bool
    takeover: Takeover | None


class Extend(NamedTuple):
    """The order to add samples to a feed."""

    feed: int
    samples: Samples | None
    """None ends the feed."""


class Halt(NamedTuple):
    """The order to stop playing."""


class SetGain(NamedTuple):
    """The order to change the volume."""

    gain: float


Order = Begin | Extend | Halt | SetGain


class Status(NamedTuple):
    """What the mixer reports: which feed it plays, and how far it has got."""

    feed: int | None = None
    origin_s: float = 0.0
    """The `perf_counter` time at which the feed's first frame is heard, or would have been."""
    delivered_frames: int = 0
    dropouts: int = 0
    delivered_at_s: float = 0.0
    """The `perf_counter` time at which the last of those frames were delivered."""


class _Buffer:
    """The samples of one feed that wait to be played."""

    def __init__(self, begin: Begin) -> None:
        self.begin = begin
        self.blocks: deque[Samples] = deque()
        self.complete = False
        self.received_frames = 0
        self.delivered_frames = 0

    def copy_to(self, out: Samples) -> int:
        """Moves waiting samples into `out`, and returns how many frames were filled."""
        filled = 0
        while filled < len(out) and self.blocks:
            block = self.blocks.popleft()
            count = min(len(block), len(out) - filled)
            out[filled : filled + count] = block[:count]
            if count < len(block):
                self.blocks.appendleft(block[count:])
            filled += count
        self.delivered_frames += filled
        return filled


class Mixer:
    """Turns the engine's orders into the samples that a device plays.

    Any thread may add to `orders` and read `status`. `fill` takes no lock and touches no file.
    """

    def __init__(self, rate_hz: int) -> None:
        self.orders: deque[Order] = deque()
        self.status = Status()
        self._rate_hz = rate_hz
        self._wanted: _Buffer | None = None
        self._current: _Buffer | None = None
        self._fading: _Buffer | None = None
        self._ramp = silence(0, 1)
        self._gain = self._applied_gain = 1.0
        self._next_heard_at_s = 0.0

    def fill(self, out: Samples, delay_s: float, ran_dry: bool) -> None:
        """Follows the waiting orders, and fills `out` with the next samples.

        `delay_s` is the time until `out` is heard, and `ran_dry` says whether the device had to wait for it.
        """
        now_s = time.perf_counter()
        heard_at_s = now_s + delay_s
        if abs(error_s := heard_at_s - self._next_heard_at_s) < _CLOCK_JUMP_S and not ran_dry:
            heard_at_s = self._next_heard_at_s + error_s * _CLOCK_SMOOTHING
        self._next_heard_at_s = heard_at_s + len(out) / self._rate_hz
        while self.orders:
            self._apply_order(self.orders.popleft())
        was_sounding = self._current is not None and self._current.delivered_frames > 0
        if self._current is None:
            self._applied_gain = self._gain
        # The old feed goes on until the new one has sound, so that a seek leaves no gap.
        if self._wanted is not self._current and self._is_ready(self._wanted):
            self._switch()
        out.fill(0)
        dropouts = self.status.dropouts
        if current := self._current:
            origin_s = heard_at_s - current.delivered_frames / self._rate_hz
            starved = current.copy_to(out) < len(out) and not current.complete
            if starved or (ran_dry and was_sounding):
                dropouts += 1
            self.status = Status(current.begin.feed, origin_s, current.delivered_frames, dropouts, now_s)
            if current.complete and not current.blocks and self._wanted is current:
                self._current = self._wanted = None
        self._fade(out)
        self._apply_gain(out)

    def _apply_order(self, order: Order) -> None:
        """Carries out an order to begin a feed, halt, set the gain or add samples.

        Samples for an old feed are dropped.
        """
        match order:
            case Begin():
                self._wanted = _Buffer(order)
            case Halt():
                self._wanted = None
            case SetGain(gain):
                self._gain = gain
            case Extend(feed, samples) if self._wanted and self._wanted.begin.feed == feed:
                if samples is None:
                    self._wanted.complete = True
                else:
                    self._wanted.blocks.append(samples)
                    self._wanted.received_frames += len(samples)

    def _frames_to_skip(self, wanted: _Buffer) -> int:
        """Returns how many frames the old feed has played while the one that takes over was being decoded."""
        takeover = wanted.begin.takeover
        current = self._current
        if takeover and current and current.begin.feed == takeover.feed:
            return max(0, current.delivered_frames - takeover.frame)
        return 0

    def _is_ready(self, wanted: _Buffer | None) -> bool:
        """Tells whether a feed has enough sound in hand to start. None, which is silence, always has."""
        if wanted is None or wanted.complete:
            return True
        return wanted.received_frames >= self._frames_to_skip(wanted) + _READY_FRAMES

    def _switch(self) -> None:
        """Makes the wanted feed the current one, and sets up the fade from the old one."""
        wanted = self._wanted
        before = self._current
        fade_s = _FADE_S if before or (wanted and wanted.begin.fades_in) else 0.0
        if wanted and wanted.begin.takeover:
            wanted.copy_to(silence(self._frames_to_skip(wanted)))
            fade_s = wanted.begin.takeover.fade_s or fade_s
        self._current = wanted
        self._fading = before
        self._ramp = np.linspace(0, 1, round(fade_s * self._rate_hz), dtype=np.float32)[:, None]

    def _fade(self, out: Samples) -> None:
        """Goes on with the cross-fade, if there is one: fades `out` in, and mixes in the end of the old feed."""
        if not len(self._ramp):
            self._fading = None
            return
        ramp = self._ramp[: len(out)]
        self._ramp = self._ramp[len(out) :]
        tail = silence(len(ramp))
        if self._fading:
            self._fading.copy_to(tail)
        out[: len(ramp)] = out[: len(ramp)] * ramp + tail * (1 - ramp)

    def _apply_gain(self, out: Samples) -> None:
        """Scales `out` by the volume. A change is spread over the block, so that it does not click."""
        if self._gain != self._applied_gain:
            out *= np.linspace(self._applied_gain, self._gain, len(out), dtype=np.float32)[:, None]
        elif self._gain != 1:
            out *= self._gain
        self._applied_gain = self._gain
