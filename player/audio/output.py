"""Sound devices, and a silent stand-in that keeps time when there is none."""

import atexit
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Protocol

from player.audio.samples import Samples, silence
from player.problems import PlayerError

PREFERRED_RATE_HZ = 48_000
# The callback needs Python's lock, so the device must outlast the longest stretch for which the window holds it.
_LATENCY_S = 0.08
_STALLED_S = 2.0

Fill = Callable[[Samples, float, bool], None]
"""Fills a block, given the seconds until it is heard and whether the device ran dry before it."""


class Output(Protocol):
    rate_hz: int

    def start(self, fill: Fill) -> None: ...

    def is_alive(self) -> bool: ...

    def close(self) -> None: ...


_portaudio_lock = threading.Lock()
_open_outputs: set["DeviceOutput"] = set()


def _sounddevice() -> Any:
    """Call with the lock held. PortAudio lists devices only when it starts, so it is restarted while idle."""
    try:
        import sounddevice
    except Exception as error:  # OSError without the library, its own error type if that cannot start
        raise PlayerError(f"the PortAudio library could not be loaded ({error})") from error
    # Its own exit handler waits for ever on a device that has gone.
    atexit.unregister(sounddevice._exit_handler)
    if not _open_outputs:
        with suppress(sounddevice.PortAudioError):
            sounddevice._terminate()
        with suppress(sounddevice.PortAudioError):
            sounddevice._initialize()
    return sounddevice


def _devices(sounddevice: Any) -> dict[str, int]:
    """Of the default host API only: Windows lists each device under several."""
    host = sounddevice.default.hostapi
    return {
        d["name"]: d["index"] for d in sounddevice.query_devices() if d["max_output_channels"] and d["hostapi"] == host
    }


def device_names() -> list[str]:
    """May take a while: call it off the window's thread."""
    with _portaudio_lock:
        try:
            return list(_devices(_sounddevice()))
        except Exception:  # whatever the cause, there is nothing to choose from
            return []


class DeviceOutput:
    """`name` None is the system's default. Raises PlayerError if the device cannot be opened."""

    def __init__(self, name: str | None) -> None:
        self._fill: Fill | None = None
        self._called_at_s = time.perf_counter()
        with _portaudio_lock:
            sounddevice = _sounddevice()
            self._error = sounddevice.PortAudioError
            try:
                self._open(sounddevice, name)
            except (sounddevice.PortAudioError, KeyError, ValueError) as error:
                raise PlayerError(f'"{name}" is not available' if name else "no sound device was found") from error
            _open_outputs.add(self)
        self._latency_s = float(self._stream.latency)

    def _open(self, sounddevice: Any, name: str | None) -> None:
        index = _devices(sounddevice)[name] if name else None
        device = sounddevice.query_devices(index, "output")
        channels = min(2, device["max_output_channels"])
        settings = {"device": index, "channels": channels, "dtype": "float32"}
        self.rate_hz = PREFERRED_RATE_HZ
        try:
            sounddevice.check_output_settings(samplerate=self.rate_hz, **settings)
        except sounddevice.PortAudioError:
            self.rate_hz = int(device["default_samplerate"])
        self._stream = sounddevice.OutputStream(self.rate_hz, latency=_LATENCY_S, callback=self._callback, **settings)

    def _callback(self, out: Samples, frames: int, times: Any, status: Any) -> None:
        assert self._fill
        self._called_at_s = time.perf_counter()
        delay_s = times.outputBufferDacTime - times.currentTime
        if not times.outputBufferDacTime or not 0 <= delay_s < _STALLED_S:
            delay_s = self._latency_s
        stereo = out if out.shape[1] == 2 else silence(frames)
        self._fill(stereo, delay_s, status.output_underflow)
        if stereo is not out:
            out[:, 0] = stereo.mean(axis=1)

    def start(self, fill: Fill) -> None:
        self._fill = fill
        self._called_at_s = time.perf_counter()
        try:
            self._stream.start()
        except self._error as error:
            self.close()
            raise PlayerError("the sound device does not start") from error

    def is_alive(self) -> bool:
        try:
            return bool(self._stream.active) and time.perf_counter() - self._called_at_s < _STALLED_S
        except self._error:
            return False

    def close(self) -> None:
        def close_stream() -> None:
            self._stream.close(ignore_errors=True)
            _open_outputs.discard(self)

        # Closing a device that was unplugged may never return.
        closer = threading.Thread(target=close_stream, name="close sound device", daemon=True)
        closer.start()
        closer.join(0.5)


class SilentOutput:
    rate_hz = PREFERRED_RATE_HZ
    _BLOCK_S = 0.02

    def __init__(self) -> None:
        self._closed = threading.Event()

    def start(self, fill: Fill) -> None:
        threading.Thread(target=self._run, args=(fill,), name="silent output", daemon=True).start()

    def _run(self, fill: Fill) -> None:
        block, due_s = silence(round(self._BLOCK_S * self.rate_hz)), time.perf_counter()
        while not self._closed.wait(max(0.0, due_s - time.perf_counter())):
            if time.perf_counter() - due_s > _STALLED_S:  # the computer slept
                due_s = time.perf_counter()
            fill(block, due_s - time.perf_counter(), False)
            due_s += self._BLOCK_S

    def is_alive(self) -> bool:
        return True

    def close(self) -> None:
        self._closed.set()
