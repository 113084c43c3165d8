"""Which annotations have popped up, and for how long. The margin beside the score draws them."""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from player.mei.annotations import Annotation
from player.sync.cues import Cue, reading_time_s


@dataclass
class Popup:
    """An annotation that has popped up."""

    cue: Cue
    remaining_s: float


class Popups(QObject):
    """The annotations that have popped up, oldest first.

    Each stays for as long as it takes to read. It ages only while the music plays and the pointer is off it.
    """

    changed = Signal()
    pointed_changed = Signal()

    def __init__(self, parent: QObject, is_playing: Callable[[], bool]) -> None:
        super().__init__(parent)
        self._is_playing = is_playing
        self._is_suspended = False
        self.shown: list[Popup] = []
        self.pointed: Annotation | None = None
        """The annotation under the pointer in the margin, whether it has popped up or not."""
        self._aged_at_s: float | None = None
        """When time was last taken off the pop-ups. None while the clock stands still."""
        self._timer = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._close_expired)

    @property
    def cues(self) -> list[Cue]:
        return [popup.cue for popup in self.shown]

    @property
    def newest(self) -> list[Cue]:
        """The cue that popped up last, with any others of the same moment."""
        return [cue for cue in self.cues if cue.seconds == self.shown[-1].cue.seconds]

    def show(self, cue: Cue) -> None:
        """Pops an annotation up, or gives it more time if it is up already."""
        annotation = cue.annotation
        if self._is_suspended or not (annotation.text or annotation.label):
            return
        self._age()
        others = [popup for popup in self.shown if popup.cue.annotation.element is not annotation.element]
        # Those of one moment are read one after another.
        together = [popup for popup in others if popup.cue.seconds == cue.seconds]
        reading_s = reading_time_s(" ".join([annotation.text, *(popup.cue.annotation.text for popup in together)]))
        for popup in together:
            popup.remaining_s = reading_s
        self._keep([*others, Popup(cue, reading_s)])

    def point_at(self, annotation: Annotation | None) -> None:
        """Notes which annotation the pointer is on."""
        if annotation is not self.pointed:
            self._age()
            self.pointed = annotation
            self.start_or_stop_ageing()
            self.pointed_changed.emit()

    def start_or_stop_ageing(self) -> None:
        """Runs the clock only while there is a pop-up and the music plays, and sets the timer for the first to go."""
        self._age()
        self._aged_at_s = time.monotonic() if self.shown and self._is_playing() else None
        if self._aged_at_s is not None and (ageing := self._ageing()):
            self._timer.start(max(math.ceil(1000 * min(popup.remaining_s for popup in ageing)), 0))
        else:
            self._timer.stop()

    def set_suspended(self, suspended: bool) -> None:
        """Closes all pop-ups, and sets whether new cues are ignored."""
        self.clear()
        self._is_suspended = suspended

    def clear(self) -> None:
        self._keep([])

    def drop_outdated(self, annotations: Iterable[Annotation]) -> None:
        """Closes the pop-ups whose annotation is not among these, or has been reworded."""
        texts = {annotation.element: annotation.text for annotation in annotations}
        self._keep([one for one in self.shown if texts.get(one.cue.annotation.element) == one.cue.annotation.text])

    def _keep(self, popups: list[Popup]) -> None:
        has_changed = popups != self.shown
        self.shown = popups
        self.start_or_stop_ageing()
        if has_changed:
            self.changed.emit()

    def _ageing(self) -> list[Popup]:
        """Returns the pop-ups that the pointer is not on."""
        pointed = self.pointed.element if self.pointed else None
        return [popup for popup in self.shown if popup.cue.annotation.element is not pointed]

    def _age(self) -> None:
        """Takes the time that has passed off the pop-ups."""
        if self._aged_at_s is not None:
            now_s = time.monotonic()
            for popup in self._ageing():
                popup.remaining_s -= now_s - self._aged_at_s
            self._aged_at_s = now_s

    def _close_expired(self) -> None:
        self._age()
        self._keep([popup for popup in self.shown if popup.remaining_s > 0])
