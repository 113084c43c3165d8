"""A box for text with italics, bold and links, and nothing else."""

from collections.abc import Callable, Iterator
from functools import partial

from PySide6.QtCore import QMimeData, QSize, Qt, QUrl
from PySide6.QtGui import QFont, QKeyEvent, QKeySequence, QTextCharFormat, QTextCursor, QTextDocument
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QTextEdit, QToolButton, QToolTip, QWidget

from player.mei.richtext import RichText, StyledText, TextStyle, tidy, web_link
from player.ui.common import theme
from player.ui.common.theme import colour
from player.ui.common.widgets import scaled_font, set_tooltip_and_name, tooltip

_LINE_BREAK = "\u2028"
_PICTURE = "\ufffc"
_SIGNS = {"♭": ("Flat", "Ctrl+Shift+B"), "♯": ("Sharp", "Ctrl+Shift+H"), "♮": ("Natural", "Ctrl+Shift+N")}


class _SealedDocument(QTextDocument):
    """A text document that never loads a file or an address."""

    def loadResource(self, kind: int, name: QUrl | str) -> None:
        """Loads nothing, although pasted markup may name pictures and style sheets."""


def _format_of(style: TextStyle) -> QTextCharFormat:
    """Returns Qt's character format for a style of text: italic, bold or a link."""
    look = QTextCharFormat()
    look.setFontItalic(style.italic)
    look.setFontWeight(QFont.Weight.Bold if style.bold else QFont.Weight.Normal)
    if style.link:
        look.setAnchor(True)
        look.setAnchorHref(style.link)
        look.setToolTip(tooltip(style.link))
        look.setFontUnderline(True)
        look.setForeground(colour(theme.current().accent))
    return look


def _style_of(look: QTextCharFormat) -> TextStyle:
    return TextStyle(look.fontItalic(), look.fontWeight() >= QFont.Weight.DemiBold, web_link(look.anchorHref()))


def _lines_of(document: QTextDocument) -> Iterator[list[StyledText]]:
    """Yields each line of a document as its runs of styled text, without pictures."""
    block = document.begin()
    while block.isValid():
        runs = list[StyledText]()
        fragments = block.begin()
        while not fragments.atEnd():
            fragment = fragments.fragment()
            first, *others = fragment.text().replace(_PICTURE, "").split(_LINE_BREAK)
            runs.append(StyledText(first, _style_of(fragment.charFormat())))
            for line in others:
                yield runs
                runs = [StyledText(line, _style_of(fragment.charFormat()))]
            fragments += 1
        yield runs
        block = block.next()


class RichEdit(QTextEdit):
    """A text box for an annotation. Its owner places `tools`, the row of buttons for styles, links and accidentals."""

    def __init__(self) -> None:
        super().__init__(tabChangesFocus=True)
        self.address = QLineEdit(placeholderText="https://…")
        set_tooltip_and_name(self.address, "The link's address. Leave it empty for no link")
        self.address.hide()
        self.address.returnPressed.connect(self._link)
        self.tools = QWidget()
        row = QHBoxLayout(self.tools)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(1)
        self._shortcuts: dict[str, Callable[[], object]] = {}
        plain = scaled_font(self.font(), 1.0, bold=False)
        plain.setItalic(False)
        italic = QFont(plain)
        italic.setItalic(True)
        bold = scaled_font(plain, 1.0, bold=True)
        row.addWidget(self._make_tool("I", "Italic", "Ctrl+I", italic, self._toggle_italic))
        row.addWidget(self._make_tool("B", "Bold", "Ctrl+B", bold, self._toggle_bold))
        row.addWidget(self._make_tool("Link", "Link", "Ctrl+K", plain, self._ask_address))
        for sign, (name, keys) in _SIGNS.items():
            row.addWidget(self._make_tool(sign, name, keys, plain, partial(self.insertPlainText, sign)))
        row.addWidget(self.address, 10)
        row.addStretch()

    def _make_tool(self, text: str, name: str, keys: str, font: QFont, handler: Callable[[], object]) -> QToolButton:
        """Returns a button that shows `text` and calls `handler`, and makes the shortcut `keys` do the same."""
        self._shortcuts[keys] = handler
        button = QToolButton()
        button.setText(text)
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        set_tooltip_and_name(button, f"{name} ({QKeySequence(keys).toString(QKeySequence.SequenceFormat.NativeText)})")
        button.setFont(font)
        button.setMinimumSize(QSize(26, 26))
        button.clicked.connect(lambda: handler())
        return button

    def rich(self) -> RichText:
        """Returns the text as styled paragraphs, without the empty ones."""
        return tuple(filter(None, map(tidy, _lines_of(self.document()))))

    def set_rich(self, text: RichText) -> None:
        self.clear()
        self.address.hide()
        self._insert([list(paragraph) for paragraph in text])
        self.document().clearUndoRedoStacks()

    def _insert(self, lines: list[list[StyledText]]) -> None:
        """Inserts styled lines at the cursor, as one step for the box's own undo."""
        cursor = self.textCursor()
        cursor.beginEditBlock()
        for count, runs in enumerate(lines):
            if count:
                cursor.insertBlock()
            for run in runs:
                cursor.insertText(run.text, _format_of(run.style))
        cursor.endEditBlock()
        self.setTextCursor(cursor)
        self.setCurrentCharFormat(_format_of(TextStyle()))

    def canInsertFromMimeData(self, source: QMimeData) -> bool:
        return source.hasText() or source.hasHtml()

    def insertFromMimeData(self, source: QMimeData) -> None:
        """Pastes text, keeping only italics, bold and web links."""
        pasted = _SealedDocument()
        if source.hasHtml():
            pasted.setHtml(source.html())
        else:
            pasted.setPlainText(source.text())
        self._insert(list(_lines_of(pasted)))

    def _toggle_italic(self) -> None:
        change = QTextCharFormat()
        change.setFontItalic(not _style_of(self.currentCharFormat()).italic)
        self.mergeCurrentCharFormat(change)

    def _toggle_bold(self) -> None:
        change = QTextCharFormat()
        change.setFontWeight(QFont.Weight.Normal if _style_of(self.currentCharFormat()).bold else QFont.Weight.Bold)
        self.mergeCurrentCharFormat(change)

    def _ask_address(self) -> None:
        """Shows the field for a link's address."""
        self.address.setText(self.currentCharFormat().anchorHref() or web_link(self.textCursor().selectedText()))
        self.address.show()
        self.address.setFocus()
        self.address.selectAll()

    def _link(self) -> None:
        """Links the selected words to the typed address. With none selected, the address itself is inserted."""
        typed = self.address.text().strip()
        cursor = self.textCursor()
        link = web_link(f"https://{typed}" if typed and ":" not in typed else typed)
        if typed and not link:
            QToolTip.showText(
                self.address.mapToGlobal(self.address.rect().bottomLeft()),
                "Only http and https addresses can be links.",
            )
            return
        if not cursor.hasSelection() and self.currentCharFormat().isAnchor():
            cursor.select(QTextCursor.SelectionType.WordUnderCursor)
        style = _style_of(cursor.charFormat())._replace(link=link)
        cursor.insertText(cursor.selectedText() or link, _format_of(style))
        self.setTextCursor(cursor)
        self.setCurrentCharFormat(_format_of(style._replace(link="")))
        self.setFocus()
        self.address.hide()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_command = bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
        if handler := self._shortcuts.get(QKeySequence(event.keyCombination()).toString()):
            handler()
        elif is_command and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            event.ignore()
        else:
            super().keyPressEvent(event)
