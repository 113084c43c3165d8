"""The open file and its playback: the state that all the views share."""

import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from player.audio.engine import Engine
from player.audio.samples import Sound
from player.audio.spectrogram import Spectrogram
from player.audio.time_stretch_and_loop import Programme
from player.audio.waveform import Peaks
from player.base.media import MediaInfo
from player.base.notifier import Notifier
from player.base.problems import PlayerError
from player.project.edition import Edition
from player.project.playback_options import Levels, PlaybackOptions, Report, matching_gain
from player.score.model import Place
from player.session.options import Options
from player.sync.cues import Cue, CueTracker, reading_time_s
from player.sync.score_map import Position
from player.sync.switching import corresponding_s
from player.sync.timeline import Timeline

_Analysis = TypeVar("_Analysis", Peaks, Spectrogram)
_CROSSFADE_S = 0.03
# A step back this soon after a barline means the bar before, as on a CD player.
_STEP_BACK_GRACE_S = 0.6


class Session:
    """Use it from one thread, and call `tick` at each frame while it plays."""

    def __init__(self, engine: Engine) -> None:
        self.edition_changed: Notifier[()] = Notifier()
        self.timeline_changed: Notifier[()] = Notifier()
        self.edited: Notifier[()] = Notifier()
        """The timeline is new, but of the same recording, and playback goes on."""
        self.moved: Notifier[()] = Notifier()
        """The position changed, by playing or by a seek."""
        self.seeked: Notifier[()] = Notifier()
        self.playing_changed: Notifier[()] = Notifier()
        self.listening_changed: Notifier[()] = Notifier()
        self.key_changed: Notifier[()] = Notifier()
        """Playback has come to a movement that sounds in another key."""
        self.fired: Notifier[Cue] = Notifier()
        self.notice: Notifier[str, str] = Notifier()
        """A topic and a message. An empty message withdraws the topic's last."""
        self.engine = engine
        self.options = Options()
        self.edition: Edition | None = None
        self.timeline: Timeline | None = None
        self.seconds = 0.0
        self.position: Position | None = None
        self.playing = False
        self.listening = PlaybackOptions()
        self.levels: Levels = {}
        self.peaks: dict[MediaInfo, Peaks] = {}
        self.spectrograms: dict[MediaInfo, Spectrogram] = {}
        self._begun: dict[object, object] = {}
        """Analyses, with the list of the thread that took each on."""
        self._opener: tuple[object, Callable[[int, Report], Sound]] | None = None
        self._playing_now: Programme | None = None
        self._lap = 0
        self._before_written = 0
        self._device_fault: str | None = None
        self._cancelled = threading.Event()
        self._cues = CueTracker([], 0.0)
        self.options.volume_changed.connect(self._apply_volume)

    def _apply_volume(self) -> None:
        # Squared, so that the slider's middle sounds about half as loud.
        self.engine.set_volume((self.options.volume_percent / 100) ** 2)

    def set_edition(self, edition: Edition | None, timeline: Timeline | None = None) -> None:
        self.pause()
        self._cancelled.set()
        self._device_fault = None
        self._cancelled, self._opener = threading.Event(), None
        self.levels, self.peaks, self.spectrograms, self._begun = {}, {}, {}, {}
        self.listening = PlaybackOptions(self.listening.soundfont, clicks=self.listening.clicks)
        self.edition, self.timeline, self.position = edition, None, None
        self.edition_changed.emit()
        if edition:
            timeline = timeline or edition.choose(None)
            self.set_timeline(timeline, timeline.begin_s)
        else:
            self.timeline_changed.emit()

    def set_timeline(self, timeline: Timeline, at_s: float) -> None:
        self.listening = replace(self.listening, loop_s=None, stop_s=None, gain=self._gain_for(timeline))
        self.engine.load(self._programme(timeline), at_s)
        self._show(timeline)

    def switch_to(self, timeline: Timeline) -> None:
        """Go on at the same place in the music, in the same loop."""
        assert self.timeline
        if timeline is self.timeline:
            return
        place = partial(corresponding_s, self.timeline, timeline)
        loop_s = None
        if self.listening.loop_s:
            begin_s, end_s = self.listening.loop_s
            # From just inside, since a barline may be where the other recording jumps.
            low_s, high_s = place(begin_s + 1e-4) - 1e-4, place(end_s - 1e-4) + 1e-4
            if low_s <= place(self.heard_s) < high_s:
                loop_s = max(low_s, timeline.begin_s), high_s
        self.listening = replace(self.listening, loop_s=loop_s, stop_s=None, gain=self._gain_for(timeline))
        self.engine.take_over(self._programme(timeline), place, _CROSSFADE_S)
        self._show(timeline)

    def switch_to_next(self) -> None:
        """Among the recordings. With only one, the score as written is the other."""
        if self.edition:
            choices, recordings = self.edition.choices, self.edition.timelines
            count = len(recordings) if len(recordings) > 1 else len(choices)
            self.switch_to(choices[(self.choice + 1) % count])

    def toggle_written(self) -> None:
        if self.edition:
            choices = self.edition.choices
            if self.timeline is choices[-1]:
                self.switch_to(choices[min(self._before_written, len(choices) - 1)])
            else:
                self._before_written = self.choice
                self.switch_to(choices[-1])

    @property
    def choice(self) -> int:
        """Which of the edition's choices is heard."""
        choices = self.edition.choices if self.edition else []
        return next((index for index, choice in enumerate(choices) if choice is self.timeline), 0)

    @property
    def cents(self) -> int:
        """How far from the written pitch the movement at the playhead sounds. Between movements, the next."""
        if not self.timeline:
            return 0
        runs = self.timeline.score_map.movement_runs if self.timeline.cents[1:] else []
        return self.timeline.cents_in(
            next((run for run in runs if self.seconds < run.end_s), runs[-1]).movement if runs else 0
        )

    @property
    def has_video(self) -> bool:
        return bool(self.timeline and self.timeline.videos)

    def _gain_for(self, timeline: Timeline) -> float:
        return matching_gain(self.levels, timeline) if self.options.is_on("match_loudness") else 1.0

    def match_loudness(self, new_levels: Levels) -> None:
        self.levels |= new_levels
        if self.timeline:
            self.set_listening(gain=self._gain_for(self.timeline))

    def _show(self, timeline: Timeline) -> None:
        self.notice.emit("sound", "")
        self.timeline = timeline
        self.analyse(self.peaks, Peaks, timeline)
        self._locate(self.engine.position_s)
        self.timeline_changed.emit()
        self.listening_changed.emit()
        self._after_seek()

    def _programme(self, timeline: Timeline) -> Programme:
        """Its sound is opened anew only if it would sound different."""
        assert self.edition
        listening, identity = self.listening, self.listening.identity(timeline)
        if not self._opener or self._opener[0] != identity:
            self._opener = identity, partial(listening.open, self.edition.snapshot, timeline)
        self._playing_now = Programme(
            self._opener[1], timeline.begin_s, timeline.end_s, listening.speed, listening.loop_s, listening.stop_s
        )
        return self._playing_now

    def _update_sound(self, timeline: Timeline) -> None:
        before = self._playing_now
        if (programme := self._programme(timeline)) != before:
            self.engine.take_over(programme)
            self._lap = 0

    def set_listening(self, **changes: Any) -> None:
        """Change fields of `listening`, without a break in the sound."""
        self.listening = replace(self.listening, **changes)
        if self.timeline:
            self._update_sound(self.timeline)
        self.listening_changed.emit()

    def edit(self, change: Callable[[Edition], object]) -> bool:
        """Make a change and show it. If it is refused, say why and return False."""
        if not self.edition:
            return False
        try:
            change(self.edition)
            self.edition.settle()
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
            self._update_sound(timeline)
            self.analyse(self.peaks, Peaks, timeline)
            self._locate(self.seconds)
            # While it plays, a cue at this very moment has fired already.
            self._cues = CueTracker(timeline.cues, self.seconds + 1e-3 if self.playing else self.seconds)
        self.edited.emit()
        self.moved.emit()

    @property
    def heard_s(self) -> float:
        """Fresher than `seconds`, which is as old as the last frame."""
        return self.engine.position_s

    def analyse(
        self, known: dict[MediaInfo, _Analysis], kind: Callable[[MediaInfo], _Analysis], *timelines: Timeline
    ) -> None:
        """Start on those of their files that `known` lacks, or that still wait their turn, one after the other."""
        files = [take.media for timeline in timelines for take in timeline.takes]
        known |= {media: kind(media) for media in files if media not in known}
        waiting = [known[media] for media in files if known[media] not in self._begun]

        def compute(cancelled: threading.Event, begun: dict[object, object]) -> None:
            for analysis in waiting:
                if begun.setdefault(analysis, waiting) is waiting:
                    analysis.compute(cancelled)

        if waiting:
            threading.Thread(target=compute, args=(self._cancelled, self._begun), name="analysis", daemon=True).start()

    def play(self) -> None:
        if self.timeline and not self.playing:
            if self.seconds >= self.timeline.end_s:
                self.seek(self.timeline.begin_s)
            self.engine.play()
            self._set_playing(True)

    def pause(self) -> None:
        if self.playing:
            self.engine.pause()
            self.tick()

    def toggle(self) -> None:
        if self.playing:
            self.pause()
        else:
            self.play()

    def seek(self, seconds: float) -> None:
        """Leaving a loop ends it."""
        if self.timeline:
            loop_s = self.listening.loop_s
            if self.listening.stop_s is not None or (loop_s and not loop_s[0] - 1e-3 <= seconds < loop_s[1]):
                self.set_listening(loop_s=None, stop_s=None)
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
        if count < 0 <= index and self.seconds - score_map.passes[index].begin_s > grace_s:
            index += 1  # the first step goes to the start of this bar
        index += count
        if index < len(score_map.passes):
            self.seek(score_map.passes[index].begin_s if index >= 0 else self.timeline.begin_s)

    def cues_on_screen(self) -> list[Cue]:
        """Those that would still be showing, had the recording played up to now."""
        cues = self.timeline.cues if self.timeline else []
        return [cue for cue in cues if -1e-6 <= self.seconds - cue.seconds < reading_time_s(cue.annotation.text)]

    def close(self) -> None:
        self._cancelled.set()
        self.engine.close()

    def _set_playing(self, playing: bool) -> None:
        if playing != self.playing:
            self.playing = playing
            self.playing_changed.emit()

    def _locate(self, seconds: float) -> None:
        before, self.seconds = self.cents, seconds
        self.position = self.timeline.score_map.position(seconds) if self.timeline else None
        if self.cents != before:
            self.key_changed.emit()

    def _after_seek(self) -> None:
        assert self.timeline
        self._locate(self.engine.position_s)
        self._cues, self._lap = CueTracker(self.timeline.cues, self.seconds), 0
        self.seeked.emit()
        self.moved.emit()

    def tick(self) -> None:
        heard = self.engine.heard
        self._locate(heard.position_s)
        if heard.lap > self._lap and self.listening.loop_s:
            self._cues.seek(self.listening.loop_s[0])
        self._lap = heard.lap
        self.moved.emit()
        for cue in self._cues.advance(self.seconds):
            self.fired.emit(cue)
        while self.engine.notices:
            self.notice.emit("sound", self.engine.notices.popleft())
        if self.engine.device_fault != self._device_fault:
            self._device_fault = self.engine.device_fault
            self.notice.emit("device", self._device_fault or "")
        if heard.is_over and self.seconds == self.listening.stop_s:
            self.set_listening(stop_s=None)
        self._set_playing(not heard.is_over and self.playing)
