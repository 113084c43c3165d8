"""A child process that does one job after another, with a time limit, and is started again if it dies.

`Worker` is the parent's side, and `answer_jobs` is the child's. The child answers each pickled job with any number of
floats, which are its progress, and then with a result or a PlayerError.
"""

import logging
import pickle
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, BinaryIO

from player.base import processes
from player.base.problems import PlayerError
from player.base.progress import Progress, no_progress

_WATCHDOG_STEP_S = 0.25

_log = logging.getLogger(__name__)


class _DiedError(Exception):
    def __init__(self, exit_code: int | None) -> None:
        super().__init__(exit_code)
        self.exit_code = exit_code


class _Watchdog:
    """Kills a process that gives no sign of progress for `limit_s`."""

    def __init__(self, process: processes.Process, limit_s: float) -> None:
        self.has_killed = False
        self._process = process
        self._limit_s = limit_s
        self._has_progressed = threading.Event()
        self._is_stopped = threading.Event()
        threading.Thread(target=self._kill_when_stalled, name="watchdog", daemon=True).start()

    def note_progress(self) -> None:
        self._has_progressed.set()

    def stop(self) -> None:
        self._is_stopped.set()

    def _kill_when_stalled(self) -> None:
        """Waits until the watch is stopped, and kills the process if it shows no progress within the time limit."""
        # Steps are counted instead of reading a clock, so that time spent suspended or asleep does not count.
        silent_s = 0.0
        while not self._is_stopped.wait(_WATCHDOG_STEP_S):
            if self._has_progressed.is_set():
                self._has_progressed.clear()
                silent_s = 0.0
            else:
                silent_s += _WATCHDOG_STEP_S
            if silent_s >= self._limit_s:
                self.has_killed = True
                self._process.kill()
                return


class Worker:
    """Sends jobs to a child process that runs `module`. One thread asks; any thread may close it."""

    def __init__(self, module: str, name: str) -> None:
        """Starts no process yet. `name` is what messages call the process, such as "the aligner"."""
        self._module = module
        self._name = name
        self._process: processes.Process | None = None
        self._is_closed = False

    def start(self) -> processes.Process:
        """Returns the process, after starting one if none is running."""
        if self._process_has_ended():
            self._end()
        process = self._process
        if not process and not self._is_closed:
            try:
                process = processes.take(self._module)
            except OSError as error:
                raise PlayerError(f"{self._name} could not be started ({error.strerror})") from error
            self._process = process
        # Another thread may have closed it while it was starting.
        if not process or self._is_closed:
            self._end()
            raise PlayerError("the work was stopped")
        return process

    def ask(self, job: object, time_limit_s: float, progress: Progress = no_progress) -> Any:
        """Returns the job's result. If the process dies, a new one gets the job once more.

        Raises TimeoutError if `time_limit_s` passes with neither progress nor a result; such a job is not tried again.
        Raises PlayerError if the job fails or the second process dies too.
        """
        try:
            return self._attempt(job, time_limit_s, progress)
        except _DiedError as death:
            if not self._is_closed:
                _log.warning("%s ended with code %s, and is started again", self._name, death.exit_code)
        try:
            return self._attempt(job, time_limit_s, progress)
        except _DiedError as death:
            raise PlayerError(processes.second_death_message(self._name, death.exit_code)) from death

    def close(self) -> None:
        """Ends the process at once, even in the middle of a job. Later jobs are refused."""
        self._is_closed = True
        self._end()

    def _attempt(self, job: object, time_limit_s: float, progress: Progress) -> Any:
        """Gives the job to the process once, and returns its result. Raises _DiedError if the process dies."""
        process = self.start()
        assert process.stdin and process.stdout
        watchdog = _Watchdog(process, time_limit_s)
        try:
            pickle.dump(job, process.stdin)
            process.stdin.flush()
            while isinstance(answer := pickle.load(process.stdout), float):
                watchdog.note_progress()
                progress(answer)
        except processes.CHANNEL_FAULTS as error:
            exit_code = processes.exit_code(process)
            self._end()
            if watchdog.has_killed:
                raise TimeoutError from error
            raise _DiedError(exit_code) from error
        finally:
            watchdog.stop()
        if isinstance(answer, PlayerError):
            raise answer
        return answer

    def _process_has_ended(self) -> bool:
        process = self._process
        return process is not None and process.poll() is not None

    def _end(self) -> None:
        process = self._process
        self._process = None
        if process:
            processes.end(process)


def answer_jobs(channel: BinaryIO, do_job: Callable[[Any, Progress], object], name: str, task: str = "for it") -> None:
    """Answers a `Worker`'s jobs with what `do_job` returns or raises, until the parent closes the pipe.

    `channel` comes from `processes.become_child`. `name` is what messages call this process, and `task` completes the
    sentence "the computer has too little free memory …".
    """

    def send(message: object) -> None:
        pickle.dump(message, channel)
        channel.flush()

    with suppress(BrokenPipeError, EOFError), channel:
        while True:
            job = pickle.load(sys.stdin.buffer)
            try:
                answer: object = do_job(job, lambda share: send(float(share)))
            except PlayerError as error:
                answer = error
            except MemoryError:
                answer = PlayerError(f"the computer has too little free memory {task}")
            except Exception as error:  # one job's fault must not pass for a crash, or stop the rest
                answer = PlayerError(f"{name} met a fault of its own ({type(error).__name__}: {error})")
            send(answer)
            # A waiting process should not hold on to a large picture, or to a failed job's memory.
            del job, answer
