"""Choosing what a figure shows, with a preview."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import QRectF, QSignalBlocker, QSize, QSizeF, Qt
from PySide6.QtGui import QPainter, QPixmap
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from player.base.problems import PlayerError
from player.base.wording import count_with_noun, nth_time
from player.compare.comparison import AxisRange
from player.compare.figure import BEAT_UNITS, FEW, PLOTS, SIZE_RANGE_MM, beats_named
from player.ui.common.bar_choice import chosen_bars, keep_in_step
from player.ui.common.control_values import Control, read_choices, restore_choices
from player.ui.common.dialogs import FormDialog
from player.ui.common.figures import UNITS_PER_MM
from player.ui.common.widgets import Label, set_tooltip_and_name
from player.ui.compare.chart import Chart

_PREVIEW = QSize(600, 420)


def beat_unit_box() -> QComboBox:
    """Returns a combo box of the note values in which tempo can be counted, set to quarter notes."""
    box = QComboBox()
    for unit in BEAT_UNITS:
        box.addItem(beats_named(unit).capitalize(), unit)
    box.setCurrentIndex(box.findData("quarter"))
    set_tooltip_and_name(box, "The beat that the tempo counts")
    return box


class FigureDialog(FormDialog):
    """The dialog for exporting a figure.

    It begins as the chart is on screen or, if that has not changed, as the last figure was.
    """

    def __init__(
        self, parent: QWidget, chart: Chart, last: Mapping[str, object], save: Callable[[Chart, tuple[int, int]], None]
    ) -> None:
        super().__init__(parent, "Export a figure")
        self._on_screen = self.chart = chart
        self._save = save
        self._has_own_height = False
        score = chart.comparison.score
        figure = chart.figure
        self.plots = {plot: QCheckBox(title) for plot, title in PLOTS.items()}
        for plot in figure.plots:
            self.plots[plot].setChecked(True)
        self.movement = QComboBox()
        self.bars = QLineEdit(placeholderText="All, or type 9-16")
        self.movement.addItem("All", "all")
        for movement in score.movements:
            self.movement.addItem(score.movement_name(movement.index), f"movement_{movement.index}")
        self.time_through = QComboBox()
        self.written = QCheckBox("Written tempo")
        self.written.setChecked(True)
        self.written.setToolTip("The metronome marks in the score's file, which may be an editor's")
        self._fields = QFormLayout()
        self._show_axis_range()
        self.beat_unit = beat_unit_box()
        self.grey = QCheckBox("Black and white")
        self.beat_unit.setCurrentIndex(self.beat_unit.findData(figure.beat_unit))
        self.width_mm = QSpinBox(suffix=" mm")
        self.height_mm = QSpinBox(suffix=" mm")
        for box, value in zip((self.width_mm, self.height_mm), figure.size_mm(chart.comparison), strict=True):
            box.setRange(*SIZE_RANGE_MM)
            box.setValue(value)
            box.setKeyboardTracking(False)
        self.preview = Label(wrap=True)
        self.hint = Label(role="muted", wrap=True)
        self.preview.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.preview.setFixedSize(_PREVIEW)
        self.preview.setAccessibleName("Preview")
        self._lay_out()
        buttons = self.add_buttons("Save…")
        self._save_button = next(
            button
            for button in buttons.buttons()
            if buttons.buttonRole(button) == QDialogButtonBox.ButtonRole.AcceptRole
        )
        for tick in (*self.plots.values(), self.grey, self.written):
            tick.toggled.connect(self._show)
        keep_in_step(self.movement, self.bars)
        for choice in (self.movement, self.time_through, self.beat_unit):
            choice.currentIndexChanged.connect(self._show)
        self.bars.textChanged.connect(self._show)
        self.width_mm.valueChanged.connect(self._show)
        self.height_mm.valueChanged.connect(self._height_chosen)
        self._show()
        self._restore(last)

    def _controls(self) -> tuple[dict[str, Control], dict[str, Control]]:
        """Returns the controls by their stored names: those only for paper, and those that begin as on screen."""
        paper: dict[str, Control] = {"grey": self.grey, "written": self.written}
        paper |= {"width": self.width_mm, "height": self.height_mm}
        view: dict[str, Control] = {str(plot): tick for plot, tick in self.plots.items()}
        view |= {"movement": self.movement, "bars": self.bars, "time": self.time_through, "unit": self.beat_unit}
        return paper, view

    def _view_name(self) -> str:
        """Returns a key for what the chart on screen shows, to tell later whether that has changed."""
        figure = self._on_screen.figure
        return repr((figure.plots, figure.stretch, figure.beat_unit))

    def _restore(self, last: Mapping[str, object]) -> None:
        """Restores the last figure's choices: all if the chart on screen is unchanged, or else those for paper."""
        paper, view = self._controls()
        restore_choices(view | paper if last.get("view") == self._view_name() else paper, last)

    def choices(self) -> dict[str, object]:
        """Returns what has been chosen, as plain values to remember for the next figure."""
        paper, view = self._controls()
        choices = read_choices(paper | view) | {"view": self._view_name()}
        return choices if self._has_own_height else choices | {"height": None}

    def _show_axis_range(self) -> None:
        """Fills in the movement and the bars that the chart on screen is zoomed to."""
        comparison = self.chart.comparison
        axis_range = self.chart.figure.stretch
        if axis_range:
            first, last = (
                comparison.score.bars[comparison.bars[int(x)]] for x in (axis_range[0], axis_range[1] - 1e-6)
            )
            if first.movement == last.movement and first.index <= last.index:
                self.movement.setCurrentIndex(first.movement + 1)
                self.bars.setText("-".join(comparison.score.bar_label(bar.index) for bar in (first, last)))
                axis_ranges = comparison.axis_ranges_of(range(first.index, last.index + 1))
                self._offer_times(axis_ranges)
                self.time_through.setCurrentIndex(max(sum(low <= axis_range[0] for low, _ in axis_ranges) - 1, 0))

    def _offer_times(self, axis_ranges: list[AxisRange]) -> None:
        """Lists each time that the chosen bars are played. The choice stays if the list is the same."""
        comparison = self.chart.comparison
        starts = [(comparison.bar_label(low), comparison.time_through(low)) for low, _ in axis_ranges]
        keys = [f"{bar}/{time}" for bar, time in starts]
        if keys != [self.time_through.itemData(index) for index in range(self.time_through.count())]:
            with QSignalBlocker(self.time_through):
                self.time_through.clear()
                for key, (bar, time) in zip(keys, starts, strict=True):
                    self.time_through.addItem(f"Bar {bar}, {nth_time(time)}", key)

    def _lay_out(self) -> None:
        choices = self._fields
        plots = QVBoxLayout()
        row = QHBoxLayout()
        for tick in self.plots.values():
            plots.addWidget(tick)
        choices.addRow("Plots", plots)
        if len(self.chart.comparison.score.movements) > 1:
            choices.addRow("Movement", self.movement)
        choices.addRow("Bars", self.bars)
        choices.addRow("From", self.time_through)
        choices.addRow("Tempo in", self.beat_unit)
        choices.addRow("Width", self.width_mm)
        choices.addRow("Height", self.height_mm)
        choices.addRow("", self.written)
        choices.addRow("", self.grey)
        row.addLayout(choices)
        row.addWidget(self.preview)
        self.form.addRow(row)
        self.form.addRow(self.hint)

    def _axis_range(self) -> AxisRange | None:
        """Returns the chosen part of the bar axis, or None for all, and updates the list of times through it.

        Raises `PlayerError` if the bars are unknown or not played.
        """
        comparison = self.chart.comparison
        if (bars := chosen_bars(comparison.score, self.movement, self.bars)) is None:
            self._offer_times([])
            return None
        if not (axis_ranges := comparison.axis_ranges_of(bars)):
            raise PlayerError("no recording in the chart plays those bars")
        self._offer_times(axis_ranges)
        return axis_ranges[self.time_through.currentIndex()]

    def _height_chosen(self) -> None:
        self._has_own_height = True
        self._show()

    def _show(self) -> None:
        """Updates the chart and its preview from the controls, or shows why that is not possible."""
        plots = tuple(plot for plot, tick in self.plots.items() if tick.isChecked())
        try:
            if not plots:
                raise PlayerError("choose at least one plot")
            unit = self.beat_unit.currentData()
            picked = self._on_screen.figure.picked
            figure = self.chart.figure._replace(
                plots=plots,
                stretch=self._axis_range(),
                beat_unit=unit,
                is_grey=self.grey.isChecked(),
                has_written_tempo=self.written.isChecked(),
            )
        except PlayerError as error:
            self.preview.setText(error.sentence)
            self._save_button.setEnabled(False)
            return
        could_pick = not picked and len(self.chart.comparison.curves) > FEW and "tempo" in plots
        hints = []
        if could_pick:
            hints.append("To give a recording its own line, choose Own line in the list of recordings.")
        if doubts := self.chart.comparison.doubts_in(figure.stretch or self.chart.comparison.whole):
            hints.append(f"The figure includes {count_with_noun(doubts, 'doubtful bar')}.")
        self.hint.setText(" ".join(hints))
        self._save_button.setEnabled(True)
        self._fields.setRowVisible(self.time_through, self.time_through.count() > 1)
        self.chart = self.chart._replace(figure=figure)
        if not self._has_own_height:
            with QSignalBlocker(self.height_mm):
                self.height_mm.setValue(figure.size_mm(self.chart.comparison)[1])
        self._draw_preview()

    def _draw_preview(self) -> None:
        """Shows the figure as it will be on paper, scaled to fit the preview."""
        size = QSizeF(self.width_mm.value(), self.height_mm.value()) * UNITS_PER_MM
        ratio = self.devicePixelRatioF()
        scale = min(_PREVIEW.width() / size.width(), _PREVIEW.height() / size.height(), 1.2)
        picture = QPixmap((size * scale * ratio).toSize())
        picture.setDevicePixelRatio(ratio)
        picture.fill(Qt.GlobalColor.white)
        with QPainter(picture) as painter:
            painter.scale(scale, scale)
            self.chart.paint_on_paper(painter, QRectF(0, 0, size.width(), size.height()))
        self.preview.setPixmap(picture)

    def accept(self) -> None:
        super().accept()
        self._save(self.chart, (self.width_mm.value(), self.height_mm.value()))
