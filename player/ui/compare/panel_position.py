"""Where the Compare panel stands: in the timeline's place, or in the score's."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMainWindow, QWidget

from player.base.notifier import Notifier
from player.session.modes import Mode, Modes
from player.session.session import Session
from player.ui.common.commands import Actions
from player.ui.common.dock import Dock
from player.ui.frame.workspace import Workspace

_HEIGHT_SHARE = 0.42


class ChartPlace:
    """Shows, hides and enlarges the Compare panel."""

    def __init__(
        self,
        panel: QWidget,
        docks: dict[str, Dock],
        workspace: Workspace,
        session: Session,
        modes: Modes,
        actions: Actions,
    ) -> None:
        self._panel = panel
        self._docks = docks
        self._workspace = workspace
        self._session = session
        self._modes = modes
        self._actions = actions
        self.is_large = False
        self._timeline_px = 0
        self._changed: Notifier[()] = Notifier()
        actions.bind_switch("compare", lambda: self.is_shown, lambda: self.show(not self.is_shown), self._changed)
        actions.bind_switch("large_chart", lambda: self.is_large, self._toggle_large, self._changed)
        actions.bind({"timeline": self._make_way})
        docks["compare"].toggleViewAction().toggled.connect(lambda _: self._changed.emit())
        session.edition_changed.connect(self.shrink)
        modes.changed.connect(self._mode_changed)

    @property
    def is_shown(self) -> bool:
        return self.is_large or not self._docks["compare"].isHidden()

    def show(self, is_shown: bool) -> None:
        """Shows the chart and the list of recordings instead of the timeline, or the other way round.

        There is not enough height for both the chart and the timeline.
        """
        self.shrink()
        timeline = self._docks["timeline"]
        if timeline.isVisible():
            self._timeline_px = timeline.height()
        timeline.setVisible(not is_shown)
        self._docks["compare"].setVisible(is_shown)
        if is_shown:
            self._set_height("compare", round(_HEIGHT_SHARE * self._panel.window().height()))
        else:
            self._restore_timeline()
        has_several = bool(self._session.edition and len(self._session.edition.timelines) > 1)
        if self._actions["recordings"].isChecked() != (is_shown and has_several):
            self._actions["recordings"].trigger()
        self._changed.emit()

    def _set_height(self, name: str, height_px: int) -> None:
        window = self._panel.window()
        assert isinstance(window, QMainWindow)
        window.resizeDocks([self._docks[name]], [height_px], Qt.Orientation.Vertical)

    def _restore_timeline(self) -> None:
        """Gives the timeline its former height. It would otherwise keep the chart's, at the score's cost."""
        self._set_height("timeline", self._timeline_px or self._docks["timeline"].sizeHint().height())

    def _make_way(self) -> None:
        """Closes the chart, if it is shown, and brings back the timeline."""
        if self.is_shown:
            self.shrink()
            self._docks["compare"].hide()
            self._docks["timeline"].show()
            self._restore_timeline()

    def _toggle_large(self) -> None:
        """Makes the comparison cover the workspace, or shrinks it again."""
        if self.is_large:
            self.shrink()
            return
        if not self.is_shown:
            self.show(True)
        self.is_large = True
        self._docks["compare"].hide()
        self._workspace.cover(self._panel)
        self._changed.emit()

    def shrink(self) -> None:
        """Moves the large chart from the score's place back into its dock."""
        if self.is_large:
            self.is_large = False
            self._workspace.uncover(self._panel)
            self._docks["compare"].setWidget(self._panel)
            self._panel.show()
            self._docks["compare"].setVisible(not self._modes.is_in(Mode.PRESENTING))
            self._changed.emit()

    def _mode_changed(self) -> None:
        if self._modes.is_in(Mode.REVIEWING) or self._modes.is_in(Mode.CORRECTING):
            self._make_way()
        elif self._modes.is_in(Mode.PRESENTING):
            self.shrink()
