"""A real sound output without hardware: a private PulseAudio server whose null sink is recorded."""

import os
import shutil
import subprocess
import tempfile
import threading
import time

import numpy as np

RATE_HZ = 48_000
AVAILABLE = all(shutil.which(tool) for tool in ("pulseaudio", "parec"))


class Speaker:
    """Programs given `environment` play into it."""

    def __init__(self, keeps_samples=True):
        self._keeps_samples = keeps_samples

    def __enter__(self):
        self._folder = tempfile.TemporaryDirectory()
        socket = f"{self._folder.name}/socket"
        self.environment = os.environ | {"PULSE_SERVER": f"unix:{socket}"}
        modules = (
            f"module-native-protocol-unix socket={socket} auth-anonymous=1",
            f"module-null-sink rate={RATE_HZ} norewinds=1",
        )
        self._server = subprocess.Popen(
            ["pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", *(f"--load={module}" for module in modules)],
            env=os.environ | {"HOME": self._folder.name, "XDG_RUNTIME_DIR": self._folder.name},
            stderr=subprocess.DEVNULL,
        )
        self._chunks = []
        for _ in range(100):
            if subprocess.run(["pactl", "info"], env=self.environment, capture_output=True).returncode == 0:
                break
            time.sleep(0.05)
        command = ["parec", "-d", "null.monitor", "--format=float32le", f"--rate={RATE_HZ}", "--latency-msec=5"]
        self._recorder = subprocess.Popen(
            command, env=self.environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
        self._listener = threading.Thread(target=self._listen)
        self._listener.start()
        for _ in range(100):
            if self._chunks:
                break
            time.sleep(0.05)
        return self

    def _listen(self):
        while chunk := self._recorder.stdout.read1(1 << 16):
            if self._keeps_samples or not self._chunks:
                self._chunks.append((time.perf_counter(), chunk))

    def unplug(self):
        self._server.kill()

    def __exit__(self, *_):
        for process in (self._recorder, self._server):
            process.kill()
            process.wait()
        self._listener.join()
        self._recorder.stdout.close()
        self._folder.cleanup()

    def samples(self):
        data = b"".join(chunk for _, chunk in list(self._chunks))
        return np.frombuffer(data[: len(data) // 8 * 8], np.float32).reshape(-1, 2)

    def heard_at(self, frame):
        """The `perf_counter` time of a recorded frame. The sink hands a block over as it starts to play it."""
        arrivals, sizes = np.array([(arrival, len(chunk)) for arrival, chunk in list(self._chunks)]).T
        starts = (np.cumsum(sizes) - sizes) / 8
        near = np.abs(starts - frame) < RATE_HZ / 2
        return float(np.median(arrivals[near] - starts[near] / RATE_HZ)) + frame / RATE_HZ
