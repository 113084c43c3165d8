"""The user's settings and recent files, which are kept between runs."""

import hashlib
import json
import math
import shutil
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings

from player.base.files import make_folder, replacing
from player.base.folders import settings_folder
from player.base.problems import PlayerError

_MAX_RECENT = 10
_MOST_FILES = 100


def _own_file() -> Path:
    """Returns the path of the settings file, after bringing along the files of version 0.1.0.

    That version kept them where Qt chose, which on macOS is ~/.config.
    """
    file = settings_folder() / "mei-player.ini"
    former = Path(
        QSettings(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "mei-player", "mei-player").fileName()
    )
    if former.parent != file.parent:
        with suppress(OSError, PlayerError):
            if former.is_file() and not file.exists():
                make_folder(file.parent)
                with replacing(file) as scratch:
                    shutil.copyfile(former, scratch)
            for work in former.parent.glob("recovery/*.recovery"):
                make_folder(file.parent / "recovery")
                shutil.move(work, file.parent / "recovery" / work.name)
    return file


def _file_key(path: Path) -> str:
    """Returns the short hash under which a file's own settings are stored."""
    return hashlib.sha256(str(path).encode(errors="replace")).hexdigest()[:16]


class Settings:
    """The stored settings. A value that is missing or damaged reads as its default."""

    def __init__(self, path: Path | None = None) -> None:
        self._store = QSettings(str(path or _own_file()), QSettings.Format.IniFormat)

    @property
    def folder(self) -> Path:
        """The folder of the settings file."""
        return Path(self._store.fileName()).parent

    def set(self, key: str, value: str | float | QByteArray | list[str]) -> None:
        self._store.setValue(key, value)

    def text(self, key: str, default: str = "") -> str:
        """Returns a stored text, or the default."""
        value = self._store.value(key)
        return value if isinstance(value, str) else default

    def number(self, key: str, default: float, low: float, high: float) -> float:
        """Returns a stored number, kept between `low` and `high`, or the default."""
        try:
            value = float(str(self._store.value(key)))
        except ValueError:
            return default
        return min(max(value, low), high) if math.isfinite(value) else default

    def blob(self, key: str) -> QByteArray:
        """Returns stored bytes, such as the window's layout, or none."""
        value = self._store.value(key)
        return value if isinstance(value, QByteArray) else QByteArray()

    def _by_file(self, topic: str) -> dict[str, object]:
        """Returns what is stored under a topic for all files, by each file's key."""
        try:
            known = json.loads(self.text(f"files/{topic}"))
        except ValueError:
            return {}
        return known if isinstance(known, dict) else {}

    def recall(self, topic: str, path: Path) -> dict[str, object]:
        """Returns the values that `remember` stored for this topic and file, or none."""
        values = self._by_file(topic).get(_file_key(path))
        return values if isinstance(values, dict) else {}

    def remember(self, topic: str, path: Path, values: dict[str, object]) -> None:
        """Stores values for one topic and file. Only the last hundred files are kept."""
        others = [(key, own) for key, own in self._by_file(topic).items() if key != _file_key(path)]
        self.set(f"files/{topic}", json.dumps(dict([(_file_key(path), values), *others][:_MOST_FILES])))

    def recent_files(self) -> list[Path]:
        """Returns the files that were opened or saved lately, the latest first."""
        value = self._store.value("recent")
        # An INI file gives a list of one back as a string.
        names = value if isinstance(value, list) else [value]
        return [Path(name) for name in names if isinstance(name, str) and name]

    def add_recent_file(self, path: Path) -> None:
        """Puts a file first among the recent ones, of which ten are kept."""
        self.set("recent", [str(one) for one in dict.fromkeys([path, *self.recent_files()])][:_MAX_RECENT])

    def flush(self) -> None:
        """Writes the settings to disk now."""
        self._store.sync()
