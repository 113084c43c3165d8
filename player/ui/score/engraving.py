"""Keeps the engraving of the open document in step with the view's width."""

from PySide6.QtCore import QObject, Signal

from player.engrave.engraver import Engraver, plan_job
from player.engrave.systems import Engraved
from player.mei.document import Document
from player.mei.xml import Element
from player.processes import ENGRAVER, keep_one_ready
from player.ui.background import Background


class Engraving(QObject):
    """The old engraving stays in `movements` until the new one replaces it, movement by movement."""

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.document: Document | None = None
        self.movements: dict[int, Engraved] = {}
        self.waiting: list[int] = []
        self._width = 0.0
        self._done: set[int] = set()
        self._engraver: Engraver | None = None
        self._background = Background(self)
        keep_one_ready(ENGRAVER)

    def set_document(self, document: Document | None) -> None:
        self.stop()
        self.document, self.movements, self._width = document, {}, 0.0
        self.changed.emit()

    def stop(self) -> None:
        self._background.forget()
        self.waiting = []
        if self._engraver:
            self._engraver.cancel()

    def fit(self, width: float, bar_in_view: Element | None) -> None:
        """`width` is in drawing units."""
        if abs(width - self._width) > 1:
            self._width = width
            # What failed once is not tried again at each resize.
            self._done = {index for index, result in self.movements.items() if result.fault}
            self.hurry(bar_in_view)

    def hurry(self, bar_in_view: Element | None) -> None:
        """Start again with what is left to do, this bar first."""
        self.stop()
        if self.document:
            job = plan_job(self.document, self._width, bar_in_view, self._done)
            self.waiting = list(job.movements)
            self._engraver = Engraver(job, self._background.relay(self._receive))

    def _receive(self, result: Engraved) -> None:
        self.movements[result.movement] = result
        if not result.is_preview:
            self._done.add(result.movement)
            self.waiting.remove(result.movement)
            keep_one_ready(ENGRAVER)
        self.changed.emit()
