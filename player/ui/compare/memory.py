"""Brings back how a file's recordings were being compared. It is kept with the settings, not in the file."""

from player.project.edition import Edition
from player.session.compared_recordings import ComparedRecordings
from player.session.session import Session
from player.ui.common.control_values import read_choices, restore_choices
from player.ui.common.settings import Settings
from player.ui.compare.panel import ComparePanel
from player.ui.recordings.panel import RecordingsPanel

_TOPIC = "comparisons"


class ComparisonMemory:
    """Stores the choices of the Compare and Recordings panels for each file, and restores them when it is opened."""

    def __init__(
        self,
        session: Session,
        compared: ComparedRecordings,
        chart: ComparePanel,
        recordings_panel: RecordingsPanel,
        settings: Settings,
    ) -> None:
        self._session = session
        self._compared = compared
        self._chart = chart
        self._recordings_panel = recordings_panel
        self._settings = settings
        self._controls = {**chart.controls, "grouping": recordings_panel.grouping}
        self._usual = read_choices(self._controls)
        self._edition: Edition | None = None
        self._at_first: dict[str, object] = {}
        session.edition_changed.connect(self._change_file)

    def _state(self, edition: Edition) -> dict[str, object]:
        """Returns the present choices as plain values."""
        names = {timeline.recording_element(): timeline.key for timeline in edition.timelines}
        return read_choices(self._controls) | {
            "picked": [names[one] for one in self._compared.picked if one in names],
            "unticked": [name for one, name in names.items() if one in self._compared.unticked],
            "sorting": self._recordings_panel.sorting,
            "figure": dict(self._chart.figure_choices),
        }

    def keep(self) -> None:
        """Stores the choices for the open file, if they have changed since it was opened."""
        if self._edition and (state := self._state(self._edition)) != self._at_first:
            self._settings.remember(_TOPIC, self._edition.document.path, state)

    def _change_file(self) -> None:
        """Stores the choices for the file that was open, and restores those of the new one."""
        self.keep()
        self._edition = edition = self._session.edition
        if not edition:
            return
        state = self._settings.recall(_TOPIC, edition.document.path)
        recordings = {timeline.key: timeline.recording_element() for timeline in edition.timelines}
        picked, unticked = (
            [recordings[name] for name in map(str, names) if name in recordings] if isinstance(names, list) else []
            for names in (state.get("picked"), state.get("unticked"))
        )
        self._compared.start_with(picked, unticked)
        restore_choices(self._controls, self._usual | state)
        self._recordings_panel.sort_by(str(state.get("sorting", "")))
        figure = state.get("figure")
        self._chart.figure_choices.clear()
        self._chart.figure_choices.update(figure if isinstance(figure, dict) else {})
        self._at_first = self._state(edition)
