"""The playhead: where playback is in the recording and in the score, and which annotations it has passed."""

from player.base.notifier import Notifier
from player.sync.cues import Cue, CueTracker, reading_time_s
from player.sync.score_map import Position
from player.sync.timeline import Timeline


class Playhead:
    """Follows playback through a timeline, and fires the cues that it passes.

    It makes no sound. The session moves it to wherever the engine is; to move both, use `Session.seek`.
    """

    def __init__(self) -> None:
        self.moved: Notifier[()] = Notifier()
        """The position changed, by playing or by a seek."""
        self.seeked: Notifier[()] = Notifier()
        self.pitch_offset_changed: Notifier[()] = Notifier()
        """Playback has come to a movement with another pitch offset (`cents`)."""
        self.fired: Notifier[Cue] = Notifier()
        """Playback has reached an annotation."""
        self.timeline: Timeline | None = None
        self.seconds = 0.0
        self.position: Position | None = None
        """The place in the score that sounds now. It is None outside the music."""
        self._cues = CueTracker([], 0.0)
        self._lap = 0
        """How many times the loop has begun again, as the engine last reported."""

    @property
    def cents(self) -> int:
        """How far from the written pitch the movement at the playhead sounds. Between movements, the next counts."""
        timeline = self.timeline
        if not timeline:
            return 0
        if len(timeline.cents) <= 1 or not timeline.score_map.movement_runs:
            return timeline.cents_in(0)
        runs = timeline.score_map.movement_runs
        current = next((run for run in runs if self.seconds < run.end_s), runs[-1])
        return timeline.cents_in(current.movement)

    def cues_on_screen(self) -> list[Cue]:
        """Returns the cues that would still be showing, had the recording played up to now."""
        cues = self.timeline.cues if self.timeline else []
        return [cue for cue in cues if -1e-6 <= self.seconds - cue.seconds < reading_time_s(cue.annotation.text)]

    def set_timeline(self, timeline: Timeline) -> None:
        """Changes the timeline that is followed. The position is out of date until the playhead is next placed."""
        self.timeline = timeline

    def clear(self) -> None:
        """Leaves the timeline, as when the file is closed."""
        self.timeline = None
        self.position = None

    def place_at(self, seconds: float) -> None:
        """Sets the playhead's time, and its position in the score, without announcing a move or firing cues.

        It emits only `pitch_offset_changed`, if the music there sounds at another distance from the written pitch.
        """
        cents_before = self.cents
        self.seconds = seconds
        self.position = self.timeline.score_map.position(seconds) if self.timeline else None
        if self.cents != cents_before:
            self.pitch_offset_changed.emit()

    def jump_to(self, seconds: float) -> None:
        """Moves to where a seek has led, without firing the cues in between."""
        assert self.timeline
        self.place_at(seconds)
        self._cues = CueTracker(self.timeline.cues, self.seconds)
        self._lap = 0
        self.seeked.emit()
        self.moved.emit()

    def advance_to(self, seconds: float, lap: int, loop_s: tuple[float, float] | None) -> None:
        """Moves to where playback has got, and fires the cues on the way.

        `lap` counts how often the loop has begun again. The cues inside the loop fire on each lap.
        """
        self.place_at(seconds)
        if lap > self._lap and loop_s:
            self._cues.seek(loop_s[0])
        self._lap = lap
        self.moved.emit()
        for cue in self._cues.advance(self.seconds):
            self.fired.emit(cue)

    def follow_edit(self, is_playing: bool) -> None:
        """Finds the position and the coming cues again at the same time, in a timeline that an edit has renewed."""
        assert self.timeline
        self.place_at(self.seconds)
        # While it plays, a cue at this very moment has fired already.
        self._cues = CueTracker(self.timeline.cues, self.seconds + 1e-3 if is_playing else self.seconds)

    def reset_laps(self) -> None:
        """Counts the laps from 0 again, as the engine does when it is given another sound."""
        self._lap = 0
