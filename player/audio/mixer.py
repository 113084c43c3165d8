"""The device's side of playback: copies decoded blocks out, and notes when each will be heard."""

import time
from collections import deque
from typing import NamedTuple

import numpy as np

from player.audio.samples import Samples, silence

_FADE_S = 0.004
# Hosts report their delay with some jitter. A larger difference than this is a real break.
_CLOCK_JUMP_S = 0.04
_CLOCK_SMOOTHING = 0.05


class Block(NamedTuple):
    samples: Samples
    start_s: float
    """In the recording's time."""
    speed: float = 1.0
    lap: int = 0


class Mark(NamedTuple):
    heard_at_s: float
    start_s: float
    length_s: float
    speed: float
    lap: int


class Heard(NamedTuple):
    position_s: float
    lap: int
    """How often a loop has come round."""
    is_over: bool


class Takeover(NamedTuple):
    """A feed that goes on from another: it starts where that one was when it had delivered so many frames."""

    feed: "Feed"
    delivered_frames: int
    heard_at_s: float
    fade_s: float
    speed: float


class Feed:
    """One run of playback from one place. The decoder thread appends, and the device's callback takes."""

    def __init__(self, start_s: float) -> None:
        self.start_s = start_s
        self.blocks: deque[Block] = deque()
        self.marks: deque[Mark] = deque(maxlen=1024)
        self.complete = False
        self.delivered_frames = 0
        self.next_s = start_s
        """The position of the next frame that the device will take."""
        self.takeover: Takeover | None = None

    def lacks(self, frames: float) -> bool:
        return not self.complete and sum(len(block.samples) for block in list(self.blocks)) < frames

    def heard(self, now_s: float) -> Heard:
        """At a `perf_counter` time."""
        drained = self.complete and not self.blocks
        marks = list(self.marks)
        for mark in reversed(marks):
            if mark.heard_at_s <= now_s:
                elapsed_s = now_s - mark.heard_at_s
                over = drained and mark is marks[-1] and elapsed_s >= mark.length_s
                return Heard(mark.start_s + min(elapsed_s, mark.length_s) * mark.speed, mark.lap, over)
        if self.takeover:
            ahead_s = now_s - self.takeover.heard_at_s
            position_s = min(self.start_s + ahead_s * self.takeover.speed, marks[0].start_s if marks else self.start_s)
            return Heard(max(0.0, position_s), 0, drained and not marks)
        return Heard(self.start_s, 0, drained and not marks)


class Mixer:
    """`fill` runs in the device's thread. It takes no lock and touches no file."""

    def __init__(self, rate_hz: int) -> None:
        self._rate_hz = rate_hz
        self.wanted: Feed | None = None
        self.gain = 1.0
        self.dropouts = 0
        self._current: Feed | None = None
        self._applied_gain: float | None = None
        self.next_heard_at_s = 0.0
        self._fading: Feed | None = None
        self._ramp = silence(0, 1)

    def fill(self, out: Samples, delay_s: float, ran_dry: bool) -> None:
        heard_at_s = time.perf_counter() + delay_s
        if abs(error_s := heard_at_s - self.next_heard_at_s) < _CLOCK_JUMP_S and not ran_dry:
            heard_at_s = self.next_heard_at_s + error_s * _CLOCK_SMOOTHING
        self.next_heard_at_s = heard_at_s + len(out) / self._rate_hz
        wanted, before = self.wanted, self._current
        # The old run goes on until the new one has sound, so that a seek leaves no gap.
        changes = wanted is not before and (wanted is None or bool(wanted.blocks) or wanted.complete)
        if changes:
            self._begin_fade(before, wanted)
        out.fill(0)
        if self._current:
            starved = self._copy(self._current, out, heard_at_s) < len(out) and not self._current.complete
            self.dropouts += not changes and wanted is before and (starved or ran_dry)
        if len(self._ramp):
            ramp, self._ramp = self._ramp[: len(out)], self._ramp[len(out) :]
            tail = silence(len(ramp))
            if self._fading:
                self._copy(self._fading, tail, heard_at_s)
            out[: len(ramp)] = out[: len(ramp)] * ramp + tail * (1 - ramp)
        self._apply_gain(out)

    def _begin_fade(self, before: Feed | None, wanted: Feed | None) -> None:
        fade_s = _FADE_S if before or (wanted and wanted.start_s > 0) else 0.0
        if wanted and (takeover := wanted.takeover) and takeover.feed is before:
            # Skip what the old feed played while this one was being decoded.
            self._copy(wanted, silence(before.delivered_frames - takeover.delivered_frames), 0.0)
            wanted.marks.clear()
            fade_s = takeover.fade_s or fade_s
        self._current, self._fading = wanted, before
        self._ramp = np.linspace(0, 1, round(fade_s * self._rate_hz), dtype=np.float32)[:, None]

    def _copy(self, feed: Feed, out: Samples, heard_at_s: float) -> int:
        filled = 0
        while filled < len(out) and feed.blocks:
            samples, start_s, speed, lap = feed.blocks[0]
            count = min(len(samples), len(out) - filled)
            out[filled : filled + count] = samples[:count]
            feed.marks.append(Mark(heard_at_s + filled / self._rate_hz, start_s, count / self._rate_hz, speed, lap))
            feed.next_s = start_s + speed * count / self._rate_hz
            if count < len(samples):
                feed.blocks[0] = Block(samples[count:], feed.next_s, speed, lap)
            else:
                feed.blocks.popleft()
            filled += count
            feed.delivered_frames += count
        return filled

    def _apply_gain(self, out: Samples) -> None:
        gain, applied = self.gain, self._applied_gain
        if applied is not None and gain != applied:
            out *= np.linspace(applied, gain, len(out), dtype=np.float32)[:, None]
        elif gain != 1:
            out *= gain
        self._applied_gain = gain
