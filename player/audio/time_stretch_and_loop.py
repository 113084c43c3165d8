"""Time stretching and looping: turns a sound into the blocks that are played."""

import gc
import math
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, repeat
from typing import NamedTuple

from player.audio.samples import Samples, Sound, pad_or_trim, silence
from player.base.lazy import np

_BLOCK_FRAMES = 4096
# Small blocks start the sound soon, and large ones cost less.
_FIRST_BLOCKS = 16
_LATER_BLOCK_FRAMES = 16_384
_SEAM_S = 0.006
# Measured on clicks and struck notes: each atempo brings its input about this much too early.
_ATEMPO_EARLY_S = 0.017


class Block(NamedTuple):
    """Samples that are ready to be played, with the position and the lap of the loop that they come from."""

    samples: Samples
    start_s: float
    """Where it starts, in the recording's time."""
    speed: float = 1.0
    lap: int = 0


@dataclass(frozen=True)
class Programme:
    """What to play. `open` is given the device's rate and a function to report faults to."""

    open: Callable[[int, Callable[[str], None]], Sound]
    begin_s: float
    end_s: float
    speed: float = 1.0
    loop_s: tuple[float, float] | None = None
    stop_s: float | None = None
    """Where playback stops, if it starts before that."""

    def clamped_s(self, seconds: float) -> float:
        """Returns the nearest time that is within the programme."""
        return min(max(seconds, self.begin_s), self.end_s)

    def last_s(self, start_s: float) -> float:
        """Returns where playback ends, if it starts at `start_s`."""
        return min(self.stop_s, self.end_s) if self.stop_s is not None and start_s < self.stop_s else self.end_s


def blocks(sound: Sound, rate_hz: int, programme: Programme, start_s: float) -> Iterator[Block]:
    """Returns the blocks that play a programme from `start_s` on, looped and time-stretched as it asks."""
    plain = _plain_blocks(sound, rate_hz, programme, start_s)
    if programme.speed == 1:
        return plain
    # One atempo goes no slower than half speed.
    factors = [programme.speed] if programme.speed >= 0.5 else [programme.speed**0.5] * 2
    start = round(start_s * rate_hz)
    lead = round(_ATEMPO_EARLY_S * rate_hz * (1 + sum(factors[1:])))
    before = sound.read(start - lead, lead) if start >= lead else silence(lead)
    return _time_stretch_blocks(before, plain, rate_hz, factors)


def _plain_blocks(sound: Sound, rate_hz: int, programme: Programme, start_s: float) -> Iterator[Block]:
    """Yields the blocks at the original speed. With a loop, they go on without end."""
    frame = round(start_s * rate_hz)
    end = round(programme.last_s(start_s) * rate_hz)
    low, high = (round(seconds * rate_hz) for seconds in programme.loop_s or (0.0, 0.0))
    seam = round(_SEAM_S * rate_hz)
    loops = frame < high and high - low > 2 * seam
    if loops:
        end = high
    lap = 0
    tail = None
    sizes = chain([_BLOCK_FRAMES] * _FIRST_BLOCKS, repeat(_LATER_BLOCK_FRAMES))
    while frame < end:
        count = min(next(sizes), end - frame)
        samples = sound.read(frame, count)
        if tail is not None:
            # What follows the loop's end fades out over its start, so every lap has exactly its length.
            ramp = np.linspace(0, 1, seam, dtype=np.float32)[:, None]
            samples[:seam] = samples[:seam] * ramp + tail * (1 - ramp)
            tail = None
        yield Block(samples, frame / rate_hz, 1.0, lap)
        frame += count
        if loops and frame == end:
            frame = low
            lap = lap + 1
            tail = sound.read(end, seam).copy()


def _time_stretch_blocks(
    before: Samples, source: Iterator[Block], rate_hz: int, factors: list[float]
) -> Iterator[Block]:
    """Yields the blocks time-stretched by the product of the `factors`, with FFmpeg's atempo filter.

    `before` is the sound just before them. Each block becomes one of the proportional length, so positions stay exact
    across the seams of a loop.
    """
    import av  # FFmpeg is slow to load

    # A graph is a cycle that holds half a megabyte, which the collector does not count. This frees the last one.
    gc.collect(0)
    graph = av.filter.Graph()
    speed = math.prod(factors)
    entry = graph.add_abuffer(sample_rate=rate_hz, format="flt", layout="stereo", time_base=Fraction(1, rate_hz))
    graph.link_nodes(
        entry, *(graph.add("atempo", f"{factor:.9f}") for factor in factors), graph.add("abuffersink")
    ).configure()
    ready: list[Samples] = []
    owed: deque[tuple[Block, int]] = deque()
    taken = promised = 0

    def push(samples: Samples) -> None:
        """Gives samples to the filter, and adds whatever comes out to `ready`."""
        frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(samples).reshape(1, -1), "flt", "stereo")
        frame.sample_rate = rate_hz
        frame.pts = taken + len(before) if taken else 0
        graph.push(frame)
        with suppress(av.BlockingIOError):
            while isinstance(pulled := graph.pull(), av.AudioFrame):
                ready.append(pulled.to_ndarray().astype(np.float32, copy=False).reshape(-1, 2))

    for block in chain(source, [None]):
        samples = block.samples if block else silence(4 * _BLOCK_FRAMES)
        push(samples if taken else np.concatenate([before, samples]))
        taken += len(samples)
        if block:
            owed.append((block, round(taken / speed) - promised))
            promised += owed[-1][1]
        while owed and (block is None or sum(map(len, ready)) >= owed[0][1]):
            first, count = owed.popleft()
            joined = np.concatenate([silence(0), *ready])
            ready[:] = [joined[count:]]
            yield Block(pad_or_trim(joined, count), first.start_s, speed, first.lap)
