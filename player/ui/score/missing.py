"""Finds the bars that the view needs and the page does not have yet. Bars are given by their index in the score."""

from player.session.session import Session
from player.ui.score.following import Follower
from player.ui.score.page import Heights, Page

_BARS_AHEAD = 16
"""So many bars of the performance are kept ready, wherever its repeats and jumps lead."""
_SCREENS_AHEAD = 0.8
_SCREENS_WHILE_SCROLLING = 4


def missing_now(page: Page, follower: Follower, in_view: Heights) -> int | None:
    """Returns the bar that the reader is waiting for: the sounding one, or else one that belongs in the view."""
    place = follower.followed_place
    if place and page.stand_in_for(place.bar):
        return place.bar
    return _first_missing(page, in_view)


def missing_soon(page: Page, session: Session, follower: Follower, in_view: Heights) -> int | None:
    """Returns a bar that playing on, or a little scrolling, will bring into view."""
    if session.playing and session.position and session.timeline:
        number = session.position.number
        for one in session.timeline.score_map.passes[number : number + _BARS_AHEAD]:
            if page.stand_in_for(one.bar):
                return one.bar
    top, bottom = in_view
    height = bottom - top
    ranges = [Heights(bottom, bottom + _SCREENS_AHEAD * height)]
    if follower.scroller.away:
        ranges += [Heights(top - height, top), Heights(bottom, bottom + _SCREENS_WHILE_SCROLLING * height)]
    return next((index for heights in ranges if (index := _first_missing(page, heights)) is not None), None)


def _first_missing(page: Page, heights: Heights) -> int | None:
    rows = page.rows_between(*heights)
    return next((row.missing.start for row in rows if row.missing and row.height and row.top < heights.bottom), None)
