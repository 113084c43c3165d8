"""The mouse in the score: dragging out a selection, and taking hold of spans, chord labels and markers."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QHelpEvent, QMouseEvent
from PySide6.QtWidgets import QToolTip

from player.editing import spans
from player.score.analysis import Marker
from player.score.chords import ChordLabel
from player.score.model import Event, Place
from player.score.score import Score
from player.score.spans import Passage, ScoreSpan, beats_of, nearest_beat, passage_name, whole_bars
from player.session.selection import Selection
from player.session.session import Session
from player.ui.common.drag_edit import DragEdit
from player.ui.common.rich_text import cut_short, html_of
from player.ui.common.widgets import tooltip
from player.ui.score.marks import MarkHit
from player.ui.score.page import PlacedSystem
from player.ui.score.view import ScoreView

_DRAG_PX = 5
_REACH_PX = 7
_SCROLL_PX = 24
_BEATS_WITHIN_BARS = 2
_EXTENDING = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier


def _between_beats(score: Score, one: Place, other: Place) -> Passage:
    """Returns the passage of whole beats that takes in both places."""
    first, last = sorted((one, other))
    start = max(beat for beat in beats_of(score.bars[first.bar])[:-1] if beat <= first.quarters + 1e-3)
    end = next((beat for beat in beats_of(score.bars[last.bar]) if beat > last.quarters + 1e-3), last.quarters)
    return Passage(Place(first.bar, start), Place(last.bar, end))


def _between_notes(score: Score, one: tuple[int, Event], other: tuple[int, Event]) -> Passage:
    """Returns the passage from one note to the other, in their staves and those between.

    Each note comes with the index of its bar.
    """
    (first_bar, first), (last_bar, last) = sorted((one, other), key=lambda pair: (pair[0], pair[1].onset))
    staves = list(dict.fromkeys(staff.get("n", "1") for staff in score.bars[first_bar].element.iter("staff")))
    rows = [staves.index(note.staff) for note in (first, last) if note.staff in staves] or [0, len(staves)]
    own = staves[min(rows) : max(rows) + 1]
    end = Place(last_bar, min(last.onset + max(last.duration, 0.01), score.bars[last_bar].quarters))
    return Passage(Place(first_bar, first.onset), end, () if own == staves else tuple(own))


class ScorePointer(QObject):
    """Handles drags in the score view, and clicks on marks. What it does not take reaches the view as a click."""

    opened = Signal(object)
    """A ScoreSpan, ChordLabel or Marker was double-clicked."""
    title_opened = Signal()
    """The title over the score was double-clicked."""
    marker_clicked = Signal(object)
    """The marker of this Annotation was clicked."""

    def __init__(self, session: Session, selection: Selection, view: ScoreView) -> None:
        super().__init__(view)
        self._session = session
        self._selection = selection
        self._view = view
        self._drag_edit = DragEdit(session)
        self._pressed_at: QPointF | None = None
        self._on_drag: Callable[[QPointF, bool], None] | None = None
        self._is_taken = False
        view.viewport().setMouseTracking(True)
        view.viewport().installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), self.about(QPointF(event.pos()) + self._view.origin), self._view)
            return True
        if not isinstance(event, QMouseEvent) or not self._view.page.score:
            return False
        point = event.position() + self._view.origin
        if event.type() == QEvent.Type.MouseMove:
            self._handle_mouse_move(event, point)
        elif event.type() == QEvent.Type.MouseButtonPress:
            return self._handle_mouse_press(event, point)
        elif event.type() == QEvent.Type.MouseButtonDblClick and (found := self._view.marks.at(point)):
            self._is_taken = True
            self.opened.emit(found.drawn.subject)
        elif event.type() == QEvent.Type.MouseButtonDblClick and self._is_on_title(point):
            self.title_opened.emit()
        elif event.type() == QEvent.Type.MouseButtonRelease:
            was_taken = self._is_taken
            self._is_taken = False
            self._pressed_at = None
            self._on_drag = None
            self._drag_edit.keep()
            return was_taken
        return False

    def _is_on_title(self, point: QPointF) -> bool:
        rows = self._view.page.rows_between(0, point.y())
        return not self._view.page.is_picture and len(rows) == 1 and not (rows[0].has_music or rows[0].missing)

    def about(self, point: QPointF) -> str:
        """Returns the tooltip, as HTML, for the span or marker at a point of the page, or "" if there is none."""
        found = self._view.marks.at(point)
        score = self._view.page.score
        if not found or not score or isinstance(subject := found.drawn.subject, ChordLabel):
            return ""
        if isinstance(subject, Marker):
            return tooltip("Click to read this annotation")
        about = " · ".join(filter(None, (subject.annotation.caption, passage_name(score, subject.passage))))
        return tooltip(about) + html_of(cut_short(subject.annotation.rich, 900))

    def _edge_at(self, found: MarkHit, point: QPointF) -> bool | None:
        """Returns True if the point is on the end of a span, False if on its begin, and None otherwise."""
        if not isinstance(found.drawn.subject, ScoreSpan) or self._view.is_presenting:
            return None
        reach = min(_REACH_PX, found.rect.width() / 3)
        if found.drawn.closes and point.x() > found.rect.right() - reach:
            return True
        return False if found.drawn.opens and point.x() < found.rect.left() + reach else None

    def _handle_mouse_press(self, event: QMouseEvent, point: QPointF) -> bool:
        """Selects the span or shows the annotation under the pointer, and decides what a drag will do.

        Returns False, to let the view see the press.
        """
        found = self._view.marks.at(point)
        is_left = event.button() == Qt.MouseButton.LeftButton
        self._pressed_at = point if is_left else None
        self._on_drag = None
        self._is_taken = False
        if found and is_left and isinstance(marker := found.drawn.subject, Marker):
            self._is_taken = True
            self._view.follower.stay()
            self.marker_clicked.emit(marker.annotation)
        elif found and isinstance(span := found.drawn.subject, ScoreSpan) and not self._view.is_presenting:
            self._view.follower.stay()
            self._selection.set_music([])
            if event.modifiers() & _EXTENDING:
                self._selection.toggle_item(span.element)
            elif is_left or span.element not in self._selection.items:
                self._selection.set_items([span.element])
            if (is_end := self._edge_at(found, point)) is not None:
                self._on_drag = partial(self._move_edge, span, is_end)
            self._is_taken = is_left
        elif is_left and not event.modifiers() & _EXTENDING and (start := self._place_at(point)):
            hit = self._view.page.hit(point)
            note = (hit[0].bar, hit[1]) if hit and hit[1] else None
            self._on_drag = partial(self._select, start, note)
        return False

    def _handle_mouse_move(self, event: QMouseEvent, point: QPointF) -> None:
        """Sets the pointer's shape or, during a drag, carries it out and scrolls at the view's edges."""
        if self._pressed_at is None:
            found = self._view.marks.at(point)
            shape = Qt.CursorShape.ArrowCursor
            if found and isinstance(found.drawn.subject, Marker):
                shape = Qt.CursorShape.PointingHandCursor
            elif found and self._edge_at(found, point) is not None:
                shape = Qt.CursorShape.SizeHorCursor
            self._view.viewport().setCursor(shape)
        elif self._on_drag and (self._is_taken or (point - self._pressed_at).manhattanLength() > _DRAG_PX):
            self._is_taken = True
            y = event.position().y()
            bar = self._view.verticalScrollBar()
            self._view.follower.stay()
            if y > self._view.viewport().height():
                bar.setValue(bar.value() + _SCROLL_PX)
            elif y < 0:
                bar.setValue(bar.value() - _SCROLL_PX)
            self._on_drag(point, bool(event.modifiers() & Qt.KeyboardModifier.AltModifier))

    def _system_at(self, point: QPointF) -> PlacedSystem | None:
        systems = self._view.marks.systems_between(point.y(), point.y())
        return min(
            systems,
            key=lambda one: abs(one.rect_of(one.system_map.system.staves).center().x() - point.x()),
            default=None,
        )

    def _place_at(self, point: QPointF) -> Place | None:
        placed = self._system_at(point)
        return placed.system_map.place_at((point.x() - placed.origin.x()) / placed.scale) if placed else None

    def _note_near(self, point: QPointF) -> tuple[int, Event] | None:
        """Returns the note nearest to a point in the system there, with the index of its bar."""
        if not (placed := self._system_at(point)):
            return None
        notes = ((bar.index, note) for bar in placed.system_map.bars for note in bar.events if note.sounds)
        boxes = ((one, placed.system_map.system.box(one[1].key)) for one in notes)
        offsets = [(one, placed.rect_of(box).center() - point) for one, box in boxes if box]
        return min(offsets, key=lambda pair: abs(pair[1].x()) + abs(pair[1].y()) / 2)[0] if offsets else None

    def _select(self, start: Place, note: tuple[int, Event] | None, point: QPointF, by_beats: bool) -> None:
        """Selects from `start` to the pointer.

        A drag that began on a note selects notes. Any other selects bars, or beats if it is short or `by_beats` is set.
        """
        score = self._view.page.score
        place = self._place_at(point)
        if not score or not place:
            return
        self._selection.set_items([])
        if note and (other := self._note_near(point)):
            self._selection.set_passage(_between_notes(score, note, other))
        elif (
            score.has_notes
            and not self._view.page.is_picture
            and (by_beats or abs(place.bar - start.bar) < _BEATS_WITHIN_BARS)
        ):
            self._selection.set_passage(_between_beats(score, start, place))
        else:
            self._selection.set_passage(whole_bars(score, *sorted((start.bar, place.bar))))

    def _move_edge(self, span: ScoreSpan, is_end: bool, point: QPointF, alone: bool) -> None:
        """Moves a span's edge to the beat nearest to the pointer. Spans that share the edge follow, unless `alone`."""
        # An edge stands a little before the notes that it begins with.
        place = self._place_at(point + QPointF(self._view.page.space_px, 0))
        if place and (score := self._view.page.score):
            beat = nearest_beat(score, place)
            self._drag_edit.replace(lambda edition: spans.move_edge(edition, span, is_end, beat, alone))
