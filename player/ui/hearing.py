"""Commands for how the music is heard: loops, speed, matched loudness, and the synthesised score."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QWidget

from player.audio.fluid import system_soundfont
from player.formats.rendering import render
from player.listening import level_of
from player.media import Take
from player.sync.timeline import Timeline
from player.ui.actions import Actions
from player.ui.background import Background
from player.ui.dialogs import choose_destination, suggested_path
from player.ui.instruments_dialog import BUILT_IN, InstrumentsDialog
from player.ui.jobs import Jobs
from player.ui.selection import Selection
from player.ui.session import Session
from player.ui.settings import Settings

SPEEDS = (0.25, 0.33, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.25, 1.5, 1.75, 2.0)
_LEAD_INS_S = (0, 1, 2, 4)
_MOST_BOOST = 2.0


class Hearing(QObject):
    def __init__(
        self, window: QWidget, session: Session, selection: Selection, jobs: Jobs, settings: Settings, actions: Actions
    ) -> None:
        super().__init__(window)
        self._window = window
        self._session = session
        self._selection = selection
        self._jobs = jobs
        self._settings = settings
        self._actions = actions
        self._background = Background(self)
        self._levels: dict[tuple[Take, ...], float] = {}
        actions.bind(
            {
                "loop": self._toggle_loop,
                "play_once": self._play_once,
                "slower": lambda: self._step_speed(-1),
                "faster": lambda: self._step_speed(1),
                "normal_speed": lambda: session.listen(speed=1.0),
                "against_score": lambda: session.listen(against_score=actions["against_score"].isChecked()),
                "clicks": lambda: session.listen(clicks=actions["clicks"].isChecked()),
                "instruments": lambda: InstrumentsDialog(window, session, settings).show(),
            }
        )
        actions.submenus["export"].addAction("The score as sound or MIDI…", self._ask_render)
        actions["match_loudness"].toggled.connect(self._match_loudness)
        lead_ins = QActionGroup(self)
        for seconds in _LEAD_INS_S:
            action = actions.submenus["lead_in"].addAction(
                f"{seconds} s" if seconds else "None", partial(settings.set, "loop/lead_in_s", seconds)
            )
            action.setCheckable(True)
            action.setChecked(seconds == self._lead_in_s)
            lead_ins.addAction(action)
        session.gain_for = self._gain_for
        session.listening_changed.connect(self._show)
        session.edition_changed.connect(self._edition_changed)
        session.timeline_changed.connect(self._match_loudness)
        chosen = settings.text("sound/soundfont")
        session.listen(soundfont=None if chosen == BUILT_IN else Path(chosen) if chosen else system_soundfont())

    @property
    def _lead_in_s(self) -> float:
        return self._settings.number("loop/lead_in_s", 0, 0, 10)

    def _show(self) -> None:
        listening = self._session.listening
        self._actions["loop"].setChecked(listening.loop_s is not None)
        self._actions["against_score"].setChecked(listening.against_score)

    def _span_s(self) -> tuple[float, float] | None:
        """What is selected; else the innermost clip at the playhead; else the bar. With the lead-in."""
        timeline, position = self._session.timeline, self._session.position
        if not timeline:
            return None
        around = [(band.begin_s, band.end_s) for band in timeline.bands_at(self._session.seconds)]
        bar = timeline.score_map.passes[position.number][1:3] if position else None
        span = self._selection.span_s() or (around[-1] if around else bar)
        if not span:
            self._session.notice.emit("edit", "Select a clip, some bars or a range of the waveform first.")
        return span and (max(timeline.begin_s, span[0] - self._lead_in_s), min(span[1], timeline.end_s))

    def _toggle_loop(self) -> None:
        session = self._session
        span_s = None if session.listening.loop_s else self._span_s()
        if span_s and not span_s[0] <= session.heard_s < span_s[1] - 0.2:
            session.seek(span_s[0])
        session.listen(loop_s=span_s, stop_s=None)
        if span_s:
            session.play()

    def _play_once(self) -> None:
        if span_s := self._span_s():
            self._session.seek(span_s[0])
            self._session.listen(loop_s=None, stop_s=span_s[1])
            self._session.play()

    def _step_speed(self, direction: int) -> None:
        index = min(range(len(SPEEDS)), key=lambda n: abs(SPEEDS[n] - self._session.listening.speed))
        self._session.listen(speed=SPEEDS[min(max(index + direction, 0), len(SPEEDS) - 1)])

    def _edition_changed(self) -> None:
        self._background.forget()
        self._levels.clear()

    def _gain_for(self, timeline: Timeline) -> float:
        """The louder are turned down, and the quietest a little up."""
        own, audible = self._levels.get(timeline.takes), [level for level in self._levels.values() if level > 1e-4]
        if (
            not self._actions["match_loudness"].isChecked()
            or not own
            or own <= 1e-4
            or (timeline.recording and not timeline.takes)
        ):
            return 1.0
        return min(min(audible) * _MOST_BOOST, max(audible)) / own

    def _match_loudness(self) -> None:
        session, edition = self._session, self._session.edition
        if not edition or not session.timeline:
            return
        unknown = [t for t in edition.choices if t.takes not in self._levels and (t.takes or not t.recording)]
        if unknown and self._actions["match_loudness"].isChecked():
            soundfont = session.listening.soundfont
            self._background.run(
                lambda: {t.takes: level_of(edition, t, soundfont) for t in unknown}, self._learn_levels
            )
        else:
            session.listen(gain=self._gain_for(session.timeline))

    def _learn_levels(self, levels: dict[tuple[Take, ...], float]) -> None:
        self._levels |= levels
        self._match_loudness()

    def _ask_render(self) -> None:
        assert self._session.edition
        choose_destination(
            self._window,
            "Export",
            suggested_path(self._session.edition, " as written.wav"),
            "WAV (*.wav);;MIDI (*.mid)",
            self.render,
        )

    def render(self, path: Path) -> None:
        edition, soundfont = self._session.edition, self._session.listening.soundfont
        assert edition
        self._jobs.write_file(path, lambda to, progress: render(edition.written_sequence, to, soundfont, progress))
