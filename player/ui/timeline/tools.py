"""The row above the timeline: editing buttons, and the exact values of what is selected."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QResizeEvent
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
from player.sync.targets import Target
from player.ui.common.button_bar import ButtonBar
from player.ui.common.commands import Actions
from player.ui.common.widgets import ElidedLabel, menu_text, set_tooltip_and_name

_WIDTH_FOR_LABELS_PX = 1150
_Setter = Callable[[Edition, Element, str], object]


def _parse_seconds(text: str) -> float:
    """Returns the seconds of a typed time, or raises `PlayerError`."""
    try:
        return float(read_time(text, "time").seconds)
    except TimeValueError as error:
        raise PlayerError(f'"{text}" {error}') from error


_FIELDS: dict[str, tuple[str, int, _Setter]] = {
    "label": ("Label", 130, markup.set_label),
    "type": ("Type", 80, clips.set_clip_type),
    "begin": ("Begin", 84, lambda edition, e, text: clips.move_clips(edition, {e: (_parse_seconds(text), None)})),
    "end": ("End", 84, lambda edition, e, text: clips.move_clips(edition, {e: (None, _parse_seconds(text))})),
    "time": ("Time", 84, lambda edition, e, text: points.move_points(edition, {e: _parse_seconds(text)})),
}


class Inspector(ButtonBar):
    """Says what is selected, with fields for the label and the exact times of a single clip or point."""

    def __init__(self, session: Session, selection: Selection, modes: Modes, actions: Actions) -> None:
        super().__init__("inspector")
        self._session = session
        self._selection = selection
        self._element: Element | None = None
        self.summary = ElidedLabel("muted", 0.92)
        self.summary.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.summary.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.addWidget(self.summary)
        self.fields: dict[str, QLineEdit] = {}
        self._slots: dict[str, QAction] = {}
        for name, (title, width, _) in _FIELDS.items():
            self.fields[name] = field = QLineEdit(placeholderText=title)
            set_tooltip_and_name(field, title)
            field.setFixedWidth(width)
            field.editingFinished.connect(lambda name=name: self._commit(name))
            modes.typed_text_wanted.connect(partial(self._commit, name))
            field.returnPressed.connect(field.clearFocus)
            self._slots[name] = self.addWidget(field)
        self.link = QPushButton()
        self.link.setToolTip(actions["link"].toolTip())
        self.link.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.link.clicked.connect(actions["link"].trigger)
        self._slots["link"] = self.addWidget(self.link)
        for signal in (selection.changed, session.edited):
            signal.connect(self._show)
        actions.bind({"inspect": self._focus})
        self._show()

    def _focus(self) -> None:
        if self._element is not None:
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

    def _show(self) -> None:
        """Fills the summary and the fields from the selection, leaving alone a field that is being typed in."""
        edition = self._session.edition
        selection = self._selection
        bands = selection.bands
        chosen = selection.points if len(selection.items) == 1 else []
        values: dict[str, str] = {}
        target: Target | None = None
        element = None
        summary = ""
        if edition and len(selection.items) == 1 and bands:
            clip = bands[0].clip
            element = clip.element
            summary = "Clip"
            values = {"label": element.get("label", ""), "begin": length_text(bands[0].begin_s, 3)}
            values |= {"end": length_text(bands[0].end_s, 3)} | (
                {"type": clip.type} if edition.document.version >= 4 else {}
            )
            target = edition.targets.of_ids((clip.startid,)) if clip.startid else None
        elif edition and chosen:
            element = chosen[0].element
            target = edition.targets.of_point(chosen[0])
            summary = (
                "Point"
                if edition.reader.base_of(element) is None
                else f"Point, {element.get('interval')} after another"
            )
            values = {"label": chosen[0].label, "time": length_text(chosen[0].seconds or 0.0, 3)}
        elif edition and len(selection.items) == 1 and selection.spans:
            summary = f"Span, {passage_name(edition.score, selection.spans[0].passage)}"
        elif edition and (passage := selection.music_passage()) and not selection.items:
            summary = f"{passage_name(edition.score, passage).capitalize()} selected. N marks, A annotates."
        elif span := selection.range_s:
            summary = (
                f"{clock_text(span[0], 2)} to {clock_text(span[1], 2)}, "
                f"{count_with_noun(len(selection.items), 'point')}"
            )
        elif len(selection.items) > 1:
            summary = f"{len(selection.items):,} selected"
        self.summary.setText(f"{summary} " if summary else "")
        for name, field in self.fields.items():
            is_being_typed = element is self._element and (field.isModified() or field.hasFocus())
            if not is_being_typed:
                field.setText(values.get(name, ""))
                field.setCursorPosition(0)
        self._element = element
        for name, slot in self._slots.items():
            slot.setVisible(name in values or (name == "link" and element is not None))
        self.link.setText(
            menu_text(f"Bar {edition.score.bar_label(target.bar)[:8]}") if edition and target else "Link…"
        )


class Tools(QWidget):
    """The editing buttons and the inspector, side by side."""

    def __init__(self, session: Session, selection: Selection, modes: Modes, actions: Actions) -> None:
        super().__init__()
        buttons = ButtonBar("tools")
        buttons.setIconSize(QSize(18, 18))
        labelled = "align", "tap_along", "add_point", "add_clip", "split", "annotate", "chords"
        self._labelled = [buttons.add_button(actions[name]) for name in labelled]
        buttons.addSeparator()
        for name in ("snap", "clicks", "spectrogram"):
            buttons.add_button(actions[name])
        self.inspector = Inspector(session, selection, modes, actions)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(buttons)
        row.addWidget(self.inspector, 1)

    def resizeEvent(self, event: QResizeEvent) -> None:
        styles = Qt.ToolButtonStyle
        for button in self._labelled:
            wide = self.width() >= _WIDTH_FOR_LABELS_PX
            button.setToolButtonStyle(styles.ToolButtonTextBesideIcon if wide else styles.ToolButtonIconOnly)
