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
from player.ui.common.widgets import Label, set_tooltip_and_name
from player.ui.score.view import ScoreView


class SpanEditor(FormSheet):
    """The form for a span's label and layer. Enter finishes, and a new span begins with the layer last used."""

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
        set_tooltip_and_name(self.label, "Label. Up and Down choose the kind")
        set_tooltip_and_name(self.layer, "Kind of section: choose one, or type a name of your own")
        self.layer.setFixedWidth(120)
        self.only_here.setText("A clip, in this recording only")
        self.setFocusProxy(self.label)
        self._where = Label(role="muted", scale=0.9)
        self.add_text = QPushButton("Text…")
        fields = QHBoxLayout()
        layout = QVBoxLayout(self)
        fields.addWidget(self.label)
        fields.addWidget(self.layer)
        layout.addWidget(self._where)
        layout.addLayout(fields)
        layout.addWidget(self.only_here)
        layout.addLayout(self._buttons(self.add_text))
        self.only_here.toggled.connect(self._enable_span_fields)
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
    def _chosen_layer(self) -> str:
        """The layer chosen from the list, or the name that the user has typed over it."""
        index = self.layer.currentIndex()
        typed = self.layer.currentText()
        is_from_list = index >= 0 and typed == self.layer.itemText(index)
        return str(self.layer.currentData()) if is_from_list else typed

    @property
    def _state(self) -> tuple[str, str, bool]:
        """The label, the layer, and whether it is to be a clip."""
        return self.label.text(), self._chosen_layer, self.only_here.isChecked()

    @property
    def _has_draft(self) -> bool:
        is_blank = self._element is None and not self.label.text().strip()
        return self._is_confirmed if is_blank else self._state != self._opened_with

    def _confirm(self) -> None:
        """Notes that the user has asked to finish, since a span without a label is made only on purpose."""
        self._is_confirmed = True

    def _enter(self, event: QKeyEvent) -> None:
        self._confirm()
        self.commit()

    def _drop_if_blank(self) -> None:
        """Closes the form of a new span if nothing has been typed."""
        if self._element is None and not self._has_draft:
            self._close()

    def _enable_span_fields(self) -> None:
        """Enables the layer and the text for a span, and disables them for a clip."""
        for widget in (self.layer, self.add_text):
            widget.setEnabled(not self.only_here.isChecked())

    def write_new(self, passage: Passage, times_s: tuple[float, float] | None, notes: list[Element]) -> None:
        """Opens the form for a new span over a passage, which may pick out `notes`.

        `times_s` are the begin and end for a clip, should the user want one instead.
        """
        if self._may_open():
            self._element = None
            self._times_s = times_s
            self._notes = notes
            self._open(passage, "", MOTIF if notes or passage.staves else self._last_layer, bool(times_s))
            self._opened_with = None

    def edit(self, span: ScoreSpan) -> None:
        """Opens the form for an existing span."""
        timeline = self._session.timeline
        if timeline and self._may_open():
            self._element = span.element
            is_played = bool(timeline.recording and occurrences(timeline.score_map, span.passage))
            self._open(span.passage, span.label, span.layer, is_played and not span.annotation.text)

    def _open(self, passage: Passage, label: str, layer: str, may_be_a_clip: bool) -> None:
        """Fills in the form and shows it near the passage. `may_be_a_clip` offers to keep it to this recording."""
        edition = self._session.edition
        assert edition
        self._passage = passage
        self._is_confirmed = False
        self.label.setText(label)
        self.label.selectAll()
        self.layer.clear()
        for known in sorted({*USUAL_LAYERS, *(span.layer for span in edition.spans)} - {""}, key=layer_order):
            self.layer.addItem(known, known)
        self.layer.setCurrentIndex(self.layer.findData(layer))
        self.only_here.setChecked(False)
        self.only_here.setVisible(may_be_a_clip)
        self.delete.setVisible(self._element is not None)
        self._where.setText(f"Label and kind for {passage_name(edition.score, passage)}")
        self._opened_with = self._state
        self._show_near(passage.end if self._score.rect_on_screen(passage.end) else passage.start)

    def _apply(self, edition: Edition) -> None:
        """Stores the form as a span or a clip, and selects that. Raises PlayerError if the span has been deleted."""
        label, layer, only_here = self._state
        if self._element is not None and not edition.document.contains(self._element):
            raise PlayerError("this section has been deleted; press Cancel")
        if self._element is not None:
            step_name = "Edit section"
        elif only_here:
            step_name = "Add clip"
        else:
            step_name = "Add section"
        with edition.history.step(step_name):
            element = self._as_clip(edition, label) if only_here else self._as_span(edition, label, layer)
            markup.set_label(edition, element, label)
        self._element = element
        self._opened_with = self._state
        self._selection.set_music([])
        self._selection.set_items([element])

    def _as_span(self, edition: Edition, label: str, layer: str) -> Element:
        """Makes the section a span in this layer, adding it or replacing its clip if need be, and returns that."""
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
        """Makes the section a clip of this recording, adding it or replacing its span if need be, and returns its
        element.
        """
        timeline = self._session.timeline
        element = self._element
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
        """Stores the span, and opens the annotation form for its text."""
        edition = self._session.edition
        if edition and self.commit() and self._element is not None:
            self._write_text(edition.annotation_index.placed(self._element).annotation)

    def _delete(self) -> None:
        if (element := self._element) is not None:
            self._session.edit(lambda edition: spans.delete_spans(edition, [element]))
        self._close()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if step := {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1}.get(Qt.Key(event.key())):
            self.layer.setCurrentIndex((self.layer.currentIndex() + step) % self.layer.count())
        else:
            super().keyPressEvent(event)
