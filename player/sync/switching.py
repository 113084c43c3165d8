"""Finds the same place in the music in another recording, for switching between recordings."""

from player.sync.timeline import Timeline

_LOOK_AHEAD = 400


def corresponding_s(source: Timeline, target: Timeline, seconds: float) -> float:
    """Returns the time in `target` of the place that `source` has reached at `seconds`.

    Where the target plays that bar more than once, the pass that goes on most like the source's is chosen.
    """
    ours, theirs = source.score_map, target.score_map
    if not ours.passes or not theirs.passes:
        return target.begin_s + seconds - source.begin_s
    index = ours.index_at(seconds)
    if index < 0:
        return theirs.passes[0].begin_s - (ours.passes[0].begin_s - seconds)
    position = ours.position(seconds)
    coming = [one.bar for one in ours.passes[index : index + _LOOK_AHEAD]]
    count = ours.passes_of(coming[0]).index(index)

    def agreement(candidate: int) -> tuple[int, int]:
        """Returns a sort key for how well a pass of the target matches ours. Greater is better."""
        going_on = [one.bar for one in theirs.passes[candidate : candidate + _LOOK_AHEAD]]
        same = next(
            (n for n, pair in enumerate(zip(coming, going_on, strict=False)) if pair[0] != pair[1]), _LOOK_AHEAD
        )
        candidates = theirs.passes_of(coming[0])
        # With as many passes on both sides, the first is the first and the second the second.
        alike = len(candidates) == len(ours.passes_of(coming[0]))
        return 0 if alike else same, -abs(candidates.index(candidate) - count)

    if candidates := theirs.passes_of(coming[0]):
        chosen = max(candidates, key=agreement)
    else:
        # A first ending that the other leaves out, or music outside its excerpt: the nearest bar, later if possible.
        chosen = min(
            range(len(theirs.passes)),
            key=lambda n: (theirs.passes[n].bar < coming[0], abs(theirs.passes[n].bar - coming[0])),
        )
        if abs(theirs.passes[chosen].bar - coming[0]) > 4:
            return theirs.passes[chosen].begin_s
    if position is None:
        return theirs.passes[chosen].end_s + seconds - ours.passes[index].end_s
    found_s = theirs.time_in(chosen, position.quarters)
    return theirs.passes[chosen].begin_s if found_s is None else found_s
