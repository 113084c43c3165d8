"""Plans engraving and runs it in child processes, with a time limit and a second try after a crash."""

import logging
import pickle
import subprocess
import threading
from collections.abc import Callable, Container, Sequence
from contextlib import suppress
from typing import NamedTuple

from player.base import processes
from player.base.progress import Progress
from player.engrave.excerpt import standalone
from player.engrave.systems import AS_ENCODED, EngravedMovement, EngravingOptions, EngravingOrder, System
from player.mei.document import Document
from player.mei.xml import Element
from player.score.structure import scores

TIME_LIMIT_S = 60.0
# Verovio takes about 0.2 ms a note, so this much is on screen in a moment.
_PREVIEW_NOTES = 400
_PREVIEW_MIN_BARS = 3
# In a presentation the music goes on, and the preview must last until the whole movement is there.
_PRESENTED_PREVIEW_NOTES = 1200

_log = logging.getLogger(__name__)


class _Outcome(NamedTuple):
    """How one process ended."""

    left: EngravingOrder
    """What it has not engraved."""
    fault: str
    """What to tell the user if the first movement of `left` is given up."""
    has_died: bool = False


def plan_engraving(
    document: Document,
    width: float,
    bar_in_view: Element | None,
    done: Container[int] = (),
    options: EngravingOptions = AS_ENCODED,
    with_preview: bool = True,
) -> EngravingOrder:
    """Returns an order for the movements that are not `done`, the one in view first.

    If that one is long, the order begins with a quick preview of the bars in view.
    """
    movements = scores(document)
    around = [] if bar_in_view is None else [bar_in_view, *bar_in_view.iterancestors()]
    first = next((index for index, score in enumerate(movements) if score in around), 0)
    nearest_first = sorted(range(len(movements)), key=lambda index: (index < first, abs(index - first)))
    preview = None
    if with_preview and movements and first not in done:
        measures = list(movements[first].iter("measure"))
        notes = sum(1 for _ in movements[first].iter("note"))
        if notes > 4 * _PREVIEW_NOTES and measures:
            start = measures.index(bar_in_view) if bar_in_view in measures else 0
            wanted = _PRESENTED_PREVIEW_NOTES if options.screen_height else _PREVIEW_NOTES
            count = max(_PREVIEW_MIN_BARS, len(measures) * wanted // notes)
            preview = standalone(
                document, movements[first], first == start == 0, measures[start : start + count], options
            )
    return EngravingOrder(
        document.source.data,
        width,
        [index for index in nearest_first if index not in done],
        preview,
        TIME_LIMIT_S,
        document.part,
        options=options,
    )


class Engraver:
    """Runs one order. `deliver` is called from a thread of its own, with each movement or the reason it has none."""

    def __init__(
        self, order: EngravingOrder, deliver: Callable[[EngravedMovement], None], command: Sequence[str] = ()
    ) -> None:
        self._deliver = deliver
        self._command = command
        self._process: subprocess.Popen[bytes] | None = None
        self._cancelled = False
        self._lock = threading.Lock()
        self._thread = threading.Thread(target=self._work, args=(order,), name="engraver", daemon=True)
        self._thread.start()

    def cancel(self) -> None:
        with self._lock:
            self._cancelled = True
            if self._process:
                self._process.kill()

    def wait(self, timeout_s: float | None = None) -> bool:
        """Waits for the order to finish, and tells whether it has."""
        self._thread.join(timeout_s)
        return not self._thread.is_alive()

    def _work(self, order: EngravingOrder) -> None:
        """Runs processes until the order is done. A movement that kills two of them, or hangs one, is given up."""
        retried: set[int] = set()
        while order.movements and not self._cancelled:
            outcome = self._attempt(order)
            order = outcome.left
            if not order.movements or self._cancelled:
                return
            movement = order.movements[0]
            if outcome.has_died and movement not in retried:
                _log.warning("the engraver died on movement %d, and is started again", movement + 1)
                retried.add(movement)
            elif not order.preview:
                # Only the movement at fault is given up.
                self._deliver(EngravedMovement(movement, [], fault=outcome.fault))
                order = order._replace(movements=order.movements[1:])
            # The preview may have been the cause, and the whole movement does not need it.
            order = order._replace(preview=None)

    def _attempt(self, order: EngravingOrder) -> _Outcome:
        """Gives the order to one process, and delivers its results until it ends."""
        with self._lock:
            if self._cancelled:
                return _Outcome(order, "it was cancelled")
            try:
                process = processes.start(self._command) if self._command else processes.take(processes.ENGRAVER)
            except OSError as error:
                return _Outcome(order, f"the engraver could not be started ({error.strerror})")
            self._process = process
        assert process.stdin and process.stdout
        heard = threading.Event()
        hung = threading.Event()
        threading.Thread(target=_watch, args=(process, order.time_limit_s, heard, hung), daemon=True).start()
        systems: list[System] = []
        with suppress(OSError, EOFError, pickle.UnpicklingError), process:
            pickle.dump(order, process.stdin)
            process.stdin.close()
            while order.movements and not self._cancelled:
                message = pickle.load(process.stdout)
                heard.set()
                if message is None:
                    continue
                if isinstance(message, System):
                    systems.append(message)
                    continue
                if any(system.has_music for system in systems):
                    self._deliver(message._replace(systems=systems))
                elif not message.is_preview:
                    self._deliver(message._replace(fault="Verovio cannot read it"))
                movements_left = order.movements if message.is_preview else order.movements[1:]
                order = order._replace(preview=None, movements=movements_left)
                systems = []
            process.kill()
        exit_code = process.wait()
        heard.set()
        if hung.is_set():
            return _Outcome(order, f"Verovio did not finish within {order.time_limit_s:.0f} s")
        return _Outcome(order, processes.second_death_message("Verovio", exit_code), has_died=True)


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
    order = EngravingOrder(data, width, list(range(movement_count)), None, TIME_LIMIT_S, part, with_title, options)
    results: list[EngravedMovement] = []
    engraver = Engraver(order, results.append)
    try:
        while not engraver.wait(0.1):
            progress(len(results) / max(len(order.movements), 1))
    finally:
        engraver.cancel()
    return results


def engrave_excerpt(mei: str, width: float, options: EngravingOptions, progress: Progress) -> EngravedMovement:
    """Engraves a document that `standalone` has made. Blocks until it is done."""
    left_to_do = EngravingOptions(
        shows_resting=options.shows_resting, semitones=options.semitones, chord_room=options.chord_room
    )
    return engrave_whole(mei.encode(), 0, 1, width, progress, False, left_to_do)[0]


def _watch(process: subprocess.Popen[bytes], limit_s: float, heard: threading.Event, hung: threading.Event) -> None:
    """Kills the process and sets `hung` if `heard` is not set at least once in every `limit_s`."""
    while process.returncode is None:
        if not heard.wait(limit_s):
            hung.set()
            process.kill()
            return
        heard.clear()
