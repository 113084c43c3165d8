"""What to tell the user about movements that cannot be engraved."""

from collections.abc import Sequence

from player.base.problems import PlayerError
from player.engrave.systems import EngravedMovement
from player.score.score import Score


def left_out_movements(score: Score, results: Sequence[EngravedMovement]) -> list[str]:
    """Returns a message for each movement that is missing from a handout or guide. Raises if all of them are."""
    failed = [result for result in results if result.fault]
    if failed and len(failed) == len(results):
        raise PlayerError(f"the music cannot be engraved: {failed[0].fault}")
    return [f"{score.movement_name(result.movement)} cannot be engraved: {result.fault}" for result in failed]
