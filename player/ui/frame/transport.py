"""The bar at the bottom of the window: the buttons for playing, the time and the bar, the speed and the volume."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QMenu, QSizePolicy, QSlider, QVBoxLayout, QWidget, QWidgetAction

from player.base.clock import clock_text
from player.base.wording import nth_time
from player.session.session import Session
from player.sync.score_map import Position
from player.sync.timeline import Band, Timeline
from player.ui.common import theme
from player.ui.common.appearance import Appearance
from player.ui.common.button_bar import ButtonBar
from player.ui.common.commands import Actions
from player.ui.common.widgets import ElidedLabel, Label, set_tooltip_and_name, tool_button
from player.ui.playback.sound_commands import SPEEDS, VOLUME_STEP_PERCENT

_WIDTH_FOR_ALL_BUTTONS_PX = 940


def _certainty(timeline: Timeline, position: Position | None) -> tuple[str, str]:
    """Returns a word and its explanation if there is something to say about the time of the sounding bar."""
    if not timeline.recording or not position:
        return "", ""
    if timeline.doubted[position.number]:
        return "doubtful", "This bar may not begin where it is shown. Press D to check it."
    if not position.anchored:
        return "estimated", "Where this bar begins is worked out from the bars around it. Align finds it exactly."
    if timeline.table and timeline.table.origins.any() and timeline.checked[position.number]:
        return "checked", "A person has set or accepted where this bar begins."
    return "", ""


def _place_text(timeline: Timeline, position: Position | None, seconds: float) -> str:
    """Returns the name of the sounding bar and its pass, or says why there is none."""
    score_map = timeline.score_map
    if not position:
        if not score_map.passes:
            return "Not aligned yet" if score_map.score.bars else ""
        return "Before the music" if seconds < score_map.passes[0].begin_s else "No bar here"
    parts = []
    if score_map.score.bars[position.bar].measured:
        parts.append(f"Bar {score_map.score.bar_label(position.bar)}")
    if len(passes := score_map.passes_of(position.bar)) > 1:
        parts.append(nth_time(passes.index(position.number) + 1))
    return " · ".join(parts)


class Transport(ButtonBar):
    """The bar under the score. Its middle holds the slim timeline, or else the names of the sounding sections."""

    def __init__(self, session: Session, actions: Actions, appearance: Appearance) -> None:
        super().__init__("transport")
        self._session = session
        self._play = actions["play"]
        self._shown: object = None
        self._time_text = ""
        self._buttons = {}
        self.add_space(6)
        for name in ("to_start", "previous_bar", "play", "next_bar", "loop"):
            self._buttons[name] = self.add_button(actions[name])
            self._buttons[name].setObjectName(name)
        self.clock = Label(role="heading", scale=1.15)
        self.clock.setAccessibleName("Position")
        self._length = Label(role="muted", scale=0.92)
        self.place = ElidedLabel("muted", 0.92)
        self.certainty = Label(role="badge", scale=0.8)
        self._readout = self._make_readout()
        self.addWidget(self._readout)
        self.sections = ElidedLabel("muted")
        self.middle = QWidget()
        self.sections.setMinimumHeight(42)
        self.middle.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        row = QHBoxLayout(self.middle)
        row.setContentsMargins(0, 2, 0, 3)
        row.addWidget(self.sections)
        self.addWidget(self.middle)
        self.speed = self._make_speed_box()
        self.add_space(6)
        self._speed_name = self.addWidget(Label("Speed", "muted", 0.92))
        self.addWidget(self.speed)
        self.volume = QSlider(Qt.Orientation.Vertical)
        self._speaker = tool_button("Volume")
        self._set_up_volume()
        self.addWidget(self._speaker)
        self.add_space(4)
        session.timeline_changed.connect(self._reload)
        session.edited.connect(self._reload)
        session.playhead.moved.connect(self._show_playhead_position)
        session.playing_changed.connect(self._restyle)
        session.playing_changed.connect(self._show_playhead_position)
        session.playback_options_changed.connect(self._show_speed)
        appearance.changed.connect(self._restyle)
        self._show_speed()
        self._restyle()

    def _make_readout(self) -> QWidget:
        """Returns the two lines that say the time and the bar."""
        readout = QWidget()
        column = QVBoxLayout(readout)
        column.setContentsMargins(8, 0, 0, 0)
        column.setSpacing(0)
        times = QHBoxLayout()
        times.setSpacing(4)
        times.addWidget(self.clock)
        times.addWidget(self._length, 1)
        times.addWidget(self.certainty, 0, Qt.AlignmentFlag.AlignVCenter)
        column.addStretch()
        column.addLayout(times)
        column.addWidget(self.place)
        column.addStretch()
        return readout

    def _make_speed_box(self) -> QComboBox:
        box = QComboBox()
        for speed in SPEEDS:
            box.addItem(f"{speed:.0%}", speed)
        box.setFixedWidth(box.fontMetrics().horizontalAdvance("200%") + 34)
        box.view().setMinimumWidth(84)
        box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        box.setMaxVisibleItems(len(SPEEDS))
        set_tooltip_and_name(box, "Speed, at the same pitch ([ and ])")
        box.activated.connect(lambda index: self._session.set_playback_options(speed=SPEEDS[index]))
        return box

    def _set_up_volume(self) -> None:
        """Puts the slider for the volume into a menu on the loudspeaker button."""
        options = self._session.options
        self.volume.setMaximum(100)
        self.volume.setSingleStep(VOLUME_STEP_PERCENT)
        self.volume.setFixedSize(34, 130)
        self.volume.setValue(options.volume_percent)
        set_tooltip_and_name(self.volume, "Volume")
        self.volume.valueChanged.connect(options.set_volume)
        options.volume_changed.connect(lambda: self.volume.setValue(options.volume_percent))
        options.volume_changed.connect(self._restyle)
        menu = QMenu(self._speaker)
        holder = QWidgetAction(menu)
        holder.setDefaultWidget(self.volume)
        menu.addAction(holder)
        self._speaker.setMenu(menu)
        self._speaker.setPopupMode(self._speaker.ToolButtonPopupMode.InstantPopup)
        self._speaker.setFocusPolicy(Qt.FocusPolicy.TabFocus)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Leaves the room of the less needed buttons to the timeline, in a narrow window."""
        super().resizeEvent(event)
        is_wide = self.width() >= _WIDTH_FOR_ALL_BUTTONS_PX
        self._speed_name.setVisible(is_wide)
        for name in ("previous_bar", "next_bar"):
            # Hiding the button would hide its command from the menu too, and switch off its key.
            self._buttons[name].setMaximumWidth(100 if is_wide else 0)

    def _show_speed(self) -> None:
        if (index := self.speed.findData(self._session.playback_options.speed)) >= 0:
            self.speed.setCurrentIndex(index)

    def _restyle(self) -> None:
        """Sets the icons for the current theme, for playing or pausing, and for a volume that is turned right down."""
        look = theme.current()
        percent = self._session.options.volume_percent
        self._play.setIcon(theme.icon("pause" if self._session.playing else "play", look.on_accent))
        self._speaker.setIcon(theme.icon("volume", look.muted if percent else look.error))
        self._speaker.setToolTip(f"Volume: {percent} %")

    def _reload(self) -> None:
        """Shows the recording's length, and makes room for all that may be said of it, so that nothing jumps."""
        timeline = self._session.timeline
        end_s = timeline.end_s if timeline else 0.0
        self._length.setText(f"/ {clock_text(end_s)}")
        clock_px = self.clock.fontMetrics().horizontalAdvance(f"{clock_text(end_s)}.0") + 4
        badge_px = self.certainty.fontMetrics().horizontalAdvance("estimated") + 30
        # With its height fixed too, a new time or bar does not make Qt lay out the whole window again.
        first_line_px = max(self.clock.sizeHint().height(), self.certainty.sizeHint().height())
        height_px = first_line_px + self.place.sizeHint().height()
        self._readout.setFixedSize(clock_px + self._length.sizeHint().width() + badge_px, height_px)

    def _show_playhead_position(self) -> None:
        """Shows the time, the bar and the sections at the playhead, and how certain that bar's time is."""
        timeline = self._session.timeline
        position = self._session.position
        seconds = self._session.seconds
        if not timeline:
            return
        if (time_text := clock_text(seconds, 0 if self._session.playing else 1)) != self._time_text:
            self._time_text = time_text
            self.clock.setText(time_text)
        here = timeline.sections_at(seconds)
        where = (position.number, position.anchored) if position else timeline.score_map.index_at(seconds)
        if (shown := (timeline, where, here)) == self._shown:
            return
        self._shown = shown
        self.place.setText(_place_text(timeline, position, seconds))
        about = [band.clip.description for band in here if isinstance(band, Band) and band.clip.description][-1:]
        self.sections.setText(" · ".join(filter(None, [" › ".join(b.label for b in here if b.label), *about])))
        word, explanation = _certainty(timeline, position)
        self.certainty.setText(word)
        self.certainty.setToolTip(explanation)
        self.certainty.setVisible(bool(word))
