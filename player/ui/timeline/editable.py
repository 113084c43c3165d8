"""Selecting, dragging and drawing on the timeline with the mouse."""

from collections.abc import Callable, Collection
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QMouseEvent, QPainter, QPen
from PySide6.QtWidgets import QMenu

from player.base.lazy import np
from player.editing import points
from player.mei.xml import Element
from player.project.edition import Edition
from player.score.model import Place
from player.score.spans import FORM
from player.session.modes import Mode, Modes
from player.session.selection import Selection
from player.session.session import Session
from player.session.views import Views
from player.sync.score_map import Pass
from player.sync.timeline import Band, SpanBand, Timeline
from player.ui.common import theme
from player.ui.common.commands import Actions
from player.ui.common.drag_edit import DragEdit
from player.ui.common.theme import colour
from player.ui.timeline import band_painting, dragging, lane_names, painting, pointing
from player.ui.timeline.dragging import Drag
from player.ui.timeline.geometry import Geometry
from player.ui.timeline.labelling import LabellingTimeline
from player.ui.timeline.lanes import Group, Row, bands_in
from player.ui.timeline.pointing import REACH_PX
from player.ui.timeline.section_editing import EditContext
from player.ui.timeline.sections import editing_for_band, editing_for_group, times_for_new_section

_LEAST_DRAWN_PX = 6
"""A shorter drag in a free lane is taken for a click."""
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


class _Drawing(NamedTuple):
    """A new clip or span while it is being drawn. It enters the document when the mouse button is released."""

    group: Group
    row: QRectF
    begin_s: float
    end_s: float


class EditableTimeline(LabellingTimeline):
    """The timeline view with editing. A press decides what a click and what a drag from there will do."""

    annotation_opened = Signal(object)

    def __init__(self, session: Session, selection: Selection, modes: Modes, views: Views, actions: Actions) -> None:
        super().__init__(session, selection, modes, views)
        self._modes = modes
        self._actions = actions
        self._pressed_at: QPointF | None = None
        self._on_move: Callable[[QMouseEvent], None] | None = None
        self._on_click: Callable[[], object] | None = None
        self._drag_edit = DragEdit(session)
        self._drawing: _Drawing | None = None
        self._dragged_s: float | None = None
        self._dragged_to: Place | None = None
        self.setMouseTracking(True)
        selection.changed.connect(self.update)

    def paint_overlay(self, painter: QPainter, axis: Geometry, timeline: Timeline) -> None:
        """Paints the selection: its range of time, its clips and spans, and its points."""
        look = theme.current()
        if range_s := self._selection.range_s:
            painter.fillRect(axis.stretch(axis.wave.united(axis.points), *range_s), colour(look.accent, 0.16))
        if items := self._selection.items:
            painter.setBrush(Qt.BrushStyle.NoBrush)
            pen = QPen(colour(look.text), 1.5)
            for lane, row in axis.lanes.items():
                for band in bands_in(timeline, lane, axis.first_s, axis.last_s):
                    if band.element in items:
                        band_painting.paint_outline(painter, axis.band(row, band), isinstance(band, Band), pen)
        if drawing := self._drawing:
            painter.setBrush(colour(look.accent, 0.3))
            rect = axis.stretch(drawing.row, drawing.begin_s, drawing.end_s).adjusted(0, 1, 0, -1)
            band_painting.paint_outline(painter, rect, drawing.group is Row.CLIPS, QPen(colour(look.accent), 1))
            painter.fillRect(axis.stretch(axis.wave, drawing.begin_s, drawing.end_s), colour(look.accent, 0.12))
        if self._dragged_s is not None:
            line = QRectF(round(axis.near_x(self._dragged_s)), axis.body.top(), 1, axis.body.height())
            painter.fillRect(line, colour(look.accent))
        points_y = axis.wave.bottom() - 6 if self.is_slim else axis.points.center().y()
        if self._modes.is_in(Mode.REVIEWING):
            for x in painting.visible_columns(axis, self._selection.point_times_s()[:1]):
                line = QRectF(x - 2, axis.bars.top(), 5, points_y - axis.bars.top())
                painter.fillRect(line, colour(look.highlight, 0.85))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour(look.cursor))
        for x in painting.visible_columns(axis, self._selection.point_times_s()) if self._selection.items else ():
            painter.drawPolygon(painting.diamond(x + 0.5, points_y, 6))

    def _barline_at(self, timeline: Timeline, spot: QPointF) -> Pass | None:
        return pointing.barline_at(self.axis, timeline, spot, on_the_wave_too=self._modes.is_in(Mode.REVIEWING))

    def _control_at(self, spot: QPointF) -> Callable[[], object] | None:
        """Returns what a click does on the name of a lane or on the link to more lanes, or None anywhere else."""
        axis = self.axis
        if lane_names.more_link(axis, self.fontMetrics()).contains(spot):
            return partial(self.scroll_bar.setValue, self.scroll_bar.value() + len(axis.lanes))
        if not axis.is_on_names(spot) or (group := axis.group_at(spot)) is None:
            return None
        if group is Row.NEW_SPAN:
            return self._actions["add_clip"].trigger
        return partial(self.toggle_folded, group) if lane_names.can_fold(group) else None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        timeline = self._timeline
        spot = event.position()
        if event.button() != Qt.MouseButton.LeftButton or not timeline:
            return
        self._pressed_at = spot
        self._on_move = None
        self._on_click = self._control_at(spot)
        if self._on_click or self.axis.is_on_names(spot):
            return
        seconds = self._seconds_in_view(event)
        snapped_s = self._snap(timeline, seconds, event, self._selection.point_times_s().tolist())
        self._on_click = partial(self._handle_click_at_time, seconds, snapped_s)
        if self.is_slim:
            self._press_on_strip(timeline, event)
        else:
            self._press_on_whole(timeline, event)

    def _press_on_strip(self, timeline: Timeline, event: QMouseEvent) -> None:
        """Prepares what a press on the slim strip does. A plain click always moves the playhead."""
        axis = self.axis
        spot = event.position()
        band = pointing.band_at(axis, timeline, spot)
        if band and event.modifiers() & _EXTENDING:
            self._on_click = partial(self._selection.toggle_item, band.element)
        elif edge := pointing.edge_at(axis, timeline, spot):
            self._drag_edge(timeline, *edge)
        elif axis.lane_at(spot):
            self._on_move = self._scrub
        else:
            if cues := pointing.cues_at(axis, timeline, spot):
                self._on_click = partial(self._session.seek, cues[0].seconds)
            self._on_move = partial(self._select_range, timeline, self._snapped_s(timeline, event))

    def _press_on_whole(self, timeline: Timeline, event: QMouseEvent) -> None:
        """Prepares what a press on the whole timeline does."""
        axis = self.axis
        spot = event.position()
        extends = bool(event.modifiers() & _EXTENDING)
        edge = pointing.edge_at(axis, timeline, spot)
        band = pointing.band_at(axis, timeline, spot)
        if spot.y() < axis.times.top() and self.is_zoomed:
            self._on_click = None
            self._on_move = lambda moved: self.pan_to(moved.position().x())
            self.pan_to(spot.x())
        elif edge and not extends:
            self._on_click = None
            self._select_only(edge[0].element)
            self._drag_edge(timeline, *edge)
        elif band and not editing_for_band(band).can_be_dragged:
            self._selection.set_music([])
            self._on_click = partial(self._selection.toggle_item if extends else self._select_only, band.element)
        elif band:
            self._grab_item(timeline, band.element, band.begin_s, extends)
        elif point := pointing.point_at(axis, timeline, spot):
            assert point.seconds is not None
            self._grab_item(timeline, point.element, point.seconds, extends)
        elif cues := pointing.cues_at(axis, timeline, spot):
            self._on_click = partial(self._session.seek, cues[0].seconds)
        elif barline := self._barline_at(timeline, spot):
            if axis.group_at(spot) is Row.BARS:
                self._on_click = partial(self._session.seek, barline.begin_s)
            self._drag_barline(timeline, barline)
        elif (group := pointing.drawing_group_at(axis, spot)) is not None:
            row = axis.lanes[lane] if (lane := axis.lane_at(spot)) else axis.new_span
            self._on_move = partial(self._draw, timeline, group, row, self._snapped_s(timeline, event))
        elif axis.group_at(spot) in (Row.WAVE, Row.POINTS):
            self._on_move = partial(self._select_range, timeline, self._snapped_s(timeline, event))
        else:
            self._on_move = self._scrub

    def _scrub(self, event: QMouseEvent) -> None:
        self._session.seek(self._seconds_in_view(event))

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

    def _snapped_s(self, timeline: Timeline, event: QMouseEvent) -> float:
        """Returns the time under the pointer, snapped."""
        return self._snap(timeline, self._seconds_in_view(event), event, ())

    def _select_only(self, element: Element) -> None:
        self._selection.set_items([element])

    def _drag_edge(self, timeline: Timeline, band: Band | SpanBand, is_end: bool) -> None:
        """Prepares to drag the begin or the end of a clip or span."""
        editing = editing_for_band(band)
        old_s = band.end_s if is_end else band.begin_s

        def move_edge(edition: Edition, seconds: float, is_alt_held: bool) -> None:
            editing.move_edge(edition, timeline, band, is_end, seconds, alone=is_alt_held)

        self._begin_drag(timeline, Drag(old_s, move_edge, {old_s}, partial(editing.edge_place, is_end=is_end)))

    def _drag_barline(self, timeline: Timeline, barline: Pass) -> None:
        """Prepares to drag the barline at which a pass begins."""
        old_s = barline.begin_s
        others_s = {one.begin_s for one in timeline.score_map.passes} | set(timeline.point_times_s.tolist())

        def move_barline(edition: Edition, seconds: float, is_alt_held: bool) -> None:
            points.move_barline(edition, timeline, barline.bar, old_s, seconds)

        self._begin_drag(timeline, Drag(old_s, move_barline, others_s))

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

    def _draw(self, timeline: Timeline, group: Group, row: QRectF, start_s: float, event: QMouseEvent) -> None:
        """Shows the new clip or span that reaches from `start_s` to the pointer, if that is long enough."""
        seconds = self._snapped_s(timeline, event)
        begin_s, end_s = sorted((start_s, seconds))
        is_long_enough = (end_s - begin_s) * self.axis.px_per_s >= _LEAST_DRAWN_PX
        self._drawing = _Drawing(group, row, begin_s, end_s) if is_long_enough else None
        self._on_click = None if is_long_enough else partial(self._handle_click_at_time, start_s, start_s)
        self._show_dragged(seconds, editing_for_group(group).edge_place(timeline, seconds, is_end=seconds > start_s))

    def add_section(self, group: Group, begin_s: float, end_s: float) -> None:
        """Adds a clip or span to a group of lanes, and asks for its label. `Row.NEW_SPAN` stands for the form."""
        if not (timeline := self._timeline):
            return
        layer = group if isinstance(group, str) else FORM
        editing = editing_for_group(group)
        added: list[Element] = []
        if self._session.edit(lambda edition: added.append(editing.add(edition, timeline, begin_s, end_s, layer))):
            self._selection.set_music([])
            self.edit_label(added[0], (begin_s + end_s) / 2)

    def add_clip(self) -> None:
        """Adds a clip over the selection, or from the playhead to the next boundary, and asks for its label."""
        if self._session.edition and self._timeline:
            context = EditContext(self._session.edition, self._timeline, self._selection, self._session.heard_s)
            self.add_section(Row.CLIPS, *times_for_new_section(context))

    def _select_range(self, timeline: Timeline, start_s: float, event: QMouseEvent) -> None:
        """Selects the time from `start_s` to the pointer, with the points in it if points are shown."""
        low_s, high_s = sorted((start_s, self._snapped_s(timeline, event)))
        first, last = np.searchsorted(timeline.point_times_s, (low_s - 1e-6, high_s + 1e-6))
        chosen = [] if self.is_slim else timeline.points[first:last]
        self._selection.set_items((point.element for point in chosen), (low_s, high_s) if high_s > low_s else None)

    def _begin_drag(self, timeline: Timeline, drag: Drag) -> None:
        """Makes each further move of the mouse apply this drag, as one step that can be undone."""
        assert self._pressed_at is not None
        grabbed_s = self.axis.seconds(self._pressed_at.x())

        def on_move(event: QMouseEvent) -> None:
            wanted_s = drag.handle_s + self.axis.seconds(event.position().x()) - grabbed_s
            seconds = self._snap(timeline, wanted_s, event, drag.moving_s)
            alt = bool(event.modifiers() & Qt.KeyboardModifier.AltModifier)
            self._drag_edit.replace(lambda edition: drag.apply(edition, seconds, alt))
            self._show_dragged(seconds, drag.place_at(self._timeline or timeline, seconds))

        self._on_move = on_move

    def _show_dragged(self, seconds: float | None, place: Place | None) -> None:
        """Marks the time that a drag has reached, and tells the score its place. Both are None after the drag."""
        self._dragged_s = seconds
        self.update()
        if place != self._dragged_to:
            self._dragged_to = place
            self._selection.dragged_to.emit(place)

    def _cursor_at(self, timeline: Timeline, spot: QPointF) -> Qt.CursorShape:
        axis = self.axis
        if self._control_at(spot):
            return Qt.CursorShape.PointingHandCursor
        if pointing.edge_at(axis, timeline, spot):
            return Qt.CursorShape.SizeHorCursor
        if self._barline_at(timeline, spot) or pointing.point_at(axis, timeline, spot):
            return Qt.CursorShape.SizeHorCursor
        if pointing.drawing_group_at(axis, spot) is not None and not pointing.band_at(axis, timeline, spot):
            return Qt.CursorShape.CrossCursor
        return Qt.CursorShape.ArrowCursor

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        spot = event.position()
        if self._pressed_at is None:
            self.setCursor(self._cursor_at(self._timeline, spot) if self._timeline else Qt.CursorShape.ArrowCursor)
        elif self._on_move and (self.holds_still or abs(spot.x() - self._pressed_at.x()) >= _DRAG_START_PX):
            self.holds_still = True
            self._on_click = None
            self._on_move(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self._pressed_at is not None:
            on_click = self._on_click
            drawing = self._drawing
            self._end_drag()
            if on_click:
                on_click()
            elif drawing:
                self.add_section(drawing.group, drawing.begin_s, drawing.end_s)

    def _end_drag(self) -> None:
        self._pressed_at = self._on_move = self._on_click = self._drawing = None
        self._drag_edit.keep()
        self._show_dragged(None, None)
        self.holds_still = False
        self._refresh_after_edit()

    def set_slim(self, is_slim: bool) -> None:
        # A key can change the view in the middle of a drag, whose release then never arrives.
        if is_slim != self.is_slim and self._pressed_at is not None:
            self._end_drag()
        super().set_slim(is_slim)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        timeline = self._timeline
        axis = self.axis
        spot = event.position()
        if not timeline or axis.is_on_names(spot) or self._control_at(spot):
            return
        if band := pointing.band_at(axis, timeline, spot):
            self.edit_label(band.element, axis.seconds(spot.x()))
        elif cues := pointing.cues_at(axis, timeline, spot):
            self.annotation_opened.emit(cues[0])
        elif point := pointing.point_at(axis, timeline, spot):
            self.edit_label(point.element)
        elif timeline.recording and axis.group_at(spot) in (Row.WAVE, Row.POINTS):
            recording = timeline.recording.element
            wanted = points.NewPoint(self._snapped_s(timeline, event))
            self._session.edit(
                lambda edition: self._selection.set_items(points.add_points(edition, recording, [wanted]))
            )

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if not (timeline := self._timeline):
            return
        spot = QPointF(event.pos())
        band = pointing.band_at(self.axis, timeline, spot)
        under = band or pointing.point_at(self.axis, timeline, spot)
        if under and under.element not in self._selection.items:
            self._selection.set_items([under.element])
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if band:
            menu.addAction("Go there", partial(self._session.seek, band.begin_s))
        if isinstance(band, SpanBand):
            menu.addAction("Details…", self.form_wanted.emit)
        if timeline.recording and (range_s := self._selection.range_s):
            menu.addAction("Make a clip of the selection", partial(self.add_section, Row.CLIPS, *range_s))
        menu.addActions([self._actions[name] for name in _MENU if self._actions[name].isEnabled()])
        if band and (convert := self._actions[editing_for_band(band).convert_command]).isEnabled():
            menu.addAction(convert)
        menu.popup(event.globalPos())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and (self._drag_edit.step or self._drawing):
            self._drag_edit.take_back()
            self._end_drag()
        else:
            super().keyPressEvent(event)
