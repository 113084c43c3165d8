"""Builds the parts that add, describe and download recordings."""

from player.mei.xml import Element
from player.ui.alignment.feature import AlignmentFeature
from player.ui.common.shared import SharedState
from player.ui.recordings.commands import RecordingCommands
from player.ui.recordings.downloads import AudioDownloads
from player.ui.recordings.offer import AudioOffer
from player.ui.recordings.panel import RecordingsPanel


class RecordingsFeature:
    """The Recording menu, the Recordings panel, and downloads of audio."""

    def __init__(self, shared: SharedState, alignment: AlignmentFeature) -> None:
        self._actions = shared.actions
        self._alignment = alignment
        self.panel = RecordingsPanel(shared.session, shared.compared_recordings, alignment.commands, shared.actions)
        self.commands = RecordingCommands(shared.window, shared.session, shared.jobs, shared.notices, shared.actions)
        self.downloads = AudioDownloads(shared.session, shared.jobs, shared.notices, self.commands)
        self.offer = AudioOffer(shared.session, shared.notices, self.commands)
        self.commands.added.connect(self._recordings_added)

    def _recordings_added(self, added: list[Element]) -> None:
        """Aligns new recordings where there is no need to ask, and opens the panel if there are several."""
        self._alignment.commands.align_new(added)
        if len(added) > 1:
            self._actions.switch_on("recordings")
