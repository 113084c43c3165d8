"""Where on a page the performance is: what is lit, what comes next, and which words are not sung."""

from PySide6.QtCore import QRectF

from player.score.model import Place
from player.session.session import Session
from player.sync import verses
from player.ui.score.marks import PageMarks
from player.ui.score.page import Page, SystemRow
from player.ui.score.painting import Highlight

_BARS_AHEAD = 40
_BARS_KEPT_CLEAR = 2


def place_of(session: Session) -> Place | None:
    return Place(session.position.bar, session.position.quarters) if session.position else None


def sounding_on(page: Page, marks: PageMarks, session: Session) -> Highlight:
    position, timeline, score, place = session.position, session.timeline, page.score, place_of(session)
    if not (position and timeline and score and place):
        return Highlight()
    bar, cursor, score_map = score.bars[position.bar], page.cursor(place), timeline.score_map
    notes = (page.element_rect(note.key, bar) for note in score_map.sounding(position) if cursor)
    chords = (
        marks.chord_rects(marks.analysis.sounding_chords(place), cursor.strip.top, cursor.strip.top) if cursor else []
    )
    has_words = cursor and score.lyrics and not page.is_picture
    sung = verses.sounding_syllables(score_map, position) if has_words else []
    syllables = (page.element_rect(syllable.key, score.bars[index]) for index, syllable in sung)
    return Highlight(
        page.bar_rect(bar, position.quarters),
        cursor.line if cursor else None,
        tuple(rect for rect in notes if rect is not None),
        position.anchored,
        (*chords, *(rect for rect in syllables if rect is not None)),
        verses.current_lap(score_map, position.number) if has_words else None,
    )


def unsung_rects(page: Page, marks: PageMarks, session: Session, lap: int | None, area: QRectF) -> list[QRectF]:
    """Across each bar, the lines of the other verses."""
    if lap is None or not session.timeline:
        return []
    rects = []
    for placed in marks.lines_between(area.top(), area.bottom()):
        system = placed.line.system
        for bar in placed.line.bars:
            boxes = (system.box(one.key) for one in verses.unsung(session.timeline.score_map, bar.index, lap))
            for box in filter(None, boxes):
                frame = system.bars.get(bar.key, box)
                line = placed.rect_of(box._replace(left=min(frame.left, box.left), right=max(frame.right, box.right)))
                rects.append(line.adjusted(-page.space_px, 0, page.space_px, 0.2 * page.space_px))
    return rects


def strip_after(page: Page, strip: SystemRow) -> SystemRow | None:
    return next((one for one in page.strips_between(strip.bottom, strip.bottom) if one is not strip), None)


def strips_in_play(page: Page, session: Session) -> tuple[SystemRow | None, SystemRow | None]:
    """The sounding system, and the one that the performance goes to next."""
    position, timeline, place = session.position, session.timeline, place_of(session)
    if not (position and timeline and place and page.score and (cursor := page.cursor(place))):
        return None, None
    if page.bar_rect(page.score.bars[place.bar], place.quarters) is None:
        return cursor.strip, strip_after(page, cursor.strip)
    passes = timeline.score_map.passes[position.number + 1 : position.number + _BARS_AHEAD]
    strips = (found.strip for one in passes if (found := page.cursor(Place(one.bar))))
    return cursor.strip, next((strip for strip in strips if strip is not cursor.strip), None)


def opening_strip(page: Page, session: Session) -> SystemRow | None:
    """Where the music begins, which a title may have pushed out of view."""
    passes = session.timeline.score_map.passes if session.timeline else []
    cursor = page.cursor(Place(passes[0].bar if passes else 0)) if page.score and page.score.bars else None
    return cursor.strip if cursor else None


def not_to_cover(page: Page, session: Session, view: QRectF) -> list[QRectF]:
    """In the view: the sounding system, and the next bars."""
    position, timeline, (current, _) = session.position, session.timeline, strips_in_play(page, session)
    if not (position and timeline and current):
        return []
    passes = timeline.score_map.passes[position.number + 1 : position.number + 1 + _BARS_KEPT_CLEAR]
    bars = (page.region(Place(one.bar)) for one in passes)
    system = QRectF(view.left(), current.top, view.width(), current.height)
    return [rect.translated(-view.topLeft()) for rect in (system, *bars) if rect is not None]
