"""The manual, read from the files that came with the application."""

import re
from collections.abc import Iterator

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QKeySequence, QShortcut, QTextBlock, QTextCursor, QTextDocument, QTextTable
from PySide6.QtWidgets import QDialog, QHBoxLayout, QLineEdit, QListWidget, QTextBrowser, QVBoxLayout, QWidget

from player.base.assets import MANUAL
from player.ui.common.rich_text import open_link
from player.ui.common.widgets import Label

_PAGES = (
    "first-teaching", "first-comparing", "first-editing", "listening", "pages", "analysis", "teaching", "aligning",
    "authoring", "comparing", "importing", "keys", "command-line", "python", "mei", "figures", "contributing",
)  # fmt: skip
_PICTURE = "\ufffc"
_PICTURE_WIDTH_PX = 640


def _text(page: str) -> str:
    """Returns the Markdown of a page of the manual."""
    return (MANUAL / f"{page}.md").read_text(encoding="utf-8")


class ManualDialog(QDialog):
    """The manual, with its table of contents and a search field."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Manual")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(980, 660)
        self.contents = QListWidget()
        self.text = QTextBrowser(openLinks=False)
        self.contents.setAccessibleName("Contents")
        self.contents.setFixedWidth(240)
        self.text.setAccessibleName("Manual")
        self.text.setSearchPaths([str(MANUAL)])
        self.search = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        self.search.setAccessibleName("Search the manual")
        self.search.setFixedWidth(self.contents.width())
        self.search.textChanged.connect(self._search)
        self.search.returnPressed.connect(self._find_next)
        QShortcut(QKeySequence.StandardKey.Find, self, self.search.setFocus)
        layout = QHBoxLayout(self)
        side = QVBoxLayout()
        side.addWidget(self.search)
        self.nothing_found = Label("No page has those words.", role="muted")
        side.addWidget(self.nothing_found)
        self.nothing_found.hide()
        side.addWidget(self.contents)
        layout.addLayout(side)
        layout.addWidget(self.text)
        self.contents.ensurePolished()
        self.contents.addItems([_text(page).partition("\n")[0].lstrip("# ") for page in _PAGES])
        self.contents.currentRowChanged.connect(self._show)
        self.text.anchorClicked.connect(self.follow)
        self.contents.setCurrentRow(0)

    def _search(self, phrase: str) -> None:
        """Lists only the pages that have all the words of the phrase, and shows the first match."""
        words = phrase.casefold().split()
        rows = [row for row, page in enumerate(_PAGES) if all(word in _text(page).casefold() for word in words)]
        for row in range(len(_PAGES)):
            self.contents.setRowHidden(row, row not in rows)
        self.nothing_found.setVisible(not rows)
        if rows and self.contents.currentRow() not in rows:
            self.contents.setCurrentRow(rows[0])
        self.text.moveCursor(QTextCursor.MoveOperation.Start)
        self._find_next()

    def _find_next(self) -> None:
        """Selects the next match of the phrase, or of its longest word if the page lacks the phrase."""
        phrase = self.search.text().strip()
        document = self.text.document()
        wanted = max(phrase.split(), key=len, default="") if document.find(phrase).isNull() else phrase
        found = document.find(wanted, self.text.textCursor())
        if found.isNull():
            found = document.find(wanted)
        if not found.isNull():
            self.text.setTextCursor(found)
            scroll = self.text.verticalScrollBar()
            scroll.setValue(scroll.value() + self.text.cursorRect().top() - self.text.height() // 3)

    def _blocks(self) -> Iterator[QTextBlock]:
        """Returns the paragraphs of the page that is shown."""
        return map(self.text.document().findBlockByNumber, range(self.text.document().blockCount()))

    def _show(self, row: int) -> None:
        """Shows the page in this row of the contents."""
        self.text.setMarkdown(_text(_PAGES[row]))
        self.text.document().setDocumentMargin(16)
        for block in self._blocks():
            look = block.blockFormat()
            # A long command would make the whole page scroll sideways.
            look.setNonBreakableLines(False)
            if look.headingLevel():
                look.setTopMargin(18)
                look.setBottomMargin(6)
            QTextCursor(block).setBlockFormat(look)
            if block.text() == _PICTURE:
                self._fit_picture(block)
        # Qt leaves the backslash before a bar in a table's code.
        while not (escaped := self.text.document().find("\\|")).isNull():
            escaped.insertText("|")
        for table in self.text.document().rootFrame().childFrames():
            if isinstance(table, QTextTable):
                cells = table.format()
                cells.setCellPadding(5)
                table.setFormat(cells)
        self._find_next()

    def _fit_picture(self, block: QTextBlock) -> None:
        """Scales the picture in this paragraph smoothly to the width of the text."""
        cursor = QTextCursor(block)
        cursor.movePosition(QTextCursor.MoveOperation.NextCharacter, QTextCursor.MoveMode.KeepAnchor)
        look = cursor.charFormat().toImageFormat()
        ratio = self.devicePixelRatioF()
        picture = QImage(str(MANUAL / look.name()))
        picture = picture.scaledToWidth(round(_PICTURE_WIDTH_PX * ratio), Qt.TransformationMode.SmoothTransformation)
        picture.setDevicePixelRatio(ratio)
        self.text.document().addResource(QTextDocument.ResourceType.ImageResource, QUrl(look.name()), picture)
        look.setWidth(_PICTURE_WIDTH_PX)
        cursor.setCharFormat(look)

    def follow(self, link: QUrl) -> None:
        """Follows a link: to a page or heading of the manual here, and to the web in the browser."""
        if link.scheme():
            open_link(link.toString())
        elif (page := link.path().removesuffix(".md")) in _PAGES:
            self.contents.setCurrentRow(_PAGES.index(page))
        for block in (block for block in self._blocks() if block.blockFormat().headingLevel()):
            if re.sub(r"[^\w -]", "", block.text().lower()).replace(" ", "-") == link.fragment():
                top = self.text.document().documentLayout().blockBoundingRect(block).top()
                self.text.verticalScrollBar().setValue(round(top))
