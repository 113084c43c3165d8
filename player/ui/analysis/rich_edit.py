"""A box for text with italics, bold and links, and nothing else."""

from collections.abc import Callable, Iterator
from functools import partial

from PySide6.QtCore import QMimeData, QSize, Qt, QUrl
from PySide6.QtGui import QFont, QKeyEvent, QKeySequence, QTextCharFormat, QTextCursor, QTextDocument
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QTextEdit, QToolButton, QToolTip, QWidget

from player.mei.richtext import RichText, StyledText, TextStyle, tidy, web_link
from player.ui.common import theme
from player.ui.common.theme import colour
from player.ui.common.widgets import named, scaled_font, tooltip

_LINE_BREAK, _PICTURE = "\u2028", "\ufffc"
_SIGNS = {"♭": ("Flat", "Ctrl+Shift+B"), "♯": ("Sharp", "Ctrl+Shift+H"), "♮": ("Natural", "Ctrl+Shift+N")}


class _SealedDocument(QTextDocument):
    def loadResource(self, kind: int, name: QUrl | str) -> None:
        """Pasted markup may name pictures and style sheets."""


def _format_of(style: TextStyle) -> QTextCharFormat:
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
    block = document.begin()
    while block.isValid():
        runs, fragments = list[StyledText](), block.begin()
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
    def __init__(self) -> None:
        super().__init__(tabChangesFocus=True)
        self.address = QLineEdit(placeholderText="https://…")
        named(self.address, "The link's address. Leave it empty for no link")
        self.address.hide()
        self.address.returnPressed.connect(self._link)
        self.tools = QWidget()
        row = QHBoxLayout(self.tools)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(1)
        self._keys: dict[str, Callable[[], object]] = {
            "Ctrl+I": partial(self._toggle, "italic"),
            "Ctrl+B": partial(self._toggle, "bold"),
            "Ctrl+K": self._ask_address,
        }
        self._keys |= {keys: partial(self.insertPlainText, sign) for sign, (_, keys) in _SIGNS.items()}
        names = [
            ("I", "Italic"),
            ("B", "Bold"),
            ("Link", "Link"),
            *((sign, name) for sign, (name, _) in _SIGNS.items()),
        ]
        for (text, name), (keys, handler) in zip(names, self._keys.items(), strict=True):
            button = QToolButton()
            button.setText(text)
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            named(button, f"{name} ({QKeySequence(keys).toString(QKeySequence.SequenceFormat.NativeText)})")
            font = scaled_font(self.font(), 1.0, bold=name == "Bold")
            font.setItalic(name == "Italic")
            button.setFont(font)
            button.setMinimumSize(QSize(26, 26))
            button.clicked.connect(lambda _=False, handler=handler: handler())
            row.addWidget(button)
        row.addWidget(self.address, 10)
        row.addStretch()

    def rich(self) -> RichText:
        return tuple(filter(None, map(tidy, _lines_of(self.document()))))

    def set_rich(self, text: RichText) -> None:
        self.clear()
        self.address.hide()
        self._insert([list(paragraph) for paragraph in text])
        self.document().clearUndoRedoStacks()

    def _insert(self, lines: list[list[StyledText]]) -> None:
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
        pasted = _SealedDocument()
        if source.hasHtml():
            pasted.setHtml(source.html())
        else:
            pasted.setPlainText(source.text())
        self._insert(list(_lines_of(pasted)))

    def _toggle(self, name: str) -> None:
        style, change = _style_of(self.currentCharFormat()), QTextCharFormat()
        if name == "italic":
            change.setFontItalic(not style.italic)
        else:
            change.setFontWeight(QFont.Weight.Normal if style.bold else QFont.Weight.Bold)
        self.mergeCurrentCharFormat(change)

    def _ask_address(self) -> None:
        self.address.setText(self.currentCharFormat().anchorHref() or web_link(self.textCursor().selectedText()))
        self.address.show()
        self.address.setFocus()
        self.address.selectAll()

    def _link(self) -> None:
        """The selected words become the link; with none, the address itself does."""
        typed, cursor = self.address.text().strip(), self.textCursor()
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
        if handler := self._keys.get(QKeySequence(event.keyCombination()).toString()):
            handler()
        elif is_command and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            event.ignore()
        else:
            super().keyPressEvent(event)
