"""The list of annotations."""

import math
import unicodedata
from bisect import bisect_right
from math import inf

from PySide6.QtCore import (
    QAbstractItemModel,
    QAbstractListModel,
    QEvent,
    QModelIndex,
    QPersistentModelIndex,
    QPoint,
    QPointF,
    QSize,
    Qt,
    Signal,
)
from PySide6.QtGui import QFontMetrics, QHelpEvent, QMouseEvent, QPainter, QResizeEvent, QTextDocument
from PySide6.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QHBoxLayout,
    QLineEdit,
    QListView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QToolTip,
    QVBoxLayout,
    QWidget,
)

from player.base.clock import clock_text
from player.mei.richtext import RichText
from player.mei.xml import Element
from player.score.spans import passage_name
from player.session.session import Session
from player.sync.cues import Cue
from player.ui.common import theme
from player.ui.common.rich_text import html_of, open_link, paint_text, set_text
from player.ui.common.theme import colour
from player.ui.common.widgets import Label, scaled_font, set_tooltip_and_name, tooltip

_Index = QModelIndex | QPersistentModelIndex
_PADDING_PX = 9
_MOST_REMEMBERED = 20_000
_HEIGHT_FOR_FILTERS_PX = 200


def _searchable(text: str) -> str:
    """Returns the text without case or accents."""
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))


class _Cues(QAbstractListModel):
    """The list's model, with one cue in each row. One that this recording never reaches has an infinite time."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.cues: list[Cue] = []
        self.first_s: dict[Element, float] = {}
        self.current_s: float | None = None

    def set_current(self, seconds: float | None) -> None:
        """Sets the time of the cues that are highlighted."""
        self.current_s = seconds

    def rowCount(self, parent: _Index = QModelIndex()) -> int:  # noqa: B008
        return 0 if parent.isValid() else len(self.cues)

    def data(self, index: _Index, role: int = Qt.ItemDataRole.DisplayRole) -> str | None:
        return self.cues[index.row()].annotation.paragraphs if role == Qt.ItemDataRole.DisplayRole else None

    def replace(self, cues: list[Cue]) -> None:
        """Replaces all the rows."""
        self.beginResetModel()
        self.cues = cues
        self.first_s = {cue.annotation.element: cue.seconds for cue in reversed(cues)}
        self.endResetModel()


class _Entry(QStyledItemDelegate):
    """Draws one row of the list: a heading with the time and the bar, and the formatted text."""

    def __init__(self, view: QListView, model: _Cues, session: Session) -> None:
        super().__init__(view)
        self._view = view
        self._model = model
        self._session = session
        self._small = scaled_font(view.font(), 0.88)
        self._heading_px = QFontMetrics(self._small).height() + 2
        self._heights_px: dict[tuple[RichText, int], int] = {}

    def sizeHint(self, option: QStyleOptionViewItem, index: _Index) -> QSize:
        key = self._model.cues[index.row()].annotation.rich, self._view.viewport().width()
        if key not in self._heights_px:
            if len(self._heights_px) >= _MOST_REMEMBERED:
                self._heights_px.clear()
            self._heights_px[key] = math.ceil(self._laid_out_text(index).size().height())
        return QSize(1, self._heights_px[key] + self._heading_px + 2 * _PADDING_PX)

    def _numbers(self) -> dict[Element, int]:
        """Returns the number of each annotation's marker in the score."""
        return self._session.edition.analysis.marker_numbers if self._session.edition else {}

    def _laid_out_text(self, index: _Index) -> QTextDocument:
        """Returns a row's text, laid out for the list's width."""
        markup = html_of(self._model.cues[index.row()].annotation.rich)
        return set_text(markup, self._view.font(), self._view.viewport().width() - 3 * _PADDING_PX)

    def link_at(self, point: QPoint) -> str:
        """Returns the address of the link at this point of the list, or an empty text."""
        if not (index := self._view.indexAt(point)).isValid():
            return ""
        corner = self._view.visualRect(index).topLeft() + QPoint(_PADDING_PX, _PADDING_PX + self._heading_px)
        document = self._laid_out_text(index)
        return document.documentLayout().anchorAt(QPointF(point - corner))

    def editorEvent(
        self, event: QEvent, model: QAbstractItemModel, option: QStyleOptionViewItem, index: _Index
    ) -> bool:
        is_click = isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseButtonRelease
        if is_click and isinstance(event, QMouseEvent) and event.button() == Qt.MouseButton.LeftButton:
            open_link(self.link_at(event.position().toPoint()))
        return False

    def helpEvent(
        self, event: QHelpEvent, view: QAbstractItemView, option: QStyleOptionViewItem, index: _Index
    ) -> bool:
        QToolTip.showText(event.globalPos(), tooltip(self.link_at(event.pos()) or view.toolTip()), view)
        return True

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        cue = self._model.cues[index.row()]
        look = theme.current()
        edition = self._session.edition
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(colour(look.accent) if option.state & QStyle.StateFlag.State_HasFocus else Qt.PenStyle.NoPen)
        current = cue.seconds == self._model.current_s
        hovered = option.state & QStyle.StateFlag.State_MouseOver
        painter.setBrush(colour(look.annotation, 0.16) if current else colour(look.hover, 1.0 if hovered else 0.0))
        painter.drawRoundedRect(option.rect.adjusted(1, 1, -1, -1), 6, 6)
        inner = option.rect.adjusted(_PADDING_PX, _PADDING_PX, -_PADDING_PX, 0)
        inner.setWidth(self._view.viewport().width() - 3 * _PADDING_PX)
        bar = passage_name(edition.score, cue.passage) if edition and cue.passage else ""
        when = clock_text(cue.seconds) if cue.seconds < inf else "Not in this recording"
        metrics = QFontMetrics(self._small)
        number = self._numbers().get(cue.annotation.element)
        if cue.seconds > self._model.first_s[cue.annotation.element]:
            when += " · again"
        heading = " · ".join(filter(None, (f"({number}) {when}" if number else when, bar, cue.annotation.caption)))
        painter.setFont(self._small)
        painter.setPen(colour(look.annotation if current else look.muted))
        painter.drawText(inner, 0, metrics.elidedText(heading, Qt.TextElideMode.ElideRight, inner.width()))
        paint_text(
            painter, self._laid_out_text(index), QPointF(inner.left(), inner.top() + self._heading_px), look.text
        )
        painter.restore()


class AnnotationsPanel(QWidget):
    """The searchable list of annotations, which follows the playhead. Its signals carry a cue."""

    chosen = Signal(object)
    edit_asked = Signal(object)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._all: list[Cue] = []
        self._model = _Cues(self)
        self.search = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        self.types = QComboBox()
        self.authors = QComboBox()
        set_tooltip_and_name(self.search, "Search the annotations")
        filters = QHBoxLayout()
        for box, name in ((self.types, "Show one type"), (self.authors, "Show one author")):
            set_tooltip_and_name(box, name)
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.currentIndexChanged.connect(self._filter)
            filters.addWidget(box)
        self.list = QListView()
        self.list.setAccessibleName("Annotations")
        self.list.setModel(self._model)
        self.list.setItemDelegate(_Entry(self.list, self._model, session))
        self.list.setResizeMode(QListView.ResizeMode.Adjust)
        self.list.setWordWrap(True)
        self.list.setLayoutMode(QListView.LayoutMode.Batched)
        self.list.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setToolTip("Click to go there, double-click to edit")
        self.list.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._empty = Label(role="muted", wrap=True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(10, 2, 10, 4)
        layout.addWidget(self.search)
        layout.addLayout(filters)
        layout.addWidget(self._empty)
        layout.addWidget(self.list, 1)
        self.search.textChanged.connect(self._filter)
        self.list.clicked.connect(self._choose)
        self.list.activated.connect(self._choose)
        session.timeline_changed.connect(self._reload)
        session.edited.connect(self._reload)
        self.list.doubleClicked.connect(lambda index: self.edit_asked.emit(self.shown[index.row()]))
        session.playhead.moved.connect(self._follow)

    def sizeHint(self) -> QSize:
        return QSize(300, 400)

    @property
    def shown(self) -> list[Cue]:
        """The cues that pass the search and the filters."""
        return self._model.cues

    @property
    def current(self) -> list[Cue]:
        """The listed cues that the playhead passed last."""
        return [cue for cue in self.shown if cue.seconds == self._model.current_s]

    def _choose(self, index: QModelIndex) -> None:
        """Announces the cue of the row that was clicked."""
        self.chosen.emit(self.shown[index.row()])

    def _reload(self) -> None:
        """Reads the recording's cues again, with their types and authors for the filters."""
        edition = self._session.edition
        timeline = self._session.timeline
        self._all = list(timeline.cues) if timeline else []
        firing = {cue.annotation.element for cue in self._all}
        placed = (
            [one for one in edition.timeline_cache.shown_annotations if one.annotation.text or not one.span]
            if edition
            else []
        )
        self._all += [
            Cue(inf, one.annotation, one.place, one.passage) for one in placed if one.annotation.element not in firing
        ]
        types = {word for cue in self._all for word in cue.annotation.type.split()}
        authors = {cue.annotation.author for cue in self._all} - {""}
        for box, everything, values in ((self.types, "All types", types), (self.authors, "All authors", authors)):
            kept = box.currentData()
            box.blockSignals(True)
            box.clear()
            box.addItem(everything, "")
            for value in sorted(values):
                box.addItem(value, value)
            box.setCurrentIndex(max(box.findData(kept), 0))
            box.blockSignals(False)
        self._show_filters()
        self._filter()

    def _show_filters(self) -> None:
        """Shows the search field and the filters. In a low panel they give way to the list, unless they are in use."""
        roomy = self.height() >= _HEIGHT_FOR_FILTERS_PX
        for box in (self.types, self.authors):
            box.setVisible(box.count() > 1 and (roomy or box.currentIndex() > 0))
        self.search.setVisible(
            bool(self._all) and (self.height() >= _HEIGHT_FOR_FILTERS_PX // 2 or bool(self.search.text()))
        )

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._show_filters()

    def _filter(self) -> None:
        """Lists the cues that match the search, the type and the author."""
        cues = self._all
        if words := _searchable(self.search.text()).split():
            texts = (_searchable(f"{cue.annotation.text} {cue.annotation.caption}") for cue in cues)
            cues = [cue for cue, text in zip(cues, texts, strict=True) if all(word in text for word in words)]
        if self.types.currentIndex() > 0:
            cues = [cue for cue in cues if self.types.currentData() in cue.annotation.type.split()]
        if self.authors.currentIndex() > 0:
            cues = [cue for cue in cues if self.authors.currentData() == cue.annotation.author]
        if cues != self.shown:
            scrolled = self.list.verticalScrollBar().value()
            self._model.replace(cues)
            self.list.verticalScrollBar().setValue(scrolled)
        self._empty.setText(
            "No annotation matches." if self._all else "No annotations yet. Press A to write one at the playhead."
        )
        self._empty.setVisible(not cues)
        self._follow()

    def _follow(self) -> None:
        """Highlights the cues that the playhead passed last, and scrolls to them."""
        row = bisect_right(self.shown, self._session.seconds + 1e-4, key=lambda cue: cue.seconds) - 1
        current_s = self.shown[row].seconds if row >= 0 else None
        if current_s != self._model.current_s:
            self._model.set_current(current_s)
            self.list.viewport().update()
            if row >= 0 and not self.list.underMouse():
                self.list.scrollTo(self._model.index(row))
