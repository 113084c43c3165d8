"""Says what an edit has done to things that the user was not looking at."""

from player.editing.clips import move_to_their_bars
from player.mei.performance import KEPT_TAG
from player.project.edition import Edition
from player.session.session import Session
from player.ui.common.notices import Notices
from player.ui.playback.frame_timer import FrameTimer


class EditWarnings:
    """Posts a notice when an edit has added a point to keep bars in place, or has parted a clip from its bar."""

    def __init__(self, session: Session, frame_timer: FrameTimer, notices: Notices) -> None:
        self._session = session
        self._notices = notices
        self._strayed_text = ""
        self._kept_count = 0
        session.timeline_changed.connect(self._start_afresh)
        frame_timer.settled.connect(self._warn)

    def _count_kept(self) -> int:
        """Returns how many points were added automatically to keep bars where they were."""
        points = self._session.timeline.points if self._session.timeline else []
        return sum(point.tag.startswith(KEPT_TAG) for point in points)

    def _start_afresh(self) -> None:
        self._kept_count = self._count_kept()
        self._strayed_text = ""
        self._notices.withdraw("strayed", "kept")
        self._warn()

    def _warn(self) -> None:
        """Posts or withdraws the notices, going by what has changed since the last call."""
        edition = self._session.edition
        timeline = self._session.timeline
        if not edition or not timeline:
            return
        before = self._kept_count
        self._kept_count = self._count_kept()
        if self._kept_count > before:
            text = "That clip set the pace of some bars. A new point keeps them where they were; drag it to move them."
            self._notices.post("kept", text, brief=True)
        text = ""
        button = "Move it to its bar"
        if strayed := edition.strayed_clips(timeline):
            text = (
                f'The clip "{strayed[0].clip.label}" has come away from its bar: {strayed[0].complaint(edition.score)}.'
            )
        if len(strayed) > 1:
            text = f"{len(strayed)} clips no longer begin with the bars they are tied to."
            button = "Move them to their bars"
        if text != self._strayed_text:
            self._strayed_text = text
            self._notices.withdraw("strayed")
            if text:
                self._notices.post(
                    "strayed", text, (button, lambda: self._session.edit(self._move_clips_to_bars)), tone="warning"
                )

    def _move_clips_to_bars(self, edition: Edition) -> None:
        assert self._session.timeline
        move_to_their_bars(edition, self._session.timeline)
