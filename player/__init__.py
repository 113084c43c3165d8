"""Listen to music with its MEI score, and read or edit its recordings, annotations and analysis from Python.

Start with `player.open`, and see `help()` of the piece that it returns. Only the names in `__all__` and what they
return are public; docs/python.md lists them.
"""

from os import PathLike
from typing import TYPE_CHECKING

from player.base.problems import PlayerError
from player.base.version import VERSION as __version__

if TYPE_CHECKING:
    from player.api import Piece

__all__ = ["PlayerError", "__version__", "open"]


def open(path: str | PathLike[str]) -> "Piece":
    """Opens a file and returns it as a Piece. Raises PlayerError if it cannot be read.

    It may be an MEI, MusicXML, Humdrum or ABC score, a PDF or a picture of a page, an audio file, or a zip file with a
    score in it.
    """
    # Imported late: the engraver's process imports this package too, and must start quickly.
    from player.api import Piece

    return Piece(path)
