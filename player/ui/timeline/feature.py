"""Builds the timeline under the score."""

from player.ui.common.dock import Dock
from player.ui.common.shared import SharedState
from player.ui.common.widgets import stack_vertically
from player.ui.timeline.dock_height import DockHeight
from player.ui.timeline.editable import EditableTimeline
from player.ui.timeline.tools import Tools

_ZOOM_STEP = 1.6


class TimelineFeature:
    """The timeline, its toolbar, and the commands that zoom it."""

    def __init__(self, shared: SharedState) -> None:
        self.view = view = EditableTimeline(
            shared.session, shared.selection, shared.modes, shared.views, shared.actions
        )
        self.tools = Tools(shared.session, shared.selection, shared.modes, shared.views, shared.actions)
        self.view_holder = holder = stack_vertically(view, stretched=view)
        """The place of `view` in the dock. The window takes the view out of it to show it as a slim strip."""
        self.dock = Dock("timeline", "Timeline", stack_vertically(self.tools, holder, stretched=holder), headed=False)
        self._dock_height = DockHeight(shared.window, self.dock, self.tools, view, shared.session)
        self.tools.inspector.form_wanted.connect(view.form_wanted)
        self.tools.clip_wanted.connect(view.add_clip)
        shared.appearance.changed.connect(view.update)
        shared.appearance.changed.connect(self.tools.restyle)
        shared.actions.bind(
            {
                "fit": view.fit,
                "timeline_in": lambda: view.zoom_by(_ZOOM_STEP),
                "timeline_out": lambda: view.zoom_by(1 / _ZOOM_STEP),
            }
        )
