"""Says what is selected, and lets its label and exact times be typed."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QPushButton, QSizePolicy, QWidget

from player.base.clock import clock_text, length_text
from player.base.problems import PlayerError
from player.base.wording import count_with_noun
from player.editing import clips, markup, points
from player.mei.timevalues import TimeValueError, read_time
from player.mei.xml import Element
from player.project.edition import Edition
from player.score.spans import passage_name
from player.session.modes import Modes
from player.session.selection import Selection
from player.session.session import Session
from player.session.views import View, Views
from player.ui.common.commands import Actions
from player.ui.common.widgets import ElidedLabel, Label, menu_text, set_tooltip_and_name, tooltip
from player.ui.timeline.section_editing import SectionDetails
from player.ui.timeline.sections import editing_for_selection

_LEAST_SUMMARY_PX = 140
_Setter = Callable[[Edition, Element, str], object]


def _parse_seconds(text: str) -> float:
    """Returns the seconds of a typed time, or raises `PlayerError`."""
    try:
        return float(read_time(text, "time").seconds)
    except TimeValueError as error:
        raise PlayerError(f'"{text}" {error}') from error


_FIELDS: dict[str, tuple[str, int, _Setter]] = {
    "label": ("Label", 120, markup.set_label),
    "type": ("Topic", 76, clips.set_clip_type),
    "begin": ("Begin", 78, lambda edition, e, text: clips.move_clips(edition, {e: (_parse_seconds(text), None)})),
    "end": ("End", 78, lambda edition, e, text: clips.move_clips(edition, {e: (None, _parse_seconds(text))})),
    "time": ("Time", 78, lambda edition, e, text: points.move_points(edition, {e: _parse_seconds(text)})),
}


class Inspector(QWidget):
    """Says what is selected, with fields for the label and the exact times of a single clip or point."""

    changed = Signal()
    """Emitted when it may need another width."""
    form_wanted = Signal()
    """Emitted to ask for the form of the selected span."""

    def __init__(self, session: Session, selection: Selection, modes: Modes, views: Views, actions: Actions) -> None:
        super().__init__()
        self.setObjectName("inspector")
        self._session = session
        self._selection = selection
        self._views = views
        self._element: Element | None = None
        self.name = Label(role="heading", scale=0.92)
        self.summary = ElidedLabel("muted", 0.92)
        self.summary.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Preferred)
        self.summary.setAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(5)
        row.addStretch()
        row.addWidget(self.name)
        row.addWidget(self.summary)
        self.fields: dict[str, QLineEdit] = {}
        for name, (title, width, _) in _FIELDS.items():
            self.fields[name] = field = QLineEdit(placeholderText=title)
            set_tooltip_and_name(field, title)
            field.setFixedWidth(width)
            field.editingFinished.connect(lambda name=name: self._commit(name))
            modes.typed_text_wanted.connect(partial(self._commit, name))
            field.returnPressed.connect(field.clearFocus)
            row.addWidget(field)
        self.link = QPushButton()
        self.link.setToolTip(actions["link"].toolTip())
        self.link.clicked.connect(actions["link"].trigger)
        self.form = QPushButton("Details…")
        self.form.setToolTip("Choose the kind of this section, such as form or key, or write a text for it")
        self.form.clicked.connect(self.form_wanted)
        for button in (self.link, self.form):
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            row.addWidget(button)
        for signal in (selection.changed, session.edited):
            signal.connect(self._show)
        actions.bind({"inspect": self._focus})
        self._show()

    @property
    def needed_px(self) -> int:
        """The width that it needs: for its controls, or for its summary if that is all that it shows."""
        controls = [one for one in (self.name, *self.fields.values(), self.link, self.form) if not one.isHidden()]
        controls_px = sum(min(one.sizeHint().width(), one.maximumWidth()) + 5 for one in controls)
        return controls_px if self._element is not None else controls_px + min(self._summary_px, _LEAST_SUMMARY_PX)

    @property
    def _summary_px(self) -> int:
        text = self.summary.text()
        return self.summary.fontMetrics().horizontalAdvance(text) + 8 if text else 0

    def fit_into(self, width_px: int) -> None:
        """Gives the summary the room that the controls leave. Beside fields, it is shown whole or not at all."""
        spare_px = width_px - self.needed_px
        if self._element is None:
            self.summary.setFixedWidth(max(min(self._summary_px, spare_px + _LEAST_SUMMARY_PX), 0))
        else:
            self.summary.setFixedWidth(self._summary_px if self._summary_px + 5 <= spare_px else 0)

    def _focus(self) -> None:
        """Puts the keyboard into the first field for a time."""
        if self._element is not None:
            self._views.show(View.EDIT)
            field = self.fields["begin" if self._element.tag == "clip" else "time"]
            field.setFocus()
            field.selectAll()

    def _commit(self, name: str) -> None:
        """Writes the named field to the document, if the user has changed it."""
        field = self.fields[name]
        element = self._element
        if field.isModified() and element is not None:
            field.setModified(False)
            self._session.edit(lambda edition: _FIELDS[name][2](edition, element, field.text()))

    def _details(self) -> SectionDetails:
        """Returns what there is to say about the selection."""
        edition = self._session.edition
        selection = self._selection
        is_one = len(selection.items) == 1
        if not edition:
            return SectionDetails("", "", {})
        if is_one and (selection.bands or selection.spans):
            return editing_for_selection(selection).details(edition, selection)
        if is_one and selection.points:
            point = selection.points[0]
            summary = "a moment in this recording"
            if edition.reader.base_of(point.element) is not None:
                summary = f"{point.element.get('interval')} after another"
            fields = {"label": point.label, "time": length_text(point.seconds or 0.0, 3)}
            return SectionDetails("Point", summary, fields, edition.targets.of_point(point))
        if not selection.items and (passage := selection.music_passage()):
            summary = f"{passage_name(edition.score, passage).capitalize()} selected"
        elif range_s := selection.range_s:
            summary = f"{clock_text(range_s[0], 2)} to {clock_text(range_s[1], 2)} selected"
            if selection.items:
                summary += f", with {count_with_noun(len(selection.items), 'point')}"
        else:
            summary = f"{len(selection.items):,} selected" if len(selection.items) > 1 else ""
        return SectionDetails("", summary, {})

    def _show(self) -> None:
        """Fills the summary and the fields from the selection, leaving alone a field that is being typed in."""
        edition = self._session.edition
        title, summary, values, target = self._details()
        element = next(iter(self._selection.items)) if values else None
        self.name.setText(title)
        self.name.setToolTip(tooltip(f"{title}: {summary}"))
        self.name.setVisible(bool(title))
        self.summary.setText(summary)
        for name, field in self.fields.items():
            is_being_typed = element is self._element and (field.isModified() or field.hasFocus())
            if not is_being_typed:
                field.setText(values.get(name, ""))
                field.setCursorPosition(0)
        self._element = element
        for name, field in self.fields.items():
            field.setVisible(name in values)
        self.link.setVisible(bool(element is not None and edition and edition.score.bars))
        self.link.setText(
            menu_text(f"Bar {edition.score.bar_label(target.bar)[:8]}") if edition and target else "Link bar…"
        )
        self.form.setVisible(len(self._selection.items) == 1 and bool(self._selection.spans))
        self.changed.emit()
