"""Builds the tour."""

from player.ui.common.shared import SharedState
from player.ui.files.feature import FilesFeature
from player.ui.frame.feature import FrameFeature
from player.ui.timeline.feature import TimelineFeature
from player.ui.tour.banner import TourBanner
from player.ui.tour.ring import Ring
from player.ui.tour.tour import Tour


class TourFeature:
    """The tour of the demo, with its ring and the banner that the window puts under the score."""

    def __init__(
        self, shared: SharedState, timeline: TimelineFeature, files: FilesFeature, frame: FrameFeature
    ) -> None:
        self.banner = TourBanner()
        self.ring = Ring(shared.window)
        buttons = {**timeline.tools.buttons, "present": frame.header.present}
        self.tour = Tour(shared, timeline.view, buttons, self.banner, self.ring, files.commands.open)
        self.banner.next_button.clicked.connect(self.tour.go_on)
        self.banner.close_button.clicked.connect(self.tour.dismiss)
        shared.appearance.changed.connect(self.banner.restyle)
        shared.actions.bind({"tour": self.tour.take})
