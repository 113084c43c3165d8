"""Typing labels on the timeline, and walking from one to the next with Tab."""

from PySide6.QtCore import QEvent, QObject, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent

from player.editing import markup
from player.mei.xml import Element
from player.session.modes import Modes
from player.session.selection import Selection
from player.session.session import Session
from player.session.views import View, Views
from player.sync.timeline import Band, SpanBand
from player.ui.timeline.label_field import LabelField
from player.ui.timeline.lanes import Row, group_of
from player.ui.timeline.sections import editing_for_band
from player.ui.timeline.view import TimelineView


class LabellingTimeline(TimelineView):
    """The timeline view with a field for the label of a clip, span or point."""

    form_wanted = Signal()
    """Emitted to ask for the fuller form of the selected span."""

    def __init__(self, session: Session, selection: Selection, modes: Modes, views: Views) -> None:
        super().__init__(session)
        self._selection = selection
        self._views = views
        self._labelled: Element | None = None
        self._labelled_s = 0.0
        """A time in the band whose label is typed. A span has a band for each time that it is played."""
        self.label_editor = LabelField(self)
        self.label_editor.finished.connect(self._finish_label)
        self.label_editor.form_wanted.connect(self._go_on_in_form)
        self.arranged.connect(self._place_label_field)
        modes.typed_text_wanted.connect(lambda: self._keep_label(self._labelled))
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        for widget in (self, self.label_editor):
            widget.installEventFilter(self)

    @property
    def follows_playhead(self) -> bool:
        return super().follows_playhead and self._labelled is None

    def band_of(self, element: Element, near_s: float) -> Band | SpanBand | None:
        """Returns the band of a clip or span: one in view if possible, and of those the nearest to a time."""
        axis = self.axis

        def remoteness(band: Band | SpanBand) -> tuple[bool, bool, float]:
            is_out_of_view = band.end_s < axis.first_s or band.begin_s > axis.last_s
            return is_out_of_view, not band.begin_s <= near_s < band.end_s, abs(band.begin_s - near_s)

        bands = self._timeline.all_bands if self._timeline else []
        return min((band for band in bands if band.element is element), key=remoteness, default=None)

    def edit_label(self, element: Element, near_s: float | None = None) -> None:
        """Opens a field for typing the label of a clip, span or point, where it stands on the timeline.

        Of a span's bands it takes that near `near_s`, or else near the playhead. A span that is not played has no band,
        and gets its form instead.
        """
        self._finish_label()
        self._selection.set_items([element])
        band = self.band_of(element, self._session.seconds if near_s is None else near_s)
        points = self._selection.points
        if not band and not points:
            if self._selection.spans:
                self.form_wanted.emit()
            return
        if not self.isVisible() or (self.is_slim and not (band and self._is_labelled_in_strip(band))):
            self._views.show(View.EDIT)
        if band:
            self._labelled_s = (band.begin_s + band.end_s) / 2
            self.unfold(group_of(band))
            self.reveal_band(band)
        else:
            self._labelled_s = points[0].seconds or 0.0
            self.unfold(Row.POINTS)
            self.reveal(self._labelled_s)
        self._labelled = element
        self._place_label_field()
        self.label_editor.begin(element.get("label", ""), has_form=isinstance(band, SpanBand))

    def _is_labelled_in_strip(self, band: Band | SpanBand) -> bool:
        lane = self.lane_of(band)
        return lane is not None and not lane.is_folded

    def _place_label_field(self) -> None:
        """Keeps the field over its band or beside its point, wherever that has moved. It closes if that is gone."""
        if self._labelled is None:
            return
        if not self._session.edition or not self._session.edition.document.contains(self._labelled):
            self._finish_label()
            return
        axis = self.axis
        if not (band := self.band_of(self._labelled, self._labelled_s)):
            target = QRectF(axis.x(self._labelled_s) + 8, axis.points.top(), 0, axis.points.height())
        else:
            lane = self.lane_of(band)
            row = axis.lanes.get(lane) if lane else None
            if lane and row is None and not self.is_slim:
                self.scroll_to(lane)
                axis = self.axis
                row = axis.lanes.get(lane)
            target = axis.band(axis.wave if row is None else row, band)
        self.label_editor.cover(target, QRectF(axis.left, 0, axis.length_px, axis.height))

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
        if element is None or not self._session.edition or not self._session.edition.document.contains(element):
            return
        band = self.band_of(element, self._labelled_s)
        rename = editing_for_band(band).rename if band else markup.set_label
        self._session.edit(lambda edition: rename(edition, element, self.label_editor.text()))

    def _go_on_in_form(self) -> None:
        """Stores the label, and asks for the form in which the span's kind and text are chosen."""
        self._finish_label()
        self.form_wanted.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._labelled is not None:
            self._labelled = None
            self._finish_label()
        else:
            super().keyPressEvent(event)

    def _tab_order(self) -> list[Element]:
        """Returns what Tab walks through: the spans of the selected span's layer, or else the clips."""
        if not self._timeline:
            return []
        if chosen := self._selection.spans:
            bands = self._timeline.span_bands
            return list(dict.fromkeys(band.element for band in bands if band.span.layer == chosen[-1].layer))
        return [band.element for band in self._timeline.bands]

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Takes the Tab key. `focusNextPrevChild` would not do, since Qt also calls that when it hides a widget."""
        if not isinstance(event, QKeyEvent) or event.type() != QEvent.Type.KeyPress:
            return False
        if event.key() in (Qt.Key.Key_Tab, Qt.Key.Key_Backtab):
            is_back = event.key() == Qt.Key.Key_Backtab or bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
            return self._walk(forward=not is_back)
        return False

    def _walk(self, forward: bool) -> bool:
        """Goes on to the next clip or span, or the one before. After the last it returns False, to let the focus go."""
        elements = self._tab_order()
        chosen = [index for index, element in enumerate(elements) if element in self._selection.items]
        if chosen:
            index = chosen[-1] + (1 if forward else -1)
        elif forward:
            index = 0
        else:
            index = -1
        if not 0 <= index < len(elements):
            self._selection.set_items([])
            return False
        if self._labelled is not None:
            self.edit_label(elements[index], self._labelled_s)
        else:
            self._selection.set_items([elements[index]])
            if band := self.band_of(elements[index], self._session.seconds):
                self.reveal_band(band)
        return True
