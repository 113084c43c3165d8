"""The open file and its playback: the state that all the views share."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from player.audio.engine import Engine
from player.audio.samples import Sound
from player.audio.time_stretch_and_loop import Programme
from player.base.garbage import collection_paused
from player.base.notifier import Notifier
from player.base.problems import PlayerError
from player.project.edition import Edition
from player.project.playback_options import Levels, PlaybackOptions, Report, matching_gain
from player.score.model import Place
from player.session.options import Options
from player.session.playhead import Playhead
from player.session.waveforms import Waveforms
from player.sync.score_map import Position
from player.sync.switching import corresponding_s
from player.sync.timeline import Timeline

_CROSSFADE_S = 0.03
# A step back this soon after a barline means the bar before, as on a CD player.
_STEP_BACK_GRACE_S = 0.6
_STEP_WITHOUT_BARS_S = 5


class _SoundOpener(NamedTuple):
    """A function that opens a sound, with a key that is equal for everything that sounds the same."""

    key: object
    open: Callable[[int, Report], Sound]


class Session:
    """Plays the open file, applies edits to it, and tells the views of both.

    Use it from one thread, and call `tick` at each frame while it plays.
    """

    def __init__(self, engine: Engine) -> None:
        self.edition_changed: Notifier[()] = Notifier()
        self.timeline_changed: Notifier[()] = Notifier()
        self.edited: Notifier[()] = Notifier()
        """The timeline is new, but of the same recording, and playback goes on."""
        self.playing_changed: Notifier[()] = Notifier()
        self.playback_options_changed: Notifier[()] = Notifier()
        self.notice: Notifier[str, str] = Notifier()
        """A topic and a message. An empty message withdraws the topic's last."""
        self.engine = engine
        self.playhead = Playhead()
        self.waveforms = Waveforms()
        self.options = Options()
        self.playback_options = PlaybackOptions()
        self.edition: Edition | None = None
        self.playing = False
        self.levels: Levels = {}
        """How loud each recording is, as far as that has been measured."""
        self._opener: _SoundOpener | None = None
        self._programme: Programme | None = None
        """What the engine was last given to play."""
        self._choice_before_written = 0
        self._device_fault: str | None = None
        self.options.volume_changed.connect(self._apply_volume)

    @property
    def timeline(self) -> Timeline | None:
        """The timeline that is heard and shown."""
        return self.playhead.timeline

    @property
    def seconds(self) -> float:
        """The time of the playhead, as of the last frame."""
        return self.playhead.seconds

    @property
    def position(self) -> Position | None:
        """The place in the score at the playhead. It is None outside the music."""
        return self.playhead.position

    @property
    def heard_s(self) -> float:
        """The time that is heard at this instant. It is fresher than `seconds`."""
        return self.engine.position_s

    @property
    def choice(self) -> int:
        """The index, in the edition's `choices`, of the timeline that is heard."""
        choices = self.edition.choices if self.edition else []
        return next((index for index, choice in enumerate(choices) if choice is self.timeline), 0)

    @property
    def has_video(self) -> bool:
        return bool(self.timeline and self.timeline.videos)

    def close(self) -> None:
        """Stops the background threads and the sound, for good."""
        self.waveforms.cancel()
        self.engine.close()

    # Choosing what is heard

    def set_edition(self, edition: Edition | None, timeline: Timeline | None = None) -> None:
        """Changes to another file, or to none, and pauses at the start of `timeline` or of its first recording."""
        self.pause()
        self.waveforms.clear()
        self.playhead.clear()
        self._device_fault = None
        self._opener = None
        self.levels = {}
        self.playback_options = PlaybackOptions(self.playback_options.soundfont, clicks=self.playback_options.clicks)
        self.edition = edition
        self.edition_changed.emit()
        if edition:
            timeline = timeline or edition.choose(None)
            self.set_timeline(timeline, timeline.begin_s)
        else:
            self.timeline_changed.emit()

    def set_timeline(self, timeline: Timeline, at_s: float) -> None:
        """Changes to another timeline at a given time, and ends any loop."""
        self.playback_options = replace(self.playback_options, loop_s=None, stop_s=None, gain=self._gain_for(timeline))
        self.engine.load(self._renew_programme(timeline), at_s)
        self._show(timeline)

    def switch_to(self, timeline: Timeline) -> None:
        """Crossfades to another timeline, and goes on at the same place in the music and in the same loop."""
        assert self.timeline
        if timeline is self.timeline:
            return
        time_there_s = partial(corresponding_s, self.timeline, timeline)
        loop_s = None
        if self.playback_options.loop_s:
            begin_s, end_s = self.playback_options.loop_s
            # From just inside, since a barline may be where the other recording jumps.
            new_begin_s = time_there_s(begin_s + 1e-4) - 1e-4
            new_end_s = time_there_s(end_s - 1e-4) + 1e-4
            if new_begin_s <= time_there_s(self.heard_s) < new_end_s:
                loop_s = max(new_begin_s, timeline.begin_s), new_end_s
        gain = self._gain_for(timeline)
        self.playback_options = replace(self.playback_options, loop_s=loop_s, stop_s=None, gain=gain)
        self.engine.take_over(self._renew_programme(timeline), time_there_s, _CROSSFADE_S)
        self._show(timeline)

    def switch_to_next(self) -> None:
        """Switches to the next recording. With only one, it switches between that and the score as written."""
        if self.edition:
            choices = self.edition.choices
            recording_count = len(self.edition.timelines)
            count = recording_count if recording_count > 1 else len(choices)
            self.switch_to(choices[(self.choice + 1) % count])

    def toggle_written(self) -> None:
        """Switches to the score as written, or from there back to the recording that was heard before."""
        if self.edition:
            choices = self.edition.choices
            if self.timeline is choices[-1]:
                self.switch_to(choices[min(self._choice_before_written, len(choices) - 1)])
            else:
                self._choice_before_written = self.choice
                self.switch_to(choices[-1])

    def _show(self, timeline: Timeline) -> None:
        """Tells the views of a timeline that the engine has just been given."""
        self.notice.emit("sound", "")
        self.playhead.set_timeline(timeline)
        self.waveforms.start_peaks(timeline)
        self.playhead.place_at(self.engine.position_s)
        self.timeline_changed.emit()
        self.playback_options_changed.emit()
        self.playhead.jump_to(self.engine.position_s)

    # How it sounds

    def set_playback_options(self, **changes: Any) -> None:
        """Changes fields of `playback_options`, without a break in the sound."""
        self.playback_options = replace(self.playback_options, **changes)
        if self.timeline:
            self._update_sound(self.timeline)
        self.playback_options_changed.emit()

    def match_loudness(self, new_levels: Levels) -> None:
        """Takes in newly measured levels, and sets the gain anew. The gain is 1 while matching is switched off."""
        self.levels |= new_levels
        if self.timeline:
            self.set_playback_options(gain=self._gain_for(self.timeline))

    def _gain_for(self, timeline: Timeline) -> float:
        return matching_gain(self.levels, timeline) if self.options.is_on("match_loudness") else 1.0

    def _apply_volume(self) -> None:
        # Squared, so that the slider's middle sounds about half as loud.
        self.engine.set_volume((self.options.volume_percent / 100) ** 2)

    def _renew_programme(self, timeline: Timeline) -> Programme:
        """Returns and remembers what the engine is to play. Its sound is opened anew only if it would differ."""
        assert self.edition
        options = self.playback_options
        key = options.sound_key(timeline)
        if not self._opener or self._opener.key != key:
            self._opener = _SoundOpener(key, partial(options.open, self.edition.snapshot, timeline))
        self._programme = Programme(
            self._opener.open, timeline.begin_s, timeline.end_s, options.speed, options.loop_s, options.stop_s
        )
        return self._programme

    def _update_sound(self, timeline: Timeline) -> None:
        """Gives the engine a new programme, if an edit or an option has changed what is to be heard."""
        before = self._programme
        programme = self._renew_programme(timeline)
        if programme != before:
            self.engine.take_over(programme)
            self.playhead.reset_laps()

    # Editing

    def edit(self, change: Callable[[Edition], object]) -> bool:
        """Makes a change to the edition and shows it. If it is refused, this posts the reason and returns False."""
        if not self.edition:
            return False
        with collection_paused():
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
        """Shows the document as it now is. The sound is touched only if an edit has changed it."""
        edition = self.edition
        if not edition or not self.timeline:
            return
        recording = self.timeline.recording
        if recording and not edition.document.contains(recording.element):
            timeline = edition.choose(None)
            self.set_timeline(timeline, timeline.begin_s)
        else:
            timeline = edition.timeline(recording.element) if recording else edition.as_written
            self.playhead.set_timeline(timeline)
            self._update_sound(timeline)
            self.waveforms.start_peaks(timeline)
            self.playhead.follow_edit(self.playing)
        self.edited.emit()
        self.playhead.moved.emit()

    # Playing and seeking

    def play(self) -> None:
        """Starts playback at the playhead, or from the beginning if the playhead is at the end."""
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
        """Pauses if it is playing, and plays if it is not."""
        if self.playing:
            self.pause()
        else:
            self.play()

    def seek(self, seconds: float) -> None:
        """Moves playback to a time. That cancels a planned stop, and ends a loop if the time lies outside it."""
        if not self.timeline:
            return
        loop_s = self.playback_options.loop_s
        leaves_loop = loop_s is not None and not loop_s[0] - 1e-3 <= seconds < loop_s[1]
        if leaves_loop or self.playback_options.stop_s is not None:
            self.set_playback_options(loop_s=None, stop_s=None)
        self.engine.seek(seconds)
        self.playhead.jump_to(self.engine.position_s)

    def seek_place(self, place: Place) -> bool:
        """Seeks to the nearest time at which the recording plays a place. Returns False if it never does."""
        times_s = self.timeline.score_map.times_of(place) if self.timeline else []
        if times_s:
            self.seek(min(times_s, key=lambda seconds: abs(seconds - self.seconds)))
        return bool(times_s)

    def step_bars(self, count: int) -> None:
        """Seeks `count` bars on, or back if it is negative. Where there are no bars, a step is five seconds."""
        if not self.timeline or not self.edition:
            return
        score_map = self.timeline.score_map
        if not score_map.passes or not self.edition.score.bars[score_map.passes[0].bar].measured:
            self.seek(self.seconds + _STEP_WITHOUT_BARS_S * count)
            return
        index = score_map.index_at(self.seconds)
        grace_s = _STEP_BACK_GRACE_S if self.playing else 1e-3
        is_inside_a_bar = index >= 0 and self.seconds - score_map.passes[index].begin_s > grace_s
        if count < 0 and is_inside_a_bar:
            index += 1  # the first step goes to the start of this bar
        index += count
        if index < len(score_map.passes):
            self.seek(score_map.passes[index].begin_s if index >= 0 else self.timeline.begin_s)

    def tick(self) -> None:
        """Moves the playhead to where the engine is, passes on its notices, and notes if it has stopped."""
        heard = self.engine.heard
        self.playhead.advance_to(heard.position_s, heard.lap, self.playback_options.loop_s)
        while self.engine.notices:
            self.notice.emit("sound", self.engine.notices.popleft())
        if self.engine.device_fault != self._device_fault:
            self._device_fault = self.engine.device_fault
            self.notice.emit("device", self._device_fault or "")
        if heard.is_over:
            if self.seconds == self.playback_options.stop_s:
                self.set_playback_options(stop_s=None)
            self._set_playing(False)

    def _set_playing(self, playing: bool) -> None:
        if playing != self.playing:
            self.playing = playing
            self.playing_changed.emit()
