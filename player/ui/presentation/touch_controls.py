"""Large buttons for a presentation, which come when the pointer moves or the screen is touched."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from PySide6.QtCore import QEvent, QObject, QSize, Qt, QTimer
from PySide6.QtWidgets import QApplication, QFrame, QHBoxLayout, QMenu, QToolButton, QWidget

from player.base.clock import clock_text
from player.session.modes import Mode, Modes
from player.session.session import Session
from player.session.staff_visibility import StaffVisibility
from player.ui.common import theme
from player.ui.common.commands import Actions
from player.ui.common.widgets import menu_text
from player.ui.playback.staves_dialog import quick_choices
from player.ui.score.view import ScoreView

_STAYS_MS = 4000
_LEAST_BUTTON_PX = 64
_MOST_SECTIONS = 14
_SPEEDS = (0.5, 0.7, 0.8, 0.9, 1.0, 1.25)
_Choice = tuple[str, bool, Callable[[], object]]
"""A menu's text, its tick, and what it does."""


class TouchControls(QFrame):
    """The row of large buttons. It hides itself after a few idle seconds."""

    def __init__(
        self,
        window: QWidget,
        session: Session,
        staff_visibility: StaffVisibility,
        modes: Modes,
        score: ScoreView,
        actions: Actions,
    ) -> None:
        super().__init__(window)
        self.setObjectName("board")
        self._session = session
        self._staff_visibility = staff_visibility
        self._modes = modes
        self._score = score
        self._actions = actions
        self._row = QHBoxLayout(self)
        self.buttons: dict[str, QToolButton] = {}
        self._hiding = QTimer(self, singleShot=True, interval=_STAYS_MS)
        self._hiding.timeout.connect(self._hide_if_idle)
        for icon, text, command in (
            ("previous", "Back", "previous_section"),
            ("play", "Play", "play"),
            ("loop", "Loop", "loop"),
        ):
            self._add(icon, text).clicked.connect(actions[command].trigger)
        self.buttons["loop"].setCheckable(True)
        self._add_menu("speed", "Speed", self._speeds)
        self._add_menu("sections", "Sections", self._sections)
        self._add_menu("recording", "Recording", self._recordings)
        self._add_menu("staves", "Staves", self._staves)
        self._add("annotations", "Words").clicked.connect(actions["caption_words"].trigger)
        self._add("close", "End").clicked.connect(actions["present"].trigger)
        self.hide()
        score.viewport().installEventFilter(self)
        modes.changed.connect(self.hide)
        session.playing_changed.connect(self._show_state)
        session.playback_options_changed.connect(self._show_state)

    def _add(self, icon: str, text: str) -> QToolButton:
        """Adds a button and returns it. `buttons` has it under its icon's name."""
        button = self.buttons[icon] = QToolButton()
        button.setText(text)
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        button.pressed.connect(self._hiding.start)
        self._row.addWidget(button)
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
        """Shows on the buttons whether the music plays or loops, and at what speed."""
        playing = self._session.playing
        playback_options = self._session.playback_options
        if self.isVisible():
            self.buttons["play"].setIcon(theme.icon("pause" if playing else "play", size_px=48))
            self.buttons["play"].setText("Pause" if playing else "Play")
            self.buttons["loop"].setChecked(playback_options.loop_s is not None)
            self.buttons["speed"].setText("Speed" if playback_options.speed == 1 else f"{playback_options.speed:.0%}")

    def wake(self) -> None:
        """Shows the buttons at the bottom of the window for a few seconds."""
        self._hiding.start()
        if self.isVisible() and self.geometry().bottom() > self.window().height() - 8:
            return
        side_px = max(self.window().height() // 11, _LEAST_BUTTON_PX)
        font = self.font()
        font.setPixelSize(side_px // 5)
        for name, button in self.buttons.items():
            button.setFont(font)
            button.setIcon(theme.icon(name, size_px=48))
            button.setIconSize(QSize(side_px, side_px) * 0.45)
            button.setFixedSize(round(1.3 * side_px), side_px)
        edition = self._session.edition
        self.buttons["sections"].setVisible(bool(self._starts()))
        self.buttons["annotations"].setVisible(self._actions["caption_words"].isEnabled())
        self.buttons["recording"].setVisible(bool(edition and len(edition.choices) > 1))
        self.buttons["staves"].setVisible(not self._score.page.is_picture and len(self._staff_visibility.ensemble) > 1)
        self.adjustSize()
        self.move((self.window().width() - self.width()) // 2, self.window().height() - self.height() - 4)
        self.show()
        self.raise_()
        self._show_state()

    def _hide_if_idle(self) -> None:
        """Hides the buttons, or waits while a menu is open."""
        if QApplication.activePopupWidget():
            self._hiding.start()
        else:
            self.hide()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Shows the buttons when the score is pointed at or touched during a presentation."""
        is_pointing = event.type() in (QEvent.Type.MouseMove, QEvent.Type.MouseButtonRelease)
        if is_pointing and self._modes.is_in(Mode.PRESENTING):
            self.wake()
        return False

    def mousePressEvent(self, event: QEvent) -> None:
        """Swallows the press, so that it is not a click on the score underneath."""

    def mouseReleaseEvent(self, event: QEvent) -> None:
        """Swallows the release, so that it is not a click on the score underneath."""
