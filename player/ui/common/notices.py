"""Messages under the score. They never take the keyboard, stop the music or move the score."""

import logging
from collections.abc import Callable
from typing import Literal

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLabel, QProgressBar, QPushButton, QVBoxLayout, QWidget

from player.session.session import Session
from player.ui.common import theme
from player.ui.common.widgets import Label, tool_button

_BRIEF_MS = 5000
Tone = Literal["info", "success", "warning", "error"]


class Notices(QWidget):
    """The messages under the score. There is one for each topic, and a newer one replaces it."""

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
        tone: Tone = "info",
        brief: bool = False,
        closable: bool = True,
        lasting: bool = False,
        holds: Callable[[], bool] | None = None,
    ) -> list[QPushButton]:
        """Shows a message in place of the topic's last, and returns its buttons, each given as a text and a handler.

        A `brief` one goes after a few seconds, and a `lasting` one stays when another file is opened. One with `holds`
        is withdrawn by `review` once that is no longer true.
        """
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
        row.setProperty("tone", tone)
        sign = QLabel()
        look = theme.current()
        tint = {"info": look.accent, "success": look.success, "warning": look.warning, "error": look.error}[tone]
        sign.setPixmap(theme.icon(tone, tint).pixmap(18, 18))
        sign.setAccessibleName(tone.capitalize())
        layout.addWidget(sign)
        layout.addWidget(Label(text[:600], wrap=True), 1)
        push_buttons = []
        for name, handler in buttons:
            button = QPushButton(name)
            push_buttons.append(button)
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            button.clicked.connect(lambda _=False, handler=handler: handler())
            layout.addWidget(button)
        close = tool_button("Dismiss this message", 16)
        close.setIcon(theme.icon("close", "#858a93"))
        close.clicked.connect(lambda: self.withdraw(topic))
        layout.addWidget(close)
        close.setVisible(closable)
        self._layout.addWidget(row)
        row.show()  # the layout would do so only on the event loop's next turn
        if brief:
            shown_ms = 2 * _BRIEF_MS if buttons else _BRIEF_MS
            QTimer.singleShot(shown_ms, row, lambda: self.withdraw(topic))
        return push_buttons

    def tell(self, topic: str, text: str) -> None:
        """Shows a message without buttons. An empty one withdraws the topic's last."""
        if text:
            self.post(topic, text, brief=topic in ("edit", "done"), tone="success" if topic == "done" else "warning")
        else:
            self.withdraw(topic)

    def reword(self, topic: str, text: str) -> None:
        """Changes the text of the topic's message, and keeps its buttons."""
        self.texts[topic] = text
        self._rows[topic].findChildren(Label)[0].setText(text)

    def button(self, topic: str, text: str) -> QPushButton:
        """Returns the button with this text in the topic's message. It is for tests, which find it as a user would."""
        return next(button for button in self._rows[topic].findChildren(QPushButton) if button.text() == text)

    def add_progress(self, topic: str) -> QProgressBar:
        """Adds a progress bar from 0 to 1000 to the topic's message, and returns it."""
        bar = QProgressBar(maximum=1000, textVisible=False)
        bar.setFixedWidth(200)
        layout = self._rows[topic].layout()
        assert isinstance(layout, QHBoxLayout)
        layout.insertWidget(2, bar)
        return bar

    def withdraw(self, *topics: str) -> None:
        """Removes the messages of these topics, where there are any."""
        for topic in topics:
            if row := self._rows.pop(topic, None):
                del self.texts[topic]
                self._conditions.pop(topic, None)
                row.hide()
                row.deleteLater()

    def put_aside(self, is_aside: bool) -> None:
        """Hides the messages that have come so far, for a presentation, or shows them again.

        Those that say why there is no sound stay in view.
        """
        for topic, row in self._rows.items():
            row.setVisible(not is_aside or topic in ("media", "device"))

    def review(self) -> None:
        """Withdraws the messages whose condition no longer holds."""
        self.withdraw(*[topic for topic, holds in self._conditions.items() if not holds()])

    def clear(self) -> None:
        """Withdraws all the messages that concern the open file."""
        self.withdraw(*(topic for topic, row in self._rows.items() if not row.property("lasting")))
