"""A sound device through PortAudio. `sounddevice` is passed in: importing it fixes the list of devices."""

import sys
import time
from typing import Any

from player.audio.mixer import Mixer
from player.audio.samples import PREFERRED_RATE_HZ, Samples, silence
from player.base.problems import PlayerError

# How long the system may keep this process waiting before it is heard; also how soon a seek sounds.
_BUFFER_S = 0.07
# ALSA would ask for a quarter of the buffer at a time, and waking up is most of what playing costs. Two of these blocks
# are its buffer, which is a little shorter, so that a seek is no later for having to wait for the next one.
_LINUX_BLOCK_S = 0.032
_STALLED_S = 2.0
# AirPlay takes two seconds.
_LONGEST_DELAY_S = 5.0
_MME_NAME_CHARACTERS = 31


def output_devices(sounddevice: Any) -> dict[str, int]:
    """Returns the index of each output device by its name, for one host API.

    Windows lists each device under several, and its default one cuts names short.
    """
    hosts = [host["name"] for host in sounddevice.query_hostapis()]
    host = hosts.index("Windows WASAPI") if "Windows WASAPI" in hosts else sounddevice.default.hostapi
    devices = sounddevice.query_devices()
    return {one["name"]: one["index"] for one in devices if one["max_output_channels"] and one["hostapi"] == host}


def _index_of(sounddevice: Any, name: str) -> int:
    """Returns the index of the output device with this name, or raises KeyError.

    Settings may hold a name as Windows' MME cut it short.
    """
    devices = output_devices(sounddevice)
    by_short_name = {whole[:_MME_NAME_CHARACTERS].rstrip(): index for whole, index in devices.items()}
    return devices[name] if name in devices else by_short_name[name.rstrip()]


class Stream:
    """Plays what its `mixer` is given. `name` None is the system's default. Raises PlayerError if it does not start."""

    def __init__(self, sounddevice: Any, name: str | None) -> None:
        self._error = sounddevice.PortAudioError
        try:
            self._open(sounddevice, name)
        except (self._error, KeyError, ValueError) as error:
            raise PlayerError(f'"{name}" is not available' if name else "no sound device was found") from error
        self.mixer = Mixer(self.rate_hz)
        self._latency_s = float(self._stream.latency)
        self._called_at_s = time.perf_counter()
        try:
            self._stream.start()
        except self._error as error:
            raise PlayerError("the sound device does not start") from error

    def _open(self, sounddevice: Any, name: str | None) -> None:
        """Opens the device at the preferred sample rate, or else at its own."""
        index = _index_of(sounddevice, name) if name else None
        device = sounddevice.query_devices(index, "output")
        settings = {"device": index, "channels": min(2, device["max_output_channels"]), "dtype": "float32"}
        self.rate_hz = PREFERRED_RATE_HZ
        try:
            sounddevice.check_output_settings(samplerate=self.rate_hz, **settings)
        except self._error:
            self.rate_hz = int(device["default_samplerate"])
        latency_s = _BUFFER_S
        if sys.platform == "darwin":
            # PortAudio takes the device's own latency off ours, which would leave Bluetooth next to no buffer.
            latency_s += device["default_low_output_latency"]
        elif sys.platform == "linux":
            settings["blocksize"] = round(_LINUX_BLOCK_S * self.rate_hz)
            latency_s = 2 * _LINUX_BLOCK_S
        self._stream = sounddevice.OutputStream(self.rate_hz, latency=latency_s, callback=self._callback, **settings)

    def _callback(self, out: Samples, frames: int, times: Any, status: Any) -> None:
        """Fills `out` from the mixer when PortAudio asks for sound, mixed down for a mono device."""
        self._called_at_s = time.perf_counter()
        delay_s = times.outputBufferDacTime - times.currentTime
        if not times.outputBufferDacTime or not 0 <= delay_s < _LONGEST_DELAY_S:
            delay_s = self._latency_s
        stereo = out if out.shape[1] == 2 else silence(frames)
        self.mixer.fill(stereo, delay_s, status.output_underflow)
        if stereo is not out:
            out[:, 0] = stereo.mean(axis=1)

    def is_alive(self) -> bool:
        """Tells whether the device is active and still asks for sound."""
        try:
            return bool(self._stream.active) and time.perf_counter() - self._called_at_s < _STALLED_S
        except self._error:
            return False
