"""The engine's side of one run of playback: what has been sent to the output, and so what is being heard."""

import itertools
import time
from bisect import bisect_right
from collections.abc import Callable
from typing import NamedTuple

from player.audio.mixer import Begin, Extend, Status, Takeover
from player.audio.output import Output
from player.audio.time_stretch_and_loop import Block, Programme

# More than the sound in hand, the slowest device's delay and the user's extra delay together.
_REMEMBERED_S = 12.0
# A device takes its sound in blocks, so it may lag behind the clock by this much.
_LONGEST_BLOCK_S = 0.035

_numbers = itertools.count()


class HeardPosition(NamedTuple):
    """The position in the recording that is being heard, and whether playback has ended."""

    position_s: float
    lap: int = 0
    """How often a loop has come round."""
    is_over: bool = False


class _Sent(NamedTuple):
    """A block that has been sent to the output: its first frame in the feed, and its time in the recording."""

    first_frame: int
    start_s: float
    speed: float
    lap: int


class Feed:
    """One run of playback from one position.

    The decoder's thread calls `begin` and `extend`. Any thread may ask the rest.
    """

    def __init__(self, programme: Programme, start_s: float) -> None:
        self.programme = programme
        self.start_s = start_s
        self.complete = False
        self._number = next(_numbers)
        self._output: Output | None = None
        self._sent: list[_Sent] = []
        self._sent_frames = 0
        self._takeover: Takeover | None = None
        self._inherited_origin_s: float | None = None

    @property
    def _status(self) -> Status | None:
        """The output's status, if that is about this feed."""
        status = self._output.status if self._output else None
        return status if status and status.feed == self._number else None

    def successor(self, programme: Programme, place: Callable[[float], float], fade_s: float) -> "Feed | None":
        """Returns a feed that goes on from a frame that has just been delivered, or None unless this one is sounding.

        `place` turns a time in this programme into a time in the new one.
        """
        status = self._status
        if not status or not self._output:
            return None
        # The status may be a quarter of a second old, and all that has been delivered since would be decoded in vain.
        age_s = time.perf_counter() - status.delivered_at_s
        since_frames = int(max(age_s - _LONGEST_BLOCK_S, 0.0) * self._output.rate_hz)
        frame = min(status.delivered_frames + since_frames, self._sent_frames)
        feed = Feed(programme, programme.clamped_s(place(self._position_of_frame(frame).position_s)))
        feed._takeover = Takeover(self._number, frame, fade_s)
        feed._inherited_origin_s = status.origin_s + frame / self._output.rate_hz
        return feed

    def begin(self, output: Output) -> None:
        """Tells the output that this feed is the one to play."""
        self._output = output
        output.send(Begin(self._number, self.start_s > 0, self._takeover))

    def extend(self, block: Block | None) -> None:
        """Sends the next block to the output. None ends the feed."""
        assert self._output
        if block is None:
            self.complete = True
        else:
            oldest = self._sent_frames - _REMEMBERED_S * self._output.rate_hz
            kept = [one for one in self._sent if one.first_frame > oldest]
            self._sent = [*kept, _Sent(self._sent_frames, block.start_s, block.speed, block.lap)]
            self._sent_frames += len(block.samples)
        self._output.send(Extend(self._number, block.samples if block else None))

    def _elapsed_s(self, now_s: float) -> float | None:
        """Returns the time since the first frame was heard, or None while that is not known."""
        status = self._status
        origin_s = status.origin_s if status else self._inherited_origin_s
        return None if origin_s is None else now_s - origin_s

    def in_hand_s(self, now_s: float) -> float:
        """Returns how long the output can go on with what it has been sent."""
        assert self._output
        status = self._status
        rate_hz = self._output.rate_hz
        used_s = max(status.delivered_frames / rate_hz if status else 0.0, self._elapsed_s(now_s) or 0.0)
        return self._sent_frames / rate_hz - used_s

    def heard(self, now_s: float) -> HeardPosition:
        """Returns the position that is heard at `now_s`, which is a `perf_counter` time."""
        complete = self.complete
        elapsed_s = self._elapsed_s(now_s)
        if elapsed_s is None or (elapsed_s < 0 and not self._takeover):
            return HeardPosition(self.start_s)
        if elapsed_s < 0 or not self._output:
            return HeardPosition(max(0.0, self.start_s + min(elapsed_s, 0.0) * self.programme.speed))
        frame = elapsed_s * self._output.rate_hz
        if complete and frame >= self._sent_frames:
            return HeardPosition(self.programme.last_s(self.start_s), is_over=True)
        return self._position_of_frame(min(frame, self._sent_frames))

    def last_sounded_s(self, now_s: float) -> float:
        """Returns the position at which the sound broke off. `heard` goes by the clock, and runs on past it."""
        status = self._status
        if not status or not self._output:
            return self.start_s
        due_frames = max(0.0, now_s - status.origin_s) * self._output.rate_hz
        return self._position_of_frame(min(status.delivered_frames, due_frames)).position_s

    def _position_of_frame(self, frame: float) -> HeardPosition:
        """Returns the position in the recording that a frame of this feed plays."""
        sent = self._sent
        if not sent or not self._output:
            return HeardPosition(self.start_s)
        block = sent[max(0, bisect_right(sent, frame, key=lambda one: one.first_frame) - 1)]
        return HeardPosition(
            block.start_s + block.speed * (frame - block.first_frame) / self._output.rate_hz, block.lap
        )
