"""Naming a span, and choosing its layer."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLineEdit, QPushButton, QVBoxLayout

from player.base.problems import PlayerError
from player.editing import annotations, clips, markup, spans
from player.mei.annotations import Annotation
from player.mei.xml import Element
from player.project.edition import Edition
from player.score.analysis import layer_order
from player.score.spans import FORM, MOTIF, USUAL_LAYERS, Passage, ScoreSpan, passage_name
from player.session.modes import Modes
from player.session.selection import Selection
from player.session.session import Session
from player.sync.occurrences import occurrences
from player.ui.analysis.form_sheet import FormSheet
from player.ui.common.widgets import Label, named
from player.ui.score.view import ScoreView


class SpanEditor(FormSheet):
    """Enter finishes. The layer is that of the span before."""

    def __init__(
        self,
        session: Session,
        selection: Selection,
        modes: Modes,
        score: ScoreView,
        write_text: Callable[[Annotation], None],
    ) -> None:
        super().__init__(session, modes, score, 360)
        self._selection = selection
        self._write_text = write_text
        self._element: Element | None = None
        self._passage: Passage | None = None
        self._times_s: tuple[float, float] | None = None
        self._notes: list[Element] = []
        self._last_layer = FORM
        self._opened_with: object = None
        self._is_confirmed = False
        self.label = QLineEdit(placeholderText="Label")
        self.layer = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        named(self.label, "Label. Up and Down choose the layer")
        named(self.layer, "Layer: choose one, or type a name of your own")
        self.layer.setFixedWidth(120)
        self.setFocusProxy(self.label)
        self._where, self.add_text = Label(role="muted", scale=0.9), QPushButton("Text…")
        fields, home, layout = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        fields.addWidget(self.label)
        fields.addWidget(self.layer)
        home.addWidget(self.only_here)
        home.addStretch()
        home.addWidget(self._where)
        for row in (fields, home, self._buttons(self.add_text)):
            layout.addLayout(row)
        self.only_here.toggled.connect(self._show_home)
        self.add_text.clicked.connect(self._go_on_with_text)
        self.delete.clicked.connect(self._delete)
        for button in (self.keep, self.add_text):
            button.pressed.connect(self._confirm)
        session.timeline_changed.connect(self._drop_if_blank)
        score.clicked.connect(self._drop_if_blank)
        session.edition_changed.connect(self._forget_layer)

    def _forget_layer(self) -> None:
        self._last_layer = FORM

    @property
    def _state(self) -> tuple[str, str, bool]:
        return self.label.text(), self.layer.currentText(), self.only_here.isChecked()

    @property
    def _has_draft(self) -> bool:
        is_blank = self._element is None and not self.label.text().strip()
        return self._is_confirmed if is_blank else self._state != self._opened_with

    def _confirm(self) -> None:
        """A span without a label is made only on purpose."""
        self._is_confirmed = True

    def _enter(self, event: QKeyEvent) -> None:
        self._confirm()
        self.commit()

    def _drop_if_blank(self) -> None:
        if self._element is None and not self._has_draft:
            self._close()

    def _show_home(self) -> None:
        for widget in (self.layer, self.add_text):
            widget.setEnabled(not self.only_here.isChecked())

    def write_new(self, passage: Passage, times_s: tuple[float, float] | None, notes: list[Element]) -> None:
        """`times_s` are for a clip, should the user want one instead."""
        if self._may_open():
            self._element, self._times_s, self._notes = None, times_s, notes
            self._open(passage, "", MOTIF if notes or passage.staves else self._last_layer, bool(times_s))
            self._opened_with = None

    def edit(self, span: ScoreSpan) -> None:
        timeline = self._session.timeline
        if timeline and self._may_open():
            self._element = span.element
            is_played = bool(timeline.recording and occurrences(timeline.score_map, span.passage))
            self._open(span.passage, span.label, span.layer, is_played and not span.annotation.text)

    def _open(self, passage: Passage, label: str, layer: str, may_be_a_clip: bool) -> None:
        edition = self._session.edition
        assert edition
        self._passage, self._is_confirmed = passage, False
        self.label.setText(label)
        self.label.selectAll()
        self.layer.clear()
        self.layer.addItems(sorted({*USUAL_LAYERS, *(span.layer for span in edition.spans)} - {""}, key=layer_order))
        self.layer.setCurrentIndex(self.layer.findText(layer))
        self.only_here.setChecked(False)
        self.only_here.setVisible(may_be_a_clip)
        self.delete.setVisible(self._element is not None)
        self._where.setText(passage_name(edition.score, passage))
        self._opened_with = self._state
        self._show_near(passage.end if self._score.rect_on_screen(passage.end) else passage.start)

    def _apply(self, edition: Edition) -> None:
        label, layer, only_here = self._state
        if self._element is not None and not edition.document.contains(self._element):
            raise PlayerError("this span has been deleted; press Cancel")
        with edition.history.step(
            "Edit span" if self._element is not None else "Add clip" if only_here else "Add span"
        ):
            element = self._as_clip(edition, label) if only_here else self._as_span(edition, label, layer)
            markup.set_label(edition, element, label)
        self._element, self._opened_with = element, self._state
        self._selection.set_music([])
        self._selection.set_items([element])

    def _as_span(self, edition: Edition, label: str, layer: str) -> Element:
        assert self._passage
        element = self._element
        if element is None or element.tag == "clip":
            clips.delete_clips(edition, [] if element is None else [element])
            # A section with staves of its own would hide the others.
            passage = self._passage._replace(staves=()) if layer == FORM else self._passage
            element = spans.add_span(edition, passage, label, layer, self._notes)
        spans.set_layer(edition, element, layer)
        own = spans.span_of(edition, element).layer
        edition.hide_layer(own, False)
        if own != MOTIF:
            self._last_layer = own
        return element

    def _as_clip(self, edition: Edition, label: str) -> Element:
        timeline, element = self._session.timeline, self._element
        assert timeline
        if element is None:
            assert self._times_s
            return clips.add_clip(edition, timeline.recording_element(), *self._times_s, label)
        if element.tag == "clip":
            return element
        markup.set_label(edition, element, label)
        made = spans.spans_to_clips(edition, timeline, [spans.span_of(edition, element)])
        if not made:
            raise PlayerError("this recording has that clip already")
        annotations.delete_annotation(edition, element)
        return made[0]

    def _go_on_with_text(self) -> None:
        edition = self._session.edition
        if edition and self.commit() and self._element is not None:
            self._write_text(edition.writings.placed(self._element).annotation)

    def _delete(self) -> None:
        if (element := self._element) is not None:
            self._session.edit(lambda edition: spans.delete_spans(edition, [element]))
        self._close()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if step := {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1}.get(Qt.Key(event.key())):
            self.layer.setCurrentIndex((self.layer.currentIndex() + step) % self.layer.count())
        else:
            super().keyPressEvent(event)
