"""The Compare panel: a chart, or a table of sections, for the recordings that are ticked."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QMenu,
    QPushButton,
    QStackedWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from player.compare import curves
from player.compare.comparison import AxisRange, Comparison
from player.compare.figure import PLOTS, Figure, Plot
from player.export.tempo_table import LACKS_METER, as_csv, summary_rows, tempo_rows
from player.session.compared_recordings import ComparedRecordings
from player.session.session import Session
from player.sync.timeline import Timeline
from player.ui.alignment.align_commands import AlignCommands
from player.ui.common.background import Background
from player.ui.common.commands import Actions
from player.ui.common.dialogs import choose_destination, suggested_path
from player.ui.common.figures import FIGURE_KINDS
from player.ui.common.jobs import Jobs
from player.ui.common.widgets import Label, set_tooltip_and_name
from player.ui.compare.chart import Chart
from player.ui.compare.chart_view import ChartView
from player.ui.compare.figure_dialog import FigureDialog, beat_unit_box
from player.ui.compare.sections_table import SectionsTable

# The keys of these three tables are stored in the settings, so they must never change.
_VIEWS: dict[str, tuple[str, tuple[Plot, ...]]] = {
    "tempo_and_loudness": ("Tempo and loudness", ("tempo", "loudness")),
    **{plot: (title, (plot,)) for plot, title in PLOTS.items() if plot != "loudness"},
    "sections": ("Table of sections", ()),
}
"""Each view's title and plots."""
_GRAINS = {"bar": "By bar", "beat": "By beat"}
_SMOOTHINGS = {
    "none": ("Unsmoothed", 0),
    "3_bars": ("Over 3 bars", 1),
    "5_bars": ("Over 5 bars", 2),
    "9_bars": ("Over 9 bars", 4),
}
"""Each smoothing's title, and how many bars it reaches to either side."""
_SOON_MS = 100
_WHILE_READING_MS = 700
_LEAST_BOX_PX = 96
_TABLES = "Table (*.csv)"


class ComparePanel(QWidget):
    def __init__(
        self,
        session: Session,
        compared: ComparedRecordings,
        align_commands: AlignCommands,
        jobs: Jobs,
        actions: Actions,
    ) -> None:
        super().__init__()
        self._session = session
        self._compared = compared
        self._align_commands = align_commands
        self._jobs = jobs
        self._background = Background(self)
        self._measured: dict[object, list[curves.Measurement]] = {}
        self._comparison: Comparison | None = None
        self._axis_range: AxisRange | None = None
        self._waiting: Callable[[], None] | None = None
        self.setMinimumHeight(200)
        self.view = ChartView(session)
        self.table = SectionsTable(session)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.view)
        self._pages.addWidget(self.table)
        self.shows = QComboBox()
        self.grain = QComboBox()
        self.smoothing = QComboBox()
        self.beat_unit = beat_unit_box()
        self.controls = {"shows": self.shows, "grain": self.grain, "smoothing": self.smoothing, "unit": self.beat_unit}
        self.figure_choices: dict[str, object] = {}
        """What was chosen in the dialog when a figure was last exported."""
        self.find_beats = QPushButton("Align every note, to measure the beats")
        self.find_beats.clicked.connect(lambda: align_commands.align_all(self._without_beats(), "note"))
        self.find_beats.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.find_beats.hide()
        self.lacks_meter = Label(
            f"{LACKS_METER} Press E, click the first bar's number, and choose Meter.", "muted", wrap=True
        )
        self.lacks_meter.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        self.lacks_meter.hide()
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 2, 0, 0)
        column.setSpacing(0)
        column.addLayout(self._control_row(actions))
        column.addWidget(self.find_beats, 0, Qt.AlignmentFlag.AlignHCenter)
        column.addWidget(self.lacks_meter)
        column.addWidget(self._pages, 1)
        self._due = QTimer(self, singleShot=True)
        self._due.timeout.connect(self._measure)
        for notifier in (session.edited, compared.changed, align_commands.changed):
            notifier.connect(self._measure_soon)
        for box in (self.shows, self.grain, self.smoothing):
            box.currentIndexChanged.connect(self._measure_soon)
        self.beat_unit.currentIndexChanged.connect(self._show)
        self.view.axis_range_chosen.connect(self._show_axis_range)
        session.timeline_changed.connect(self._show)
        session.edition_changed.connect(self._forget)
        actions.bind({"fit": partial(self._show_axis_range, None)})
        for name, factor in (("timeline_in", 1.6), ("timeline_out", 1 / 1.6)):
            actions.bind({name: partial(self._zoom_by, factor)})

    def _control_row(self, actions: Actions) -> QHBoxLayout:
        """Fills the combo boxes and the export menus, and returns the row of controls above the chart."""
        for key, (title, _) in _VIEWS.items():
            self.shows.addItem(title, key)
        for key, title in _GRAINS.items():
            self.grain.addItem(title, key)
        for key, (title, _) in _SMOOTHINGS.items():
            self.smoothing.addItem(title, key)
        set_tooltip_and_name(self.shows, "What to show")
        set_tooltip_and_name(self.grain, "Measure by bar or by beat; beats need every note aligned")
        set_tooltip_and_name(self.smoothing, "Smoothing")
        self.export = QPushButton("Export")
        larger = QToolButton()
        larger.setDefaultAction(actions["large_chart"])
        larger.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.export.setMenu(menu := QMenu(self.export))
        for text, ask in (
            ("Figure of the tempo…", self._ask_figure),
            ("Tempo of every bar or beat…", partial(self._ask_table, False)),
            ("Summary of each section…", partial(self._ask_table, True)),
        ):
            actions.submenus["export"].addAction(menu.addAction(text, partial(self._when_measured, actions, ask)))
        actions.submenus["export"].addSeparator()
        row = QHBoxLayout()
        row.setContentsMargins(10, 2, 10, 4)
        row.setSpacing(6)
        for box in self.controls.values():
            box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            box.setMinimumWidth(min(box.sizeHint().width(), _LEAST_BOX_PX))
            row.addWidget(box)
        row.addStretch(1)
        for button in (larger, self.export):
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            row.addWidget(button)
        return row

    def sizeHint(self) -> QSize:
        return QSize(800, 330)

    @property
    def is_settled(self) -> bool:
        """Whether no measuring is due or under way."""
        return not self._due.isActive() and not self._background.running

    @property
    def _plots(self) -> tuple[Plot, ...]:
        """The plots of the chosen view. The table of sections has none."""
        _, plots = _VIEWS[self.shows.currentData()]
        return plots

    def showEvent(self, event: QShowEvent) -> None:
        self._measure_soon()

    def _forget(self) -> None:
        """Drops all that was measured for the previous file."""
        self._background.forget()
        self._measured = {}
        self._comparison = None
        self._axis_range = None
        self._waiting = None
        self.view.set_chart(None)
        self._measure_soon()

    def _measure_soon(self) -> None:
        self._due.start(_SOON_MS)

    def _measure(self) -> None:
        """Measures the ticked recordings in the background and shows the result, if the panel is visible."""
        session = self._session
        edition = self._session.edition
        if not edition or not self.isVisible():
            return
        timelines = [
            t for t in (self._compared.ticked if edition.timelines else [edition.as_written]) if t.score_map.passes
        ]
        session.waveforms.start_peaks(*timelines)
        peaks = {media: one for media, one in session.waveforms.peaks.items() if one.progress == 1}
        by_beat = self.grain.currentData() == "beat" and bool(self._plots)
        score = edition.score
        routes = edition.routes
        known = self._measured
        _, radius_bars = _SMOOTHINGS[self.smoothing.currentData()]
        keys = [(t.score_map, by_beat, tuple(take.media in peaks for take in t.takes)) for t in timelines]

        def work() -> tuple[list[curves.Series], Comparison | None]:
            pairs = zip(timelines, keys, strict=True)
            series = [(t, known.get(key) or curves.measurements(score, routes, t, peaks, by_beat)) for t, key in pairs]
            has_any = any(measurements for _, measurements in series)
            return series, Comparison(score, routes, series, by_beat, radius_bars) if has_any else None

        def show(result: tuple[list[curves.Series], Comparison | None]) -> None:
            """Keeps and shows a finished comparison. It schedules another while waveforms are still being read."""
            series, comparison = result
            self._measured = {key: measurements for key, (_, measurements) in zip(keys, series, strict=True)}
            if not (comparison and self._comparison and comparison.bars == self._comparison.bars):
                self._axis_range = None
            self._comparison = comparison
            if not self._plots:
                self.table.fill(series)
            self._show()
            if not all(all(is_read) for _, _, is_read in keys) and not self._due.isActive():
                self._due.start(_WHILE_READING_MS)
            if self._waiting and not self._due.isActive():
                ask = self._waiting
                self._waiting = None
                ask()

        self._background.forget()
        self._background.run(work, show)

    def _show_axis_range(self, axis_range: AxisRange | None) -> None:
        self._axis_range = axis_range
        self._show()

    def _zoom_by(self, factor: float) -> None:
        if self.view.isVisible():
            self.view.zoom_by(factor)

    def _chart(self, plots: tuple[Plot, ...]) -> Chart | None:
        """Returns a chart of the comparison with these plots, or None if nothing has been measured."""
        comparison = self._comparison
        heard = self._session.timeline
        if not comparison or not heard:
            return None

        def owner(timeline: Timeline) -> object:
            return timeline.recording and timeline.recording.element

        owners = [owner(curve.timeline) for curve in comparison.curves]
        picked = tuple(owners.index(recording) for recording in self._compared.picked if recording in owners)
        figure = Figure(plots, self._axis_range, self.beat_unit.currentData(), picked)
        heard_curve = comparison.curves[owners.index(owner(heard))] if owner(heard) in owners else None
        return Chart(comparison, figure, dict(self._session.waveforms.peaks), heard_curve)

    def _without_beats(self) -> list[Timeline]:
        """Returns the recordings that lack the beats asked for, and could get them by being aligned note by note."""
        edition = self._session.edition
        comparison = self._comparison
        if not edition or edition.only_pages or not comparison or not comparison.caveat:
            return []
        coarse = (one.timeline for one in comparison.curves if not comparison.by_beat or comparison.is_coarser(one))
        return [
            one for one in coarse if one.takes and one.recording_element() not in self._align_commands.queue.waiting
        ]

    def _show(self) -> None:
        """Shows the chart or the table, with the controls that apply to it."""
        plots = self._plots
        self.find_beats.setVisible(bool(self._without_beats()) and plots not in (("year",), ("waveforms",)))
        self.lacks_meter.setVisible(bool(self._comparison and self._comparison.score.lacks_meter))
        self._pages.setCurrentWidget(self.view if plots else self.table)
        self.view.set_chart(self._chart(plots) if plots else None)
        self.export.setEnabled(self._comparison is not None)
        for box in (self.grain, self.smoothing):
            box.setVisible(plots not in ((), ("year",), ("waveforms",)))
        self.beat_unit.setVisible(plots not in ((), ("likeness",), ("waveforms",)))

    def _when_measured(self, actions: Actions, ask: Callable[[], None]) -> None:
        """Opens the panel if need be, and calls `ask` once the recordings have been measured.

        The File menu offers the exports too, while the panel may be closed.
        """
        actions.switch_on("compare")
        if self.is_settled:
            ask()
        else:
            self._waiting = ask

    def _ask_figure(self) -> None:
        """Asks what a figure is to show and where to save it."""
        edition = self._session.edition
        if not edition or not (chart := self._chart(self._plots or Figure().plots)):
            return

        def ask_where(chosen: Chart, size_mm: tuple[int, int]) -> None:
            self.figure_choices = dialog.choices()
            path = suggested_path(edition, " tempo.pdf")
            choose_destination(self, "Export a figure", path, FIGURE_KINDS, partial(self._save_figure, chosen, size_mm))

        dialog = FigureDialog(self, chart, self.figure_choices, ask_where)
        dialog.open()

    def _save_figure(self, chart: Chart, size_mm: tuple[int, int], path: Path) -> None:
        self._jobs.write_file(path, lambda to, _: chart.save(size_mm, to))

    def _ask_table(self, is_summary: bool) -> None:
        """Asks where to save the table of tempi, or the summary of sections."""
        if edition := self._session.edition:
            path = suggested_path(edition, " summary.csv" if is_summary else " tempo.csv")
            choose_destination(self, "Export a table", path, _TABLES, partial(self._save_table, is_summary))

    def _save_table(self, is_summary: bool, path: Path) -> None:
        edition = self._session.edition
        if edition and self._comparison:
            series = [(curve.timeline, curve.measurements) for curve in self._comparison.curves]
            timelines = [timeline for timeline, _ in series]
            rows = partial(summary_rows, edition, timelines) if is_summary else partial(tempo_rows, edition, series)
            self._jobs.write_text(path, lambda: as_csv(rows()))
