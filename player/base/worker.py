"""A child process that does one job after another, and is started again if it dies."""

import logging
import pickle
import threading
from typing import Any

from player.base import processes
from player.base.problems import PlayerError
from player.base.progress import Progress, no_progress

_log = logging.getLogger(__name__)


class _DiedError(Exception):
    def __init__(self, exit_code: int | None) -> None:
        super().__init__(exit_code)
        self.exit_code = exit_code


class Worker:
    """Sends pickled jobs to the process that runs `module`. One thread asks; any thread may close it.

    The process answers each job with any number of floats, which are its progress, and then a result or a PlayerError.
    """

    def __init__(self, module: str, name: str) -> None:
        """`name` is what messages call the process, such as "the aligner"."""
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

    def ask(self, job: object, progress: Progress = no_progress, time_limit_s: float | None = None) -> Any:
        """Returns the job's result. If the process dies, a new one gets the job once more.

        Raises TimeoutError past the time limit, and PlayerError if the job fails or the second process dies too.
        """
        try:
            return self._attempt(job, progress, time_limit_s)
        except _DiedError as death:
            if not self._is_closed:
                _log.warning("%s ended with code %s, and is started again", self._name, death.exit_code)
        try:
            return self._attempt(job, progress, time_limit_s)
        except _DiedError as death:
            raise PlayerError(processes.second_death_message(self._name, death.exit_code)) from death

    def close(self) -> None:
        self._is_closed = True
        self._end()

    def _attempt(self, job: object, progress: Progress, time_limit_s: float | None) -> Any:
        process = self.start()
        assert process.stdin and process.stdout
        is_late = threading.Event()

        def give_up() -> None:
            is_late.set()
            process.kill()

        watchdog = threading.Timer(time_limit_s or 0.0, give_up)
        watchdog.daemon = True
        if time_limit_s is not None:
            watchdog.start()
        try:
            pickle.dump(job, process.stdin)
            process.stdin.flush()
            while isinstance(answer := pickle.load(process.stdout), float):
                progress(answer)
        except processes.CHANNEL_FAULTS as error:
            exit_code = processes.exit_code(process)
            self._end()
            if is_late.is_set():
                raise TimeoutError from error
            raise _DiedError(exit_code) from error
        finally:
            watchdog.cancel()
        if isinstance(answer, PlayerError):
            raise answer
        return answer

    def _process_has_ended(self) -> bool:
        process = self._process
        return process is not None and process.poll() is not None

    def _end(self) -> None:
        process, self._process = self._process, None
        if process:
            processes.end(process)
