"""Builds the commands for importing, exporting and publishing."""

from player.ui.common.shared import SharedState
from player.ui.export.import_export_commands import ImportExportCommands
from player.ui.export.publish_commands import PublishCommands
from player.ui.printed.feature import PrintedPagesFeature


class ExportFeature:
    """The File menu's commands that read tables and write anything but the file itself."""

    def __init__(self, shared: SharedState, printed: PrintedPagesFeature) -> None:
        window = shared.window
        session = shared.session
        jobs = shared.jobs
        self.commands = ImportExportCommands(window, session, jobs, shared.notices, shared.actions)
        self.publish_commands = PublishCommands(
            window, session, shared.staff_visibility, shared.selection, jobs, printed.view_choice, shared.actions
        )
