"""Builds the parts that compare performances."""

from PySide6.QtWidgets import QSplitter

from player.base.notifier import Notifier
from player.session.views import View
from player.ui.alignment.feature import AlignmentFeature
from player.ui.common.dock import LateDock
from player.ui.common.shared import SharedState
from player.ui.compare.memory import ComparisonMemory
from player.ui.compare.panel import ComparePanel
from player.ui.recordings.feature import RecordingsFeature

_WIDTH_FOR_LIST_PX = 1100


class ComparisonFeature:
    """The Compare view's chart with the list of recordings beside it, and the memory of each file's choices there."""

    def __init__(
        self, shared: SharedState, alignment: AlignmentFeature, recordings: RecordingsFeature, dock: LateDock
    ) -> None:
        session = shared.session
        compared = shared.compared_recordings
        self._views = shared.views
        self._window = shared.window
        self._wants_list: bool | None = None
        """Whether the user has asked for the list, or None if they have not said."""
        self._list = recordings.panel
        self._list_toggled: Notifier[()] = Notifier()
        export_menu = shared.actions.submenus["export"]
        other_exports = export_menu.actions()
        self.panel = ComparePanel(session, compared, alignment.commands, shared.jobs, shared.actions)
        # The panel's own exports head the menu, so any that were there already move to its end.
        export_menu.addActions(other_exports)
        both = QSplitter(childrenCollapsible=False)
        both.addWidget(self.panel)
        both.addWidget(self._list)
        self._list.hide()
        both.setStretchFactor(0, 1)
        self.dock = dock
        dock.fill(both)
        self.memory = ComparisonMemory(session, compared, self.panel, recordings.panel, shared.settings)
        shared.closing.connect(self.memory.keep)
        shared.views.changed.connect(self._view_changed)
        shared.actions.bind_switch("recordings", self._shows_list, self._toggle_list, self._list_toggled)

    def _shows_list(self) -> bool:
        return self._views.current is View.COMPARE and not self._list.isHidden()

    def _toggle_list(self) -> None:
        """Shows the list of recordings in the Compare view, or leaves its room to the chart."""
        self._wants_list = not self._shows_list()
        self._views.show(View.COMPARE)
        self._view_changed()

    def _view_changed(self) -> None:
        """Shows the list if the user has asked for it, or else if there is room for it beside the chart."""
        has_room = self._window.width() >= _WIDTH_FOR_LIST_PX
        self._list.setVisible(has_room if self._wants_list is None else self._wants_list)
        self._list_toggled.emit()
