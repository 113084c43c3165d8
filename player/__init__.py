"""Listen to music with its MEI score. Only the names in `__all__` are public; see docs/python.md."""

from os import PathLike
from typing import TYPE_CHECKING

from player.base.problems import PlayerError
from player.base.version import VERSION as __version__

if TYPE_CHECKING:
    from player.api import Piece

__all__ = ["PlayerError", "__version__", "open"]


def open(path: str | PathLike[str]) -> "Piece":
    """Open an MEI, MusicXML, Humdrum, ABC, PDF, picture or audio file. Raises PlayerError if it cannot be read."""
    # Imported late: the engraver's process imports this package too, and must start quickly.
    from player.api import Piece

    return Piece(path)
