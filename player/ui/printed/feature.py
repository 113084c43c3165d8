"""Builds the parts that show printed pages and work on their bars."""

from player.ui.alignment.feature import AlignmentFeature
from player.ui.common.shared import SharedState
from player.ui.engraved.feature import ScoreFeature
from player.ui.printed.bar_correction_mode import BarCorrectionMode
from player.ui.printed.facsimile_source import FacsimileSource
from player.ui.printed.missing_pages import MissingPages
from player.ui.printed.recognition_commands import RecognitionCommands
from player.ui.printed.view_choice import ViewChoice


class PrintedPagesFeature:
    """The Pages menu: showing printed pages in the score view, finding their bars (OMR), and correcting those."""

    def __init__(self, shared: SharedState, score: ScoreFeature, alignment: AlignmentFeature) -> None:
        window = shared.window
        session = shared.session
        notices = shared.notices
        actions = shared.actions
        self.source = FacsimileSource(window, session)
        self.source.set_document(score.source.document)
        shared.closing.connect(self.source.stop)
        self.view_choice = choice = ViewChoice(session, shared.modes, score.view, score.source, self.source, actions)
        self.recognition = RecognitionCommands(
            window, session, shared.jobs, notices, choice, alignment.commands, actions
        )
        self.missing_pages = MissingPages(window, session, shared.jobs, notices, score.view, choice, actions)
        self.bar_correction = BarCorrectionMode(
            session, shared.modes, score.view, choice, self.recognition, alignment.commands, notices, actions
        )
