"""Bars as people type them."""

import re

from player.base.problems import PlayerError
from player.score.score import Score


def bars_named(score: Score, text: str, movement: int) -> range:
    """From such as `9-16` or `9`."""
    ends = []
    for number in re.split(r"\s*[-–]\s*", text.strip(), maxsplit=1):
        places = [place for place in score.bars_numbered(number) if score.bars[place.bar].movement == movement]
        if not places:
            raise PlayerError(
                f'{score.movement_name(movement) if score.movements[1:] else "the score"} has no bar "{number[:20]}"'
            )
        ends.append([place.bar for place in places])
    if ends[-1][-1] < ends[0][0]:
        raise PlayerError("the last bar comes before the first")
    return range(ends[0][0], next(bar for bar in ends[-1] if bar >= ends[0][0]) + 1)
