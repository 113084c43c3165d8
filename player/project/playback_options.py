"""How a timeline is to be heard (speed, loop, metronome, gain, silent staves), and the sound that results."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from player.audio.effects import ScaledSound, SplitEarSound, typical_level
from player.audio.metronome import Metronome
from player.audio.samples import Sound
from player.audio.synthesis import synthesise
from player.audio.takes import TakesSound
from player.base.media import Take
from player.base.midi_sequence import Tone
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
        sound: Sound
        if timeline.recording:
            sound = TakesSound(timeline.takes, rate_hz, report, self.soundfont)
            if self.against_score:
                sound = SplitEarSound(sound, self._synthesise_score(snapshot, timeline, rate_hz, report))
        else:
            sound = self._synthesise_score(snapshot, timeline, rate_hz, report)
        if self.gain != 1:
            sound = ScaledSound(sound, self.gain)
        if self.clicks:
            sound = Metronome(sound, rate_hz, [one.begin_s for one in timeline.score_map.passes])
        return sound

    def _synthesise_score(self, snapshot: Snapshot, timeline: Timeline, rate_hz: int, report: Report) -> Sound:
        """Returns the score, synthesised to a timeline's times and pitch, without the silent staves."""
        sequence = snapshot.sequence(timeline.score_map) if timeline.recording else snapshot.written_sequence
        score_map = timeline.score_map

        def is_silent(tone: Tone) -> bool:
            played = score_map.passes[max(score_map.index_at(tone.start_s + 1e-3), 0)]
            return (snapshot.score.bars[played.bar].movement, tone.staff) in self.silent_staves

        if self.silent_staves:
            sequence = replace(sequence, tones=[tone for tone in sequence.tones if not is_silent(tone)])
        if any(timeline.cents) and score_map.passes:
            sequence = sequence.transposed(
                [(run.begin_s, timeline.cents_in(run.movement)) for run in score_map.movement_runs]
            )
        return synthesise(sequence, rate_hz, self.soundfont, report)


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
