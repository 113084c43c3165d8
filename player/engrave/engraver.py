"""Runs the engraver in a child process, with a time limit and a second try after a crash."""

import logging
import threading
from collections.abc import Sequence
from concurrent import futures
from contextlib import closing, suppress
from pathlib import Path

from player.base import processes
from player.base.problems import PlayerError
from player.base.progress import Progress
from player.base.worker import Worker
from player.engrave.systems import (
    AS_ENCODED,
    TIME_LIMIT_S,
    EngravedMeasures,
    EngravedMovement,
    EngravingOptions,
    EngravingOrder,
    ReadingOrder,
)

_PROGRESS_STEP_S = 0.1
_LARGEST_GUESS_BYTES = 100_000_000

_log = logging.getLogger(__name__)


def likely_mei(path: Path) -> bytes | None:
    """Returns the bytes of a file that is named like MEI, or None if it is not or cannot simply be read."""
    with suppress(OSError):
        if path.suffix.lower() == ".mei" and path.is_file() and path.stat().st_size <= _LARGEST_GUESS_BYTES:
            return path.read_bytes()
    return None


class Engraver:
    """The parent's side of an engraver's process. Any thread may use it, and orders take turns."""

    def __init__(self) -> None:
        self._worker = Worker(processes.ENGRAVER, "Verovio")
        self._turn = threading.Lock()

    def read(self, path: Path) -> None:
        """Has the process read an MEI file that is about to be engraved. Its faults are reported only then."""
        if data := likely_mei(path):
            with self._turn, suppress(PlayerError, TimeoutError):
                self._worker.ask(ReadingOrder(data, 0), TIME_LIMIT_S)

    def engrave(self, order: EngravingOrder, tries_whole: bool = True) -> Sequence[EngravedMeasures]:
        """Returns the systems that an order asks for, or raises a PlayerError that says why there are none.

        With `tries_whole`, a batch that fails is followed by the whole movement, in case the cutting was at fault.
        """
        try:
            with self._turn:
                engraved: list[EngravedMeasures] = self._worker.ask(order, TIME_LIMIT_S)
        except TimeoutError as error:
            raise PlayerError(f"Verovio did not finish within {TIME_LIMIT_S:.0f} s") from error
        except PlayerError as error:
            if not (order.batch and tries_whole):
                raise
            _log.info("a batch of movement %d was not engraved: %s", order.movement + 1, error)
            return self.engrave(order._replace(batch=None))
        return engraved

    def close(self) -> None:
        """Ends the process, even in the middle of an order. Later orders are refused."""
        self._worker.close()


def engrave_whole(
    data: bytes,
    part: int,
    movement_count: int,
    width: float,
    progress: Progress,
    with_title: bool = True,
    options: EngravingOptions = AS_ENCODED,
) -> list[EngravedMovement]:
    """Engraves every movement of an MEI file, and returns them in order. Blocks until it is done."""
    results = []
    # The work is in a thread, so that `progress` can cancel it while Verovio is silent.
    with futures.ThreadPoolExecutor(1) as thread, closing(Engraver()) as engraver:
        for movement in range(movement_count):
            order = EngravingOrder(data, part, movement, width, options, with_title=with_title)
            future = thread.submit(engraver.engrave, order)
            while futures.wait([future], _PROGRESS_STEP_S).not_done:
                progress(movement / movement_count)
            try:
                results.append(EngravedMovement(movement, future.result()[0].systems))
            except PlayerError as error:
                results.append(EngravedMovement(movement, [], fault=str(error)))
    return results


def engrave_excerpt(mei: str, width: float, options: EngravingOptions, progress: Progress) -> EngravedMovement:
    """Engraves a document that `standalone` has made. Blocks until it is done."""
    left_to_do = EngravingOptions(
        shows_resting=options.shows_resting, semitones=options.semitones, chord_room=options.chord_room
    )
    return engrave_whole(mei.encode(), 0, 1, width, progress, False, left_to_do)[0]
