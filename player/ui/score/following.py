"""Score following: scrolls the score view so that the music being played stays in sight."""

from collections.abc import Callable

from PySide6.QtCore import QRectF, Qt
from PySide6.QtWidgets import QAbstractScrollArea, QPushButton

from player.score.model import Bar, Place
from player.session.session import Session
from player.ui.score import highlight
from player.ui.score.page import MARGIN_PX, Page, SystemRow
from player.ui.score.scrolling import HEADROOM_PX, Scroller

_NEAR_BARS = 4


class Follower:
    """Decides which system must be in sight, and offers a way back to it when the user has scrolled away.

    Its `scroller` does the moving. `page` and `cursor_line` return the view's present page and the cursor on it.
    """

    def __init__(
        self,
        view: QAbstractScrollArea,
        session: Session,
        page: Callable[[], Page],
        cursor_line: Callable[[], QRectF | None],
    ) -> None:
        self._view = view
        self._session = session
        self._page = page
        self._cursor_line = cursor_line
        self._leads_to: Place | None = None
        self._is_score_hidden = False
        self.holds_still = False
        """Whether the view follows only playing and seeking, and not edits."""
        self.scroller = Scroller(view.verticalScrollBar())
        self.return_button = QPushButton("Back to the current bar", view)
        self.return_button.setObjectName("pill")
        self.return_button.setToolTip("Scroll to the sounding bar and follow it again")
        self.return_button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.return_button.hide()
        self.return_button.clicked.connect(lambda: self.show_music())
        self.scroller.away_changed.connect(self.update_return_button)
        view.horizontalScrollBar().actionTriggered.connect(lambda _: self.stay())

    @property
    def _top(self) -> int:
        return self._view.verticalScrollBar().value()

    @property
    def _height_px(self) -> int:
        return self._view.viewport().height()

    def is_in_view(self, rect: QRectF | None) -> bool:
        """Tells whether any part of a rectangle on the page lies between the top and the bottom of the view."""
        return rect is not None and rect.bottom() > self._top and rect.top() < self._top + self._height_px

    def start_at_top(self) -> None:
        """Scrolls to the top and forgets how the user has scrolled, as for a new file."""
        self.scroller.start_afresh()
        self.scroller.jump(0)

    def set_holding_still(self, holds_still: bool) -> None:
        self.holds_still = holds_still

    def set_display(self, is_score_hidden: bool, turns_pages: bool) -> None:
        """Sets whether there is a score to follow, and whether it is turned page by page instead of scrolled."""
        self._is_score_hidden = is_score_hidden
        self.scroller.set_turning_pages(turns_pages)

    def lead_to(self, place: Place | None) -> None:
        """Keeps this place in sight from now on, instead of the sounding bar. None ends that."""
        self._leads_to = place

    @property
    def followed_place(self) -> Place | None:
        """The place that is kept in sight, or None while the user looks elsewhere."""
        return None if self.scroller.away else self._leads_to or highlight.place_of(self._session)

    def looks_elsewhere(self) -> bool:
        """Tells whether the music is paused and another place than the sounding one has been put in view."""
        line = self._cursor_line()
        return line is not None and not self.is_in_view(line) and not self._session.playing and not self._leads_to

    def stay(self) -> None:
        """Stops following for a moment, so that what the user points at does not move away."""
        self.scroller.stay()

    def reveal(self, place: Place, room_below_px: int) -> None:
        """Scrolls just far enough to show a place with some room below it, and stays there for a moment."""
        self.stay()
        if cursor := self._page().cursor(place):
            lowest = max(cursor.row.bottom, round(cursor.line.bottom()) + room_below_px) - self._height_px
            self.scroller.jump(max(min(self._top, cursor.row.top), lowest))
        elif stand_in := self._page().stand_in_for(place.bar):
            self.scroller.jump(stand_in.top)

    def show_music(self) -> None:
        """Scrolls to the sounding bar and follows it again."""
        self.scroller.come_back()
        self.follow(glide=True, asked=True)

    def show_place(self, place: Place) -> None:
        """Scrolls to the system that holds a place."""
        if row := self._page().row_of(place):
            self.scroller.come_back()
            self.scroller.follow(row, None, playing=False, glide=True)

    def bar_in_view(self) -> Bar | None:
        """Returns the bar to engrave first: the one at the top of the view, or the sounding one if that is far off."""
        page = self._page()
        place = page.first_place(self._top)
        if (now := highlight.place_of(self._session)) and not self.scroller.away:
            cursor = page.cursor(now)
            is_above_bottom = cursor and cursor.row.top < self._top + self._height_px
            if not (place and is_above_bottom and 0 <= now.bar - place.bar < _NEAR_BARS):
                place = now
        return page.score.bars[place.bar] if place and page.score else None

    def follow(self, glide: bool, asked: bool = False) -> None:
        """Scrolls to the sounding system if need be: smoothly with `glide`, and even while holding still if `asked`."""
        page = self._page()
        current, upcoming = highlight.rows_in_play(page, self._session)
        if self._leads_to and (ahead := page.row_of(self._leads_to)):
            current = ahead
            upcoming = highlight.row_after(page, ahead)
        if not current and self._top == 0 and not self.scroller.away:
            opening = highlight.opening_row(page, self._session)
            if opening and opening.bottom > 0.75 * self._height_px:
                self.scroller.jump(opening.top)
        if current and not self._is_score_hidden and (asked or self._session.playing or not self.holds_still):
            title = self._title()
            title_bottom = title.bottom if title else 0
            headroom_px = 0 if page.follows_a_gap(current) else HEADROOM_PX
            self.scroller.follow(current, upcoming, self._session.playing, glide, title_bottom, headroom_px)
            self._follow_sideways()
        self.update_return_button()

    def _title(self) -> SystemRow | None:
        """Returns the row with the title, or with the first movement's name, if the page begins with one."""
        page = self._page()
        first = next(iter(page.rows_between(0, MARGIN_PX)), None)
        return None if page.is_picture or not first or first.has_music or first.missing else first

    def keep_title_whole(self) -> None:
        """Scrolls a title that the view's top cuts through into view, or out of it if the music needs the room."""
        title = self._title()
        if self.scroller.away or not title or not title.top < self._top < title.bottom:
            return
        page = self._page()
        music = highlight.rows_in_play(page, self._session)[0] or highlight.row_after(page, title)
        self.scroller.jump(0 if not music or music.bottom <= self._height_px else title.bottom)

    def _follow_sideways(self) -> None:
        """Keeps the cursor in sight on a page that is wider than the view."""
        line = self._cursor_line()
        if line is None or self.scroller.away:
            return
        scroll_bar = self._view.horizontalScrollBar()
        width_px = self._view.viewport().width()
        if self._session.playing and not self._page().is_picture and not self.scroller.turns_pages:
            scroll_bar.setValue(round(line.left() - 0.3 * width_px))
        elif not 0 < line.left() - scroll_bar.value() < 0.85 * width_px:
            scroll_bar.setValue(round(line.left() - 0.15 * width_px))

    def update_return_button(self) -> None:
        """Shows the button that leads back for as long as the user has scrolled the cursor out of sight."""
        button = self.return_button
        line = self._cursor_line()
        position = self._session.position
        if line is None and position and (stand_in := self._page().stand_in_for(position.bar)):
            line = QRectF(0, stand_in.top, 0, stand_in.height)
        button.setVisible(self.scroller.away and line is not None and not self.is_in_view(line))
        button.adjustSize()
        button.move((self._view.viewport().width() - button.width()) // 2, self._view.height() - button.height() - 14)
