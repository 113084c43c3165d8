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

READY = "ready"
_ANSWER_LIMIT_S = 15.0
# A process that should answer at once, and says nothing for this long, is frozen.
_FROZEN_S = 1.5
# A longer wait between two checks means that this process stood still itself, and could not hear the other.
_LONGEST_CHECK_GAP_S = 0.3
_NO_ANSWER = "the sound device does not answer"
_SLEPT_S = 2.0


class ListDevices(NamedTuple):
    """The request to the sound process for the names of the output devices."""


class OpenDevice(NamedTuple):
    """The request to the sound process to open a device. None is the system's default."""

    name: str | None


class Output(Protocol):
    """Where the engine sends its orders: a sound device, or a stand-in for one. No method blocks."""

    rate_hz: int
    status: Status

    def send(self, order: Order) -> None: ...

    def is_alive(self) -> bool: ...

    def close(self) -> None: ...


def _receive(process: processes.Process, limit_s: float) -> object:
    """Returns the process's next message. If none comes in time, ends the process and raises EOFError."""
    assert process.stdout
    watchdog = threading.Timer(limit_s, process.kill)
    watchdog.daemon = True
    watchdog.start()
    try:
        return pickle.load(process.stdout)
    finally:
        watchdog.cancel()


def _hand_over(process: processes.Process, request: ListDevices | OpenDevice) -> bool:
    """Sends the request, and returns whether the process has taken it."""
    assert process.stdin
    try:
        _receive(process, _ANSWER_LIMIT_S)
        pickle.dump(request, process.stdin)
        process.stdin.flush()
        _receive(process, _FROZEN_S)
    except processes.CHANNEL_FAULTS:
        return False
    return True


def _answer(process: processes.Process) -> object:
    """Returns the process's answer to a request, or a message for the user if none comes."""
    try:
        return _receive(process, _ANSWER_LIMIT_S)
    except processes.CHANNEL_FAULTS:
        return _NO_ANSWER


def device_names() -> list[str]:
    """Returns the names of the output devices as they are now. It takes a while: call it off the window's thread."""
    try:
        process = processes.start(processes.command(processes.SOUND_DEVICE))
    except OSError:
        return []
    answer = _answer(process) if _hand_over(process, ListDevices()) else None
    processes.end(process)
    return answer if isinstance(answer, list) else []


def _process_for(request: OpenDevice) -> processes.Process:
    """Returns a process that has taken the request. The one that was kept waiting may have frozen meanwhile."""
    for _ in range(2):
        try:
            process = processes.take(processes.SOUND_DEVICE)
        except OSError as error:
            raise PlayerError(f"the sound could not be started ({error.strerror})") from error
        if _hand_over(process, request):
            return process
        processes.end(process)
    raise PlayerError(_NO_ANSWER)


class DeviceOutput:
    """An `Output` that plays on a sound device, through a child process.

    `name` None is the system's default. Raises PlayerError if the device cannot be opened.
    """

    def __init__(self, name: str | None) -> None:
        self._process = _process_for(OpenDevice(name))
        answer = _answer(self._process)
        if not isinstance(answer, int):
            processes.end(self._process)
            raise PlayerError(str(answer))
        self.rate_hz = answer
        self.status = Status()
        self._checked_status = self.status
        self._checked_at_s = time.perf_counter()
        self._unheard_s = 0.0
        self._orders: SimpleQueue[Order | None] = SimpleQueue()
        self._reader = threading.Thread(target=self._read_status, name="sound status", daemon=True)
        self._reader.start()
        threading.Thread(target=self._write_orders, name="sound orders", daemon=True).start()

    def _read_status(self) -> None:
        """Keeps `status` up to date from the process's reports, until it ends."""
        assert self._process.stdout
        with suppress(*processes.CHANNEL_FAULTS):
            while True:
                self.status = pickle.load(self._process.stdout)

    def _write_orders(self) -> None:
        """Passes the queued orders on to the process, and ends it when the output is closed."""
        assert self._process.stdin
        with suppress(*processes.CHANNEL_FAULTS):
            while (order := self._orders.get()) is not None:
                self._process.stdin.write(pickle.dumps(order))
                self._process.stdin.flush()
        processes.end(self._process)

    def send(self, order: Order) -> None:
        self._orders.put(order)

    def is_alive(self) -> bool:
        """Returns whether the process runs and still reports. Ask several times a second."""
        now_s = time.perf_counter()
        status = self.status
        # Each report is a new object, even if it says the same.
        if status is self._checked_status:
            self._unheard_s += min(now_s - self._checked_at_s, _LONGEST_CHECK_GAP_S)
        else:
            self._unheard_s = 0.0
        self._checked_status = status
        self._checked_at_s = now_s
        return self._reader.is_alive() and self._unheard_s < _FROZEN_S

    def close(self) -> None:
        self._process.kill()
        self._orders.put(None)


class SilentOutput:
    """An `Output` that plays nothing but keeps time, for when there is no sound device."""

    rate_hz = PREFERRED_RATE_HZ
    _BLOCK_S = 0.02

    def __init__(self) -> None:
        self.status = Status()
        self._mixer = Mixer(self.rate_hz)
        self._block = silence(round(self._BLOCK_S * self.rate_hz))
        self._closed = threading.Event()
        threading.Thread(target=self._consume_blocks, name="silent output", daemon=True).start()

    def _consume_blocks(self) -> None:
        """Takes blocks from the mixer at the pace of a real device, until the output is closed."""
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
