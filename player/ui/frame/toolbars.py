"""The toolbars above and below the score: the header and the transport controls."""

import re

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QLabel, QSizePolicy, QSlider, QToolButton

from player.base.clock import clock_text
from player.base.wording import nth_time
from player.mei.recording_pitch import transposition_text
from player.session.session import Session
from player.sync.timeline import Band, Timeline
from player.ui.common import theme
from player.ui.common.appearance import Appearance
from player.ui.common.button_bar import ButtonBar
from player.ui.common.commands import Actions
from player.ui.common.widgets import ElidedLabel, Label, set_tooltip_and_name, tooltip
from player.ui.playback.sound_commands import SPEEDS, VOLUME_STEP_PERCENT


def _numbered_movement_name(name: str, index: int) -> str:
    """Returns a movement's name with its number in front, unless it begins with one."""
    return name if re.match(r"(Movement )?([IVX]+|\d+)\b", name) else f"{index + 1}. {name}"


def _fill(box: QComboBox, entries: list[tuple[str, str]]) -> None:
    """Fills a combo box with pairs of a name and a description, unless it has them already."""
    if box.property("entries") != (state := repr(entries)):
        box.setProperty("entries", state)
        box.clear()
        for index, (name, about) in enumerate(entries):
            box.addItem(name)
            box.setItemData(index, tooltip(name, about), Qt.ItemDataRole.ToolTipRole)


class Header(ButtonBar):
    """The toolbar above the score: the title, the choices of movement and recording, and buttons for the view."""

    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__("header")
        self._session = session
        self._title = ElidedLabel("heading", 1.25)
        self.subtitle = ElidedLabel("muted", 0.92)
        self.add_two_lines(self._title, self.subtitle, 2)
        self.movements = QComboBox()
        self.movements.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.movements.setMaximumWidth(220)
        self.movements.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        set_tooltip_and_name(self.movements, "Movement")
        self._movements_slot = self.addWidget(self.movements)
        self.recordings = QComboBox()
        self.recordings.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.recordings.setMaximumWidth(340)
        self.recordings.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        set_tooltip_and_name(self.recordings, "Recording")
        self.addWidget(self.recordings)
        self.addSeparator()
        for name in ("undo", "redo"):
            self.add_button(actions[name])
        self.addSeparator()
        for name in ("correct_bars", "show_pages", "staves"):
            self._add_while_enabled(actions[name])
        for name in ("zoom_out", "zoom_in", "fit"):
            self.add_button(actions[name])
        self.addSeparator()
        self.problems = self.add_button(actions["problems"])
        self.problems.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        for name in ("compare", "annotations", "present"):
            self.add_button(actions[name])
        self.recordings.activated.connect(self._choose)
        session.timeline_changed.connect(self._reload)
        session.edited.connect(self._reload)
        session.playhead.moved.connect(self._show_movement)
        session.playhead.pitch_offset_changed.connect(self._reload)
        session.options.switched["recording_key"].connect(self._reload)

    def _add_while_enabled(self, action: QAction) -> None:
        """Adds a button that is shown only while its command is enabled."""
        button = QToolButton()
        button.setDefaultAction(action)
        button.setIconSize(self.iconSize())
        button.setAccessibleName(action.text())
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        slot = self.addWidget(button)
        slot.setVisible(False)
        action.enabledChanged.connect(slot.setVisible)

    def _show_movement(self) -> None:
        """Shows the movement at the playhead in its combo box, unless the user has that open."""
        edition = self._session.edition
        position = self._session.position
        if edition and position and not self.movements.view().isVisible():
            self.movements.setCurrentIndex(edition.score.bars[position.bar].movement)

    def _choices(self) -> list[Timeline]:
        """Returns what can be heard: the recordings, and the score as written."""
        edition = self._session.edition
        return edition.choices if edition else []

    def _choose(self, index: int) -> None:
        """Switches to the recording in this row of the combo box."""
        self._session.switch_to(self._choices()[index])

    def _reload(self) -> None:
        """Shows the open file's title, movements and recordings."""
        edition = self._session.edition
        timeline = self._session.timeline
        if not edition or not timeline:
            return
        score = edition.score
        _fill(
            self.movements,
            [(_numbered_movement_name(score.movement_name(one.index), one.index), "") for one in score.movements],
        )
        self._movements_slot.setVisible(self.movements.count() > 1)
        self._show_movement()
        self._title.setText(edition.title)
        description = timeline.recording.description if timeline.recording else ""
        key = transposition_text(self._session.playhead.cents, bool(edition.score.lyrics))
        is_transposed = key and self._session.options.is_on("recording_key")
        about_it = edition.composer, f"{key}, and shown so" if is_transposed else key, description
        self.subtitle.setText(" · ".join(filter(None, about_it)) or edition.document.path.name)
        _fill(
            self.recordings, [(one.name, one.recording.description if one.recording else "") for one in self._choices()]
        )
        self.recordings.setCurrentIndex(self._session.choice)


class Transport(ButtonBar):
    """The toolbar below the score: buttons for playing, the time and the bar, the speed and the volume."""

    def __init__(self, session: Session, actions: Actions, appearance: Appearance) -> None:
        super().__init__("transport")
        self._session = session
        self._play = actions["play"]
        self._shown: object = None
        for name in ("to_start", "previous_bar", "play", "next_bar", "loop"):
            self.add_button(actions[name]).setObjectName(name)
        self.clock = Label(role="heading", scale=1.3)
        self._length = Label(role="muted")
        self.clock.setAccessibleName("Position")
        self.clock.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.addWidget(self.clock)
        self.addWidget(self._length)
        self.place = ElidedLabel("heading")
        self.sections = ElidedLabel("muted", 0.92)
        self.add_two_lines(self.place, self.sections, 22)
        self.certainty = Label(role="badge", scale=0.88)
        self.certainty.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.certainty.setToolTip(
            "Timed: the file gives this bar's time.\nEstimated: it is worked out from the times around it.\n"
            "Doubtful: the aligner is not sure of it.\nChecked: a person has set or accepted it."
        )
        self.addWidget(self.certainty)
        self.addSeparator()
        self.speed = QComboBox()
        for speed in SPEEDS:
            self.speed.addItem(f"{speed:.0%}", speed)
        self.speed.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.speed.setMaxVisibleItems(len(SPEEDS))
        set_tooltip_and_name(self.speed, "Speed, at the same pitch ([ and ])")
        self.speed.activated.connect(lambda index: session.set_playback_options(speed=SPEEDS[index]))
        session.playback_options_changed.connect(self._show_speed)
        self._show_speed()
        self.addWidget(self.speed)
        self.addSeparator()
        self._speaker = QLabel()
        self.addWidget(self._speaker)
        self.volume = QSlider(Qt.Orientation.Horizontal)
        self.volume.setMaximum(100)
        self.volume.setSingleStep(VOLUME_STEP_PERCENT)
        self.volume.setFixedWidth(100)
        self.volume.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        set_tooltip_and_name(self.volume, "Volume")
        self.addWidget(self.volume)
        self.volume.setValue(session.options.volume_percent)
        self.volume.valueChanged.connect(session.options.set_volume)
        session.options.volume_changed.connect(lambda: self.volume.setValue(session.options.volume_percent))
        session.timeline_changed.connect(self._reload)
        session.edited.connect(self._reload)
        session.playhead.moved.connect(self._show_playhead_position)
        session.playing_changed.connect(self._restyle)
        session.playing_changed.connect(self._show_playhead_position)
        appearance.changed.connect(self._restyle)
        self._restyle()

    def _show_speed(self) -> None:
        if (index := self.speed.findData(self._session.playback_options.speed)) >= 0:
            self.speed.setCurrentIndex(index)

    def _restyle(self) -> None:
        """Sets the icons for the current theme, and for playing or pausing."""
        self._play.setIcon(theme.icon("pause" if self._session.playing else "play", theme.current().on_accent))
        self._speaker.setPixmap(theme.icon("volume", theme.current().muted).pixmap(QSize(20, 20)))

    def _reload(self) -> None:
        """Shows the recording's length, and makes room for its times and its sections' names."""
        end_s = self._session.timeline.end_s if self._session.timeline else 0.0
        self.sections.setVisible(bool(self._session.timeline and self._session.timeline.sections))
        self._length.setText(f"/ {clock_text(end_s)}")
        self.clock.setFixedWidth(self.clock.fontMetrics().horizontalAdvance("0" * len(clock_text(end_s, 1))) + 8)

    def _show_playhead_position(self) -> None:
        """Shows the time, the bar and the sections at the playhead, and how certain that bar's time is."""
        edition = self._session.edition
        timeline = self._session.timeline
        position = self._session.position
        if not edition or not timeline:
            return
        self.clock.setText(clock_text(self._session.seconds, 0 if self._session.playing else 1))
        here = timeline.sections_at(self._session.seconds)
        where = (position.number, position.anchored) if position else timeline.score_map.index_at(self._session.seconds)
        if (shown := (timeline, where, here)) == self._shown:
            return
        self._shown = shown
        parts = []
        if position:
            score = edition.score
            times = timeline.score_map.passes_of(position.bar)
            if len(score.movements) > 1:
                parts.append(score.movement_name(score.bars[position.bar].movement))
            if score.bars[position.bar].measured:
                parts.append(f"Bar {score.bar_label(position.bar)}")
            if len(times) > 1:
                parts.append(nth_time(times.index(position.number) + 1))
        self.place.setText(" · ".join(parts))
        about = [band.clip.description for band in here if isinstance(band, Band) and band.clip.description][-1:]
        self.sections.setText(" · ".join(filter(None, [" › ".join(b.label for b in here if b.label), *about])))
        if not timeline.recording:
            self.certainty.setText("written tempo")
        elif position and timeline.doubted[position.number]:
            self.certainty.setText("doubtful")
        elif position and timeline.table and timeline.table.origins.any() and timeline.checked[position.number]:
            self.certainty.setText("checked")
        elif position:
            self.certainty.setText("timed" if position.anchored else "estimated")
        elif passes := timeline.score_map.passes:
            self.certainty.setText("before the music" if self._session.seconds < passes[0].begin_s else "no bar here")
        else:
            self.certainty.setText("not aligned")
