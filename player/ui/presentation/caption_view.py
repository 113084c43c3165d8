"""The caption of a presentation: the annotations that are to be read now, a page at a time."""

from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRect, QRectF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QTextDocument
from PySide6.QtWidgets import QToolButton, QWidget

from player.mei.richtext import RichText, plain_lines
from player.session.session import Session
from player.sync.cues import Cue, reading_time_s
from player.ui.common import theme
from player.ui.common.rich_text import open_link, paint_text
from player.ui.common.theme import colour
from player.ui.presentation.caption_pages import Caption, CaptionPage, TextRoom, caption_pages, text_of
from player.ui.presentation.touch_controls import LEAST_BUTTON_PX

_TICK_MS = 100
_PADDING_PX = 4
_MOST_UNREAD = 30
_MOST_MEASURED = 5
_MOST_LINES_FOR_SEVERAL = 3
_SCALES = (1.6, 1.4, 1.25, 1.12, 1.0, 0.85, 0.7)
"""The sizes to try. Those below 1 are for a very long line of a song."""


class CaptionView(QWidget):
    """Shows annotations as they come, under any line of a song.

    A new one is shown at once. Earlier ones that there was no time to read stay beside it if they fit, and else on the
    pages before it. Pages turn by themselves while the music plays, and with two buttons.
    """

    changed = Signal()

    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAccessibleName("Caption")
        self._session = session
        self._captions: list[Caption] = []
        self._words: RichText = ()
        self._font_px = 20
        self._lines = 1
        self.pages: list[CaptionPage] = []
        self._page_number = 0
        self._page_shown_s = 0.0
        self.earlier = self._add_button("Earlier caption", -1)
        self.later = self._add_button("Later caption", 1)
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._tick)

    def _add_button(self, name: str, step: int) -> QToolButton:
        button = QToolButton(self)
        button.setAccessibleName(name)
        button.setToolTip(name)
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        button.clicked.connect(lambda: self._turn_to(self._page_number + step))
        button.hide()
        return button

    @property
    def page(self) -> CaptionPage:
        """The page on show, which is empty if there is none."""
        return self.pages[self._page_number] if self.pages else CaptionPage((), ())

    @property
    def cues(self) -> list[Cue]:
        """The cues of the annotations on show."""
        return [caption.cue for caption in self.page.captions]

    @property
    def asked_for(self) -> list[Cue]:
        return [caption.cue for caption in self._captions if caption.is_asked_for]

    @property
    def text(self) -> str:
        """The line of the song and the whole text of each annotation on show, without formatting."""
        annotations = (paragraph for cue in self.cues for paragraph in cue.annotation.rich)
        return "\n".join(plain_lines((*self._words, *annotations)))

    @property
    def _button_px(self) -> int:
        return max(LEAST_BUTTON_PX, 2 * self._font_px)

    @property
    def _pager_px(self) -> int:
        """The width of the two buttons, with the page's number between them."""
        return 2 * self._button_px + 3 * self._font_px

    def _room(self, width_px: int) -> TextRoom:
        """Returns the room for text on a card of this width."""
        return TextRoom(max(width_px - 3 * self._font_px // 2, 50), self._lines, self.font().family(), self._font_px)

    def fit(self, width_px: int, font_px: int, cues: Sequence[Cue], most_lines: int, has_words: bool) -> None:
        """Takes the height that these cues need, up to `most_lines`, so that the score need not move as they come."""
        self._font_px = font_px
        room = self._room(width_px)
        alone = _most_lines([[cue] for cue in cues], room)
        together = min(_most_lines(_read_together(cues), room), _MOST_LINES_FOR_SEVERAL)
        self._lines = min(max(alone, together), most_lines)
        lines = self._lines + 1 if has_words else self._lines
        height_px = max(round(lines * room.line_px) + 2 * _PADDING_PX, self._button_px) if lines else 0
        self.resize(width_px, height_px)
        self._divide(self._first_on_show())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place_buttons()

    def _place_buttons(self) -> None:
        for button, icon, left in (
            (self.earlier, "previous", self.width() - self._pager_px),
            (self.later, "next", self.width() - self._button_px),
        ):
            button.setIcon(theme.icon(icon, size_px=48))
            button.setIconSize(QSize(self._button_px, self._button_px) * 0.6)
            button.setGeometry(left, 0, self._button_px, self.height())

    def set_words(self, text: RichText) -> None:
        """Shows a line of a song's words, above any annotation."""
        if text != self._words:
            self._words = text
            self.setAccessibleDescription(self.text)
            self.update()

    def add(self, caption: Caption) -> None:
        """Shows a caption. It waits only for one that was asked for and is still being read."""
        text = caption.cue.annotation.text
        is_held = any(one.is_asked_for and not one.is_read for one in self.page.captions) and not caption.is_asked_for
        held = self.page.captions if is_held else ()
        if any(one.cue.annotation.text == text for one in held):
            return
        others = [one for one in self._captions if one.cue.annotation.text != text]
        now = [one for one in others if one.cue.seconds == caption.cue.seconds]
        unread = [one for one in others if one not in now and not one.is_read][-_MOST_UNREAD:]
        self._captions = [*unread, *now, caption]
        if is_held:
            self._divide(next(one for one in held if one.is_asked_for and not one.is_read))
        else:
            self._divide(now[0] if now and not caption.is_asked_for else caption)

    def clear(self, but: Sequence[Cue] = ()) -> None:
        """Removes the annotations, apart from these."""
        self._captions = [one for one in self._captions if any(one.cue is cue for cue in but)]
        self._divide(self._first_on_show())

    def _first_on_show(self) -> Caption | None:
        return next(iter(self.page.captions), None)

    def _divide(self, wanted: Caption | None) -> None:
        """Divides the captions into pages, and turns to the one wanted. A page that it is on stays if it can."""
        before = self.page
        shown_s = self._page_shown_s
        room = self._room(self.width())._replace(lines=max(self._lines, 1))
        if room.holds(text_of(self._captions)):
            self.pages = caption_pages(self._captions, room)
        else:
            self.pages = caption_pages(self._captions, room._replace(width_px=max(room.width_px - self._pager_px, 50)))
        if wanted in before.captions and before in self.pages:
            self._turn_to(self.pages.index(before), shown_s)
        else:
            self._turn_to(next((number for number, page in enumerate(self.pages) if wanted in page.captions), 0))

    def _turn_to(self, number: int, shown_s: float = 0.0) -> None:
        self._page_number = number
        self._page_shown_s = shown_s
        self.earlier.setEnabled(number > 0)
        self.later.setEnabled(number + 1 < len(self.pages))
        for button in self.earlier, self.later:
            button.setVisible(len(self.pages) > 1)
        self._place_buttons()
        if not self.pages:
            self._timer.stop()
        elif not self._timer.isActive():
            self._timer.start()
        self.setAccessibleDescription(self.text)
        self.update()
        self.changed.emit()

    def _tick(self) -> None:
        if self._session.playing:
            self.age(_TICK_MS / 1000)

    def age(self, seconds: float) -> None:
        """Counts time towards reading the page on show. When that is done, the next comes, or the caption goes."""
        self._page_shown_s += seconds
        if caption := next((one for one in self.page.captions if not one.is_read), None):
            caption.shown_s += seconds
        if self._page_shown_s < self.page.reading_time_s:
            return
        if self._page_number + 1 < len(self.pages):
            self._turn_to(self._page_number + 1)
        else:
            self.clear()

    @property
    def card(self) -> QRect:
        """The rectangle behind the text."""
        return self.rect().adjusted(0, 0, -self._pager_px if len(self.pages) > 1 else 0, 0)

    def laid_out(self) -> tuple[QTextDocument, QPointF]:
        """Returns the text laid out as large as fits the card, and the top left corner at which to paint it."""
        room = self._room(self.card.width())
        # The pages of one caption all have the same size of letters.
        scales = _SCALES[_SCALES.index(1.0) :] if len(self.pages) > 1 else _SCALES
        for scale in scales:
            document = room.laid_out(self._words + self.page.text, scale)
            if document.size().height() <= self.height() - _PADDING_PX:
                break
        return document, QPointF(self._font_px * 0.9, max((self.height() - document.size().height()) / 2, 0))

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.pages and not self._words:
            return
        look = theme.current()
        card = QRectF(self.card)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(colour(look.border))
            painter.setBrush(colour(look.card))
            painter.drawRoundedRect(card.adjusted(0.5, 0.5, -0.5, -0.5), 6, 6)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(colour(look.annotation))
            painter.drawRoundedRect(QRectF(0, 0, 5, card.height()), 2.5, 2.5)
            paint_text(painter, *self.laid_out(), look.text)
            if len(self.pages) > 1:
                painter.setPen(colour(look.muted))
                painter.setFont(self._room(0).font(0.8))
                pager = QRectF(card.right(), 0, self._pager_px, card.height())
                painter.drawText(pager, Qt.AlignmentFlag.AlignCenter, f"{self._page_number + 1} / {len(self.pages)}")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """Opens a clicked link."""
        document, corner = self.laid_out()
        if address := document.documentLayout().anchorAt(event.position() - corner):
            open_link(address)


def _read_together(cues: Sequence[Cue]) -> list[list[Cue]]:
    """Returns each cue with those just before it that are still being read when it comes."""
    groups = []
    for number, cue in enumerate(cues):
        recent = cues[max(number - _MOST_LINES_FOR_SEVERAL, 0) : number + 1]
        groups.append([one for one in recent if one.seconds + reading_time_s(one.annotation.text) > cue.seconds])
    return groups


def _most_lines(groups: list[list[Cue]], room: TextRoom) -> int:
    """Returns the lines that the longest of these groups of cues takes. Only the likeliest are laid out."""
    by_letters = sorted(groups, key=lambda group: sum(len(cue.annotation.text) for cue in group))
    by_paragraphs = sorted(groups, key=lambda group: sum(len(cue.annotation.rich) for cue in group))
    longest = by_letters[-_MOST_MEASURED:] + by_paragraphs[-_MOST_MEASURED:]
    return max((room.lines_of(text_of([Caption(cue, number=99) for cue in group])) for group in longest), default=0)
