"""Where the player keeps its own files. The XDG variables move them, on every system."""

import os
from pathlib import Path

from platformdirs import PlatformDirs

_NAME = "mei-player"


def _folder(variable: str, usual: Path) -> Path:
    """Returns the player's folder inside the one that the environment `variable` names, or else `usual`."""
    chosen = os.environ.get(variable)
    return Path(chosen, _NAME) if chosen else usual


def settings_folder() -> Path:
    return _folder("XDG_CONFIG_HOME", PlatformDirs(_NAME, False, roaming=True).user_config_path)


def cache_folder() -> Path:
    # Without its opinion, which would add a folder on Windows, this is where saved files expect it.
    return _folder("XDG_CACHE_HOME", PlatformDirs(_NAME, False, opinion=False).user_cache_path)


def log_folder() -> Path:
    return _folder("XDG_STATE_HOME", PlatformDirs(_NAME, False, opinion=False).user_log_path)
