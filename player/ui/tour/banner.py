"""The slim bar under the score in which the tour speaks."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QVBoxLayout

from player.ui.common import theme
from player.ui.common.widgets import Label, tool_button


class TourBanner(QFrame):
    """Shows one page of the tour, with a button to go on and one to close it. It never takes the keyboard."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("notice")
        self.setAccessibleName("Tour")
        self.title = Label(role="heading")
        self.progress = Label(role="muted")
        self.text = Label(wrap=True)
        self.next_button = QPushButton("Skip")
        self.close_button = tool_button("End the tour", 16)
        heading = QHBoxLayout()
        heading.setSpacing(10)
        heading.addWidget(self.title)
        heading.addWidget(self.progress, 1)
        words = QVBoxLayout()
        words.setSpacing(1)
        words.addLayout(heading)
        words.addWidget(self.text)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(18, 7, 8, 8)
        layout.addLayout(words, 1)
        for button in (self.next_button, self.close_button):
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            layout.addWidget(button)
        self.restyle()
        self.hide()

    def restyle(self) -> None:
        """Gives the close button its icon in the colour of the current theme."""
        self.close_button.setIcon(theme.icon("close", theme.current().muted))

    def set_page(self, title: str, text: str, number: int, count: int) -> None:
        """Shows page `number`, counted from 1, of `count`."""
        is_last = number == count
        self.title.setText(title)
        self.text.setText(text)
        self.progress.setText(f"Tour, step {number} of {count}")
        self.next_button.setText("Done" if is_last else "Skip")
        self.next_button.setToolTip("End the tour" if is_last else "Go on to the next step")
