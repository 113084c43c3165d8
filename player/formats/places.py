"""Tables that give places in the score, and no times."""

from player.base.problems import PlayerError
from player.formats.marks import BarRef, Mark
from player.score.model import Place
from player.score.score import Score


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
