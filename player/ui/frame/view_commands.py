"""The View menu's commands for the score and the timeline."""

from player.ui.common.commands import Actions
from player.ui.score.view import ScoreView
from player.ui.timeline.view import TimelineView

_SCORE_STEP = 1.15
_TIMELINE_STEP = 1.6


def bind_view_commands(score: ScoreView, timeline: TimelineView, actions: Actions) -> None:
    def fit() -> None:
        score.fit()
        timeline.fit()

    actions.bind(
        {
            "zoom_in": lambda: score.set_zoom(score.zoom * _SCORE_STEP),
            "zoom_out": lambda: score.set_zoom(score.zoom / _SCORE_STEP),
            "zoom_reset": lambda: score.set_zoom(1.0),
            "fit": fit,
            "show_music": score.show_music,
            "timeline_in": lambda: timeline.zoom_by(_TIMELINE_STEP),
            "timeline_out": lambda: timeline.zoom_by(1 / _TIMELINE_STEP),
        }
    )
