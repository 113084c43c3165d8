"""Which of the recordings are compared, which are picked out, and in what order."""

from collections.abc import Iterable

from player.base.notifier import Notifier
from player.mei.xml import Element
from player.session.session import Session
from player.sync.timeline import Timeline


class ComparedRecordings:
    """The user's choice of recordings for the charts. Each is known by its `recording` element."""

    def __init__(self, session: Session) -> None:
        self.changed: Notifier[()] = Notifier()
        self._session = session
        self.unticked: set[Element] = set()
        """The recordings that are left out of the comparison."""
        self.picked: list[Element] = []
        """The recordings that are made to stand out, in the order in which they were picked."""
        self._order: list[Element] = []

    def start_with(self, picked: Iterable[Element], unticked: Iterable[Element]) -> None:
        """Replaces the whole choice, as for another file, and goes back to the order of the file."""
        self.picked = list(picked)
        self.unticked = set(unticked)
        self._order = []
        self.changed.emit()

    @property
    def ticked(self) -> list[Timeline]:
        """The timelines that are compared, in the arranged order."""
        ranks = {recording: rank for rank, recording in enumerate(self._order)}
        timelines = self._session.edition.timelines if self._session.edition else []
        ticked = (timeline for timeline in timelines if timeline.recording_element() not in self.unticked)
        return sorted(ticked, key=lambda timeline: ranks.get(timeline.recording_element(), len(ranks)))

    def tick(self, recordings: Iterable[Element], is_on: bool) -> None:
        """Takes recordings into the comparison, or leaves them out of it."""
        self.unticked = self.unticked - set(recordings) if is_on else self.unticked | set(recordings)
        self.changed.emit()

    def pick(self, recording: Element, is_on: bool) -> None:
        """Makes a recording stand out, which also ticks it, or stops doing so."""
        self.picked = [one for one in self.picked if one is not recording]
        if is_on:
            self.picked.append(recording)
            self.unticked.discard(recording)
        self.changed.emit()

    def arrange(self, recordings: list[Element]) -> None:
        """Sets the order of the recordings. Those that are not named come last."""
        if recordings != self._order:
            self._order = recordings
            self.changed.emit()
