"""Works out the highlight: which bar and notes sound, which system comes next, and which lyrics are not sung."""

from PySide6.QtCore import QRectF

from player.score.model import Place
from player.session.session import Session
from player.sync import verses
from player.ui.score.marks import PageMarks
from player.ui.score.page import Page, SystemRow
from player.ui.score.painting import Highlight

_BARS_AHEAD = 40


def place_of(session: Session) -> Place | None:
    """Returns the place in the score that sounds now, or None if the playhead is outside the music."""
    return Place(session.position.bar, session.position.quarters) if session.position else None


class Highlighter:
    """Works out the highlight at each frame. While the same music sounds, it looks up nothing but the cursor."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._sounding: object = None
        """What the latest highlight was made from."""
        self._latest = Highlight()

    def current(self, page: Page, marks: PageMarks) -> Highlight:
        """Returns the bar, cursor, notes and words to highlight on a page for the playhead's position."""
        position = self._session.position
        timeline = self._session.timeline
        score = page.score
        if not (position and timeline and score):
            return Highlight()
        place = Place(position.bar, position.quarters)
        bar = score.bars[position.bar]
        cursor = page.cursor(place)
        if not cursor:
            return Highlight(page.bar_rect(bar, position.quarters), anchored=position.anchored)
        score_map = timeline.score_map
        notes = score_map.sounding(position)
        chords = marks.analysis.sounding_chords(place)
        has_words = score.lyrics and not page.is_picture
        sung = verses.sounding_syllables(score_map, position) if has_words else []
        sounding = marks, timeline, position.number, position.anchored, cursor.line.top(), notes, chords, sung
        if sounding == self._sounding:
            return self._latest._replace(cursor=cursor.line)
        note_rects = (page.element_rect(note.key, bar) for note in notes)
        chord_rects = marks.chord_rects(chords, cursor.row.top, cursor.row.top)
        syllable_rects = (page.element_rect(syllable.key, score.bars[index]) for index, syllable in sung)
        self._sounding = sounding
        self._latest = Highlight(
            page.bar_rect(bar, position.quarters),
            cursor.line,
            tuple(rect for rect in note_rects if rect is not None),
            position.anchored,
            (*chord_rects, *(rect for rect in syllable_rects if rect is not None)),
            verses.current_lap(score_map, position.number) if has_words else None,
        )
        return self._latest


def unsung_rects(page: Page, marks: PageMarks, session: Session, lap: int | None, area: QRectF) -> list[QRectF]:
    """Returns the rectangles of the lyrics near `area` that belong to other verses than `lap`.

    Each runs across its whole bar. They are drawn faded.
    """
    if lap is None or not session.timeline:
        return []
    rects = []
    for placed in marks.systems_between(area.top(), area.bottom()):
        system = placed.system_map.system
        for bar in placed.system_map.bars:
            boxes = (system.box(one.key) for one in verses.unsung(session.timeline.score_map, bar.index, lap))
            for box in filter(None, boxes):
                frame = system.bars.get(bar.key, box)
                line = placed.rect_of(box._replace(left=min(frame.left, box.left), right=max(frame.right, box.right)))
                rects.append(line.adjusted(-page.space_px, 0, page.space_px, 0.2 * page.space_px))
    return rects


def row_after(page: Page, row: SystemRow) -> SystemRow | None:
    """Returns the row below this one, or None at the end of the page."""
    return next((one for one in page.rows_between(row.bottom, row.bottom) if one is not row), None)


def rows_in_play(page: Page, session: Session) -> tuple[SystemRow | None, SystemRow | None]:
    """Returns the row of the sounding system, and the row that the performance goes to next."""
    position = session.position
    timeline = session.timeline
    place = place_of(session)
    if not (position and timeline and place and page.score and (cursor := page.cursor(place))):
        return None, None
    if page.bar_rect(page.score.bars[place.bar], place.quarters) is None:
        return cursor.row, row_after(page, cursor.row)
    passes = timeline.score_map.passes[position.number + 1 : position.number + _BARS_AHEAD]
    rows = (found.row for one in passes if (found := page.cursor(Place(one.bar))))
    return cursor.row, next((row for row in rows if row is not cursor.row), None)


def opening_row(page: Page, session: Session) -> SystemRow | None:
    """Returns the row where the music begins, which a title may have pushed out of view."""
    passes = session.timeline.score_map.passes if session.timeline else []
    cursor = page.cursor(Place(passes[0].bar if passes else 0)) if page.score and page.score.bars else None
    return cursor.row if cursor else None
