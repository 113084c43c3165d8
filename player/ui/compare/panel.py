"""The Compare panel: a chart, or a table of sections, for the recordings that are ticked."""

from copy import copy
from pathlib import Path

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QColor, QIcon, QPixmap, QShowEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QHeaderView,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QStackedWidget,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from player.audio.peaks import Peaks
from player.base.clock import length_text
from player.formats.tempo_table import Series, tempo_csv
from player.project.session import Session
from player.score.model import Place
from player.sync import curves
from player.sync.timeline import Timeline
from player.ui.common import theme
from player.ui.common.actions import Actions
from player.ui.common.background import Background
from player.ui.common.dialogs import choose_destination, suggested_path
from player.ui.common.jobs import Jobs
from player.ui.common.widgets import named
from player.ui.compare.chart import Chart
from player.ui.compare.chart_files import save_chart
from player.ui.compare.chart_view import ChartView

_SMOOTHING_BARS = {"No smoothing": 0, "Smooth over 3 bars": 1, "Smooth over 5 bars": 2, "Smooth over 9 bars": 4}
_TIMES = {1: "once", 2: "twice"}
_FILES = "PDF figure (*.pdf);;SVG figure (*.svg);;PNG figure (*.png);;Table (*.csv)"


class ComparePanel(QWidget):
    def __init__(self, session: Session, jobs: Jobs, actions: Actions) -> None:
        super().__init__()
        self._session = session
        self._jobs = jobs
        self._background = Background(self)
        self._unticked: set[str] = set()
        self._series: list[Series] = []
        self._sections: list[curves.Section] = []
        self.setMinimumHeight(200)
        self.view, self.table = ChartView(session), QTableWidget()
        self.table.setAccessibleName("Sections by recording")
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        pages = QStackedWidget()
        pages.addWidget(self.view)
        pages.addWidget(self.table)
        self.recordings, self.shows, self.smoothing = QListWidget(), QComboBox(), QComboBox()
        self.recordings.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.recordings.setStyleSheet("QListView::item { padding: 2px; }")
        self.shows.addItems(["Chart by bar", "Chart by beat", "Table of sections"])
        self.smoothing.addItems(list(_SMOOTHING_BARS))
        matching, export = QCheckBox("Match loudness"), QPushButton("Export…")
        for widget, name in (
            (self.recordings, "Recordings to compare"),
            (self.shows, "What to show; beats need aligned notes"),
            (self.smoothing, "Smoothing"),
            (matching, "Play all recordings equally loud"),
            (export, "Save the chart as a figure, or its numbers as a table"),
        ):
            named(widget, name)
        side, last = QWidget(), QHBoxLayout()
        side.setFixedWidth(250)
        last.addWidget(matching, 1)
        last.addWidget(export)
        column = QVBoxLayout(side)
        column.setContentsMargins(8, 4, 4, 4)
        column.setSpacing(4)
        for control in (self.recordings, self.shows, self.smoothing):
            column.addWidget(control)
        column.addLayout(last)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 2, 0, 0)
        row.addWidget(side)
        row.addWidget(pages, 1)
        self._due = QTimer(self, singleShot=True, interval=150)
        self._due.timeout.connect(self._measure)
        session.timeline_changed.connect(self._due.start)
        session.edited.connect(self._due.start)
        for box in (self.shows, self.smoothing):
            box.currentIndexChanged.connect(lambda _: self._due.start())
        self.shows.currentIndexChanged.connect(lambda index: pages.setCurrentIndex(index // 2))
        self.recordings.itemChanged.connect(self._ticked)
        self.table.cellClicked.connect(lambda row, _: session.seek_place(Place(self._sections[row].bars.start)))
        matching.clicked.connect(actions["match_loudness"].trigger)
        actions["match_loudness"].toggled.connect(matching.setChecked)
        export.clicked.connect(self._ask_export)
        session.edition_changed.connect(self._forget)

    def sizeHint(self) -> QSize:
        return QSize(800, 290)

    @property
    def is_settled(self) -> bool:
        return not self._due.isActive() and not self._background.running

    def showEvent(self, event: QShowEvent) -> None:
        self._due.start()

    def _forget(self) -> None:
        self._background.forget()
        self._unticked.clear()
        self.view.set_chart(None, None)

    def _ticked(self, item: QListWidgetItem) -> None:
        if item.checkState() == Qt.CheckState.Checked:
            self._unticked.discard(item.text())
        else:
            self._unticked.add(item.text())
        self._due.start()

    def _list(self, timelines: list[Timeline]) -> None:
        self.recordings.blockSignals(True)
        self.recordings.clear()
        for count, timeline in enumerate(timelines):
            swatch = QPixmap(12, 12)
            swatch.fill(QColor(theme.series_colour(count)))
            item = QListWidgetItem(QIcon(swatch), timeline.name, self.recordings)
            item.setCheckState(Qt.CheckState.Unchecked if timeline.name in self._unticked else Qt.CheckState.Checked)
        self.recordings.blockSignals(False)

    def _measure(self) -> None:
        session, edition = self._session, self._session.edition
        if not edition or not self.isVisible():
            return
        timelines = edition.timelines or [edition.as_written]
        self._list(timelines)
        ticked = [(n, t) for n, t in enumerate(timelines) if t.name not in self._unticked and t.score_map.passes]
        for _, timeline in ticked:
            session.analyse(timeline, session.peaks, Peaks)
        by_beat, peaks = self.shows.currentIndex() == 1, dict(session.peaks)
        radius, complete = (
            _SMOOTHING_BARS[self.smoothing.currentText()],
            all(one.progress == 1 for one in peaks.values()),
        )

        def work() -> tuple[list[Series], Chart | None]:
            series = [(t, curves.measurements(edition.score, edition.routes, t, peaks, by_beat)) for _, t in ticked]
            colours = [theme.series_colour(n) for n, _ in ticked]
            return series, Chart(edition.score, edition.routes, series, radius, colours) if any(
                r for _, r in series
            ) else None

        def show(result: tuple[list[Series], Chart | None]) -> None:
            self._series, chart = result
            heard = (
                c
                for (t, _), c in zip(self._series, chart.curves if chart else [], strict=False)
                if t is session.timeline
            )
            self.view.set_chart(chart, next(heard, None))
            self._sections = curves.sections(edition.score, [timeline for timeline, _ in self._series])
            self._fill_table()
            if not complete:
                self._due.start()

        self._background.forget()
        self._background.run(work, show)

    def _fill_table(self) -> None:
        self.table.setRowCount(len(self._sections))
        self.table.setColumnCount(len(self._series))
        self.table.setVerticalHeaderLabels([section.name[:70] for section in self._sections])
        self.table.setHorizontalHeaderLabels([timeline.name for timeline, _ in self._series])
        for row, section in enumerate(self._sections):
            for column, (_, measurements) in enumerate(self._series):
                text = "not played"
                if one := curves.timing_of(section, measurements):
                    times = _TIMES.get(one.times, f"{one.times} times")
                    text = f"{length_text(one.seconds, 1)}  ·  ♩ = {one.tempo:.0f}  ·  {times}"
                self.table.setItem(row, column, item := QTableWidgetItem(text))
                item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)

    def _ask_export(self) -> None:
        if (edition := self._session.edition) and self.view.chart:
            choose_destination(self, "Export", suggested_path(edition, " tempo.pdf"), _FILES, self.export)

    def export(self, path: Path) -> None:
        edition, series, chart = self._session.edition, self._series, copy(self.view.chart)
        assert edition and chart
        if path.suffix.lower() == ".csv":
            self._jobs.write_text(path, lambda: tempo_csv(edition, series))
        else:
            self._jobs.write_file(path, lambda to, _: save_chart(chart, to))
