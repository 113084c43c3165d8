"""Places inside printed bars that a point or a clip is linked to.

A point can only name an element, and a printed bar has no notes. So where a barline with a time is removed, an empty
`dir` stands for it.
"""

from player.mei.xml import Element
from player.score.model import Place
from player.score.score import Score

TIMED_BEAT_TYPE = "timed-beat"


def is_timed_beat(element: Element) -> bool:
    return element.tag == "dir" and element.get("type") == TIMED_BEAT_TYPE


def timed_beats(score: Score) -> dict[Element, Place]:
    """Returns the place of each `dir` that stands for a removed barline."""
    directions = (mark for movement in score.movements for mark in movement.element.iter("dir"))
    marks = (mark for mark in directions if is_timed_beat(mark) and score.is_bar(mark.getparent()))
    return {mark: place for mark in marks if (place := score.place_of(mark))}
