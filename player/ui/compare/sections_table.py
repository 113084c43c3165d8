"""How each recording plays each section."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from player.base.clock import length_text
from player.compare import curves
from player.score.model import Place
from player.session.session import Session
from player.ui.common.widgets import tooltip

_TIMES = {1: "once", 2: "twice"}


class SectionsTable(QTableWidget):
    """A row for each recording, and a column for each section."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._sections: list[curves.Section] = []
        self.setAccessibleName("Sections by recording")
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.cellClicked.connect(lambda _, column: session.seek_place(Place(self._sections[column].bars.start)))

    def fill(self, series: Sequence[curves.Series]) -> None:
        """Shows the length and tempo of each section in each recording, and how often it is played."""
        edition = self._session.edition
        self._sections = curves.sections(edition.score, edition.choices) if edition and series else []
        self.setRowCount(len(series))
        self.setColumnCount(len(self._sections))
        self.setHorizontalHeaderLabels([section.name[:50] for section in self._sections])
        self.setVerticalHeaderLabels([timeline.name[:50] for timeline, _ in series])
        for row, (_, measurements) in enumerate(series):
            for column, section in enumerate(self._sections):
                text = "not played"
                if one := curves.timing_of(section, measurements):
                    times = _TIMES.get(one.times, f"{one.times} times")
                    text = f"{length_text(one.seconds, 1)}  ·  ♩ = {one.tempo:.0f}  ·  {times}"
                item = QTableWidgetItem(text)
                item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
                item.setToolTip(tooltip(section.name))
                self.setItem(row, column, item)
