"""The record of what all the features of the window share."""

from PySide6.QtWidgets import QMainWindow

from player.audio.engine import Engine
from player.base.notifier import Notifier
from player.session.compared_recordings import ComparedRecordings
from player.session.modes import Modes
from player.session.selection import Selection
from player.session.session import Session
from player.session.staff_visibility import StaffVisibility
from player.session.views import Views
from player.ui.common.appearance import Appearance
from player.ui.common.commands import Actions
from player.ui.common.conditions import Context
from player.ui.common.jobs import Jobs
from player.ui.common.notices import Notices
from player.ui.common.settings import Settings


class SharedState:
    """The state and the services from which each feature builds its parts.

    A feature is a class in its folder's `feature.py`. It is given this record and the features that it builds on.
    """

    def __init__(self, window: QMainWindow, settings: Settings, engine: Engine) -> None:
        self.window = window
        self.settings = settings
        self.closing: Notifier[()] = Notifier()
        """The window is closing: store what is to be remembered, and stop all background work."""
        self.session = session = Session(engine)
        self.selection = Selection(session)
        self.staff_visibility = StaffVisibility(session)
        self.compared_recordings = ComparedRecordings(session)
        self.views = Views()
        self.modes = Modes(session, self.selection)
        self.actions = Actions(window, self.modes, self.views, session.options, Context(session, self.selection))
        self.appearance = Appearance(window, settings, self.actions)
        self.notices = Notices(session)
        self.jobs = Jobs(window, session, self.notices)
