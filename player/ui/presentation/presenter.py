"""Presentation mode: the same window, full screen, with everything that edits put away."""

import threading
from bisect import bisect_right
from functools import partial

from PySide6.QtCore import QByteArray, QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QActionGroup, QGuiApplication, QScreen
from PySide6.QtWidgets import QMenu

from player.mei.richtext import StyledText, TextStyle
from player.session.modes import Handlers, Mode
from player.session.options import Switch
from player.sync.cues import Cue
from player.sync.score_map import ScoreMap
from player.sync.verses import SungLine, sung_lines
from player.ui.common.dock import Dock
from player.ui.common.shared import SharedState
from player.ui.common.widgets import menu_text
from player.ui.panels.arrangement import bars_and_panels
from player.ui.presentation.caption_pages import Caption
from player.ui.presentation.captions import CaptionPanel
from player.ui.presentation.keep_awake import keep_awake
from player.ui.presentation.touch_controls import TouchControls
from player.ui.score.view import ScoreView

_MOST_LINES = 4
_MOST_ORCHESTRA_LINES = 2
"""The most lines of a caption on one page. An orchestra needs the height more."""
_MOST_CHAMBER_STAVES = 8
_OPTIONS: tuple[Switch, ...] = (
    "pause_at_annotations",
    "hide_annotations",
    "hide_highlight",
    "hide_score",
    "turn_pages",
    "caption_words",
)


def _types(cue: Cue) -> set[str]:
    """Returns the types of a cue's annotation. One without a type has the empty one."""
    return set(cue.annotation.type.split() or [""])


class Presenter(QObject):
    """Enters and leaves presentation mode, and shows annotations and the words of songs as captions."""

    def __init__(self, shared: SharedState, score: ScoreView, video: Dock, controls: TouchControls) -> None:
        window = shared.window
        session = shared.session
        modes = shared.modes
        actions = shared.actions
        super().__init__(window)
        self._window = window
        self._session = session
        self._score = score
        self._video = video
        self._controls = controls
        self._settings = shared.settings
        self._staff_visibility = shared.staff_visibility
        self._modes = modes
        self.captions = CaptionPanel(session)
        self.captions.hide()
        self.hidden_types: set[str] = set()
        self._asked_for: list[Cue] = []
        """The cues asked for by a click, for which the caption has been given room."""
        self._lines: tuple[ScoreMap, list[SungLine]] | None = None
        self._awake: threading.Event | None = None
        actions.bind_switch("present", lambda: self.active, self._toggle, modes.changed)
        for name in _OPTIONS:
            session.options.switched[name].connect(self._apply_options)
        actions.submenus["screen"].aboutToShow.connect(partial(self._list_screens, actions.submenus["screen"]))
        actions.submenus["types"].aboutToShow.connect(partial(self._list_types, actions.submenus["types"]))
        session.playhead.moved.connect(self._show_words)
        session.playhead.fired.connect(self._show_cue_caption)
        session.playhead.seeked.connect(self._clear_after_seek)
        session.options.switched["hide_annotations"].connect(self.captions.view.clear)
        self.captions.view.changed.connect(self._follow_caption)
        session.timeline_changed.connect(self._divide_screen)
        score.maker_changed.connect(self._divide_screen)
        session.playing_changed.connect(self.captions.update)
        session.playback_options_changed.connect(self.captions.update)
        window.installEventFilter(self)

    @property
    def active(self) -> bool:
        """Whether a presentation is running."""
        return self._modes.is_in(Mode.PRESENTING)

    def _is_on(self, option: Switch) -> bool:
        """Tells whether an option is on and a presentation is running."""
        return self.active and self._session.options.is_on(option)

    def _screen(self) -> QScreen:
        """Returns the screen to present on: the chosen one, or else one without the window, likely the projector."""
        screens = QGuiApplication.screens()
        own = self._window.screen()
        chosen = (screen for screen in screens if screen.name() == self._settings.text("present/screen"))
        return next(chosen, None) or next((screen for screen in screens if screen is not own), own)

    def start(self) -> None:
        """Starts presenting, unless it has started already."""
        if self.active:
            return
        window = self._window
        before = partial(self._put_back, window.saveGeometry(), window.saveState(), self._score.zoom.factor)
        self._modes.enter(Mode.PRESENTING, Handlers(before))
        # Before the window grows, or the zoom for the class would be remembered as the file's.
        self._score.set_presenting(True)
        for part in bars_and_panels(window):
            part.hide()
        self._video.setVisible(self._session.has_video)
        window.setGeometry(self._screen().geometry())
        window.showFullScreen()
        self._score.setFocus()
        self._awake = keep_awake()
        self._show_mode()
        for cue in self._session.playhead.cues_on_screen():
            self._show_unless_hidden(cue)

    def _toggle(self) -> None:
        if self.active:
            self._modes.leave(Mode.PRESENTING)
        else:
            self.start()

    def _put_back(self, geometry: QByteArray, layout: QByteArray, zoom: float) -> None:
        """Restores the window's size, layout and zoom when the presentation ends."""
        # First, or the window could not be as small again as it was.
        self.captions.hide()
        self._controls.put_away()
        self._window.showNormal()
        self._window.restoreGeometry(geometry)
        self._window.restoreState(layout)
        self._score.zoom.set(zoom, remember=False)
        if self._awake:
            self._awake.set()
        self._show_mode()

    def _show_mode(self) -> None:
        """Shows or hides the menu bar and the captions, as the mode needs."""
        self._window.menuBar().setVisible(not self.active)
        self._window.setAcceptDrops(not self.active)
        self._video.set_headed(not self.active)
        self.captions.setVisible(self.active)
        self._score.set_presenting(self.active)
        self.captions.view.clear()
        self._apply_options()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize and self.active:
            self._divide_screen()
        return False

    def _cues_to_show(self) -> list[Cue]:
        """Returns the cues that may come as captions."""
        timeline = self._session.timeline
        cues = timeline.cues if timeline and not self._is_on("hide_annotations") else []
        return [cue for cue in cues if cue.annotation.text]

    def _divide_screen(self) -> None:
        """Shares the screen between the score, the captions, the buttons and any video."""
        if not self.active:
            return
        self._controls.take_room()
        is_orchestra = len(self._staff_visibility.ensemble) > _MOST_CHAMBER_STAVES
        self.captions.fit(
            self._window.contentsRect().size(),
            self._cues_to_show() or self._asked_for,
            _MOST_ORCHESTRA_LINES if is_orchestra else _MOST_LINES,
            has_words=bool(self._sung_lines()),
            names_the_place=not self._is_on("hide_highlight"),
        )
        if self._video.isVisible():
            share = 0.95 if self._is_on("hide_score") else 0.38
            self._window.resizeDocks([self._video], [round(share * self._window.width())], Qt.Orientation.Horizontal)
        self._score.zoom.fill_height(self._window.height() - self.captions.height())

    def _apply_options(self) -> None:
        """Hides or shows the score, the highlight and the captions as the Present menu says."""
        self._score.set_display(
            hides_score=self._is_on("hide_score"),
            hides_highlight=self._is_on("hide_highlight"),
            hides_markers=self._is_on("hide_annotations"),
            turns_pages=self._session.options.is_on("turn_pages"),
        )
        self._show_words()
        self._divide_screen()

    def _sung_lines(self) -> list[SungLine]:
        """Returns the timed lines of the song's words, or none if they are not to be shown."""
        timeline = self._session.timeline
        if not timeline or not self._is_on("caption_words"):
            return []
        if not self._lines or self._lines[0] is not timeline.score_map:
            self._lines = timeline.score_map, sung_lines(timeline.score_map)
        return self._lines[1]

    def _show_words(self) -> None:
        """Shows the line that is sung at the playhead."""
        now_s = self._session.seconds + 1e-3
        lines = self._sung_lines()
        begun = lines[: bisect_right(lines, now_s, key=lambda line: line.begin_s)]
        words = begun[-1].words.strip() if begun and now_s < begun[-1].end_s else ""
        self.captions.view.set_words(((StyledText(words, TextStyle(italic=True)),),) if words else ())

    def _list_screens(self, menu: QMenu) -> None:
        """Fills the menu with the screens to present on, and ticks the present choice."""
        menu.clear()
        group = QActionGroup(menu)
        for screen in QGuiApplication.screens():
            text = menu_text(f"{screen.name() or 'Screen'} ({screen.size().width()} × {screen.size().height()})")
            action = menu.addAction(text, partial(self._move_to, screen.name()))
            action.setCheckable(True)
            action.setChecked(screen is (self._window.screen() if self.active else self._screen()))
            group.addAction(action)

    def _move_to(self, screen: str) -> None:
        """Stores the name of the screen to present on, and moves a running presentation there."""
        self._settings.set("present/screen", screen)
        if self.active:
            self._modes.leave(Mode.PRESENTING)
            self.start()

    def _list_types(self, menu: QMenu) -> None:
        """Fills the menu with a tick for each type of annotation that may be shown."""
        menu.clear()
        cues = self._session.timeline.cues if self._session.timeline else []
        for kind in sorted({word for cue in cues for word in _types(cue)}):
            action = menu.addAction(
                menu_text(kind) or "Without a topic", partial(self.hidden_types.symmetric_difference_update, {kind})
            )
            action.setCheckable(True)
            action.setChecked(kind not in self.hidden_types)
        if not cues:
            menu.addAction("No annotations").setEnabled(False)

    def _show_cue_caption(self, cue: Cue) -> None:
        """Shows the caption of a cue that playback has reached, while presenting, and pauses if that is wanted."""
        if self.active and self._show_unless_hidden(cue) and self._is_on("pause_at_annotations"):
            QTimer.singleShot(0, self, self._session.pause)

    def _show_unless_hidden(self, cue: Cue) -> bool:
        """Shows an annotation as a caption, unless it or its type is hidden. Returns whether it was shown."""
        if self._is_on("hide_annotations") or not cue.annotation.text or self.hidden_types >= _types(cue):
            return False
        self.captions.view.add(Caption(cue, self._marker_number(cue)))
        return True

    def show(self, cue: Cue) -> None:
        """Shows an annotation that the user has asked for, even a hidden one, for as long as it takes to read."""
        if cue.annotation.text:
            self.captions.view.add(Caption(cue, self._marker_number(cue), is_asked_for=True))

    def _marker_number(self, cue: Cue) -> int | None:
        timeline = self._session.timeline
        return timeline.analysis.marker_numbers.get(cue.annotation.element) if timeline else None

    def _clear_after_seek(self) -> None:
        """Removes the captions. One that was asked for stays if it will run out by itself, or if this is its bar."""
        session = self._session
        bar = session.position.bar if session.position else None
        asked_for = self.captions.view.asked_for
        self.captions.view.clear(
            but=[cue for cue in asked_for if session.playing or (cue.place and cue.place.bar == bar)]
        )

    def _follow_caption(self) -> None:
        """Marks the caption's notes in the score, and gives room to a caption that was asked for while it is shown."""
        view = self.captions.view
        self._score.mark_captioned(view.cues)
        if view.asked_for != self._asked_for:
            self._asked_for = view.asked_for
            if not self._cues_to_show():
                self._divide_screen()
