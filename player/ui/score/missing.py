"""Finds the bars that the view needs and the page does not have yet. Bars are given by their index in the score."""

from player.score.model import Place
from player.session.session import Session
from player.ui.score.following import Follower
from player.ui.score.page import Heights, Page

_BARS_AHEAD = 16
"""So many bars of the performance are kept ready, wherever its repeats and jumps lead."""
_SCREENS_AHEAD = 0.8
_SCREENS_BEHIND = 1.0


def missing_now(page: Page, session: Session, follower: Follower, in_view: Heights) -> int | None:
    """Returns the bar that the reader is waiting for: the sounding one, or else one that belongs in the view."""
    position = session.position
    if position and not follower.scroller.away and page.stand_in_for(position.bar):
        return position.bar
    return _first_missing(page, in_view)


def missing_soon(page: Page, session: Session, follower: Follower, in_view: Heights) -> int | None:
    """Returns a bar that playing on, or a little scrolling, will bring into view."""
    if session.playing and session.position and session.timeline:
        number = session.position.number
        for one in session.timeline.score_map.passes[number : number + _BARS_AHEAD]:
            if page.stand_in_for(one.bar):
                return one.bar
    top, bottom = in_view
    below = _first_missing(page, Heights(bottom, bottom + _SCREENS_AHEAD * (bottom - top)))
    if below is None and follower.scroller.away:
        return _first_missing(page, Heights(top - _SCREENS_BEHIND * (bottom - top), top))
    return below


def first_shown_place(page: Page, in_view: Heights) -> Place | None:
    """Returns the place that is to stay where it is when the page changes: music if there is any in view."""
    rows = page.rows_between(*in_view)
    if any(row.missing for row in rows) and (music := next((row for row in rows if row.has_music), None)):
        return page.first_place(music.top)
    return page.first_place(in_view.top)


def _first_missing(page: Page, heights: Heights) -> int | None:
    rows = page.rows_between(*heights)
    return next((row.missing.start for row in rows if row.missing and row.height and row.top < heights.bottom), None)
