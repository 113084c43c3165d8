"""Writing an annotation."""

from typing import NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QVBoxLayout

from player.base.clock import clock_text
from player.base.problems import PlayerError
from player.editing import annotations
from player.mei.annotations import Annotation
from player.mei.performance import Point
from player.mei.richtext import plain_lines
from player.mei.xml import Element
from player.project.edition import Edition
from player.score.model import Place
from player.score.score import Score
from player.score.spans import Passage, as_start, nearest_beat, passage_name
from player.session.modes import Modes
from player.session.selection import Selection
from player.session.session import Session
from player.sync.cues import Cue
from player.sync.score_map import Position
from player.ui.analysis.form_sheet import FormSheet
from player.ui.analysis.rich_edit import RichEdit
from player.ui.common.commands import Actions
from player.ui.common.dialogs import ask
from player.ui.common.settings import Settings
from player.ui.common.widgets import ElidedLabel, Label, set_tooltip_and_name
from player.ui.score.view import ScoreView


class _Locations(NamedTuple):
    """Where an annotation can belong: in the score, and in a recording."""

    place: Place | None
    moment: tuple[Element, float] | None
    music: tuple[Element, ...] = ()
    passage: Passage | None = None
    point: Element | None = None


def _nearest_place(score: Score, position: Position) -> Place:
    """Returns the beat that is nearest to a position, or the start of its bar if that has no beats."""
    if score.has_notes and score.bars[position.bar].measured:
        return as_start(score, nearest_beat(score, Place(position.bar, position.quarters)))
    return Place(position.bar)


class AnnotationEditor(FormSheet):
    """The form for writing an annotation. Enter starts a paragraph, and Ctrl+Enter finishes."""

    written = Signal(object)
    """The form has been closed on this Annotation, which is new or changed."""

    def __init__(
        self,
        session: Session,
        selection: Selection,
        modes: Modes,
        score: ScoreView,
        settings: Settings,
        actions: Actions,
    ) -> None:
        super().__init__(session, modes, score, 400)
        self._selection = selection
        self._settings = settings
        self._element: Element | None = None
        self._span_label = ""
        self._locations = _Locations(None, None)
        self._opened_with = annotations.AnnotationFields(""), False
        self.text = RichEdit()
        self.text.setPlaceholderText("What should a listener notice here?")
        self.text.setAccessibleName("Annotation text")
        self.text.setMinimumHeight(36)
        self.text.setMaximumHeight(96)
        self.setFocusProxy(self.text)
        self.kind = QLineEdit(placeholderText="Topic, such as harmony")
        self.author = QLineEdit(placeholderText="Author")
        details = QHBoxLayout()
        for widget in (self.kind, self.author):
            set_tooltip_and_name(widget, widget.placeholderText())
            details.addWidget(widget)
        finishing = QKeySequence("Ctrl+Enter").toString(QKeySequence.SequenceFormat.NativeText)
        layout = QVBoxLayout(self)
        self.about = ElidedLabel("muted", 0.88)
        top = QHBoxLayout()
        self.about.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        top.addWidget(self.text.tools)
        top.addWidget(self.about, 1)
        layout.addLayout(top)
        layout.addWidget(self.text)
        layout.addLayout(details)
        layout.addWidget(self.only_here)
        layout.addLayout(self._buttons(Label(f"{finishing} finishes", "muted", 0.88)))
        self.delete.clicked.connect(self._delete)
        self._has_clicked_score = False
        """Whether the user has clicked in the score since selecting, and so has moved on from any selected point."""
        score.clicked.connect(lambda *_: self._set_has_clicked_score(True))
        selection.changed.connect(lambda: self._set_has_clicked_score(False))
        actions.bind({"annotate": self.write_new, "edit_annotation": self._edit_current})

    def _set_has_clicked_score(self, has_clicked: bool) -> None:
        self._has_clicked_score = has_clicked

    def commit(self) -> bool:
        """Stores what has been typed, closes the form, and has the annotation pop up."""
        had_draft = self.is_open and self._has_draft
        is_closed = super().commit()
        edition = self._session.edition
        if had_draft and is_closed and edition and self._element is not None:
            self.written.emit(edition.annotation_index.placed(self._element).annotation)
        return is_closed

    @property
    def _state(self) -> tuple[annotations.AnnotationFields, bool]:
        """The fields as typed, and whether "This recording only" is ticked."""
        rich = self.text.rich()
        fields = annotations.AnnotationFields("\n".join(plain_lines(rich)), self.kind.text(), self.author.text(), rich)
        return fields, self.only_here.isChecked()

    @property
    def _has_draft(self) -> bool:
        is_blank = self._element is None and not self._state[0].text
        return not is_blank and self._state != self._opened_with

    def _moment_of(self, place: Place | None) -> tuple[Element, float] | None:
        """Returns the recording, and the time nearest to the playhead at which it plays a place.

        Without a place, or if that is not played, the time is the playhead's.
        """
        timeline = self._session.timeline
        now_s = self._session.heard_s
        if not timeline or not timeline.recording:
            return None
        times_s = timeline.score_map.times_of(place) if place else []
        return timeline.recording.element, min(times_s, key=lambda seconds: abs(seconds - now_s), default=now_s)

    def write_new(self) -> None:
        """Opens the form for a new annotation on the selection or at the playhead, or for a selected span's text."""
        edition = self._session.edition
        position = self._session.position
        selection = self._selection
        if not edition or not self._may_open():
            return
        if len(selection.spans) == 1 and not selection.music:
            self.edit_annotation(selection.spans[0].annotation)
            return
        if passage := selection.music_passage():
            is_a_stretch = selection.passage or (
                len(passage.bars) > 1
                and len(selection.music) == len(passage.bars)
                and selection.music[0].tag == "measure"
            )
            locations = _Locations(
                passage.start, self._moment_of(passage.start), tuple(selection.music), passage if is_a_stretch else None
            )
        elif len(selection.items) == 1 and selection.points and not self._has_clicked_score:
            locations = self._locations_of_point(selection.points[0])
        elif position:
            locations = _Locations(_nearest_place(edition.score, position), self._moment_of(None))
        else:
            moment = self._moment_of(None)
            locations = _Locations(Place(0) if edition.score.bars and not moment else None, moment)
        if locations.place or locations.moment:
            self._open(
                None,
                annotations.AnnotationFields("", "", self._settings.text("author"), ()),
                locations,
                only_here=not locations.place or locations.point is not None,
            )

    def _locations_of_point(self, point: Point) -> _Locations:
        timeline = self._session.timeline
        assert timeline and point.seconds is not None
        position = timeline.score_map.position(point.seconds)
        place = _nearest_place(timeline.score_map.score, position) if position else None
        return _Locations(place, (timeline.recording_element(), point.seconds), point=point.element)

    def _edit_current(self) -> None:
        """Opens the annotation that the playhead passed last, or else the first one."""
        cues = self._session.timeline.cues if self._session.timeline else []
        passed = [cue for cue in cues if cue.seconds <= self._session.seconds + 1e-3]
        if cues:
            self.edit(passed[-1] if passed else cues[0])

    def edit(self, cue: Cue) -> None:
        self.edit_annotation(cue.annotation)

    def edit_annotation(self, annotation: Annotation) -> None:
        """Opens the form for an existing annotation."""
        edition = self._session.edition
        if not edition or not self._may_open():
            return
        placed = next((one for one in edition.annotations if one.annotation.element is annotation.element), None)
        if not placed:
            return
        place = placed.place
        annotation = placed.annotation
        firings = (
            (one, cue) for one in edition.timelines for cue in one.cues if cue.annotation.element is annotation.element
        )
        for timeline, cue in firings if placed.timed else ():
            if position := timeline.score_map.position(cue.seconds):
                place = as_start(edition.score, nearest_beat(edition.score, Place(position.bar, position.quarters)))
        fields = annotations.AnnotationFields(
            annotation.paragraphs, annotation.type, annotation.author, annotation.rich
        )
        is_movable = annotation.is_in_music and place and not placed.span
        locations = _Locations(
            place, self._moment_of(place) if is_movable else None, (), placed.span.passage if placed.span else None
        )
        self._open(annotation.element, fields, locations, placed.timed, annotation.label if placed.span else "")

    def _open(
        self,
        element: Element | None,
        fields: annotations.AnnotationFields,
        locations: _Locations,
        only_here: bool,
        span_label: str = "",
    ) -> None:
        """Fills the form and shows it. `element` is None for a new annotation."""
        self._element = element
        self._locations = locations
        self._span_label = span_label
        self.about.setText(" · ".join(filter(None, (self._where(locations), span_label))))
        self.text.set_rich(fields.rich or ())
        self.kind.setText(fields.type)
        self.author.setText(fields.author)
        self.only_here.setChecked(only_here)
        self.only_here.setVisible(bool(locations.moment))
        self.only_here.setEnabled(bool(locations.place))
        self._opened_with = self._state
        self.delete.setText("Delete text" if span_label else "Delete")
        self.delete.setVisible(element is not None and bool(fields.text or not span_label))
        self._show_near(locations.place)

    def _where(self, locations: _Locations) -> str:
        """Returns the name of the bars or the place that the annotation belongs to."""
        assert self._session.edition
        score = self._session.edition.score
        if locations.point is not None and locations.moment:
            return f"the point at {clock_text(locations.moment[1], 1)}"
        if locations.passage:
            return passage_name(score, locations.passage)
        return score.place_name(locations.place) if locations.place else ""

    def _apply(self, edition: Edition) -> None:
        """Adds the annotation in the form, or stores the changes to it. Raises PlayerError if it has been deleted."""
        fields, only_here = self._state
        place = self._locations.place
        moment = self._locations.moment
        if self._element is None:
            self._element = self._add(edition, fields, only_here)
            self._settings.set("author", fields.author)
            self._selection.set_music([])
        elif not edition.document.contains(self._element):
            raise PlayerError("this annotation has been deleted; copy the text and press Cancel")
        else:
            with edition.history.step("Edit annotation"):
                is_reworded = fields.rich != self._opened_with[0].rich
                own = edition.annotation_index.placed(self._element).annotation
                annotations.edit_annotation(
                    edition, self._element, fields if is_reworded else fields._replace(text=own.paragraphs, rich=None)
                )
                if only_here and moment and not self._opened_with[1]:
                    annotations.move_to_recording(edition, self._element, *moment)
                elif place and not only_here and self._opened_with[1]:
                    annotations.move_to_score(edition, self._element, place)
        self._opened_with = self._state
        self.delete.show()

    def _add(self, edition: Edition, fields: annotations.AnnotationFields, only_here: bool) -> Element:
        """Adds the annotation to the recording if `only_here`, or else to the score, and returns its element."""
        place, moment, music, passage, point = self._locations
        if point is not None:
            # Or the next annotation would go to this point too.
            self._selection.set_items([])
        if only_here and point is not None:
            return annotations.annotate_point(edition, point, fields)
        if only_here and moment:
            return annotations.annotate_moments(edition, moment[0], [(moment[1], fields)])[0]
        if passage and edition.score.bars[passage.start.bar].measured:
            return annotations.annotate_passage(edition, passage, fields)
        assert place
        if music or not edition.score.bars[place.bar].measured:
            return annotations.annotate_music(edition, music or [edition.score.bars[place.bar].element], fields)
        return annotations.annotate_place(edition, place, fields)

    def _delete(self) -> None:
        """Deletes the annotation and closes the form. A span that has a label stays, and loses only its text."""
        if (element := self._element) is not None:
            delete = annotations.delete_text if self._span_label else annotations.delete_annotation
            self._session.edit(lambda edition: delete(edition, element))
        self._close()

    def _leave(self) -> None:
        """Closes the link field if that is open, or else the form, asking first if there is a draft."""
        if self.text.address.isVisible():
            self.text.setFocus()
            self.text.address.hide()
        elif self._has_draft:
            question = "Keep this annotation?" if self._element is None else "Keep your changes to this annotation?"
            ask(self.window(), question, ("Keep it", self.commit), ("Discard", self._close), escape="Go on typing")
        else:
            self._close()

    def _enter(self, event: QKeyEvent) -> None:
        """Finishes on Ctrl+Enter. Enter alone moves on to the next field."""
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.commit()
        elif not self.text.address.hasFocus():
            (self.author if self.focusWidget() is self.kind else self.text).setFocus()
