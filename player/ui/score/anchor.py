"""Keeps the music that is being read at its place on the screen, when a new page takes over from the old one."""

from player.score.model import Place
from player.ui.score.page import Heights, Page
from player.ui.score.scrolling import Scroller


def first_shown_place(page: Page, in_view: Heights) -> Place | None:
    """Returns the first place in view. Music that is there comes before what only stands in for some."""
    rows = page.rows_between(*in_view)
    if any(row.missing for row in rows) and (music := next((row for row in rows if row.has_music), None)):
        return page.first_place(music.top)
    return page.first_place(in_view.top)


class Anchor:
    """A place on the `old` page, which is to stay where it is in the view. It may be None if there is no music."""

    def __init__(self, old: Page, place: Place | None, in_view: Heights) -> None:
        self._old = old
        self._place = place
        self._top = round(in_view.top)
        self._height = round(in_view.bottom - in_view.top)

    def restore(self, new: Page, scroller: Scroller, have_marks_changed: bool, is_engraved_anew: bool) -> None:
        """Scrolls the `new` page so that the place is where it was."""
        old = self._old
        top = self._top
        place = self._place if new.score is old.score else None
        before = old.cursor(place) if place else None
        after = new.cursor(place) if place else None
        row_before = old.row_of(place) if place else None
        row_after = new.row_of(place) if place else None
        if before and after and new.space_px == old.space_px and have_marks_changed:
            # Marks have come or gone. The music stays put, as far as they then stay in view.
            has_grown_and_fits = before.row.height < after.row.height <= self._height
            lowest = after.row.top if has_grown_and_fits else max(after.row.top, top)
            scroller.jump(min(top + round(after.line.top() - before.line.top()), lowest))
        elif new.is_picture and new.height == old.height:
            scroller.jump(top)
        elif row_before and row_after and is_engraved_anew and new.follows_a_gap(row_after):
            # Otherwise the reader would have to wait for what comes before it, too.
            scroller.jump(row_after.top + max(top - row_before.top, 0))
        elif row_before and row_after and (top > 0 or row_after.bottom > self._height):
            scroller.shift(top, row_after.top - row_before.top)
        elif old.is_picture and new.is_picture:
            scroller.jump(round(top * new.height / old.height))
