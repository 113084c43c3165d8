"""The row above the timeline: the editing buttons that can be used now, and the exact values of what is selected."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QLayout, QMenu, QToolButton, QWidget

from player.session.modes import Modes
from player.session.selection import Selection
from player.session.session import Session
from player.session.views import Views
from player.ui.common import conditions, theme
from player.ui.common.commands import Actions, shortcut_text
from player.ui.common.conditions import Condition
from player.ui.common.widgets import tool_button, tooltip
from player.ui.timeline.inspector import Inspector
from player.ui.timeline.lanes import CLIP_EXPLAINED, POINT_EXPLAINED, SECTION_EXPLAINED

_HEIGHT_PX = 34
_MARGIN_PX = 8
_SPACING_PX = 2
_GAP_PX = 10


class _Tool(NamedTuple):
    """A button of the row."""

    text: str
    icon: str
    needs: Condition
    """When it is shown."""
    explanation: str = ""
    """Its tooltip, if that is not its command's."""


_MAKING = {
    "add_point": _Tool(
        "Point", "point", conditions.plays_a_recording, f"Add a point at the playhead. {POINT_EXPLAINED}"
    ),
    "clip": _Tool(
        "Clip",
        "clip",
        conditions.plays_a_recording,
        f"Make a clip of what is selected, or from the playhead on. {CLIP_EXPLAINED}",
    ),
    "add_clip": _Tool(
        "Section",
        "section",
        conditions.can_mark_music,
        f"Mark what is selected, or from the playhead on. {SECTION_EXPLAINED}",
    ),
    "annotate": _Tool(
        "Annotate", "annotate", conditions.has_file, "Write a text that appears when this place is played."
    ),
    "chords": _Tool("Chords", "chords", conditions.has_notes, "Type chord labels under the music."),
    "split": _Tool("Split", "split", conditions.has_sections, "Split the clip or section at the playhead in two."),
}
_TIMING = {
    "align": _Tool(
        "Align", "align", conditions.can_align, "Find out automatically when each bar is played in this recording."
    ),
    "tap_along": _Tool(
        "Tap along", "tap", conditions.has_recording_and_bars, "Set the bars yourself, by tapping as you listen."
    ),
    "options": _Tool("Options", "options", conditions.has_file, "Snapping, a click on each bar, and the spectrogram."),
}
# They come and go together, or one would slide under the pointer while the other is being clicked.
_HISTORY = {
    "undo": _Tool("Undo", "undo", conditions.has_history),
    "redo": _Tool("Redo", "redo", conditions.has_history),
}
_TOOLS = _MAKING | _TIMING | _HISTORY
_OWN = "clip", "options"
"""The buttons that are not in the table of commands."""


class _Fit(NamedTuple):
    """A way to lay out the row."""

    without_text: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()


_ICONS_AT_RIGHT = (*_HISTORY, *_TIMING)
# From the widest to the narrowest. What is left out makes room for the inspector, and is in the menus too.
_FITS = (
    _Fit(),
    _Fit(tuple(_HISTORY)),
    _Fit((*_HISTORY, "options")),
    _Fit(_ICONS_AT_RIGHT),
    _Fit(_ICONS_AT_RIGHT, tuple(_TIMING)),
    _Fit((*_ICONS_AT_RIGHT, "annotate", "chords", "split"), tuple(_TIMING)),
    _Fit(tuple(_TOOLS), tuple(_TIMING)),
    _Fit(tuple(_TOOLS), (*_TIMING, *_HISTORY)),
)


class Tools(QWidget):
    """The editing buttons and the inspector, side by side. Buttons lose their text as the room gets less."""

    clip_wanted = Signal()

    def __init__(self, session: Session, selection: Selection, modes: Modes, views: Views, actions: Actions) -> None:
        super().__init__()
        self.setObjectName("tools")
        self.setFixedHeight(_HEIGHT_PX)
        self._actions = actions
        self._fitted: object = None
        self.inspector = Inspector(session, selection, modes, views, actions)
        self.buttons = {name: self._make_button(name, tool) for name, tool in _TOOLS.items()}
        self.buttons["clip"].clicked.connect(self.clip_wanted)
        options = QMenu(self)
        options.addActions([actions[name] for name in ("snap", "clicks", "spectrogram")])
        self.buttons["options"].setMenu(options)
        self.buttons["options"].setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.buttons["options"].setStyleSheet("QToolButton::menu-indicator { image: none; width: 0; }")
        row = QHBoxLayout(self)
        row.setContentsMargins(_MARGIN_PX, 2, _MARGIN_PX, 0)
        row.setSpacing(_SPACING_PX)
        # The row gives way to the window's width, and never sets it.
        row.setSizeConstraint(QLayout.SizeConstraint.SetNoConstraint)
        for name in _MAKING:
            row.addWidget(self.buttons[name])
        row.addSpacing(_GAP_PX)
        row.addWidget(self.inspector, 1)
        row.addSpacing(_GAP_PX)
        for name in (*_TIMING, *_HISTORY):
            row.addWidget(self.buttons[name])
        actions.context.changed.connect(self._fit)
        modes.changed.connect(self._fit)
        self.inspector.changed.connect(self._fit)
        self.restyle()

    def _make_button(self, name: str, tool: _Tool) -> QToolButton:
        """Returns a button that never takes the keyboard focus, and that follows its command if it has one."""
        button = tool_button(tool.text, 18)
        button.setText(tool.text)
        button.setToolTip(tooltip(tool.explanation))
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        if name not in _OWN:
            action = self._actions[name]
            follow = _follower(button, action, tool.explanation)
            button.clicked.connect(action.trigger)
            # After a click too, since Qt has ticked the button even if the command refuses.
            button.clicked.connect(follow)
            action.changed.connect(follow)
            follow()
        return button

    def restyle(self) -> None:
        """Gives the buttons their icons in the colours of the current theme."""
        for name, button in self.buttons.items():
            button.setIcon(theme.icon(_TOOLS[name].icon))
        self._fitted = None
        self._fit()

    def minimumSizeHint(self) -> QSize:
        return QSize(200, _HEIGHT_PX)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _is_usable(self, name: str) -> bool:
        is_allowed = name in _OWN or name in _HISTORY or self._actions[name].isEnabled()
        return is_allowed and _TOOLS[name].needs(self._actions.context)

    def _fit(self) -> None:
        """Shows the buttons that can be used, in the widest way that leaves the inspector the room that it needs."""
        usable = [name for name in _TOOLS if self._is_usable(name)]
        needed_px = self.inspector.needed_px
        state = usable, needed_px, self.inspector.summary.text(), self.width()
        if state == self._fitted:
            return
        self._fitted = state
        for fit in _FITS:
            spare_px = self.width() - 2 * (_MARGIN_PX + _GAP_PX) - self._apply(fit, usable)
            if spare_px >= needed_px:
                break
        for name, button in self.buttons.items():
            button.setVisible(name in usable and name not in fit.left_out)
        self.inspector.fit_into(spare_px)

    def _apply(self, fit: _Fit, usable: list[str]) -> int:
        """Gives the buttons their texts or takes them away, and returns the width of those that are to be shown."""
        styles = Qt.ToolButtonStyle
        for name, button in self.buttons.items():
            has_text = name not in fit.without_text
            button.setToolButtonStyle(styles.ToolButtonTextBesideIcon if has_text else styles.ToolButtonIconOnly)
        return sum(self.buttons[name].sizeHint().width() + _SPACING_PX for name in usable if name not in fit.left_out)


def _follower(button: QToolButton, action: QAction, explanation: str) -> Callable[[], None]:
    """Returns a function that makes a button show the state of its command."""

    def follow() -> None:
        button.setEnabled(action.isEnabled())
        button.setCheckable(action.isCheckable())
        button.setChecked(action.isChecked())
        key = shortcut_text(action)
        button.setToolTip(tooltip(f"{button.text()} ({key})", explanation) if explanation else action.toolTip())

    return follow
