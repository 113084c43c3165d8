"""The picture of a recording that is a video, in step with the sound."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QRect, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from player.session.session import Session

if TYPE_CHECKING:
    from player.audio.video import Picture, VideoFollower

_POLL_MS = 15


class VideoView(QWidget):
    """Shows the video frame that belongs to the sound being heard."""

    availability_changed = Signal(bool)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setAccessibleName("Video")
        self._session = session
        self._follower: VideoFollower | None = None
        self.picture: Picture | None = None
        self._timer = QTimer(self, interval=_POLL_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._follow)
        session.timeline_changed.connect(self._check)
        session.edited.connect(self._check)

    def sizeHint(self) -> QSize:
        return QSize(300, 170)

    def _check(self) -> None:
        """Starts or stops following when the chosen recording gains or loses a video."""
        has_video = self._session.has_video
        if has_video != self._timer.isActive():
            if has_video:
                self._timer.start()
            else:
                self.stop()
            self.availability_changed.emit(has_video)

    def stop(self) -> None:
        """Stops following the sound, and closes the video."""
        self._timer.stop()
        self._drop_follower()

    def _drop_follower(self) -> None:
        """Closes the video's decoder."""
        if self._follower:
            self._follower.close()
        self._follower = None

    def _follow(self) -> None:
        """Asks the decoder for the frame that is due, and shows the newest that it has."""
        from player.audio.video import VideoFollower  # FFmpeg is slow to load

        seconds = self._session.heard_s
        videos = self._session.timeline.videos if self._session.timeline else []
        take = next((one for one in reversed(videos) if one.begin_s <= seconds <= one.end_s and self.isVisible()), None)
        if self._follower and (not take or take.media.path != self._follower.path):
            self._drop_follower()
        if take:
            self._follower = self._follower or VideoFollower(take.media.path)
            # What is decoded now is painted at the next poll.
            ahead_s = self._session.playback_options.speed * _POLL_MS / 1000 if self._session.playing else 0.0
            self._follower.want(seconds + ahead_s - take.origin_s, round(self.width() * self.devicePixelRatioF()))
        if (newest := self._follower.picture if self._follower else None) is not self.picture:
            self.picture = newest
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), "black")
            if self.picture:
                height, width, _ = self.picture.rgb.shape
                image = QImage(self.picture.rgb.data, width, height, 3 * width, QImage.Format.Format_RGB888)
                area = QRect(
                    self.rect().topLeft(), image.size().scaled(self.size(), Qt.AspectRatioMode.KeepAspectRatio)
                )
                area.moveCenter(self.rect().center())
                painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
                painter.drawImage(area, image)
