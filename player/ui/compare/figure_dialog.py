"""Choosing what a figure shows, with a preview."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QPainter, QPixmap
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from player.base.problems import PlayerError
from player.formats.figure import BEAT_UNITS, FEW, PLOTS, SIZE_RANGE_MM, beats_named
from player.score.naming import bars_named
from player.sync.comparison import Stretch
from player.ui.common.choices import Control, read_choices, restore_choices
from player.ui.common.dialogs import FormDialog
from player.ui.common.figures import UNITS_PER_MM
from player.ui.common.widgets import Label, named
from player.ui.compare.chart import Chart

_PREVIEW = QSize(600, 420)


def beat_unit_box() -> QComboBox:
    box = QComboBox()
    for unit in BEAT_UNITS:
        box.addItem(beats_named(unit).capitalize(), unit)
    box.setCurrentIndex(box.findData("quarter"))
    named(box, "The beat that the tempo counts")
    return box


class FigureDialog(FormDialog):
    """It begins as the chart is on screen, with the size and style of the last figure."""

    def __init__(
        self, parent: QWidget, chart: Chart, last: Mapping[str, object], save: Callable[[Chart, tuple[int, int]], None]
    ) -> None:
        super().__init__(parent, "Export a figure")
        self._on_screen = self.chart = chart
        self._save = save
        self._has_own_height = False
        score, figure = chart.comparison.score, chart.figure
        self.plots = {plot: QCheckBox(title) for plot, title in PLOTS.items()}
        for plot in figure.plots:
            self.plots[plot].setChecked(True)
        self.movement, self.bars = QComboBox(), QLineEdit(placeholderText="All, or such as 9-16")
        self.movement.addItems(["All", *(score.movement_name(one.index) for one in score.movements)])
        self._show_stretch()
        self.beat_unit, self.grey = beat_unit_box(), QCheckBox("Black and white")
        self.beat_unit.setCurrentIndex(self.beat_unit.findData(figure.beat_unit))
        self.width_mm, self.height_mm = QSpinBox(suffix=" mm"), QSpinBox(suffix=" mm")
        for box, value in zip((self.width_mm, self.height_mm), figure.size_mm(chart.comparison), strict=True):
            box.setRange(*SIZE_RANGE_MM)
            box.setValue(value)
            box.setKeyboardTracking(False)
        self.preview, self.fault = QLabel(alignment=Qt.AlignmentFlag.AlignCenter), Label(role="muted", wrap=True)
        self.preview.setFixedSize(_PREVIEW)
        self.preview.setAccessibleName("Preview")
        self._lay_out()
        self._buttons = self.add_buttons("Save…")
        for tick in (*self.plots.values(), self.grey):
            tick.toggled.connect(self._show)
        for choice in (self.movement, self.beat_unit):
            choice.currentIndexChanged.connect(self._show)
        self.bars.textChanged.connect(self._show)
        self.width_mm.valueChanged.connect(self._show)
        self.height_mm.valueChanged.connect(self._height_chosen)
        self._controls: dict[str, Control] = {"grey": self.grey, "width": self.width_mm, "height": self.height_mm}
        of_bars: dict[str, Control] = {"movement": self.movement, "bars": self.bars}
        restore_choices(self._controls if figure.stretch else self._controls | of_bars, last)
        self._controls |= of_bars
        self._show()

    def choices(self) -> dict[str, object]:
        choices = read_choices(self._controls)
        return choices if self._has_own_height else choices | {"height": None}

    def _show_stretch(self) -> None:
        comparison, stretch = self.chart.comparison, self.chart.figure.stretch
        if stretch:
            first, last = (comparison.score.bars[comparison.bars[int(x)]] for x in (stretch[0], stretch[1] - 1e-6))
            if first.movement == last.movement and first.index <= last.index:
                self.movement.setCurrentIndex(first.movement + 1)
                self.bars.setText("-".join(comparison.score.bar_label(bar.index) for bar in (first, last)))

    def _lay_out(self) -> None:
        choices, plots, row = QFormLayout(), QVBoxLayout(), QHBoxLayout()
        for tick in self.plots.values():
            plots.addWidget(tick)
        choices.addRow("Plots", plots)
        if self.chart.comparison.score.movements[1:]:
            choices.addRow("Movement", self.movement)
        choices.addRow("Bars", self.bars)
        choices.addRow("Tempo in", self.beat_unit)
        choices.addRow("Width", self.width_mm)
        choices.addRow("Height", self.height_mm)
        choices.addRow("", self.grey)
        choices.addRow(self.fault)
        row.addLayout(choices)
        row.addWidget(self.preview)
        self.form.addRow(row)

    def _stretch(self) -> Stretch | None:
        comparison, movement, text = self.chart.comparison, self.movement.currentIndex() - 1, self.bars.text()
        if movement < 0 and not text.strip():
            return None
        score = comparison.score
        bars = bars_named(score, text, max(movement, 0)) if text.strip() else score.movements[movement].bars
        if not (stretch := comparison.stretch_of(bars)):
            raise PlayerError("no ticked recording plays those bars")
        return stretch

    def _height_chosen(self) -> None:
        self._has_own_height = True
        self._show()

    def _show(self) -> None:
        plots = tuple(plot for plot, tick in self.plots.items() if tick.isChecked())
        save = next(button for button in self._buttons.buttons() if button.text() == "Save…")
        try:
            if not plots:
                raise PlayerError("tick at least one plot")
            unit, picked = self.beat_unit.currentData(), self._on_screen.figure.picked
            figure = self.chart.figure._replace(
                plots=plots, stretch=self._stretch(), beat_unit=unit, is_grey=self.grey.isChecked()
            )
        except PlayerError as error:
            self.fault.setText(error.sentence)
            save.setEnabled(False)
            return
        could_pick = not picked and len(self.chart.comparison.curves) > FEW and "tempo" in plots
        self.fault.setText("To add a recording's own line, tick Pick in the Recordings panel." if could_pick else "")
        save.setEnabled(True)
        self.chart = self.chart._replace(figure=figure)
        if not self._has_own_height:
            self.height_mm.blockSignals(True)
            self.height_mm.setValue(figure.size_mm(self.chart.comparison)[1])
            self.height_mm.blockSignals(False)
        self._draw_preview()

    def _draw_preview(self) -> None:
        size, ratio = QSizeF(self.width_mm.value(), self.height_mm.value()) * UNITS_PER_MM, self.devicePixelRatioF()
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
