"""Commands for how the music is heard: loops, speed, matched loudness, and the synthesised score."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QWidget

from player.audio.fluidsynth import system_soundfont
from player.project.playback_options import level_of
from player.session.selection import Selection
from player.session.session import Session
from player.ui.common.background import Background
from player.ui.common.commands import Actions
from player.ui.common.dialogs import LATENCY_RANGE_MS, SoundDialog
from player.ui.common.settings import Settings
from player.ui.playback.staves_dialog import BUILT_IN

SPEEDS = (0.25, 0.33, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.25, 1.5, 1.75, 2.0)
_LEAD_INS_S = (0, 1, 2, 4)
VOLUME_STEP_PERCENT = 5


class SoundCommands(QObject):
    """The commands for loops, speed, volume, the metronome and switching between recordings."""

    def __init__(
        self, window: QWidget, session: Session, selection: Selection, settings: Settings, actions: Actions
    ) -> None:
        super().__init__(window)
        self._session = session
        self._selection = selection
        self._settings = settings
        self._background = Background(self)
        options = session.options
        actions.bind(
            {
                "play_once": self._play_once,
                "slower": lambda: self._step_speed(-1),
                "faster": lambda: self._step_speed(1),
                "normal_speed": lambda: session.set_playback_options(speed=1.0),
                "next_recording": session.switch_to_next,
                "written": session.toggle_written,
                "louder": lambda: options.set_volume(options.volume_percent + VOLUME_STEP_PERCENT),
                "quieter": lambda: options.set_volume(options.volume_percent - VOLUME_STEP_PERCENT),
                "sound": lambda: SoundDialog(window, session, settings).open(),
            }
        )
        changed = session.playback_options_changed
        actions.bind_switch("loop", lambda: session.playback_options.loop_s is not None, self._toggle_loop, changed)
        actions.bind_switch(
            "against_score", lambda: session.playback_options.against_score, self._toggle_against, changed
        )
        actions.bind_switch("clicks", lambda: session.playback_options.clicks, self._toggle_clicks, changed)
        lead_ins = QActionGroup(self)
        for seconds in _LEAD_INS_S:
            action = actions.submenus["lead_in"].addAction(
                f"{seconds} s" if seconds else "None", partial(settings.set, "loop/lead_in_s", seconds)
            )
            action.setCheckable(True)
            action.setChecked(seconds == self._lead_in_s)
            lead_ins.addAction(action)
        options.switched["match_loudness"].connect(self._match_loudness)
        session.edition_changed.connect(self._background.forget)
        session.timeline_changed.connect(self._match_loudness)
        self._restore()

    def _restore(self) -> None:
        """Applies the stored volume, device, delay and SoundFont, and has changes of volume stored."""
        session = self._session
        settings = self._settings
        session.options.set_volume(round(settings.number("sound/volume", 100, 0, 100)))
        session.options.volume_changed.connect(lambda: settings.set("sound/volume", session.options.volume_percent))
        session.engine.set_device(settings.text("sound/device") or None)
        session.engine.set_latency_offset(settings.number("sound/delay_ms", 0, *LATENCY_RANGE_MS) / 1000)
        chosen = settings.text("sound/soundfont")
        if chosen != BUILT_IN:
            session.set_playback_options(soundfont=Path(chosen) if chosen else system_soundfont())

    @property
    def _lead_in_s(self) -> float:
        return self._settings.number("loop/lead_in_s", 0, 0, 10)

    def _toggle_against(self) -> None:
        """Switches the synthesised score in the right ear on or off."""
        edition = self._session.edition
        is_on = self._session.playback_options.against_score
        if edition and edition.only_pages and not is_on:
            self._session.notice.emit("edit", "Pages have no notes to play. Shift+T gives a click on each bar instead.")
        else:
            self._session.set_playback_options(against_score=not is_on)

    def _toggle_clicks(self) -> None:
        """Switches the metronome's click on each bar on or off."""
        self._session.set_playback_options(clicks=not self._session.playback_options.clicks)

    def _span_s(self) -> tuple[float, float] | None:
        """Returns the times to loop or play, with the lead-in, or None after telling the user to select something.

        They are those of the selection; else of the innermost section at the playhead; else of the bar.
        """
        timeline = self._session.timeline
        position = self._session.position
        if not timeline:
            return None
        around = [(band.begin_s, band.end_s) for band in timeline.sections_at(self._session.seconds)]
        bar = timeline.score_map.passes[position.number].span_s if position else None
        span = self._selection.span_s() or (around[-1] if around else bar)
        if not span:
            self._session.notice.emit("edit", "Select a section, some bars or a range of the waveform first.")
        return span and (max(timeline.begin_s, span[0] - self._lead_in_s), min(span[1], timeline.end_s))

    def _toggle_loop(self) -> None:
        """Starts to play the selection, section or bar in a loop, or ends the loop."""
        session = self._session
        span_s = None if session.playback_options.loop_s else self._span_s()
        if span_s and not span_s[0] <= session.heard_s < span_s[1] - 0.2:
            session.seek(span_s[0])
        session.set_playback_options(loop_s=span_s, stop_s=None)
        if span_s:
            session.play()

    def _play_once(self) -> None:
        """Plays the selection, section or bar, and stops at its end."""
        if span_s := self._span_s():
            self._session.seek(span_s[0])
            self._session.set_playback_options(loop_s=None, stop_s=span_s[1])
            self._session.play()

    def _step_speed(self, direction: int) -> None:
        """Goes to the next faster speed if `direction` is 1, or to the next slower one if it is -1."""
        index = min(range(len(SPEEDS)), key=lambda n: abs(SPEEDS[n] - self._session.playback_options.speed))
        self._session.set_playback_options(speed=SPEEDS[min(max(index + direction, 0), len(SPEEDS) - 1)])

    def _match_loudness(self) -> None:
        """Applies the option to match loudness, after measuring any new recordings in the background."""
        session = self._session
        edition = self._session.edition
        if not edition or not session.timeline:
            return
        unknown = [t for t in edition.choices if t.takes not in session.levels and (t.takes or not t.recording)]
        if unknown and session.options.is_on("match_loudness"):
            music = edition.snapshot
            soundfont = session.playback_options.soundfont
            self._background.run(
                lambda: {t.takes: level_of(music, t, soundfont) for t in unknown}, session.match_loudness
            )
        else:
            session.match_loudness({})
