"""How a timeline is to be heard, and the programme that makes it so."""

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
Levels = dict[tuple[Take, ...], float]
"""By the takes of a timeline. The score as written has none."""
_LEVEL_RATE_HZ = 48_000
_MOST_BOOST = 2.0
_SILENCE = 1e-4


@dataclass(frozen=True)
class PlaybackOptions:
    soundfont: Path | None = None
    silent_staves: frozenset[StaffKey] = frozenset()
    clicks: bool = False
    against_score: bool = False
    """The recording in the left ear, and in the right the score, warped to it."""
    gain: float = 1.0
    speed: float = 1.0
    loop_s: tuple[float, float] | None = None
    stop_s: float | None = None

    def identity(self, timeline: Timeline) -> tuple[object, ...]:
        """Equal for two timelines if they sound the same."""
        follows_score = self.clicks or self.against_score
        anchors = timeline.score_map.anchors.tobytes(), len(timeline.score_map.passes)
        plays_score = self.against_score or not timeline.recording
        return (
            replace(self, speed=1.0, loop_s=None, stop_s=None, silent_staves=frozenset()),
            plays_score and (self.silent_staves, timeline.cents),
            timeline.takes,
            timeline.recording is None,
            follows_score and anchors,
        )

    def open(self, music: Snapshot, timeline: Timeline, rate_hz: int, report: Report) -> Sound:
        """Any thread may call this."""
        sound: Sound
        if timeline.recording:
            sound = TakesSound(timeline.takes, rate_hz, report, self.soundfont)
            if self.against_score:
                sound = SplitEarSound(sound, self._synthesised(music, timeline, rate_hz, report))
        else:
            sound = self._synthesised(music, timeline, rate_hz, report)
        if self.gain != 1:
            sound = ScaledSound(sound, self.gain)
        return Metronome(sound, rate_hz, [one.begin_s for one in timeline.score_map.passes]) if self.clicks else sound

    def _synthesised(self, music: Snapshot, timeline: Timeline, rate_hz: int, report: Report) -> Sound:
        whole = music.sequence(timeline.score_map) if timeline.recording else music.written_sequence
        score_map = timeline.score_map

        def is_silent(tone: Tone) -> bool:
            played = score_map.passes[max(score_map.index_at(tone.start_s + 1e-3), 0)]
            return (music.score.bars[played.bar].movement, tone.staff) in self.silent_staves

        if self.silent_staves:
            whole = replace(whole, tones=[tone for tone in whole.tones if not is_silent(tone)])
        if any(timeline.cents) and score_map.passes:
            whole = whole.transposed(
                [(run.begin_s, timeline.cents_in(run.movement)) for run in score_map.movement_runs]
            )
        return synthesise(whole, rate_hz, self.soundfont, report)


def level_of(music: Snapshot, timeline: Timeline, soundfont: Path | None) -> float:
    passes = timeline.score_map.passes
    span_s = (passes[0].begin_s, passes[-1].end_s) if passes else (timeline.begin_s, timeline.end_s)
    with closing(PlaybackOptions(soundfont).open(music, timeline, _LEVEL_RATE_HZ, lambda _: None)) as sound:
        return typical_level(sound, _LEVEL_RATE_HZ, *span_s)


def matching_gain(levels: Levels, timeline: Timeline) -> float:
    """The louder are turned down, and the quietest a little up."""
    own = levels.get(timeline.takes, 0.0)
    if own <= _SILENCE or (timeline.recording and not timeline.takes):
        return 1.0
    audible = [level for level in levels.values() if level > _SILENCE]
    return min(min(audible) * _MOST_BOOST, max(audible)) / own
