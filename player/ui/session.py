"""The open file and its playback: the state that all the views share."""

import threading
from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from player.audio.clicks import WithClicks
from player.audio.engine import Engine, Programme
from player.audio.peaks import Peaks
from player.audio.samples import Sound
from player.audio.takes import TakesSound
from player.edition import Edition
from player.media import MediaInfo, Take
from player.problems import PlayerError
from player.score.model import Place
from player.sync.cues import Cue, CueTracker, reading_time_s
from player.sync.score_map import Position
from player.sync.timeline import Timeline

_TICK_MS = 15
# A step back this soon after a barline means the bar before, as on a CD player.
_STEP_BACK_GRACE_S = 0.6


class Session(QObject):
    edition_changed = Signal()
    timeline_changed = Signal()
    edited = Signal()
    """The timeline is new, but of the same recording, and playback goes on."""
    moved = Signal()
    """The position changed, by playing or by a seek."""
    seeked = Signal()
    playing_changed = Signal()
    fired = Signal(object)
    notice = Signal(str, str)
    """A topic and a message."""

    def __init__(self, engine: Engine, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.engine = engine
        self.edition: Edition | None = None
        self.timeline: Timeline | None = None
        self.seconds = 0.0
        self.position: Position | None = None
        self.playing = False
        self.clicks = False
        self._sound: object = None
        self.peaks: dict[MediaInfo, Peaks] = {}
        self._peaks_cancelled = threading.Event()
        self._cues = CueTracker([], 0.0)
        self._timer = QTimer(self, interval=_TICK_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)

    def set_edition(self, edition: Edition | None, timeline: Timeline | None = None) -> None:
        self.pause()
        self._peaks_cancelled.set()
        self._peaks_cancelled, self.peaks = threading.Event(), {}
        self.edition, self.timeline, self.position = edition, None, None
        self.edition_changed.emit()
        if edition:
            timeline = timeline or edition.choose(None)
            self.set_timeline(timeline, timeline.begin_s)
        else:
            self.timeline_changed.emit()

    def set_timeline(self, timeline: Timeline, at_s: float) -> None:
        self.timeline = timeline
        self.engine.load(self._programme(timeline), at_s)
        self._outline(timeline)
        self._locate(self.engine.position_s)
        self.timeline_changed.emit()
        self._after_seek()

    def _programme(self, timeline: Timeline) -> Programme:
        self._sound = takes, clicks_s, begin_s, end_s = self._sound_of(timeline)

        def open_sound(rate_hz: int, report: Callable[[str], None]) -> Sound:
            sound = TakesSound(takes, rate_hz, report)
            return WithClicks(sound, rate_hz, clicks_s) if clicks_s else sound

        return Programme(open_sound, begin_s, end_s)

    def _sound_of(self, timeline: Timeline) -> tuple[tuple[Take, ...], list[float], float, float]:
        clicks_s = [one.begin_s for one in timeline.score_map.passes] if self.clicks else []
        return timeline.takes, clicks_s, timeline.begin_s, timeline.end_s

    def set_clicks(self, on: bool) -> None:
        self.clicks = on
        self.refresh()

    def edit(self, change: Callable[[Edition], object]) -> bool:
        """Make a change and show it. If it is refused, say why and return False."""
        if not self.edition:
            return False
        try:
            change(self.edition)
        except PlayerError as error:
            self.notice.emit("edit", error.sentence)
            return False
        finally:
            self.refresh()
        return True

    def refresh(self) -> None:
        """Show the document as it now is. The sound is touched only if the edit changed it."""
        edition, old = self.edition, self.timeline
        if not edition or not old:
            return
        if old.recording and not edition.document.contains(old.recording.element):
            self.set_timeline(timeline := edition.choose(None), timeline.begin_s)
        else:
            self.timeline = timeline = edition.timeline(old.recording.element) if old.recording else edition.as_written
            if self._sound_of(timeline) != self._sound:
                self.engine.take_over(self._programme(timeline))
                self._outline(timeline)
            self._locate(self.seconds)
            self._cues = CueTracker(timeline.cues, self.seconds + 1e-3 * self.playing)
        self.edited.emit()
        self.moved.emit()

    @property
    def heard_s(self) -> float:
        """Fresher than `seconds`, which is as old as the last frame."""
        return self.engine.position_s

    def switch_to(self, timeline: Timeline) -> None:
        """Go on at the same place in the music, if the other recording has it."""
        times_s = timeline.score_map.times_of(Place(self.position.bar, self.position.quarters)) if self.position else []
        earlier = self.timeline.score_map.passes_of(self.position.bar) if self.timeline and self.position else []
        count = earlier.index(self.position.number) if self.position else 0
        self.set_timeline(timeline, times_s[min(count, len(times_s) - 1)] if times_s else timeline.begin_s)

    def _outline(self, timeline: Timeline) -> None:
        fresh = {take.media: Peaks(take.media) for take in timeline.takes if take.media not in self.peaks}
        self.peaks |= fresh

        def compute(cancelled: threading.Event) -> None:
            for peaks in fresh.values():
                peaks.compute(cancelled)

        if fresh:
            threading.Thread(target=compute, args=(self._peaks_cancelled,), name="waveform", daemon=True).start()

    def play(self) -> None:
        if self.timeline and not self.playing:
            if self.seconds >= self.timeline.end_s:
                self.seek(self.timeline.begin_s)
            self.engine.play()
            self._set_playing(True)

    def pause(self) -> None:
        if self.playing:
            self.engine.pause()
            self._tick()

    def toggle(self) -> None:
        (self.pause if self.playing else self.play)()

    def seek(self, seconds: float) -> None:
        if self.timeline:
            self.engine.seek(seconds)
            self._after_seek()

    def seek_place(self, place: Place) -> bool:
        """To the nearest time that the recording plays this place. False if it never does."""
        times_s = self.timeline.score_map.times_of(place) if self.timeline else []
        if times_s:
            self.seek(min(times_s, key=lambda seconds: abs(seconds - self.seconds)))
        return bool(times_s)

    def step_bars(self, count: int) -> None:
        """By five seconds where there are no bars."""
        if not self.timeline or not self.edition:
            return
        score_map = self.timeline.score_map
        if not score_map.passes or not self.edition.score.bars[score_map.passes[0].bar].measured:
            self.seek(self.seconds + 5 * count)
            return
        index = score_map.index_at(self.seconds)
        grace_s = _STEP_BACK_GRACE_S if self.playing else 1e-3
        index += count + (count < 0 <= index and self.seconds - score_map.passes[index].begin_s > grace_s)
        if index < len(score_map.passes):
            self.seek(score_map.passes[index].begin_s if index >= 0 else self.timeline.begin_s)

    def cues_on_screen(self) -> list[Cue]:
        """Those that would still be showing, had the recording played up to now."""
        cues = self.timeline.cues if self.timeline else []
        return [cue for cue in cues if -1e-6 <= self.seconds - cue.seconds < reading_time_s(cue.annotation.text)]

    def close(self) -> None:
        self._timer.stop()
        self._peaks_cancelled.set()
        self.engine.close()

    def _set_playing(self, playing: bool) -> None:
        if playing != self.playing:
            self.playing = playing
            (self._timer.start if playing else self._timer.stop)()
            self.playing_changed.emit()

    def _locate(self, seconds: float) -> None:
        self.seconds = seconds
        self.position = self.timeline.score_map.position(seconds) if self.timeline else None

    def _after_seek(self) -> None:
        assert self.timeline
        self._locate(self.engine.position_s)
        self._cues = CueTracker(self.timeline.cues, self.seconds)
        self.seeked.emit()
        self.moved.emit()

    def _tick(self) -> None:
        playing = self.engine.playing
        self._locate(self.engine.position_s)
        self.moved.emit()
        for cue in self._cues.advance(self.seconds):
            self.fired.emit(cue)
        while self.engine.notices:
            self.notice.emit("sound", self.engine.notices.popleft())
        self._set_playing(playing)
