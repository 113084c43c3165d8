"""The process that feeds the sound device, so that nothing in the window's process can keep it waiting.

It writes READY, reads one pickled request, and writes READY again to show that it is awake. To ListDevices it answers
with their names. To OpenDevice it answers with the rate, or with why there is none; then it reads orders for the mixer
and writes its status, until the device or the parent goes.
"""

import os
import pickle
import sys
import threading
import time
from contextlib import suppress
from importlib import import_module
from queue import Empty, SimpleQueue
from typing import Any, BinaryIO

from player.audio.mixer import Begin, Mixer, Status
from player.audio.output import READY, ListDevices, OpenDevice
from player.audio.portaudio import Stream, output_devices
from player.base.problems import PlayerError
from player.base.processes import become_child

# The parent follows the sound by its own clock, so it needs news quickly only of a feed that has just begun.
_REPORT_EVERY_S = 0.25
_WATCH_EVERY_S = 0.01


def _send(channel: BinaryIO, message: list[str] | int | str | Status) -> None:
    pickle.dump(message, channel)
    channel.flush()


def _sounddevice() -> Any:
    """Imports and returns the `sounddevice` module. Raises PlayerError if PortAudio cannot be loaded."""
    try:
        import sounddevice
    except Exception as error:  # OSError without the library, its own error type if that cannot start
        raise PlayerError(f"the PortAudio library could not be loaded ({error})") from error
    return sounddevice


def _take_orders(mixer: Mixer, new_feeds: SimpleQueue[int]) -> None:
    """Passes the parent's orders on to the mixer, and ends the process when the parent has gone."""
    try:
        while True:
            mixer.orders.append(order := pickle.load(sys.stdin.buffer))
            if isinstance(order, Begin):
                new_feeds.put(order.feed)
    finally:
        os._exit(0)


def _wait_for_news(mixer: Mixer, new_feeds: SimpleQueue[int], awaited: int | None) -> int | None:
    """Waits until the awaited feed has begun to play, or a report is due. Returns the feed that is awaited then."""
    due_s = time.perf_counter() + _REPORT_EVERY_S
    while (left_s := due_s - time.perf_counter()) > 0:
        with suppress(Empty):
            awaited = new_feeds.get(timeout=left_s if awaited is None else _WATCH_EVERY_S)
        if awaited is not None and mixer.status.feed == awaited:
            return None
    return awaited


def _play(channel: BinaryIO, stream: Stream) -> None:
    """Sends the parent the sample rate, and then the mixer's status again and again until the stream stops."""
    _send(channel, stream.rate_hz)
    new_feeds: SimpleQueue[int] = SimpleQueue()
    threading.Thread(target=_take_orders, args=(stream.mixer, new_feeds), daemon=True).start()
    awaited = None
    while stream.is_alive():
        # Even if it has not changed: the parent takes silence to mean that this process is frozen.
        _send(channel, stream.mixer.status)
        awaited = _wait_for_news(stream.mixer, new_feeds, awaited)


def main() -> None:
    channel = become_child()
    # A process that is kept waiting has time for this now, and the first sound has not.
    import_module("numpy")
    try:
        _send(channel, READY)
        request: ListDevices | OpenDevice = pickle.load(sys.stdin.buffer)
        _send(channel, READY)
        if isinstance(request, ListDevices):
            _send(channel, list(output_devices(_sounddevice())))
        else:
            _play(channel, Stream(_sounddevice(), request.name))
    except PlayerError as error:
        _send(channel, error.message)
    finally:
        # Closing a device that was unplugged may never return, so that is left to the system.
        os._exit(0)


if __name__ == "__main__":
    main()
