"""Sound devices, each in a process of its own, and a silent stand-in that keeps time when there is none."""

import pickle
import threading
import time
from contextlib import suppress
from queue import SimpleQueue
from typing import NamedTuple, Protocol

from player.audio.mixer import Mixer, Order, Status
from player.audio.samples import PREFERRED_RATE_HZ, silence
from player.base import processes
from player.base.problems import PlayerError

_ANSWER_LIMIT_S = 15.0
_SLEPT_S = 2.0
_CHANNEL_FAULTS = OSError, ValueError, EOFError, pickle.UnpicklingError


class ListDevices(NamedTuple):
    pass


class OpenDevice(NamedTuple):
    name: str | None


class Output(Protocol):
    """No method blocks."""

    rate_hz: int
    status: Status

    def send(self, order: Order) -> None: ...

    def is_alive(self) -> bool: ...

    def close(self) -> None: ...


def _ask(process: processes.Process, request: ListDevices | OpenDevice) -> object:
    assert process.stdin and process.stdout
    watchdog = threading.Timer(_ANSWER_LIMIT_S, process.kill)
    watchdog.daemon = True
    watchdog.start()
    try:
        pickle.dump(request, process.stdin)
        process.stdin.flush()
        return pickle.load(process.stdout)
    except _CHANNEL_FAULTS:
        return "the sound device does not answer"
    finally:
        watchdog.cancel()


def _end(process: processes.Process) -> None:
    with suppress(OSError), process:
        process.kill()


def device_names() -> list[str]:
    """As they are now. It takes a while: call it off the window's thread."""
    try:
        process = processes.start(processes.command(processes.SOUND_DEVICE))
    except OSError:
        return []
    answer = _ask(process, ListDevices())
    _end(process)
    return answer if isinstance(answer, list) else []


class DeviceOutput:
    """`name` None is the system's default. Raises PlayerError if the device cannot be opened."""

    def __init__(self, name: str | None) -> None:
        try:
            self._process = processes.take(processes.SOUND_DEVICE)
        except OSError as error:
            raise PlayerError(f"the sound could not be started ({error.strerror})") from error
        answer = _ask(self._process, OpenDevice(name))
        if not isinstance(answer, int):
            _end(self._process)
            raise PlayerError(str(answer))
        self.rate_hz = answer
        self.status = Status()
        self._orders: SimpleQueue[Order | None] = SimpleQueue()
        self._reader = threading.Thread(target=self._read_status, name="sound status", daemon=True)
        self._reader.start()
        threading.Thread(target=self._write_orders, name="sound orders", daemon=True).start()

    def _read_status(self) -> None:
        assert self._process.stdout
        with suppress(*_CHANNEL_FAULTS):
            while True:
                self.status = pickle.load(self._process.stdout)

    def _write_orders(self) -> None:
        assert self._process.stdin
        with suppress(*_CHANNEL_FAULTS):
            while (order := self._orders.get()) is not None:
                self._process.stdin.write(pickle.dumps(order))
                self._process.stdin.flush()
        _end(self._process)

    def send(self, order: Order) -> None:
        self._orders.put(order)

    def is_alive(self) -> bool:
        return self._reader.is_alive()

    def close(self) -> None:
        self._process.kill()
        self._orders.put(None)


class SilentOutput:
    rate_hz = PREFERRED_RATE_HZ
    _BLOCK_S = 0.02

    def __init__(self) -> None:
        self.status = Status()
        self._mixer = Mixer(self.rate_hz)
        self._block = silence(round(self._BLOCK_S * self.rate_hz))
        self._closed = threading.Event()
        threading.Thread(target=self._run, name="silent output", daemon=True).start()

    def _run(self) -> None:
        due_s = time.perf_counter()
        while not self._closed.wait(max(0.0, due_s - time.perf_counter())):
            if time.perf_counter() - due_s > _SLEPT_S:
                due_s = time.perf_counter()
            self._play_block(due_s - time.perf_counter())
            due_s += self._BLOCK_S

    def _play_block(self, delay_s: float) -> None:
        self._mixer.fill(self._block, delay_s, False)
        self.status = self._mixer.status

    def send(self, order: Order) -> None:
        self._mixer.orders.append(order)

    def is_alive(self) -> bool:
        return True

    def close(self) -> None:
        self._closed.set()
