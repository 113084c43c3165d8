"""Runs the optical music recognition (OMR) in a child process, where a damaged file cannot crash the player."""

from player.base import processes
from player.omr.model import RecognisedSystem
from player.pages.model import PageSource
from player.pages.page_decoder import PageProcess


class PageReader(PageProcess):
    """Recognises the music on pages in a child process."""

    def __init__(self) -> None:
        super().__init__(processes.PAGE_READER)

    def recognise(self, source: PageSource) -> list[RecognisedSystem]:
        """Returns the systems on a page. Raises PlayerError if the page cannot be decoded, or takes too long."""
        systems: list[RecognisedSystem] = self._run_job(source)
        return systems
