"""Listen to music with its MEI score. Only the names in `__all__` are public."""

from player.version import VERSION as __version__

__all__ = ["__version__"]
