"""What the three views show, and where the panels stand."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from player.base.notifier import Notifier
from player.session.modes import Mode
from player.session.views import View
from player.ui.common.dock import Dock
from player.ui.common.shared import SharedState
from player.ui.frame.transport import Transport
from player.ui.frame.workspace import Workspace
from player.ui.margin.panel import WIDTH_PX as MARGIN_WIDTH_PX
from player.ui.timeline.feature import TimelineFeature

_VIEW_COMMANDS = {"listen": View.LISTEN, "timeline": View.EDIT, "compare": View.COMPARE}
_LOWER_PANELS = {View.EDIT: "timeline", View.COMPARE: "compare"}
_BELOW = tuple(_LOWER_PANELS.values())
# Low enough for all of them to fit a small screen at 200 % scale.
_LEAST_SIDE_SIZE_PX = 190, 40
_STRIP_HEIGHT_PX = 64
_ANY_HEIGHT_PX = 100_000
_CHART_SHARE = 0.42
_MOST_MARGIN_SHARE = 0.3


class ViewLayout:
    """Shows the panels of the present view. Nothing else shows or hides the timeline, the chart or the margin.

    There is one timeline widget. In Listen it lies in the transport bar as a slim strip, and in Edit in its own panel.
    """

    def __init__(
        self,
        shared: SharedState,
        docks: dict[str, Dock],
        workspace: Workspace,
        transport: Transport,
        timeline: TimelineFeature,
    ) -> None:
        self._shared = shared
        self._views = shared.views
        self._docks = docks
        self._workspace = workspace
        self._transport = transport
        self._timeline = timeline
        self._chart: QWidget = docks["compare"].widget()
        self.is_chart_large = False
        self.wants_margin = True
        self._changed: Notifier[()] = Notifier()
        self._sizes_px = {"annotations": MARGIN_WIDTH_PX}
        """The height of each lower panel, and the width of the margin, when it was last hidden."""
        self._add_docks()
        self._bind_commands()
        self._views.changed.connect(self._view_changed)
        shared.modes.changed.connect(self._mode_changed)
        shared.actions.context.changed.connect(self._show_margin)
        shared.session.edition_changed.connect(self._edition_changed)
        workspace.panels_restored.connect(self._apply)

    def _add_docks(self) -> None:
        window = self._shared.window
        for name, dock in self._docks.items():
            if name in _BELOW:
                window.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, dock)
            else:
                window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, dock)
                dock.widget().setMinimumSize(*_LEAST_SIDE_SIZE_PX)
            dock.setVisible(name == "annotations")

    def _bind_commands(self) -> None:
        actions = self._shared.actions
        views = self._views
        for name, view in _VIEW_COMMANDS.items():
            actions.bind_switch(name, partial(views.is_in, view), partial(views.toggle, view), views.changed)
        actions.bind_switch("annotations", lambda: self.wants_margin, self._toggle_margin, self._changed)
        actions.bind_switch("large_chart", lambda: self.is_chart_large, self._toggle_large_chart, self._changed)
        for name in ("video", "problems"):
            actions[name].triggered.connect(self._docks[name].toggleViewAction().trigger)
            self._docks[name].toggleViewAction().toggled.connect(actions[name].setChecked)
        actions.bind({"problems": self._give_problems_room})

    def restore(self) -> None:
        """Takes up the size, the layout and the view that the user left the window with."""
        settings = self._shared.settings
        was_margin_shown = self._restore_layout()
        self.wants_margin = settings.text("window/margin", "yes" if was_margin_shown else "no") == "yes"
        self._sizes_px["annotations"] = round(settings.number("window/margin_px", MARGIN_WIDTH_PX, 0, 2000))
        if settings.text("window/view") == View.EDIT.value:
            self._views.show(View.EDIT)
        self._docks["annotations"].hide()
        self._apply()
        self._workspace.show_screen()

    def _restore_layout(self) -> bool:
        """Restores the stored layout, and tells whether the user had left the annotations open in it.

        Releases before the three views kept that choice only there. They also hid the annotations by themselves for as
        long as a panel named "recordings" was open, so a stand-in for that panel finds out whether it was.
        """
        window = self._shared.window
        stand_in = Dock("recordings", "", QWidget(), headed=False)
        window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, stand_in)
        stand_in.hide()
        self._workspace.restore_layout(self._shared.settings)
        was_shown = not (self._docks["annotations"].isHidden() and stand_in.isHidden())
        window.removeDockWidget(stand_in)
        stand_in.setParent(None)
        return was_shown

    def remember(self) -> None:
        self._set_chart_large(False)
        self._note_sizes()
        settings = self._shared.settings
        settings.set("window/view", self._views.current.value)
        settings.set("window/margin", "yes" if self.wants_margin else "no")
        settings.set("window/margin_px", self._sizes_px["annotations"])
        self._workspace.remember(settings)

    @property
    def _shows_panels(self) -> bool:
        return self._workspace.shows_panels and not self._shared.modes.is_in(Mode.PRESENTING)

    def _note_sizes(self) -> None:
        for name in _BELOW:
            if self._docks[name].isVisible():
                self._sizes_px[name] = self._docks[name].height()
        if self._docks["annotations"].isVisible():
            self._sizes_px["annotations"] = self._docks["annotations"].width()

    def _view_changed(self) -> None:
        if self._views.current is not View.EDIT:
            self._shared.modes.leave(Mode.TAPPING, Mode.REVIEWING, Mode.LINKING)
        if self._views.current is not View.COMPARE:
            self._set_chart_large(False)
        timeline = self._timeline.view
        had_focus = timeline.hasFocus() or timeline.label_editor.hasFocus()
        if had_focus:
            # This also stores a label that is being typed. Qt would hand the keys to whatever control comes next.
            self._workspace.focus_score()
        self._apply()
        if had_focus and timeline.isVisible():
            timeline.setFocus()

    def _mode_changed(self) -> None:
        """Opens the view that a mode needs."""
        modes = self._shared.modes
        if modes.is_in(Mode.TAPPING) or modes.is_in(Mode.REVIEWING):
            self._views.show(View.EDIT)
        elif modes.is_in(Mode.CORRECTING) and self._views.current is View.COMPARE:
            self._views.show(View.LISTEN)
        elif modes.is_in(Mode.PRESENTING) or modes.is_in(Mode.TYPING):
            self._set_chart_large(False)
        self._apply()

    def _edition_changed(self) -> None:
        """Shows the score of a new file, or the whole timeline if it has no score."""
        self._set_chart_large(False)
        edition = self._shared.session.edition
        if edition and not edition.score.bars and not edition.facsimiles:
            self._views.show(View.EDIT)
        self._apply()

    def _apply(self) -> None:
        """Shows the panels of the present view, each at the size that it had, and hides the others."""
        view = self._views.current
        self._note_sizes()
        self._place_timeline(is_slim=view is View.LISTEN)
        first_heights_px = {
            "timeline": self._docks["timeline"].sizeHint().height(),
            "compare": round(_CHART_SHARE * self._shared.window.height()),
        }
        wanted = _LOWER_PANELS.get(view) if self._shows_panels and not self.is_chart_large else None
        for name in _BELOW:
            if name != wanted:
                self._docks[name].hide()
        if wanted and self._docks[wanted].isHidden():
            self._show_at_size(wanted, self._sizes_px.get(wanted, first_heights_px[wanted]), Qt.Orientation.Vertical)
        self._show_margin()
        self._changed.emit()

    def _place_timeline(self, is_slim: bool) -> None:
        view = self._timeline.view
        holder = self._transport.middle if is_slim else self._timeline.view_holder
        layout = holder.layout()
        assert layout is not None
        if view.parentWidget() is not holder:
            view.setMaximumHeight(_STRIP_HEIGHT_PX if is_slim else _ANY_HEIGHT_PX)
            view.set_slim(is_slim)
            if is_slim:
                view.setMinimumHeight(_STRIP_HEIGHT_PX)
            layout.addWidget(view)
            view.show()
        self._transport.sections.setVisible(not is_slim)

    def _show_margin(self) -> None:
        """Shows the margin if the user wants it and it has something to show."""
        dock = self._docks["annotations"]
        has_any = self._shared.actions.context.annotation_count > 0
        is_shown = self._shows_panels and self.wants_margin and has_any and not self.is_chart_large
        if not is_shown:
            self._note_sizes()
            dock.hide()
        elif dock.isHidden():
            most_px = round(_MOST_MARGIN_SHARE * self._shared.window.width())
            self._show_at_size("annotations", min(self._sizes_px["annotations"], most_px), Qt.Orientation.Horizontal)

    def _show_at_size(self, name: str, size_px: int, direction: Qt.Orientation) -> None:
        window = self._shared.window
        self._docks[name].show()
        window.resizeDocks([self._docks[name]], [size_px], direction)
        # At once, or its old size would be noted as the user's choice.
        if layout := window.layout():
            layout.activate()

    def _toggle_margin(self) -> None:
        self.wants_margin = not self.wants_margin
        self._apply()

    def _give_problems_room(self) -> None:
        docks = [self._docks["annotations"], self._docks["problems"]]
        self._shared.window.resizeDocks(docks, [100, 200], Qt.Orientation.Vertical)

    def _toggle_large_chart(self) -> None:
        modes = self._shared.modes
        # A form, and the bars that are being corrected, would be out of sight under the chart.
        modes.keep_typed_text()
        if modes.is_in(Mode.TYPING):
            modes.escape()
        modes.leave(Mode.CORRECTING)
        self._views.show(View.COMPARE)
        self._set_chart_large(not self.is_chart_large)
        self._apply()

    def _set_chart_large(self, is_large: bool) -> None:
        """Moves the chart into the score's place, or back into its panel."""
        if is_large == self.is_chart_large:
            return
        self._note_sizes()
        self.is_chart_large = is_large
        if is_large:
            self._workspace.cover(self._chart)
        else:
            self._workspace.uncover(self._chart)
            self._docks["compare"].setWidget(self._chart)
            self._chart.show()
