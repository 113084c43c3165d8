"""What is remembered between runs."""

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
    """Version 0.1.0 kept its files where Qt chose, which on macOS is ~/.config. They are brought along."""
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
    return hashlib.sha256(str(path).encode(errors="replace")).hexdigest()[:16]


class Settings:
    """A value that is missing or damaged reads as its default."""

    def __init__(self, path: Path | None = None) -> None:
        self._store = QSettings(str(path or _own_file()), QSettings.Format.IniFormat)

    @property
    def folder(self) -> Path:
        return Path(self._store.fileName()).parent

    def set(self, key: str, value: str | float | QByteArray | list[str]) -> None:
        self._store.setValue(key, value)

    def text(self, key: str, default: str = "") -> str:
        value = self._store.value(key)
        return value if isinstance(value, str) else default

    def number(self, key: str, default: float, low: float, high: float) -> float:
        try:
            value = float(str(self._store.value(key)))
        except ValueError:
            return default
        return min(max(value, low), high) if math.isfinite(value) else default

    def blob(self, key: str) -> QByteArray:
        value = self._store.value(key)
        return value if isinstance(value, QByteArray) else QByteArray()

    def _by_file(self, topic: str) -> dict[str, object]:
        try:
            known = json.loads(self.text(f"files/{topic}"))
        except ValueError:
            return {}
        return known if isinstance(known, dict) else {}

    def recall(self, topic: str, path: Path) -> dict[str, object]:
        values = self._by_file(topic).get(_file_key(path))
        return values if isinstance(values, dict) else {}

    def remember(self, topic: str, path: Path, values: dict[str, object]) -> None:
        """For one file. The oldest files are forgotten."""
        others = [(key, own) for key, own in self._by_file(topic).items() if key != _file_key(path)]
        self.set(f"files/{topic}", json.dumps(dict([(_file_key(path), values), *others][:_MOST_FILES])))

    def recent_files(self) -> list[Path]:
        value = self._store.value("recent")
        # An INI file gives a list of one back as a string.
        names = value if isinstance(value, list) else [value]
        return [Path(name) for name in names if isinstance(name, str) and name]

    def add_recent_file(self, path: Path) -> None:
        self.set("recent", [str(one) for one in dict.fromkeys([path, *self.recent_files()])][:_MAX_RECENT])

    def flush(self) -> None:
        self._store.sync()
