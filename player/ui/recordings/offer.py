"""Offers the audio file that lies beside a score and has its name."""

from functools import partial
from pathlib import Path

from player.formats.add_recordings import audio_named_like
from player.project.edition import Edition
from player.session.session import Session
from player.ui.common.background import Background
from player.ui.common.notices import Notices
from player.ui.recordings.commands import RecordingCommands

_TOPIC = "audio beside"


class AudioOffer:
    """Looks beside each score that is opened without a recording."""

    def __init__(self, session: Session, notices: Notices, commands: RecordingCommands) -> None:
        self._session = session
        self._notices = notices
        self._commands = commands
        self._background = Background(commands)
        session.edition_changed.connect(self._look)

    def _look(self) -> None:
        self._background.forget()
        edition = self._session.edition
        if edition and not edition.timelines:
            self._background.run(partial(audio_named_like, edition.document.path), partial(self._offer, edition))

    def _offer(self, edition: Edition, audio: Path | None) -> None:
        def is_wanted() -> bool:
            return self._session.edition is edition and not edition.timelines

        if audio and is_wanted():
            text = f'"{audio.name}" is in the same folder. Is it a recording of this score?'
            self._notices.post(_TOPIC, text, ("Add it", lambda: self._commands.add([audio])), holds=is_wanted)
