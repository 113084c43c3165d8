"""The Recordings panel: who, when, from where, and how well each is aligned."""

from collections.abc import Callable
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QPoint, QSize, Qt, QTimer
from PySide6.QtGui import QColor, QResizeEvent, QShowEvent
from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QMenu,
    QPushButton,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from player.base.files import natural_order
from player.base.wording import count_with_noun
from player.compare.figure import FEW
from player.editing import markup
from player.editing.credits import set_credits, typed_year
from player.mei.credits import year_in
from player.mei.xml import Element
from player.project.edition import Edition
from player.session.compared_recordings import ComparedRecordings
from player.session.session import Session
from player.sync.timeline import Timeline
from player.ui.alignment.align_commands import AlignCommands
from player.ui.common import theme
from player.ui.common.commands import Actions
from player.ui.common.widgets import Label, scaled_font, set_tooltip_and_name, tooltip

NAME, PERFORMER, YEAR, SOURCE, CHECKED, PICK = range(6)
_HEADINGS = {
    "Recording": "The chart shows those with a check mark. Click one to hear it, and double-click to rename it.",
    "Performer": "Double-click to edit.",
    "Year": "Double-click to edit.",
    "Source": "The disc or archive. Double-click to edit.",
    "Alignment": "Whether the recording is aligned with the score, and whether any of its bars should be checked.",
    "Own line": "Many recordings are drawn as one shaded band. Those that you choose here get a line of their own.",
}
_COLUMN_IDS = "Recording", "Performer", "Year", "Source", "Checked", "Pick"
"""How the settings name the column to sort by. These stay as they are when a heading is reworded or translated."""
_HEADING_MARGIN_PX = 14
_LONG_TEXT_PX = 120
_WORRYING_SHARE = 0.2
"""A good alignment has a few doubtful bars too. Only more than this share of them get the colour of a warning."""
_Flag = Qt.ItemFlag
_State = Qt.CheckState


class _Grouping(NamedTuple):
    """A way to group the recordings."""

    text: str
    group_of: Callable[[Timeline], str]
    """Returns the name of a recording's group, or an empty text if that is not known."""
    unknown_text: str
    """The heading of the recordings whose group is not known."""


def _decade(timeline: Timeline) -> str:
    """Returns the decade of a recording, such as "1930s", or an empty text."""
    year = timeline.credits.year
    return f"{year // 10}0s" if year else ""


_GROUPINGS = {
    "none": _Grouping("Not grouped", lambda timeline: "", ""),
    "performer": _Grouping("By performer", lambda timeline: timeline.credits.performer, "No performer"),
    "decade": _Grouping("By decade", _decade, "No year"),
    "source": _Grouping("By source", lambda timeline: timeline.credits.source, "No source"),
}


def _tick(is_on: bool) -> Qt.CheckState:
    """Returns the state of a check box that is on or off."""
    return _State.Checked if is_on else _State.Unchecked


def _share_checked(timeline: Timeline) -> float:
    """Returns the share of a recording's bars that a person has checked, or -1 if it is not aligned."""
    return float(timeline.checked.mean()) if len(timeline.checked) else -1.0


class _TextColumns(QStyledItemDelegate):
    """Lets the user edit only the columns of text."""

    def createEditor(  # type: ignore[override]
        self, parent: QWidget, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> QWidget | None:
        return super().createEditor(parent, option, index) if index.column() < CHECKED else None


class _Table(QTreeWidget):
    def moveCursor(self, action: QTreeWidget.CursorAction, modifiers: Qt.KeyboardModifier) -> QModelIndex:
        """Moves along the row and then down on Tab, as in a spreadsheet. A tree would go straight down."""
        moves = QTreeWidget.CursorAction
        here = self.currentIndex()
        if action not in (moves.MoveNext, moves.MovePrevious) or not here.isValid():
            return super().moveCursor(action, modifiers)
        column = here.column() + (1 if action == moves.MoveNext else -1)
        if NAME <= column <= SOURCE:
            return here.siblingAtColumn(column)
        return super().moveCursor(action, modifiers).siblingAtColumn(PERFORMER if column > SOURCE else SOURCE)


class RecordingsPanel(QWidget):
    """The table of recordings, in which they are described, sorted, grouped and ticked for comparison."""

    def __init__(
        self, session: Session, compared: ComparedRecordings, align_commands: AlignCommands, actions: Actions
    ) -> None:
        super().__init__()
        self._session = session
        self._compared = compared
        self._align_commands = align_commands
        self._actions = actions
        self.items: dict[Element, QTreeWidgetItem] = {}
        self._arrangement: object = None
        self._wanted_px: list[int] = []
        self.tree = self._make_tree()
        self.grouping = QComboBox()
        for grouping_id, grouping in _GROUPINGS.items():
            self.grouping.addItem(grouping.text, grouping_id)
        set_tooltip_and_name(self.grouping, "Group the recordings")
        self.ticked = QPushButton("All")
        self.ticked.setMenu(menu := QMenu(self.ticked))
        menu.addAction("Show all in the chart", lambda: compared.tick(self.items, True))
        menu.addAction("Show none in the chart", lambda: compared.tick(self.items, False))
        menu.addSeparator()
        menu.addAction("Align the bars of those shown", lambda: align_commands.align_all(compared.ticked, "bar"))
        menu.addAction("Align every note of those shown", lambda: align_commands.align_all(compared.ticked, "note"))
        add = QPushButton("Add…")
        add.clicked.connect(actions["add_recording"].trigger)
        row = QHBoxLayout()
        column = QVBoxLayout(self)
        row.addWidget(Label("Recordings", "heading"), 1)
        for control in (self.grouping, self.ticked, add):
            control.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            row.addWidget(control)
        self._hint = Label("Add another recording of this piece, and the chart will compare them.", "muted", wrap=True)
        column.setContentsMargins(8, 4, 10, 4)
        column.addLayout(row)
        column.addWidget(self.tree, 1)
        column.addWidget(self._hint)
        self._due = QTimer(self, singleShot=True, interval=0)
        self._due.timeout.connect(self._list)
        for notifier in (session.timeline_changed, session.edited, compared.changed, align_commands.changed):
            notifier.connect(self._due.start)
        self.grouping.currentIndexChanged.connect(lambda _: self._due.start())
        self.tree.header().sortIndicatorChanged.connect(lambda *_: self._due.start())
        self.tree.itemDelegate().closeEditor.connect(lambda *_: self._due.start())

    def _make_tree(self) -> QTreeWidget:
        """Returns the empty table of recordings, with its columns set up."""
        tree = _Table(columnCount=len(_HEADINGS))
        tree.setIndentation(12)
        tree.setObjectName("recordings")
        tree.setAccessibleName("Recordings")
        tree.setHeaderLabels(list(_HEADINGS))
        tree.setItemDelegate(_TextColumns(tree))
        tree.setSelectionBehavior(QTreeWidget.SelectionBehavior.SelectItems)
        tree.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        tree.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        header = tree.header()
        for column, about in enumerate(_HEADINGS.values()):
            tree.headerItem().setToolTip(column, about)
        header.setMinimumSectionSize(30)
        header.setStretchLastSection(False)
        header.setSectionsClickable(True)
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        tree.itemChanged.connect(self._apply_cell_edit)
        tree.itemClicked.connect(self._switch_to_clicked_recording)
        tree.itemActivated.connect(self._switch_to_clicked_recording)
        tree.customContextMenuRequested.connect(self._show_menu)
        return tree

    @property
    def sorting(self) -> str:
        """The id of the column that is sorted by, if any, after a minus sign if the order is reversed."""
        header = self.tree.header()
        column = header.sortIndicatorSection()
        column_id = _COLUMN_IDS[column] if column >= 0 else ""
        return f"-{column_id}" if header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder else column_id

    def sort_by(self, sorting: str) -> None:
        """Sorts as a value of `sorting` says. Any other text leaves the recordings in the file's order."""
        column_id = sorting.removeprefix("-")
        column = _COLUMN_IDS.index(column_id) if column_id in _COLUMN_IDS else -1
        is_reversed = column >= 0 and sorting.startswith("-")
        order = Qt.SortOrder.DescendingOrder if is_reversed else Qt.SortOrder.AscendingOrder
        self.tree.header().setSortIndicator(column, order)

    def sizeHint(self) -> QSize:
        return QSize(450, 300)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._share_width()

    def _share_width(self) -> None:
        """Sets the columns' widths so that all stay in view. Spare room goes to those of text, by their need."""
        header = self.tree.header()
        room_px = self.tree.viewport().width()
        headings_px = [header.fontMetrics().horizontalAdvance(text) + _HEADING_MARGIN_PX for text in _HEADINGS]
        wanted_px = [max(self.tree.sizeHintForColumn(column), least) for column, least in enumerate(headings_px)]
        if self.tree.isColumnHidden(PICK):
            wanted_px.pop()
        texts = NAME, PERFORMER, SOURCE
        spare_px = room_px - sum(headings_px[c] if c in texts else px for c, px in enumerate(wanted_px))
        needs = {column: min(wanted_px[column] - headings_px[column], _LONG_TEXT_PX) + 1 for column in texts}
        for column, px in enumerate(wanted_px):
            if column in texts:
                px = headings_px[column] + spare_px * needs[column] // sum(needs.values())
            header.resizeSection(column, px)

    def showEvent(self, event: QShowEvent) -> None:
        self._due.start()

    def _sort_key(self, timeline: Timeline) -> tuple[bool, object]:
        """Returns a recording's key for sorting by the chosen column. What is not known comes last."""
        column = self.tree.header().sortIndicatorSection()
        credits = timeline.credits
        if column == CHECKED:
            return False, (_share_checked(timeline), -len(timeline.doubts_s))
        if column == PICK:
            return timeline.recording_element() not in self._compared.picked, 0
        text = {
            NAME: timeline.name,
            PERFORMER: credits.performer,
            YEAR: str(credits.year or ""),
            SOURCE: credits.source,
        }.get(column, "")
        return not text, natural_order(Path(text.replace("/", " ")))

    def _list(self) -> None:
        """Brings the table up to date, unless it is hidden or being edited."""
        edition = self._session.edition
        if not self.isVisible() or self.tree.state() == QTreeWidget.State.EditingState:
            return
        is_reversed = self.tree.header().sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        grouping = _GROUPINGS[self.grouping.currentData()]
        group_of = grouping.group_of
        timelines = sorted(edition.timelines if edition else [], key=self._sort_key, reverse=is_reversed)
        timelines.sort(key=lambda timeline: (not group_of(timeline), group_of(timeline).casefold(), group_of(timeline)))
        groups = [
            (name or grouping.unknown_text, [timeline.recording_element() for timeline in members])
            for name, members in groupby(timelines, group_of)
        ]
        self._show_useful_controls(len(timelines))
        self.tree.blockSignals(True)
        if groups != self._arrangement:
            self._arrange(groups)
        for timeline in timelines:
            self._fill(self.items[timeline.recording_element()], timeline)
        self.tree.blockSignals(False)
        self._compared.arrange(list(self.items))
        if (wanted_px := [self.tree.sizeHintForColumn(column) for column in range(PICK)]) != self._wanted_px:
            self._wanted_px = wanted_px
            QTimer.singleShot(0, self, self._share_width)

    def _show_useful_controls(self, count: int) -> None:
        """Shows the controls that make sense for this many recordings."""
        self._hint.setVisible(count < 2)
        self.ticked.setVisible(count > 1)
        self.grouping.setVisible(count > 2 or self.grouping.currentIndex() > 0)
        if self.tree.isColumnHidden(PICK) == (count > FEW):
            self.tree.setColumnHidden(PICK, count <= FEW)
            self._share_width()

    def _arrange(self, groups: list[tuple[str, list[Element]]]) -> None:
        """Makes an empty row for each recording, under its group's heading if it has one."""
        self._arrangement = groups
        self.items = {}
        self.tree.clear()
        self.tree.setRootIsDecorated(any(name for name, _ in groups))
        for name, recordings in groups:
            parent = self.tree.invisibleRootItem()
            if name:
                parent = QTreeWidgetItem(self.tree, [f"{name} ({len(recordings)})"])
                parent.setFlags(_Flag.ItemIsEnabled | _Flag.ItemIsUserCheckable | _Flag.ItemIsAutoTristate)
                parent.setFont(NAME, scaled_font(self.font(), 1, bold=True))
                parent.setFirstColumnSpanned(True)
            for recording in recordings:
                self.items[recording] = item = QTreeWidgetItem(parent)
                item.setFlags(item.flags() | _Flag.ItemIsEditable)
        self.tree.expandAll()

    def _state(self, timeline: Timeline) -> tuple[str, str, str]:
        """Returns the text, the tooltip and the colour of a recording's cell in the Alignment column."""
        look = theme.current()
        recording = timeline.recording_element()
        doubts = len(timeline.doubts_s)
        if recording in self._align_commands.queue.waiting:
            return "aligning…", "", look.muted
        if not timeline.score_map.passes:
            cause = self._align_commands.failures.get(recording)
            return ("failed", cause, look.error) if cause else ("not aligned", "", look.muted)
        count = int(timeline.checked.sum())
        bars = count_with_noun(len(timeline.checked), "bar")
        about = f"{count} of {bars} set or accepted by a person; {doubts or 'none'} doubtful."
        about = f"{about} {self._align_commands.remarks.get(recording, '')}"
        if doubts > _WORRYING_SHARE * len(timeline.checked):
            return f"{doubts} to check", about, look.warning
        if doubts:
            return f"{doubts} to check", about, look.muted
        return "checked" if timeline.checked.all() else "aligned", about, look.text

    def _fill(self, item: QTreeWidgetItem, timeline: Timeline) -> None:
        """Sets the texts and ticks of a recording's row."""
        recording = timeline.recording_element()
        credits = timeline.credits
        short, about, tint = self._state(timeline)
        for column, text in enumerate(
            (timeline.name, credits.performer, str(credits.year or ""), credits.source, short)
        ):
            item.setText(column, text)
            item.setToolTip(column, tooltip(about if column == CHECKED else text))
        item.setForeground(CHECKED, QColor(tint))
        item.setFont(NAME, scaled_font(self.font(), 1, bold=timeline is self._session.timeline))
        item.setCheckState(NAME, _tick(recording not in self._compared.unticked))
        item.setCheckState(PICK, _tick(recording in self._compared.picked))

    def _recording_of(self, item: QTreeWidgetItem | None) -> Element | None:
        return next((recording for recording, own in self.items.items() if own is item), None)

    def _apply_cell_edit(self, item: QTreeWidgetItem, column: int) -> None:
        """Applies a tick or a text that the user has changed."""
        if (recording := self._recording_of(item)) is None:
            return
        is_ticked = item.checkState(column) == _State.Checked
        if column == PICK:
            self._compared.pick(recording, is_ticked)
        elif column == NAME and is_ticked == (recording in self._compared.unticked):
            self._compared.tick([recording], is_ticked)
        elif column < CHECKED:
            self._session.edit(partial(self._edit, recording, column, item.text(column)))

    def _edit(self, recording: Element, column: int, text: str, edition: Edition) -> None:
        """Writes the text of an edited cell into the document."""
        credits = edition.recording(recording).credits
        if column == NAME:
            markup.set_label(edition, recording, text)
        elif column == YEAR:
            year = year_in(text) or typed_year(text)
            set_credits(edition, recording, credits._replace(year=year))
            if text.strip() != str(year or ""):
                self._session.notice.emit("done", f'Of "{text[:40]}", only the year {year} is kept.')
        else:
            set_credits(
                edition,
                recording,
                credits._replace(performer=text) if column == PERFORMER else credits._replace(source=text),
            )

    def _hear(self, item: QTreeWidgetItem | None) -> bool:
        """Switches to a row's recording, and tells whether the row has one."""
        edition = self._session.edition
        recording = self._recording_of(item)
        if not edition or recording is None or not edition.document.contains(recording):
            return False
        self._session.switch_to(edition.timeline(recording))
        return True

    def _switch_to_clicked_recording(self, item: QTreeWidgetItem, column: int) -> None:
        """Switches to a recording whose name or Alignment cell was clicked, unless the click was on its tick."""
        # The list is due only if this click was on a tick.
        if column in (NAME, CHECKED) and not self._due.isActive():
            self._hear(item)

    def _show_menu(self, point: QPoint) -> None:
        """Switches to the recording at this point of the table, and opens its context menu."""
        if self._hear(self.tree.itemAt(point)):
            menu = QMenu(self)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            menu.addActions(
                [
                    self._actions[name]
                    for name in ("next_doubt", "align", "align_notes", "recording", "remove_recording")
                ]
            )
            menu.popup(self.tree.viewport().mapToGlobal(point))
