"""Parses a range of bars as people type it."""

import re

from player.base.problems import PlayerError
from player.score.score import Score


def bars_named(score: Score, text: str, movement: int) -> range:
    """Returns the indexes of a movement's bars that text such as `9-16` or `9` names, or raises `PlayerError`."""
    ends = []
    for number in re.split(r"\s*[-–]\s*", text.strip(), maxsplit=1):
        places = [place for place in score.bars_numbered(number) if score.bars[place.bar].movement == movement]
        if not places:
            where = score.movement_name(movement) if len(score.movements) > 1 else "the score"
            raise PlayerError(f'{where} has no bar "{number[:20]}"')
        ends.append([place.bar for place in places])
    if ends[-1][-1] < ends[0][0]:
        raise PlayerError("the last bar comes before the first")
    return range(ends[0][0], next(bar for bar in ends[-1] if bar >= ends[0][0]) + 1)
