"""The recent files as the start screen lists them."""

from pathlib import Path

from PySide6.QtCore import QRectF, QSize, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractButton, QHBoxLayout, QMenu, QPushButton, QVBoxLayout, QWidget

from player.ui.common import theme
from player.ui.common.keyboard import ENTER
from player.ui.common.widgets import Label, tooltip

_MOST_ROWS = 5
_SIDE_PX = 14
_ICON_PX = 20
_GAP_PX = 10


class RecentRow(QAbstractButton):
    """A button with a file's name and folder. If the file is missing, it says so, and offers Locate and Remove."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.path = path
        self._is_missing = False
        self.locate = QPushButton("Locate…")
        self.remove = QPushButton("Remove")
        self.locate.setAccessibleName(f"Locate {path.name}")
        self.remove.setAccessibleName(f"Remove {path.name} from the list")
        self.remove.setToolTip("Remove from the list")
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, _SIDE_PX // 2, 0)
        layout.addStretch()
        for button in (self.locate, self.remove):
            button.setStyleSheet("QPushButton { padding: 3px 10px; }")
            layout.addWidget(button)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setFixedHeight(self.fontMetrics().height() + 22)
        self.setToolTip(tooltip(str(path)))
        self.set_missing(False)

    def set_missing(self, is_missing: bool) -> None:
        self._is_missing = is_missing
        self.locate.setVisible(is_missing)
        self.remove.setVisible(is_missing)
        self.setAccessibleName(f"{self.path.name}, {self._remark}")
        self.update()

    @property
    def _remark(self) -> str:
        """The quieter words after the file's name."""
        return "not found" if self._is_missing else self.path.parent.name

    def sizeHint(self) -> QSize:
        return QSize(0, self.height())

    def paintEvent(self, event: QPaintEvent) -> None:
        look = theme.current()
        metrics = self.fontMetrics()
        right_px = self.locate.x() - _GAP_PX if self._is_missing else self.width() - _SIDE_PX
        area = self.rect()
        area.setLeft(_SIDE_PX + _ICON_PX + _GAP_PX)
        area.setRight(right_px)
        remark = metrics.elidedText(self._remark, Qt.TextElideMode.ElideRight, area.width() // 3)
        room_px = area.width() - metrics.horizontalAdvance(remark) - _GAP_PX
        name = metrics.elidedText(self.path.name, Qt.TextElideMode.ElideMiddle, room_px)
        on_one_line = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(theme.colour(look.accent) if self.hasFocus() else Qt.GlobalColor.transparent)
            if self.underMouse():
                painter.setBrush(theme.colour(look.selection if self.isDown() else look.hover))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 8, 8)
            icon = theme.icon("pages", look.muted if self._is_missing else look.accent, _ICON_PX)
            icon.paint(painter, _SIDE_PX, (self.height() - _ICON_PX) // 2, _ICON_PX, _ICON_PX)
            painter.setPen(theme.colour(look.muted if self._is_missing else look.text))
            painter.drawText(area, on_one_line, name)
            painter.setPen(theme.colour(look.muted))
            painter.drawText(area, on_one_line | Qt.AlignmentFlag.AlignRight, remark)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in ENTER and self.hasFocus():
            self.click()
        else:
            super().keyPressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self.window())
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("Remove from the list", self.remove.click)
        menu.popup(event.globalPos())


class RecentRows(QWidget):
    """The first few recent files under a heading. It is hidden while there are none. Each signal gives a path."""

    chosen = Signal(object)
    locate_asked = Signal(object)
    remove_asked = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[RecentRow] = []
        self.setAccessibleName("Recent files")
        heading = Label("Recent", "muted", 0.92)
        heading.setIndent(_SIDE_PX + 3)
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(0)
        self._layout.addWidget(heading)
        self._layout.addSpacing(4)

    def set_paths(self, paths: list[Path]) -> None:
        for row in self.rows:
            row.hide()
            row.deleteLater()
        self.rows = [self._add_row(path) for path in paths[:_MOST_ROWS]]
        self.setVisible(bool(paths))

    def set_missing(self, path: Path, is_missing: bool) -> None:
        """Shows whether a file is missing, if it has a row."""
        for row in self.rows:
            if row.path == path:
                row.set_missing(is_missing)

    def _add_row(self, path: Path) -> RecentRow:
        row = RecentRow(path)
        row.clicked.connect(lambda: self.chosen.emit(path))
        row.locate.clicked.connect(lambda: self.locate_asked.emit(path))
        row.remove.clicked.connect(lambda: self.remove_asked.emit(path))
        self._layout.addWidget(row)
        return row
