"""What is remembered between runs."""

import math
from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings

_MAX_RECENT = 10


class Settings:
    """A value that is missing or damaged reads as its default."""

    def __init__(self, path: Path | None = None) -> None:
        ini = QSettings.Format.IniFormat
        user = QSettings.Scope.UserScope
        self._store = QSettings(str(path), ini) if path else QSettings(ini, user, "mei-player", "mei-player")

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

    def recent_files(self) -> list[Path]:
        value = self._store.value("recent")
        # An INI file gives a list of one back as a string.
        names = value if isinstance(value, list) else [value]
        return [Path(name) for name in names if isinstance(name, str) and name]

    def add_recent_file(self, path: Path) -> None:
        self.set("recent", [str(one) for one in dict.fromkeys([path, *self.recent_files()])][:_MAX_RECENT])

    def flush(self) -> None:
        self._store.sync()
