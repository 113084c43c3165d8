"""Selecting, dragging and labelling on the timeline, with the mouse and with Tab."""

from collections.abc import Callable, Collection
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QMouseEvent, QPainter, QPen
from PySide6.QtWidgets import QLineEdit, QMenu

from player.editing import clips, markup, points
from player.mei.performance import Point
from player.mei.xml import Element
from player.project.edition import Edition
from player.session.modes import Mode, Modes
from player.session.selection import Selection
from player.session.session import Session
from player.sync.score_map import Pass
from player.sync.timeline import Band, SpanBand, Timeline
from player.ui.common import theme
from player.ui.common.commands import Actions
from player.ui.common.drag_edit import DragEdit
from player.ui.common.theme import colour
from player.ui.timeline import dragging, painting
from player.ui.timeline.dragging import Drag
from player.ui.timeline.geometry import Geometry
from player.ui.timeline.sections import editing_for_band
from player.ui.timeline.view import REACH_PX, TimelineView

_DRAG_START_PX = 3
_EXTENDING = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier
_MENU = (
    "add_point",
    "add_clip",
    "annotate",
    "loop",
    "accept",
    "rename",
    "split",
    "merge",
    "link",
    "unlink",
    "relative",
    "delete",
)


class EditableTimeline(TimelineView):
    """The timeline view with editing. A press decides what a click and what a drag from there will do."""

    annotation_opened = Signal(object)

    def __init__(self, session: Session, selection: Selection, modes: Modes, actions: Actions) -> None:
        super().__init__(session)
        self._selection = selection
        self._modes = modes
        self._actions = actions
        self._pressed_at: QPointF | None = None
        self._on_move: Callable[[QMouseEvent], None] | None = None
        self._on_click: Callable[[], None] | None = None
        self._drag_edit = DragEdit(session)
        self._drawn_clip: Element | None = None
        self._draws_span = False
        self._labelled: Element | None = None
        self.label_editor = QLineEdit(self)
        self.label_editor.setAccessibleName("Label")
        self.label_editor.setPlaceholderText("Label")
        self.label_editor.setStyleSheet("padding: 0 4px; border-radius: 4px;")
        self.label_editor.hide()
        self.label_editor.editingFinished.connect(self._finish_label)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        selection.changed.connect(self.update)
        modes.typed_text_wanted.connect(lambda: self._keep_label(self._labelled))

    def paint_overlay(self, painter: QPainter, axis: Geometry, timeline: Timeline) -> None:
        """Paints the selection: its range of time, its clips and spans, and its points."""
        look = theme.current()
        if span := self._selection.range_s:
            left, right = (min(max(axis.x(seconds), 0), self.width()) for seconds in span)
            area = QRectF(left, axis.wave.top(), right - left, axis.points.bottom() - axis.wave.top())
            painter.fillRect(area, colour(look.accent, 0.16))
        painter.setPen(QPen(colour(look.text), 1.8))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        items = self._selection.items
        if items:
            for band in timeline.all_bands:
                if band.element in items:
                    painter.drawRoundedRect(axis.band(band).adjusted(1, 0.5, -1, -0.5), 4, 4)
        if self._modes.is_in(Mode.REVIEWING):
            for x in painting.visible_columns(axis, self._selection.point_times_s()[:1]):
                painter.fillRect(
                    QRectF(x - 2, axis.bars.top(), 5, axis.points.center().y() - axis.bars.top()),
                    colour(look.highlight, 0.85),
                )
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour(look.cursor))
        for x in painting.visible_columns(axis, self._selection.point_times_s()):
            painter.drawPolygon(painting.diamond(x + 0.5, axis.points.center().y(), 6))

    def _point_at(self, spot: QPointF) -> Point | None:
        """Returns the point under the pointer, in the row of points or under the dot of its annotation."""
        timeline = self._timeline
        axis = self.axis
        if not timeline or not timeline.points or (spot.y() < axis.points.top() and not self.cues_at(spot)):
            return None
        nearest = int(np.argmin(np.abs(timeline.point_times_s - axis.seconds(spot.x()))))
        point = timeline.points[nearest]
        on_cue = spot.y() < axis.points.top()
        if on_cue and not any(cue.seconds == point.seconds and cue.annotation.when for cue in self.cues_at(spot)):
            return None
        return point if abs(axis.x(point.seconds or 0.0) - spot.x()) <= REACH_PX else None

    def _barline_at(self, spot: QPointF) -> Pass | None:
        """Returns the pass whose opening barline is under the pointer and can be dragged."""
        axis = self.axis
        timeline = self._timeline
        is_on_the_line = self._modes.is_in(Mode.REVIEWING) and axis.wave.contains(spot)
        if not timeline or not timeline.recording or not (axis.bars.contains(spot) or is_on_the_line):
            return None
        index = timeline.score_map.index_at(axis.seconds(spot.x()))
        near = [
            p
            for p in timeline.score_map.passes[max(index, 0) : index + 2]
            if abs(axis.x(p.begin_s) - spot.x()) <= REACH_PX
        ]
        return min(near, key=lambda one: abs(axis.x(one.begin_s) - spot.x()), default=None)

    def _edge_at(self, spot: QPointF) -> tuple[Band | SpanBand, bool] | None:
        """Returns the clip or span whose edge is under the pointer, and whether that is its end.

        At a shared boundary it is the one on the pointer's side.
        """
        axis = self.axis
        inside = self.band_at(spot)
        near = [inside] if inside else [self.band_at(spot + QPointF(side, 0)) for side in (-REACH_PX, REACH_PX)]
        for band in near:
            if band:
                left, right = axis.x(band.begin_s), axis.x(band.end_s)
                reach = min(REACH_PX, (right - left) / 3) if inside else REACH_PX
                if min(abs(spot.x() - left), abs(spot.x() - right)) <= reach:
                    return band, abs(spot.x() - right) < abs(spot.x() - left)
        return None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        timeline = self._timeline
        axis = self.axis
        spot = event.position()
        if event.button() != Qt.MouseButton.LeftButton or not timeline:
            return
        self._pressed_at = spot
        self._on_move = None
        self._drawn_clip = None
        self._draws_span = False
        seconds = axis.seconds(spot.x())
        self._on_click = partial(
            self._handle_click_at_time,
            seconds,
            self._snap(timeline, seconds, event, self._selection.point_times_s().tolist()),
        )
        edge = self._edge_at(spot)
        band = self.band_at(spot)
        point = self._point_at(spot)
        if spot.y() < axis.times.top() and self.is_zoomed:
            self._on_click = None
            self._on_move = lambda moved: self.pan_to(moved.position().x())
            self.pan_to(spot.x())
        elif edge and not event.modifiers() & _EXTENDING:
            self._grab_edge(timeline, *edge)
        elif band and not editing_for_band(band).can_be_dragged:
            self._selection.set_music([])
            choose = self._selection.toggle_item if event.modifiers() & _EXTENDING else self._select_only
            self._on_click = partial(choose, band.element)
        elif band:
            self._grab_item(timeline, band.element, band.begin_s, bool(event.modifiers() & _EXTENDING))
        elif point:
            assert point.seconds is not None
            self._grab_item(timeline, point.element, point.seconds, bool(event.modifiers() & _EXTENDING))
        elif cues := self.cues_at(spot):
            self._on_click = partial(self._session.seek, cues[0].seconds)
        elif barline := self._barline_at(spot):
            if axis.bars.contains(spot):
                self._on_click = partial(self._session.seek, barline.begin_s)
            old_s = barline.begin_s
            others_s = {one.begin_s for one in timeline.score_map.passes} | set(timeline.point_times_s.tolist())
            self._begin_drag(
                timeline, Drag(old_s, lambda e, s, _: points.move_barline(e, timeline, barline.bar, old_s, s), others_s)
            )
        elif axis.clips.contains(spot) and timeline.score_map.passes:
            self._draws_span = True
            self._on_move = partial(self._select_times, timeline, self._snap(timeline, seconds, event, ()))
        elif axis.clips.contains(spot) and timeline.recording:
            start_s = self._snap(timeline, seconds, event, ())
            self._begin_drag(timeline, Drag(seconds, partial(self._draw_clip, timeline.recording.element, start_s)))
        elif spot.y() >= axis.wave.top():
            self._on_move = partial(self._select_range, timeline, self._snap(timeline, seconds, event, ()))
        else:
            self._on_move = lambda moved: self._session.seek(self._seconds_in_view(moved))

    def _handle_click_at_time(self, seconds: float, snapped_s: float) -> None:
        """Gives the time to a mode that waits for one, or else deselects the points and moves the playhead."""
        if self._modes.pick_time(snapped_s):
            return
        # Clips and spans stay selected, so that the playhead can be put where one is to be split.
        self._selection.set_items([element for element in self._selection.items if element.tag != "when"])
        self._session.seek(seconds)

    def _seconds_in_view(self, event: QMouseEvent) -> float:
        """Returns the time under the pointer, limited to the times in view."""
        return min(max(self.axis.seconds(event.position().x()), self.axis.first_s), self.axis.last_s)

    def _snap(self, timeline: Timeline, seconds: float, event: QMouseEvent, moving_s: Collection[float]) -> float:
        """Returns the time snapped, unless snapping is off or Alt is held, and kept inside the timeline."""
        if self._session.options.is_on("snap") and not event.modifiers() & Qt.KeyboardModifier.AltModifier:
            seconds = dragging.snap_time(
                seconds, REACH_PX / self.axis.px_per_s, timeline, self._session.waveforms.peaks, moving_s
            )
        return min(max(seconds, timeline.begin_s), timeline.end_s)

    def _select_only(self, element: Element) -> None:
        self._selection.set_items([element])

    def _grab_edge(self, timeline: Timeline, band: Band | SpanBand, is_end: bool) -> None:
        """Selects a clip or span, and prepares to drag its begin or its end."""
        self._on_click = None
        self._select_only(band.element)
        old_s = band.end_s if is_end else band.begin_s

        def move_edge(edition: Edition, seconds: float, is_alt_held: bool) -> None:
            editing_for_band(band).move_edge(edition, timeline, band, is_end, seconds, alone=is_alt_held)

        self._begin_drag(timeline, Drag(old_s, move_edge, {old_s}))

    def _grab_item(self, timeline: Timeline, element: Element, handle_s: float, extends: bool) -> None:
        """Selects a clip or point, and prepares to drag the selection. With `extends`, it only toggles the item."""
        selection = self._selection
        self._on_click = None if extends else partial(selection.set_items, [element])
        if extends:
            selection.toggle_item(element)
            return
        if element not in selection.items:
            selection.set_items([element])
        bands = selection.bands
        chosen = selection.points
        moving_s = {point.seconds or 0.0 for point in chosen} | {
            s for band in bands for s in (band.begin_s, band.end_s)
        }
        self._begin_drag(
            timeline, Drag(handle_s, lambda e, s, _: dragging.shift(e, timeline, bands, chosen, s - handle_s), moving_s)
        )

    def _draw_clip(self, recording: Element, start_s: float, edition: Edition, seconds: float, alt: bool) -> None:
        """Adds the clip that a drag from `start_s` to `seconds` has drawn, if that is long enough."""
        low_s, high_s = sorted((start_s, seconds))
        self._drawn_clip = clips.add_clip(edition, recording, low_s, high_s) if high_s - low_s > 0.01 else None

    def _select_times(self, timeline: Timeline, start_s: float, event: QMouseEvent) -> None:
        """Selects the time from `start_s` to the pointer, without the points in it."""
        low_s, high_s = sorted((start_s, self._snap(timeline, self._seconds_in_view(event), event, ())))
        self._selection.set_items([], (low_s, high_s) if high_s > low_s else None)

    def _select_range(self, timeline: Timeline, start_s: float, event: QMouseEvent) -> None:
        """Selects the time from `start_s` to the pointer, with the points in it."""
        low_s, high_s = sorted((start_s, self._snap(timeline, self._seconds_in_view(event), event, ())))
        first, last = np.searchsorted(timeline.point_times_s, (low_s - 1e-6, high_s + 1e-6))
        self._selection.set_items(
            (p.element for p in timeline.points[first:last]), (low_s, high_s) if high_s > low_s else None
        )

    def _begin_drag(self, timeline: Timeline, drag: Drag) -> None:
        """Makes each further move of the mouse apply this drag, as one step that can be undone."""
        assert self._pressed_at is not None
        grabbed_s = self.axis.seconds(self._pressed_at.x())

        def on_move(event: QMouseEvent) -> None:
            wanted_s = drag.handle_s + self.axis.seconds(event.position().x()) - grabbed_s
            seconds = self._snap(timeline, wanted_s, event, drag.moving_s)
            alt = bool(event.modifiers() & Qt.KeyboardModifier.AltModifier)
            self._drag_edit.replace(lambda edition: drag.apply(edition, seconds, alt))

        self._on_move = on_move

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        spot = event.position()
        if self._pressed_at is None:
            if self._edge_at(spot) or self._barline_at(spot) or self._point_at(spot):
                self.setCursor(Qt.CursorShape.SizeHorCursor)
            elif self.axis.clips.contains(spot) and not self.band_at(spot):
                self.setCursor(Qt.CursorShape.CrossCursor)
            else:
                self.setCursor(Qt.CursorShape.ArrowCursor)
        elif self._on_move and (self.holds_still or abs(spot.x() - self._pressed_at.x()) >= _DRAG_START_PX):
            self.holds_still = True
            self._on_click = None
            self._on_move(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self._pressed_at is not None:
            on_click = self._on_click
            drawn = self._drawn_clip
            self._end_drag()
            if on_click:
                on_click()
            elif drawn is not None:
                self.edit_label(drawn)
            elif self._draws_span and self._selection.range_s:
                self._actions["add_clip"].trigger()

    def _end_drag(self) -> None:
        self._pressed_at = self._on_move = self._on_click = self._drawn_clip = None
        self._drag_edit.keep()
        self.holds_still = False
        self._refresh_after_edit()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        timeline = self._timeline
        spot = event.position()
        if band := self.band_at(spot):
            self._select_only(band.element)
            self._actions["rename"].trigger()
        elif cues := self.cues_at(spot):
            self.annotation_opened.emit(cues[0])
        elif timeline and timeline.recording and spot.y() >= self.axis.wave.top() and not self._point_at(spot):
            recording = timeline.recording.element
            wanted = points.NewPoint(self._snap(timeline, self.axis.seconds(spot.x()), event, ()))
            self._session.edit(
                lambda edition: self._selection.set_items(points.add_points(edition, recording, [wanted]))
            )

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        spot = QPointF(event.pos())
        band = self.band_at(spot)
        point = self._point_at(spot)
        under = band or point
        if under and under.element not in self._selection.items:
            self._selection.set_items([under.element])
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if band:
            menu.addAction("Go there", partial(self._session.seek, band.begin_s))
        menu.addActions([self._actions[name] for name in _MENU if self._actions[name].isEnabled()])
        if band:
            menu.addAction(self._actions[editing_for_band(band).convert_command])
        menu.popup(event.globalPos())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._labelled is not None:
            self._labelled = None
            self._finish_label()
        elif event.key() == Qt.Key.Key_Escape and self._drag_edit.step:
            self._drag_edit.take_back()
            self._end_drag()
        else:
            super().keyPressEvent(event)

    def focusNextPrevChild(self, forward: bool) -> bool:
        """Makes Tab walk through the clips, and leave the timeline after the last one."""
        bands = self._timeline.bands if self._timeline else []
        chosen = self._selection.bands
        if chosen:
            index = bands.index(chosen[-1]) + (1 if forward else -1)
        elif forward:
            index = 0
        else:
            index = -1
        if not 0 <= index < len(bands):
            self._selection.set_items([])
            return super().focusNextPrevChild(forward)
        element = bands[index].clip.element
        was_typing = self._labelled is not None
        self._finish_label()
        self._selection.set_items([element])
        self.reveal(bands[index].begin_s)
        if was_typing:
            self.edit_label(element)
        return True

    def reveal(self, seconds: float) -> None:
        """Scrolls to a time if it is out of view."""
        first_s, last_s = self.axis.first_s, self.axis.last_s
        if not first_s <= seconds <= last_s:
            self.show_span(seconds - (last_s - first_s) / 4, seconds + 3 * (last_s - first_s) / 4)

    def edit_label(self, element: Element) -> None:
        """Opens a field for typing the label of a clip or point, where it stands on the timeline."""
        self._selection.set_items([element])
        bands = self._selection.bands
        chosen = self._selection.points
        if not bands and not chosen:
            return
        if not self.isVisible():
            self._actions["timeline"].trigger()
        if bands:
            self.reveal(min(max(self.axis.first_s, bands[0].begin_s), bands[0].end_s))
            rect = self.axis.band(bands[0])
        else:
            point_s = chosen[0].seconds or 0.0
            self.reveal(point_s)
            rect = QRectF(self.axis.x(point_s) + 8, self.axis.points.top() - 2, 0, 0)
        width = min(max(round(rect.width()), 150), 320)
        self.label_editor.setGeometry(
            min(max(round(rect.left()), 0), self.width() - width), round(rect.top()), width, 22
        )
        self.label_editor.setText(element.get("label", ""))
        self.label_editor.selectAll()
        self.label_editor.show()
        self.label_editor.setFocus()
        self._labelled = element

    def _finish_label(self) -> None:
        """Closes the label field and stores its text."""
        element = self._labelled
        self._labelled = None
        if self.label_editor.hasFocus():
            self.setFocus()
        self.label_editor.hide()
        self._keep_label(element)

    def _keep_label(self, element: Element | None) -> None:
        """Stores the typed text as the element's label, if the element is still in the document."""
        if element is not None and self._session.edition and self._session.edition.document.contains(element):
            self._session.edit(lambda edition: markup.set_label(edition, element, self.label_editor.text()))
