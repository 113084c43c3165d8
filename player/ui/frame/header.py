"""The header above the score: what is open, the three views, and the buttons Present and Share."""

import re

from PySide6.QtCore import QEvent, QObject, QSize, Qt
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QComboBox, QFrame, QHBoxLayout, QLayout, QMenu, QSizePolicy, QToolButton, QWidget

from player.mei.recording_pitch import transposition_text
from player.session.session import Session
from player.ui.common import theme
from player.ui.common.appearance import Appearance
from player.ui.common.button_bar import ButtonBar
from player.ui.common.commands import Actions
from player.ui.common.widgets import ElidedLabel, set_tooltip_and_name, stack_vertically, tool_button, tooltip

_WIDTH_FOR_ZOOM_PX = 1120
_WIDTH_FOR_WORDS_PX = 940
_WIDTH_FOR_CENTRING_PX = 1240
_Style = Qt.ToolButtonStyle


def _numbered_movement_name(name: str, index: int) -> str:
    """Returns a movement's name with its number in front, unless it begins with one."""
    return name if re.match(r"(Movement )?([IVX]+|\d+)\b", name) else f"{index + 1}. {name}"


def _choice_box(name: str, most_px: int) -> QComboBox:
    box = QComboBox()
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
    box.setMinimumWidth(90)
    box.setMaximumWidth(most_px)
    box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    set_tooltip_and_name(box, name)
    return box


def _fill(box: QComboBox, entries: list[tuple[str, str]]) -> None:
    """Fills a combo box with pairs of a name and a description. It is hidden if there is nothing to choose."""
    box.setVisible(len(entries) > 1)
    if box.property("entries") != (state := repr(entries)):
        box.setProperty("entries", state)
        box.clear()
        for index, (name, about) in enumerate(entries):
            box.addItem(name)
            box.setItemData(index, tooltip(name, about), Qt.ItemDataRole.ToolTipRole)
        box.view().setMinimumWidth(min(box.view().sizeHintForColumn(0) + 24, 520))


def _button(action: QAction, style: Qt.ToolButtonStyle = _Style.ToolButtonIconOnly) -> QToolButton:
    button = tool_button(action.text(), 18)
    button.setDefaultAction(action)
    button.setToolButtonStyle(style)
    button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return button


def _view_button(action: QAction) -> QToolButton:
    """Returns a part of the switch of views. Unlike the command's key, a second click does not leave the view."""

    def show_view() -> None:
        if not action.isChecked():
            action.trigger()

    button = tool_button(action.text())
    button.setText(action.text())
    button.setToolTip(action.toolTip())
    button.setCheckable(True)
    button.setAutoExclusive(True)
    button.setChecked(action.isChecked())
    button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    button.clicked.connect(show_view)
    action.toggled.connect(button.setChecked)
    return button


def _menu_button(name: str, menu: QMenu) -> QToolButton:
    button = tool_button(name, 18)
    button.setMenu(menu)
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return button


def _row(holder: QWidget, spacing_px: int) -> QHBoxLayout:
    row = QHBoxLayout(holder)
    row.setContentsMargins(0, 0, 0, 0)
    row.setSpacing(spacing_px)
    return row


class Header(ButtonBar):
    """The bar above the score. It shows a control only while that has something to do."""

    def __init__(self, session: Session, actions: Actions, appearance: Appearance) -> None:
        super().__init__("header")
        self._session = session
        self._actions = actions
        self._title = ElidedLabel("heading", 1.08)
        self.subtitle = ElidedLabel("muted", 0.85)
        self.movements = _choice_box("Movement", 200)
        self.recordings = _choice_box("Recording", 220)
        self.add_recording = _button(actions["add_recording"], _Style.ToolButtonTextOnly)
        self.add_recording.setObjectName("framed")
        self.problems = _button(actions["problems"], _Style.ToolButtonTextBesideIcon)
        self.correct_bars = _button(actions["correct_bars"], _Style.ToolButtonTextBesideIcon)
        self._zoom = [_button(actions[name]) for name in ("zoom_out", "zoom_in")]
        self.options = _menu_button("What the score shows", QMenu(self))
        self.present = _button(actions["present"])
        self.share = _menu_button("Share", actions.submenus["share"])
        self.share.setText("Share")
        self.share.setToolTip("Make a listening guide, a handout, a music example or a copy to send")
        self.views = {name: _view_button(actions[name]) for name in ("listen", "timeline", "compare")}
        self._sides = self._lay_out()
        self.options.menu().aboutToShow.connect(self._list_options)
        self.recordings.activated.connect(self._choose_recording)
        session.timeline_changed.connect(self._reload)
        session.edited.connect(self._reload)
        session.playhead.moved.connect(self._show_movement)
        session.playhead.pitch_offset_changed.connect(self._reload)
        session.options.switched["recording_key"].connect(self._reload)
        actions.context.changed.connect(self._show_useful_buttons)
        appearance.changed.connect(self._restyle)
        self._restyle()
        self._show_useful_buttons()

    def _lay_out(self) -> tuple[QWidget, QWidget]:
        """Puts the switch of views in the middle, and returns what stands to its left and to its right."""
        left = QWidget()
        row = _row(left, 6)
        self._names = stack_vertically(self._title, self.subtitle, stretched=self._title)
        self._names.setCursor(Qt.CursorShape.PointingHandCursor)
        self._names.installEventFilter(self)
        row.addWidget(self._names, 1)
        for control in (self.movements, self.problems, self.correct_bars):
            row.addWidget(control)
        row.addStretch()
        switch = QFrame()
        switch.setObjectName("views")
        switch.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        row = _row(switch, 0)
        row.setContentsMargins(2, 2, 2, 2)
        for button in self.views.values():
            row.addWidget(button)
        right = QWidget()
        row = _row(right, 2)
        row.addStretch()
        row.addWidget(self.recordings)
        row.addWidget(self.add_recording)
        row.addSpacing(8)
        for button in (*self._zoom, self.options):
            row.addWidget(button)
        for button in (self.present, self.share):
            button.setObjectName("framed")
            row.addSpacing(5)
            row.addWidget(button)
        holder = QWidget()
        # A toolbar would move the whole row into its overflow menu, rather than let it shrink.
        holder.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._row = _row(holder, 14)
        self._row.setContentsMargins(11, 1, 10, 3)
        self._row.setSizeConstraint(QLayout.SizeConstraint.SetNoConstraint)
        self._row.addWidget(left, 1)
        self._row.addWidget(switch)
        self._row.addWidget(right, 1)
        self.addWidget(holder)
        return left, right

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Lets the title and the composer be changed with a click on them."""
        if event.type() == QEvent.Type.MouseButtonPress:
            self._actions["title"].trigger()
            return True
        return False

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Leaves out what a narrow window has no room for."""
        super().resizeEvent(event)
        for button in self._zoom:
            button.setVisible(self.width() >= _WIDTH_FOR_ZOOM_PX)
        has_words = self.width() >= _WIDTH_FOR_WORDS_PX
        for button in (self.present, self.share, self.correct_bars):
            button.setToolButtonStyle(_Style.ToolButtonTextBesideIcon if has_words else _Style.ToolButtonIconOnly)
        self._row.setStretchFactor(self._sides[1], 1 if self.width() >= _WIDTH_FOR_CENTRING_PX else 0)

    def _restyle(self) -> None:
        self.options.setIcon(theme.icon("options"))
        self.share.setIcon(theme.icon("share"))

    def _show_useful_buttons(self) -> None:
        context = self._actions.context
        self.problems.setVisible(context.problem_count > 0)
        self.correct_bars.setVisible(context.shown_pages is not None)

    def _list_options(self) -> None:
        """Fills the menu of options with those that apply to the open file."""
        menu = self.options.menu()
        menu.clear()
        for names in (
            ("zoom_in", "zoom_out", "fit"),
            ("staves", "one_line", "recording_key", "show_pages", "systems_only"),
            ("annotations",),
        ):
            menu.addActions([self._actions[name] for name in names if self._actions[name].isEnabled()])
            menu.addSeparator()
        menu.addAction(self._actions.submenus["layers"].menuAction())

    def _show_movement(self) -> None:
        """Shows the movement at the playhead in its combo box, unless the user has that open."""
        edition = self._session.edition
        position = self._session.position
        if edition and position and len(edition.score.movements) > 1 and not self.movements.view().isVisible():
            self.movements.setCurrentIndex(edition.score.bars[position.bar].movement)

    def _choose_recording(self, index: int) -> None:
        if edition := self._session.edition:
            self._session.switch_to(edition.choices[index])

    def _reload(self) -> None:
        """Shows the open file's title, movements and recordings."""
        edition = self._session.edition
        timeline = self._session.timeline
        if not edition or not timeline:
            return
        score = edition.score
        names = (_numbered_movement_name(score.movement_name(one.index), one.index) for one in score.movements)
        _fill(self.movements, [(name, "") for name in names])
        self._show_movement()
        self._title.setText(edition.title)
        description = timeline.recording.description if timeline.recording else ""
        key = transposition_text(self._session.playhead.cents, bool(score.lyrics))
        is_transposed = key and self._session.options.is_on("recording_key")
        about_it = edition.composer, f"{key}, and shown so" if is_transposed else key, description
        self.subtitle.setText(" · ".join(filter(None, about_it)) or edition.document.path.name)
        self._names.setMaximumWidth(max(self._title.sizeHint().width(), self.subtitle.sizeHint().width()) + 14)
        choices = [(one.name, one.recording.description if one.recording else "") for one in edition.choices]
        _fill(self.recordings, choices)
        self.add_recording.setVisible(not edition.timelines)
        self.recordings.setCurrentIndex(self._session.choice)
