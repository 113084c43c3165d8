"""What the user has switched on or off. It holds from one file to the next."""

from typing import Literal, get_args

from player.base.notifier import Notifier

Switch = Literal[
    "snap",
    "spectrogram",
    "match_loudness",
    "pause_at_annotations",
    "hide_annotations",
    "hide_highlight",
    "hide_score",
    "turn_pages",
    "systems_only",
    "one_line",
    "recording_key",
    "caption_words",
]
SWITCHES: tuple[Switch, ...] = get_args(Switch)


class Options:
    """The on-off switches and the volume. Each switch has a command of the same name."""

    def __init__(self) -> None:
        self._on: set[Switch] = {"snap"}
        self.volume_percent = 100
        self.switched: dict[Switch, Notifier[()]] = {switch: Notifier() for switch in SWITCHES}
        self.volume_changed: Notifier[()] = Notifier()

    def is_on(self, switch: Switch) -> bool:
        return switch in self._on

    def toggle(self, switch: Switch) -> None:
        self._on ^= {switch}
        self.switched[switch].emit()

    def set_volume(self, percent: int) -> None:
        """Sets the volume, limited to 0 to 100 percent."""
        self.volume_percent = min(max(percent, 0), 100)
        self.volume_changed.emit()
