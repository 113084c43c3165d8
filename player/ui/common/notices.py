"""Messages above the score. They never take the keyboard or stop the music."""

import logging
from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFrame, QHBoxLayout, QProgressBar, QPushButton, QVBoxLayout, QWidget

from player.project.session import Session
from player.ui.common import theme
from player.ui.common.widgets import Label, tool_button

_BRIEF_MS = 5000


class Notices(QWidget):
    """One message for each topic; a newer one replaces it."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._rows: dict[str, QFrame] = {}
        self.texts: dict[str, str] = {}
        self._conditions: dict[str, Callable[[], bool]] = {}
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(0)
        session.notice.connect(self.tell)
        session.edited.connect(self.review)
        session.timeline_changed.connect(self.review)

    def post(
        self,
        topic: str,
        text: str,
        *buttons: tuple[str, Callable[[], object]],
        brief: bool = False,
        closable: bool = True,
        lasting: bool = False,
        holds: Callable[[], bool] | None = None,
    ) -> None:
        """With `holds`, `review` withdraws it once that is no longer true."""
        self.withdraw(topic)
        logging.getLogger(__name__).info("notice: %s", text)
        if holds:
            self._conditions[topic] = holds
        self._rows[topic] = row = QFrame()
        self.texts[topic] = text
        row.setProperty("lasting", lasting)
        row.setObjectName("notice")
        layout = QHBoxLayout(row)
        layout.setContentsMargins(14, 6, 8, 6)
        layout.addWidget(Label(text[:600], wrap=True), 1)
        for name, handler in buttons:
            button = QPushButton(name)
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            button.clicked.connect(lambda _=False, handler=handler: handler())
            layout.addWidget(button)
        close = tool_button("Dismiss this message", 16)
        close.setIcon(theme.icon("close", "#858a93"))
        close.clicked.connect(lambda: self.withdraw(topic))
        layout.addWidget(close)
        close.setVisible(closable)
        self._layout.addWidget(row)
        if brief:
            QTimer.singleShot(_BRIEF_MS, row, lambda: self.withdraw(topic))

    def tell(self, topic: str, text: str) -> None:
        """A message without buttons. An empty one withdraws the topic's last."""
        if text:
            self.post(topic, text, brief=topic in ("edit", "done"))
        else:
            self.withdraw(topic)

    def reword(self, topic: str, text: str) -> None:
        self.texts[topic] = text
        self._rows[topic].findChildren(Label)[0].setText(text)

    def button(self, topic: str, text: str) -> QPushButton:
        return next(button for button in self._rows[topic].findChildren(QPushButton) if button.text() == text)

    def add_progress(self, topic: str) -> QProgressBar:
        bar = QProgressBar(maximum=1000, textVisible=False)
        bar.setFixedWidth(200)
        layout = self._rows[topic].layout()
        assert isinstance(layout, QHBoxLayout)
        layout.insertWidget(1, bar)
        return bar

    def withdraw(self, *topics: str) -> None:
        for topic in topics:
            if row := self._rows.pop(topic, None):
                del self.texts[topic]
                self._conditions.pop(topic, None)
                row.hide()
                row.deleteLater()

    def review(self) -> None:
        self.withdraw(*[topic for topic, holds in self._conditions.items() if not holds()])

    def clear(self) -> None:
        """Of all that concerns the open file."""
        self.withdraw(*(topic for topic, row in self._rows.items() if not row.property("lasting")))
