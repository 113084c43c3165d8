"""Asks for the title and the composer of a score."""

from PySide6.QtWidgets import QLineEdit, QPushButton, QWidget

from player.editing.titles import set_title
from player.session.session import Session
from player.ui.common.dialogs import FormDialog


class TitleDialog(FormDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Title and composer")
        assert session.edition
        self._session = session
        self.title = QLineEdit(session.edition.title)
        self.composer = QLineEdit(session.edition.composer)
        self.title.setMinimumWidth(340)
        self.title.selectAll()
        self.form.addRow("Title", self.title)
        self.form.addRow("Composer", self.composer)
        done = next(button for button in self.add_buttons("Done").findChildren(QPushButton) if button.isDefault())
        self.title.textChanged.connect(lambda text: done.setEnabled(bool(text.strip())))

    def accept(self) -> None:
        if self._session.edit(lambda edition: set_title(edition, self.title.text(), self.composer.text())):
            super().accept()
