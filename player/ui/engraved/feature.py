"""Builds the score view, which begins with the engraved notes."""

from player.ui.common.shared import SharedState
from player.ui.engraved.engraving import EngravingSource
from player.ui.score.view import ScoreView

_ZOOM_STEP = 1.15


class ScoreFeature:
    """The score view, the source of its engraved systems, and the commands that zoom it."""

    def __init__(self, shared: SharedState) -> None:
        self._staff_visibility = shared.staff_visibility
        self.source = EngravingSource(shared.window)
        self.view = score = ScoreView(shared.session, shared.selection, self.source, shared.settings)
        shared.appearance.changed.connect(score.viewport().update)
        shared.staff_visibility.changed.connect(self._engrave_again)
        shared.actions.bind(
            {
                "zoom_in": lambda: score.zoom.set(score.zoom.factor * _ZOOM_STEP),
                "zoom_out": lambda: score.zoom.set(score.zoom.factor / _ZOOM_STEP),
                "zoom_reset": lambda: score.zoom.set(1.0),
                "fit": score.zoom.fit,
                "show_music": score.follower.show_music,
            }
        )

    def _engrave_again(self) -> None:
        """Engraves the score again after its staves, key or layout were changed."""
        self.source.use(self._staff_visibility.engraving_options)
        self.view.make_again()
