"""The engraver's child process, which runs Verovio. It answers each `EngravingOrder` with a list of `EngravedMeasures`.

It keeps the file that it has read last, since most orders ask for a few more systems of that.
"""

import faulthandler
import gc
from pathlib import Path

from player.base.processes import become_child
from player.base.progress import Progress
from player.base.worker import answer_jobs
from player.engrave.context import MovementCutter
from player.engrave.systems import MUSIC_FONT, TIME_LIMIT_S, EngravedMeasures, EngravingOrder, ReadingOrder
from player.engrave.toolkit import new_toolkit
from player.engrave.typesetter import Typesetter
from player.mei.document import Document
from player.score.structure import scores


class _OpenFile:
    """A file that has been read, with a cutter for each movement that has needed one."""

    def __init__(self, data: bytes, part: int) -> None:
        self.document = Document(data, Path(), part=part)
        self.movements = scores(self.document)
        self._cutters: dict[int, MovementCutter] = {}

    def cutter(self, movement: int) -> MovementCutter:
        if movement not in self._cutters:
            self._cutters[movement] = MovementCutter(self.document, self.movements[movement])
        return self._cutters[movement]


class _Engraver:
    def __init__(self) -> None:
        # Loading its fonts takes a while, which a process that is kept waiting has to spare.
        self._toolkit = new_toolkit({"font": MUSIC_FONT})
        self._file: _OpenFile | None = None

    def answer(self, order: EngravingOrder | ReadingOrder, progress: Progress) -> list[EngravedMeasures]:
        def still_at_work() -> None:
            # This timer runs without the GIL, so it ends a hung engraver even if the window has gone.
            faulthandler.dump_traceback_later(2 * TIME_LIMIT_S, exit=True)
            progress(0.0)

        still_at_work()
        try:
            file = self._open(order.data, order.part)
            if isinstance(order, ReadingOrder):
                if file.movements:
                    file.cutter(0)
                return []
            score = file.movements[order.movement]
            return Typesetter(self._toolkit, file.document, score, order, still_at_work).engrave(
                file.cutter(order.movement)
            )
        finally:
            faulthandler.cancel_dump_traceback_later()

    def _open(self, data: bytes, part: int) -> _OpenFile:
        known = self._file
        if known and known.document.source.data == data and known.document.part == part:
            return known
        self._file = None
        # A file's many objects live long and make no cycles, so collecting them would be wasted.
        gc.disable()
        try:
            self._file = _OpenFile(data, part)
        finally:
            gc.freeze()
            gc.enable()
        return self._file


def main() -> None:
    channel = become_child()
    answer_jobs(channel, _Engraver().answer, "the engraver", "to engrave it")


if __name__ == "__main__":
    main()
