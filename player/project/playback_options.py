"""How a timeline is to be heard (speed, loop, metronome, gain, silent staves), and the sound that results."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from player.audio.effects import ScaledSound, SplitEarSound, typical_level
from player.audio.metronome import Metronome
from player.audio.samples import Sound
from player.audio.takes import TakesSound
from player.base.media import Take
from player.project.score_sound import open_score_sound
from player.project.snapshot import Snapshot
from player.sync.timeline import Timeline
from player.synth.ensemble import StaffKey

Report = Callable[[str], None]
"""Takes a message for the user about the sound."""
Levels = dict[tuple[Take, ...], float]
"""The typical level of each timeline, by its takes. The score as written has no takes."""
_LEVEL_RATE_HZ = 48_000
_MAX_BOOST = 2.0
_SILENCE = 1e-4


@dataclass(frozen=True)
class PlaybackOptions:
    """The user's choices of how a timeline is played."""

    soundfont: Path | None = None
    silent_staves: frozenset[StaffKey] = frozenset()
    clicks: bool = False
    """Whether a metronome clicks at each barline."""
    against_score: bool = False
    """Whether the recording is in the left ear, and in the right the score, played to the same times."""
    gain: float = 1.0
    speed: float = 1.0
    loop_s: tuple[float, float] | None = None
    stop_s: float | None = None
    """The time at which playback is to stop by itself."""

    def sound_key(self, timeline: Timeline) -> tuple[object, ...]:
        """Returns a value that is equal wherever `open` would give the same sound."""
        follows_score = self.clicks or self.against_score
        plays_score = self.against_score or not timeline.recording
        return (
            replace(self, speed=1.0, loop_s=None, stop_s=None, silent_staves=frozenset()),
            (self.silent_staves, timeline.cents) if plays_score else None,
            timeline.takes,
            timeline.recording is None,
            (timeline.score_map.anchors.tobytes(), len(timeline.score_map.passes)) if follows_score else None,
        )

    def open(self, snapshot: Snapshot, timeline: Timeline, rate_hz: int, report: Report) -> Sound:
        """Opens a timeline's sound with these options, but for speed, loop and stop. Any thread may call this."""
        open_score = partial(open_score_sound, snapshot, timeline, self.silent_staves, rate_hz, self.soundfont, report)
        sound: Sound
        if timeline.recording:
            sound = TakesSound(timeline.takes, rate_hz, report, self.soundfont)
            if self.against_score:
                sound = SplitEarSound(sound, open_score())
        else:
            sound = open_score()
        if self.gain != 1:
            sound = ScaledSound(sound, self.gain)
        if self.clicks:
            sound = Metronome(sound, rate_hz, [one.begin_s for one in timeline.score_map.passes])
        return sound


def level_of(snapshot: Snapshot, timeline: Timeline, soundfont: Path | None) -> float:
    """Measures the typical level of a timeline's sound, over the time in which it plays the score."""
    passes = timeline.score_map.passes
    span_s = (passes[0].begin_s, passes[-1].end_s) if passes else (timeline.begin_s, timeline.end_s)
    with closing(PlaybackOptions(soundfont).open(snapshot, timeline, _LEVEL_RATE_HZ, lambda _: None)) as sound:
        return typical_level(sound, _LEVEL_RATE_HZ, *span_s)


def matching_gain(levels: Levels, timeline: Timeline) -> float:
    """Returns the gain that makes a timeline as loud as the others, or 1 if it is silent or not measured.

    The louder ones are turned down, and the quietest a little up.
    """
    own = levels.get(timeline.takes, 0.0)
    if own <= _SILENCE or (timeline.recording and not timeline.takes):
        return 1.0
    audible = [level for level in levels.values() if level > _SILENCE]
    common_level = min(min(audible) * _MAX_BOOST, max(audible))
    return common_level / own
