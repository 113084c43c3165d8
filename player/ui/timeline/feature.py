"""Builds the timeline under the score."""

from player.ui.common.dock import Dock
from player.ui.common.shared import SharedState
from player.ui.common.widgets import stack_vertically
from player.ui.timeline.editable import EditableTimeline
from player.ui.timeline.tools import Tools

_ZOOM_STEP = 1.6


class TimelineFeature:
    """The timeline, its toolbar, and the commands that zoom it."""

    def __init__(self, shared: SharedState) -> None:
        self.view = view = EditableTimeline(shared.session, shared.selection, shared.modes, shared.actions)
        self.tools = Tools(shared.session, shared.selection, shared.modes, shared.actions)
        self.dock = Dock("timeline", "Timeline", stack_vertically(self.tools, view, stretched=view), headed=False)
        shared.appearance.changed.connect(view.update)
        shared.actions.bind(
            {
                "fit": view.fit,
                "timeline_in": lambda: view.zoom_by(_ZOOM_STEP),
                "timeline_out": lambda: view.zoom_by(1 / _ZOOM_STEP),
            }
        )
