"""The buttons of a presentation, which are large enough for a finger."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QFrame, QMenu, QToolButton, QWidget

from player.base.clock import clock_text
from player.session.options import Switch
from player.session.session import Session
from player.session.staff_visibility import StaffVisibility
from player.ui.common import theme
from player.ui.common.commands import Actions
from player.ui.common.widgets import menu_text
from player.ui.playback.staves_dialog import quick_choices
from player.ui.score.view import ScoreView

LEAST_BUTTON_PX = 44
_MARGIN_PX = 4
_GROUP_GAP_PX = 8
_MOST_SECTIONS = 14
_SPEEDS = (0.5, 0.7, 0.8, 0.9, 1.0, 1.25)
_SWITCHES: dict[Switch, tuple[str, str, str]] = {
    "hide_annotations": ("hide-annotations", "Hide\nannotations", "Show\nannotations"),
    "hide_highlight": ("hide-highlight", "Hide bar\nand form", "Show bar\nand form"),
    "hide_score": ("hide-score", "Hide\nscore", "Show\nscore"),
}
"""The icon of each switch that has a button, and its text while it is off and while it is on."""
_Choice = tuple[str, bool, Callable[[], object]]
"""A menu's text, its tick, and what it does."""


class TouchControls(QFrame):
    """The column of buttons at the right edge of a presentation.

    It has room of its own, so it covers nothing, and it takes none of the height that an orchestra needs.
    """

    def __init__(
        self, window: QWidget, session: Session, staff_visibility: StaffVisibility, score: ScoreView, actions: Actions
    ) -> None:
        super().__init__(window)
        self.setObjectName("board")
        self.setAccessibleName("Presentation buttons")
        self._session = session
        self._staff_visibility = staff_visibility
        self._score = score
        self._actions = actions
        self.buttons: dict[str, QToolButton] = {}
        self._add_command("previous", "Rewind", "previous_section")
        self._add_command("play", "Play", "play")
        self._add_command("loop", "Loop", "loop").setCheckable(True)
        self._add_menu("speed", "Speed", self._speeds)
        self._add_menu("sections", "Sections", self._sections)
        self._add_menu("recording", "Recording", self._recordings)
        self._add_menu("staves", "Staves", self._staves)
        self._add("listening-test", "Listening\ntest").clicked.connect(self._toggle_listening_test)
        self.buttons["listening-test"].setToolTip("Hide the score, the annotations, the form and the bar, all at once")
        for switch, (icon, text, _) in _SWITCHES.items():
            self._add_command(icon, text, switch).setCheckable(True)
            session.options.switched[switch].connect(self._show_state)
        more = self._add("options", "More")
        more.setMenu(actions.submenus["present_menu"])
        more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self._add_command("close", "Exit", "present")
        self.hide()
        session.playing_changed.connect(self._show_state)
        session.playback_options_changed.connect(self._show_state)

    def _add(self, icon: str, text: str) -> QToolButton:
        """Adds a button and returns it. `buttons` has it under its icon's name."""
        button = self.buttons[icon] = QToolButton(self)
        button.setText(text)
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        return button

    def _add_command(self, icon: str, text: str, command: str) -> QToolButton:
        button = self._add(icon, text)
        button.setToolTip(self._actions[command].toolTip())
        button.clicked.connect(self._actions[command].trigger)
        # A command may refuse, and its button must then not stay down.
        button.clicked.connect(self._show_state)
        return button

    def _add_menu(self, icon: str, text: str, choices: Callable[[], Iterable[_Choice]]) -> None:
        """Adds a button with a menu, which is filled from `choices` each time that it opens."""
        button = self._add(icon, text)
        menu = QMenu(button)

        def fill() -> None:
            menu.clear()
            menu.setFont(button.font())
            for name, is_ticked, choose in choices():
                action = menu.addAction(menu_text(name[:60]), choose)
                action.setCheckable(True)
                action.setChecked(is_ticked)

        menu.aboutToShow.connect(fill)
        menu.aboutToHide.connect(lambda: button.setAttribute(Qt.WidgetAttribute.WA_UnderMouse, False))
        button.setMenu(menu)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)

    @property
    def _hides_all(self) -> bool:
        return all(map(self._session.options.is_on, _SWITCHES))

    def _toggle_listening_test(self) -> None:
        """Hides all that could give an answer away, or shows it all again."""
        is_to_hide = not self._hides_all
        for switch in _SWITCHES:
            if self._session.options.is_on(switch) != is_to_hide:
                self._session.options.toggle(switch)

    def _speeds(self) -> Iterator[_Choice]:
        """Returns the entries of the Speed menu."""
        session = self._session
        return (
            (f"{s:.0%}", s == session.playback_options.speed, partial(session.set_playback_options, speed=s))
            for s in _SPEEDS
        )

    def _starts(self) -> list[tuple[float, str]]:
        """Returns the time and name of each movement, and of the sections down to the level that a menu can hold."""
        timeline = self._session.timeline
        if not timeline:
            return []
        lanes = sorted(band.lane for band in timeline.sections)
        deepest = max(lanes[_MOST_SECTIONS] - 1, lanes[0]) if len(lanes) > _MOST_SECTIONS else max(lanes, default=0)
        named = [(band.begin_s, band.label) for band in timeline.sections if band.lane <= deepest]
        score = timeline.score_map.score
        runs = timeline.score_map.movement_runs if len(score.movements) > 1 else []
        return sorted(
            [(run.begin_s, score.movement_name(run.movement)) for run in runs] + named, key=lambda start: start[0]
        )

    def _sections(self) -> Iterator[_Choice]:
        """Returns the entries of the Sections menu, with the current one ticked."""
        starts = self._starts()
        now_s = max((seconds for seconds, _ in starts if seconds <= self._session.seconds + 1e-3), default=None)
        return ((f"{clock_text(s)}  {name}", s == now_s, partial(self._session.seek, s)) for s, name in starts)

    def _recordings(self) -> Iterator[_Choice]:
        """Returns the entries of the Recording menu."""
        session = self._session
        choices = session.edition.choices if session.edition else []
        return ((one.name, one is session.timeline, partial(session.switch_to, one)) for one in choices)

    def _staves(self) -> Iterator[_Choice]:
        """Yields the entries of the Staves menu."""
        staff_visibility = self._staff_visibility
        shown = set(staff_visibility.ensemble) - staff_visibility.choice.hidden
        for name, staves in quick_choices(staff_visibility.ensemble).items():
            yield name, set(staves) == shown, partial(staff_visibility.show_only, staves)
        yield "Choose…", False, self._actions["staves"].trigger

    def _show_state(self) -> None:
        """Shows on the buttons whether the music plays or loops, at what speed, and which switches are on."""
        playing = self._session.playing
        playback_options = self._session.playback_options
        if not self.isHidden():
            self.buttons["play"].setIcon(theme.icon("pause" if playing else "play", size_px=48))
            self.buttons["play"].setText("Pause" if playing else "Play")
            self.buttons["loop"].setChecked(playback_options.loop_s is not None)
            self.buttons["speed"].setText("Speed" if playback_options.speed == 1 else f"{playback_options.speed:.0%}")
            self.buttons["listening-test"].setText("Show all" if self._hides_all else "Listening\ntest")
            for switch, (icon, text_while_off, text_while_on) in _SWITCHES.items():
                is_on = self._session.options.is_on(switch)
                self.buttons[icon].setChecked(is_on)
                self.buttons[icon].setText(text_while_on if is_on else text_while_off)

    def _usable(self) -> list[str]:
        """Returns the names of the buttons that can do something for this piece."""
        edition = self._session.edition
        has_annotations = bool(self._session.timeline and self._session.timeline.cues)
        is_usable = {
            "sections": bool(self._starts()),
            "recording": bool(edition and len(edition.choices) > 1),
            "staves": not self._score.page.is_picture and len(self._staff_visibility.ensemble) > 1,
            "hide-annotations": has_annotations,
        }
        return [name for name in self.buttons if is_usable.get(name, True)]

    def take_room(self) -> None:
        """Shows the buttons at the window's right edge, and keeps the rest of the window clear of them."""
        window = self.window()
        names = self._usable()
        font = self.font()
        font.setPixelSize(max(window.height() // 68, 11))
        metrics = QFontMetrics(font)
        words = (line for button in self.buttons.values() for line in button.text().splitlines())
        width_px = max(LEAST_BUTTON_PX, *(metrics.horizontalAdvance(line) + 10 for line in words))
        room_px = window.height() - 4 * _MARGIN_PX - 2 * _GROUP_GAP_PX
        columns = math.ceil(len(names) / max(room_px // LEAST_BUTTON_PX, 1))
        rows = math.ceil(len(names) / columns)
        height_px = min(room_px // rows, max(window.height() // 12, LEAST_BUTTON_PX))
        icon_px = min(max(height_px - 2 * metrics.height() - 6, 14), 2 * font.pixelSize())
        for name, button in self.buttons.items():
            button.setVisible(name in names)
            button.setFont(font)
            button.setIcon(theme.icon(name, size_px=48))
            button.setIconSize(QSize(icon_px, icon_px))
            # Qt would leave the icon at the top, as near to the text above as to its own.
            content_px = icon_px + len(button.text().splitlines()) * metrics.height() + 6
            button.setStyleSheet(f"QToolButton {{ padding: {max(height_px - content_px, 0) // 2}px 0; }}")
        # The switches stand apart from playing above them, and from More and Exit at the bottom.
        spare_px = (room_px - rows * height_px) // 2 + _GROUP_GAP_PX
        for column in range(columns):
            top = _MARGIN_PX
            for name in names[column * rows : (column + 1) * rows]:
                if name in ("listening-test", "options"):
                    top += spare_px
                self.buttons[name].setGeometry(_MARGIN_PX + column * width_px, top, width_px, height_px)
                top += height_px
        whole_px = columns * width_px + 2 * _MARGIN_PX
        self.setGeometry(window.width() - whole_px - _MARGIN_PX, _MARGIN_PX, whole_px, window.height() - 2 * _MARGIN_PX)
        window.setContentsMargins(0, 0, whole_px + 2 * _MARGIN_PX, 0)
        self.show()
        self._show_state()

    def put_away(self) -> None:
        """Hides the buttons, and gives their room back."""
        self.hide()
        self.window().setContentsMargins(0, 0, 0, 0)
