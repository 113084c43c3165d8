"""PortAudio as it behaves on other systems."""

import sys
import threading
import time
from queue import SimpleQueue
from types import SimpleNamespace

import numpy as np
import pytest

from player.audio import device
from player.audio.feed import Feed
from player.audio.mixer import Begin, Extend, Mixer, Takeover
from player.audio.portaudio import Stream, output_devices
from player.audio.time_stretch_and_loop import Block, Programme

LONG_NAME = "Speakers (Realtek High Definition Audio)"


class FakeSounddevice:
    PortAudioError = OSError
    default = SimpleNamespace(hostapi=0)

    def __init__(self, devices_by_host, own_latency_s=0.01):
        self._hosts = [{"name": host} for host in devices_by_host]
        common = {"max_output_channels": 2, "default_low_output_latency": own_latency_s}
        self._devices = [
            common | {"name": name, "index": n, "hostapi": n} for n, name in enumerate(devices_by_host.values())
        ]

    def query_hostapis(self):
        return self._hosts

    def query_devices(self, index=None, kind=None):
        return self._devices[index or 0] if kind else self._devices

    def check_output_settings(self, **_):
        pass

    def OutputStream(self, rate_hz, **settings):
        self.opened = SimpleNamespace(start=lambda: None, **settings)
        return self.opened


@pytest.mark.parametrize("stored", [LONG_NAME, LONG_NAME[:31]])
def test_on_windows_names_are_whole_and_one_stored_cut_short_is_found(stored):
    windows = FakeSounddevice({"MME": LONG_NAME[:31], "Windows WASAPI": LONG_NAME})
    Stream(windows, stored)
    assert (list(output_devices(windows)), windows.opened.device) == ([LONG_NAME], 1)


def test_on_macos_a_slow_device_still_gets_a_whole_buffer(monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    mac = FakeSounddevice({"Core Audio": "AirPods"}, own_latency_s=0.2)
    Stream(mac, None)
    assert mac.opened.latency - 0.2 > 0.05


def test_the_position_moves_on_with_tiny_buffers_and_two_seconds_of_delay(monkeypatch):
    mac, now_s = FakeSounddevice({"Core Audio": "AirPlay"}), 100.0
    monkeypatch.setattr(time, "perf_counter", lambda: now_s)
    mixer = Stream(mac, None).mixer
    output = SimpleNamespace(rate_hz=48_000, send=mixer.orders.append, status=mixer.status)
    feed = Feed(Programme(None, 0, 60), 10)
    feed.begin(output)
    for second in range(10, 14):
        feed.extend(Block(np.zeros((48_000, 2), "float32"), second))
    for _ in range(9000):
        times = SimpleNamespace(currentTime=now_s, outputBufferDacTime=now_s + 2.1)
        mac.opened.callback(np.empty((16, 2), "float32"), 16, times, SimpleNamespace(output_underflow=False))
        now_s += 16 / 48_000
    output.status = mixer.status
    assert [feed.heard(at_s).position_s for at_s in (101, 102.5, 103)] == pytest.approx([10, 10.4, 10.9], abs=1e-3)


def test_a_takeover_waits_until_it_has_caught_up():
    def frames(first, stop, offset=0):
        return np.tile(np.arange(first, stop, dtype="float32")[:, None] + offset, 2)

    def play():
        mixer.fill(out := np.empty((4000, 2), "float32"), 0, False)
        return out[-1, 0]

    mixer = Mixer(48_000)
    mixer.orders += [Begin(0, False, None), Extend(0, frames(0, 99_000))]
    assert [play() for _ in range(3)] == [3999, 7999, 11_999]
    mixer.orders += [Begin(1, True, Takeover(0, 4000, 0)), Extend(1, frames(4000, 13_000, 0.5))]
    assert play() == 15_999
    mixer.orders.append(Extend(1, frames(13_000, 40_000, 0.5)))
    assert (play(), mixer.status.dropouts) == (19_999.5, 0)


def test_on_linux_the_buffer_is_two_large_blocks(monkeypatch):
    monkeypatch.setattr(sys, "platform", "linux")
    linux = FakeSounddevice({"ALSA": "default"})
    Stream(linux, None)
    assert (linux.opened.blocksize, linux.opened.latency) == (1536, 2 * 1536 / 48_000)


def test_a_new_feed_is_reported_without_waiting_for_the_next_report(monkeypatch):
    monkeypatch.setattr(device, "_REPORT_EVERY_S", 3600)
    mixer, new_feeds = Mixer(48_000), SimpleQueue()
    mixer.orders += [Begin(7, False, None), Extend(7, None)]
    new_feeds.put(7)
    threading.Thread(target=mixer.fill, args=(np.empty((16, 2), "float32"), 0, False)).start()
    assert device._wait_for_news(mixer, new_feeds, None) is None
    assert mixer.status.feed == 7
