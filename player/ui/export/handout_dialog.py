"""The options of a handout, beside a preview of its first pages."""

import threading
from collections.abc import Callable
from functools import partial

import pypdfium2
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QImage, QPixmap
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from player.base.problems import PlayerError
from player.base.progress import CancelledError
from player.base.wording import count_with_noun
from player.pages.facsimile import Facsimile
from player.project.edition import Edition
from player.score.analysis import MARKERS_LAYER
from player.session.staff_visibility import StaffVisibility, engraving_options_for
from player.sync.timeline import Timeline
from player.synth.ensemble import StaffChoice
from player.ui.common.background import Background
from player.ui.common.bar_choice import chosen_bars, keep_in_step
from player.ui.common.dialogs import FormDialog
from player.ui.common.widgets import Label, menu_text
from player.ui.paper.handout import Handout, HandoutOptions, is_question, labelled_layers
from player.ui.paper.pdf_writer import PAPERS, usual_paper
from player.ui.playback.staves_dialog import quick_choices

_PREVIEW_PAGES = 4
_PREVIEW_PX = 460
_DELAY_MS = 250
# The rows of the combo boxes for a layer, and for the annotations.
_WITH_LABELS, _WITH_BLANKS, _LEFT_OUT = range(3)
_BESIDE_SYSTEMS = 1
_PDFIUM = threading.Lock()
"""PDFium may be used by only one thread at a time."""


def _preview(handout: Handout, width_px: float, is_outdated: Callable[[], bool]) -> tuple[int, list[QImage]]:
    """Returns the handout's number of pages and pictures of its first few, or nothing once it is outdated."""

    def progress(_: float) -> None:
        if is_outdated():
            raise CancelledError

    try:
        data = handout.pdf(progress)
    except CancelledError:
        return 0, []
    with _PDFIUM, pypdfium2.PdfDocument(data) as pdf:
        pages = (pdf[number] for number in range(min(len(pdf), _PREVIEW_PAGES)))
        pictures = [page.render(3 * width_px / page.get_width()).to_pil().reduce(3).convert("RGB") for page in pages]
        return len(pdf), [
            QImage(p.tobytes(), p.width, p.height, 3 * p.width, QImage.Format.Format_RGB888).copy() for p in pictures
        ]


class HandoutDialog(FormDialog):
    """The dialog for a handout. It uses the printed `pages` if there are any, and begins with `bars` chosen."""

    def __init__(
        self,
        parent: QWidget,
        edition: Edition,
        timeline: Timeline,
        pages: Facsimile | None,
        staff_visibility: StaffVisibility,
        bars: range | None,
    ) -> None:
        super().__init__(parent, "Handout")
        self._edition = edition
        self._make = partial(Handout, edition, timeline, pages)
        self._background = Background(self)
        self._outdated = threading.Event()
        self._refreshing = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._refreshing.timeout.connect(self._refresh)
        self._fields = QFormLayout()
        self._add_music(None if pages else staff_visibility, bars)
        self._add_layout()
        self.status = Label(role="muted", wrap=True)
        self._fields.addRow(self.status)
        self.previews = [QLabel() for _ in range(_PREVIEW_PAGES)]
        preview_column = QWidget()
        scroll = QScrollArea(widgetResizable=True)
        both = QHBoxLayout()
        column = QVBoxLayout(preview_column)
        for preview in self.previews:
            column.addWidget(preview, alignment=Qt.AlignmentFlag.AlignTop)
        scroll.setWidget(preview_column)
        scroll.setAccessibleName("Preview")
        scroll.setMinimumSize(_PREVIEW_PX + 40, 500)
        both.addLayout(self._fields)
        both.addWidget(scroll, 1)
        self.form.addRow(both)
        self._save = self.add_buttons("Save as PDF…").buttons()[0]
        self.finished.connect(lambda: self._outdated.set())
        self._schedule_preview()

    def _choice(self, title: str, names: list[str]) -> QComboBox:
        """Returns a new combo box with these names. It is added to the form only if there is a choice."""
        box = QComboBox()
        box.addItems(names)
        box.setMaximumWidth(240)
        box.currentIndexChanged.connect(self._schedule_preview)
        if len(names) > 1:
            self._fields.addRow(title, box)
        return box

    def _tick(self, title: str, text: str, is_ticked: bool) -> QCheckBox:
        """Adds a check box to the form, and returns it."""
        box = QCheckBox(menu_text(text))
        box.setChecked(is_ticked)
        box.toggled.connect(self._schedule_preview)
        self._fields.addRow(title, box)
        return box

    def _add_music(self, staff_visibility: StaffVisibility | None, bars: range | None) -> None:
        """Adds the fields for the movement, the bars and the staves."""
        score = self._edition.score
        names = [score.movement_name(one.index) for one in score.movements]
        self.movement = self._choice("Movement", ["All", *names] if len(names) > 1 else [])
        self.bars = QLineEdit(placeholderText="All, or type 9-16")
        keep_in_step(self.movement, self.bars)
        if bars and len(bars) > 1:
            self.movement.setCurrentIndex(score.bars[bars.start].movement + 1)
            self.bars.setText(f"{score.bar_label(bars[0])}-{score.bar_label(bars[-1])}")
        self.bars.textChanged.connect(self._schedule_preview)
        self._fields.addRow("Bars", self.bars)
        names = ["As in the window"]
        self._engraving_choices = [staff_visibility.paper_options if staff_visibility else HandoutOptions().engraving]
        if staff_visibility and len(staff_visibility.ensemble) > 2:
            for name, staves in quick_choices(staff_visibility.ensemble).items():
                choice = StaffChoice(frozenset(staff_visibility.ensemble) - set(staves))
                names.append(name)
                self._engraving_choices.append(
                    engraving_options_for(
                        staff_visibility.ensemble, choice, staff_visibility.engraving_options.semitones
                    )
                )
        self.staves = self._choice("Staves", names)

    def _add_layout(self) -> None:
        """Adds the fields for the layers, the annotations, the diagram, the worksheet and the paper."""
        edition = self._edition
        labelled = labelled_layers(edition)
        self.layers = {
            layer: self._choice(
                layer.capitalize()[:20] or "Other sections", ["With labels", "With blanks to fill in", "Left out"]
            )
            for layer in labelled
        }
        for layer in edition.timeline_cache.hidden_layers & set(labelled):
            self.layers[layer].setCurrentIndex(_LEFT_OUT)
        self.notes = self._choice("Annotations", ["At the end", "Beside their systems", "Left out"])
        self.diagram = self._tick("", "Form diagram", True)
        self.worksheet = self._tick("", "Worksheet: blanks and questions", False)
        self.worksheet.toggled.connect(self._blank_the_labels)
        self.paper = self._choice("Paper", list(PAPERS))
        self.paper.setCurrentIndex(list(PAPERS).index(usual_paper()))

    def _blank_the_labels(self, is_worksheet: bool) -> None:
        """Switches the layers to blanks for a worksheet, or back, so that it does not give the answers away.

        Each layer can still be set by itself.
        """
        old, new = (_WITH_LABELS, _WITH_BLANKS) if is_worksheet else (_WITH_BLANKS, _WITH_LABELS)
        for box in self.layers.values():
            if box.currentIndex() == old:
                box.setCurrentIndex(new)

    def handout(self) -> Handout:
        """Returns the handout that the fields describe. Raises PlayerError if the typed bars do not exist."""
        blank = {layer for layer, box in self.layers.items() if box.currentIndex() == _WITH_BLANKS}
        hidden = {layer for layer, box in self.layers.items() if box.currentIndex() == _LEFT_OUT}
        options = HandoutOptions(
            chosen_bars(self._edition.score, self.movement, self.bars),
            self._engraving_choices[self.staves.currentIndex()],
            frozenset(hidden | {MARKERS_LAYER} if self.notes.currentIndex() == _LEFT_OUT else hidden),
            list(PAPERS)[self.paper.currentIndex()],
            self.diagram.isChecked(),
            self.notes.currentIndex() == _BESIDE_SYSTEMS,
            self.worksheet.isChecked(),
            frozenset(blank),
        )
        return self._make(options)

    def _schedule_preview(self) -> None:
        """Cancels the preview that is being made, and schedules a new one."""
        self._outdated.set()
        self._background.forget()
        self._refreshing.start()

    def _refresh(self) -> None:
        """Starts to make the preview in the background, or says what is wrong with the fields."""
        try:
            handout = self.handout()
        except PlayerError as error:
            self._refuse(error)
            return
        self._save.setEnabled(True)
        self.status.setText("Making the preview…")
        self._outdated = threading.Event()
        work = partial(_preview, handout, _PREVIEW_PX * self.devicePixelRatioF(), self._outdated.is_set)
        self._background.run(work, self._show, self._refuse)

    def accept(self) -> None:
        self._refresh()
        if self._save.isEnabled():
            super().accept()

    def _refuse(self, error: PlayerError) -> None:
        """Shows why there can be no handout, and disables saving."""
        self.status.setText(error.sentence)
        self._save.setEnabled(False)

    def _show(self, made: tuple[int, list[QImage]]) -> None:
        """Shows the preview's pages, and how many there are in all."""
        count, images = made
        for number, preview in enumerate(self.previews):
            picture = QPixmap.fromImage(images[number]) if number < len(images) else QPixmap()
            picture.setDevicePixelRatio(self.devicePixelRatioF())
            preview.setPixmap(picture)
        text = f"{count_with_noun(count, 'page')}."
        if self.worksheet.isChecked() and not any(is_question(one.annotation) for one in self._edition.annotations):
            text += " There are no questions yet: an annotation that ends with a question mark is one."
        self.status.setText(text)
