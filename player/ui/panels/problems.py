"""The list of what is wrong with the file."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QApplication, QListWidget, QListWidgetItem, QPushButton, QVBoxLayout, QWidget

from player.base.problems import Problem
from player.base.wording import count_with_noun
from player.session.session import Session
from player.ui.common import theme
from player.ui.common.appearance import Appearance
from player.ui.common.commands import Actions
from player.ui.common.widgets import Label
from player.ui.playback.frame_timer import FrameTimer
from player.ui.score.page import PageMaker

_MAX_LISTED = 300


def _text(problem: Problem) -> str:
    """Returns a problem's message, with its line in the file if that is known."""
    return f"Line {problem.line}: {problem.message}" if problem.line else problem.message


class ProblemsPanel(QWidget):
    """The list of the file's errors and warnings. It also puts their count on the header's button."""

    def __init__(
        self,
        session: Session,
        frame_timer: FrameTimer,
        makers: Sequence[PageMaker],
        actions: Actions,
        appearance: Appearance,
    ) -> None:
        super().__init__()
        self._session = session
        self._makers = makers
        self._action = actions["problems"]
        self._context = actions.context
        self.problems: list[Problem] = []
        self._summary = Label(role="muted", wrap=True)
        self.list = QListWidget()
        self.list.setAccessibleName("Problems")
        self.list.setWordWrap(True)
        self.list.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.list.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._copy = QPushButton("Copy all")
        self._copy.setToolTip("Copy the whole list as text")
        self._copy.clicked.connect(lambda: QApplication.clipboard().setText("\n".join(map(_text, self.problems))))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(10, 2, 10, 8)
        layout.addWidget(self._summary)
        layout.addWidget(self.list, 1)
        layout.addWidget(self._copy, 0, Qt.AlignmentFlag.AlignLeft)
        for notifier in (
            frame_timer.settled,
            session.timeline_changed,
            *(one.changed for one in makers),
            appearance.changed,
        ):
            notifier.connect(self._refresh)
        self._refresh()

    def sizeHint(self) -> QSize:
        return QSize(300, 240)

    def _refresh(self) -> None:
        """Gathers the problems of the file and of drawing its pages, and shows them."""
        edition = self._session.edition
        unshown = [problem for maker in self._makers for problem in maker.problems(edition.score)] if edition else []
        self._list([*edition.problems, *unshown] if edition else [])
        look = theme.current()
        worst = getattr(look, self.problems[0].severity) if self.problems else look.muted
        self._action.setIcon(theme.icon("warning", worst))
        self._action.setIconText(f"{len(self.problems):,}")
        self._context.set_problem_count(len(self.problems))

    def _list(self, problems: list[Problem]) -> None:
        """Lists the problems, errors first, under a summary."""
        self.problems = sorted(problems, key=lambda problem: problem.severity != "error")
        errors = sum(problem.severity == "error" for problem in problems)
        summary = (
            f"{count_with_noun(errors, 'error')}, {count_with_noun(len(problems) - errors, 'warning')}. "
            "The rest of the file works."
        )
        if len(problems) > _MAX_LISTED:
            summary += f" The first {_MAX_LISTED} are listed."
        self._summary.setText(summary if problems else "No problems were found in this file.")
        self._copy.setVisible(bool(problems))
        icons = {name: theme.icon(name, getattr(theme.current(), name)) for name in ("error", "warning")}
        self.list.clear()
        for problem in self.problems[:_MAX_LISTED]:
            self.list.addItem(QListWidgetItem(icons[problem.severity], _text(problem)))
