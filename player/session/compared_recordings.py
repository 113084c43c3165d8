"""Which of the recordings are compared, which are picked out, and in what order."""

from collections.abc import Iterable

from player.base.notifier import Notifier
from player.mei.xml import Element
from player.session.session import Session
from player.sync.timeline import Timeline


class ComparedRecordings:
    def __init__(self, session: Session) -> None:
        self.changed: Notifier[()] = Notifier()
        self._session = session
        self.unticked: set[Element] = set()
        self.picked: list[Element] = []
        self._order: list[Element] = []

    def start_with(self, picked: Iterable[Element], unticked: Iterable[Element]) -> None:
        self.picked, self.unticked, self._order = list(picked), set(unticked), []
        self.changed.emit()

    @property
    def ticked(self) -> list[Timeline]:
        ranks = {recording: rank for rank, recording in enumerate(self._order)}
        timelines = self._session.edition.timelines if self._session.edition else []
        own = (timeline for timeline in timelines if timeline.recording_element() not in self.unticked)
        return sorted(own, key=lambda timeline: ranks.get(timeline.recording_element(), len(ranks)))

    def tick(self, recordings: Iterable[Element], is_on: bool) -> None:
        self.unticked = self.unticked - set(recordings) if is_on else self.unticked | set(recordings)
        self.changed.emit()

    def pick(self, recording: Element, is_on: bool) -> None:
        self.picked = [one for one in self.picked if one is not recording]
        if is_on:
            self.picked.append(recording)
            self.unticked.discard(recording)
        self.changed.emit()

    def arrange(self, recordings: list[Element]) -> None:
        if recordings != self._order:
            self._order = recordings
            self.changed.emit()
