"""The margin: its cards, and a search for them that stays out of sight until it is wanted."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLineEdit, QVBoxLayout, QWidget

from player.base.notifier import Notifier
from player.base.wording import searchable
from player.mei.xml import Element
from player.session.session import Session
from player.ui.common import theme
from player.ui.common.widgets import Label, set_tooltip_and_name, tool_button
from player.ui.margin.card_list import CardList
from player.ui.margin.entries import Entry, list_entries
from player.ui.score.view import ScoreView

WIDTH_PX = 262
_FEW_ENTRIES = 5


class Margin(QWidget):
    """The margin beside the score. It lists every annotation once, and they pop up in it."""

    def __init__(self, session: Session, score: ScoreView) -> None:
        super().__init__()
        self.setObjectName("margin")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self._session = session
        self._popups = score.popups
        self.entries: list[Entry] = []
        """All the annotations, whatever is searched for."""
        self.entries_changed: Notifier[()] = Notifier()
        self._found: set[Element] = set()
        self._also_listed: set[Element] = set()
        """The annotations that do not match the search, and are listed because they have popped up."""
        self.cards = CardList(session, score)
        self.search = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        set_tooltip_and_name(self.search, "Search the annotations")
        self.topics = QComboBox()
        self.authors = QComboBox()
        self._search_button = tool_button("Search the annotations", 16)
        self._search_button.setCheckable(True)
        self._search_button.setIcon(theme.icon("search", "#858a93"))
        self._search_button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._nothing_found = Label("No annotation matches.", "muted", wrap=True)
        self._lay_out()
        self._search_button.toggled.connect(self._show_search)
        self.search.textChanged.connect(self._filter)
        session.edition_changed.connect(lambda: self._search_button.setChecked(False))
        session.timeline_changed.connect(self._reload)
        session.edited.connect(self._reload)
        score.popups.changed.connect(self._filter_again)

    def _lay_out(self) -> None:
        heading = QHBoxLayout()
        heading.addWidget(Label("Annotations", "muted", 0.88), 1)
        heading.addWidget(self._search_button)
        filters = QHBoxLayout()
        for box, name in ((self.topics, "Show one topic"), (self.authors, "Show one author")):
            set_tooltip_and_name(box, name)
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.currentIndexChanged.connect(self._filter)
            filters.addWidget(box)
        top = QVBoxLayout()
        top.setContentsMargins(15, 4, 12, 2)
        top.setSpacing(4)
        top.addLayout(heading)
        top.addWidget(self.search)
        top.addLayout(filters)
        top.addWidget(self._nothing_found)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(top)
        column.addWidget(self.cards, 1)

    def sizeHint(self) -> QSize:
        return QSize(WIDTH_PX, 400)

    def start_search(self) -> None:
        self._search_button.setChecked(True)
        self.search.setFocus()

    def _show_search(self, is_shown: bool) -> None:
        """Shows the search field and the filters, or puts them away and lists everything again."""
        if not is_shown:
            self.search.clear()
            for box in (self.topics, self.authors):
                box.setCurrentIndex(0)
        self._show_controls()
        if is_shown:
            self.search.setFocus()

    def _show_controls(self) -> None:
        """Shows those controls that have something to choose from."""
        is_searching = self._search_button.isChecked()
        self._search_button.setVisible(is_searching or len(self.entries) > _FEW_ENTRIES)
        self.search.setVisible(is_searching)
        for box in (self.topics, self.authors):
            box.setVisible(is_searching and box.count() > 1)

    def _reload(self) -> None:
        """Reads the annotations again, with their topics and authors for the filters."""
        edition = self._session.edition
        timeline = self._session.timeline
        entries = list_entries(edition, timeline) if edition and timeline else []
        if entries == self.entries:
            return
        self.entries = entries
        topics = {word for entry in entries for word in entry.annotation.type.split()}
        authors = {entry.annotation.author for entry in entries} - {""}
        for box, everything, values in ((self.topics, "All topics", topics), (self.authors, "All authors", authors)):
            kept = box.currentData()
            box.blockSignals(True)
            box.clear()
            box.addItem(everything, "")
            for value in sorted(values):
                box.addItem(value, value)
            box.setCurrentIndex(max(box.findData(kept), 0))
            box.blockSignals(False)
        self._show_controls()
        self._filter()
        self.entries_changed.emit()

    def _matches(self, entry: Entry, words: list[str]) -> bool:
        annotation = entry.annotation
        if self.topics.currentData() and self.topics.currentData() not in annotation.type.split():
            return False
        if self.authors.currentData() and self.authors.currentData() != annotation.author:
            return False
        text = searchable(f"{annotation.text} {annotation.caption}") if words else ""
        return all(word in text for word in words)

    def _filter(self) -> None:
        """Lists the annotations that match the search and the filters, and any that have popped up."""
        words = searchable(self.search.text()).split()
        self._found = {entry.annotation.element for entry in self.entries if self._matches(entry, words)}
        self._nothing_found.setVisible(bool(self.entries) and not self._found)
        self._list_found()

    def _popped_up_besides(self) -> set[Element]:
        """Returns the annotations that have popped up, and do not match the search."""
        return {cue.annotation.element for cue in self._popups.cues if cue.annotation.element not in self._found}

    def _list_found(self) -> None:
        self._also_listed = self._popped_up_besides()
        listed = self._found | self._also_listed
        self.cards.set_entries([entry for entry in self.entries if entry.annotation.element in listed])

    def _filter_again(self) -> None:
        if self._search_button.isChecked() and self._popped_up_besides() != self._also_listed:
            self._list_found()
