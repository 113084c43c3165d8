"""Tables that give places in the score, and no times."""

from player.base.problems import PlayerError
from player.formats.marks import BarRef, Mark
from player.score.model import Place
from player.score.score import Score
from player.sync.score_map import ScoreMap

_AT_THE_END_QUARTERS = 1e-6


def movement_of(score: Score, mark: Mark, default: int) -> int:
    try:
        return score.choose_movement(mark.movement) if mark.movement else default
    except PlayerError as error:
        raise PlayerError(error.message, mark.line) from error


def place_of(score: Score, movement: int, mark: Mark, ref: BarRef) -> Place:
    """In that movement, or in the only one that has such a bar."""
    numbered, movement = score.bars_numbered(ref.number), movement_of(score, mark, movement)
    own = [place for place in numbered if score.bars[place.bar].movement == movement]
    if not own and (len(numbered) != 1 or mark.movement):
        raise PlayerError(f'the score has no bar "{ref.number[:60]}"' if ref.number else "a bar is missing", mark.line)
    start = (own or numbered)[0]
    bar = score.bars[start.bar]
    into = bar.quarters_of_beat(ref.beat, "") + ref.quarters + ref.share * bar.quarters / bar.rested_bars
    return Place(start.bar, min(start.quarters + into, bar.quarters))


def spans_s(score: Score, score_map: ScoreMap, start: Place, end: Place) -> list[tuple[float, float]]:
    """Each time that the recording plays from one place on to another."""
    if end.quarters == 0 and end.bar > start.bar:
        end = Place(end.bar - 1, score.bars[end.bar - 1].quarters)
    ends_s = score_map.times_of(Place(end.bar, max(end.quarters - _AT_THE_END_QUARTERS, 0.0)))
    begins_s = score_map.times_of(start)
    found: list[tuple[float, float]] = []
    for begin_s, next_begin_s in zip(begins_s, [*begins_s[1:], float("inf")], strict=False):
        reached = [round(end_s, 3) for end_s in ends_s if begin_s < end_s <= next_begin_s + 1e-3]
        # A repeat inside the span does not end it.
        if reached and (not found or found[-1][1] <= begin_s + 1e-3):
            found.append((begin_s, reached[-1]))
    return found
