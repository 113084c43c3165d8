"""What can be wrong with a user's files, in words meant for that user."""

from dataclasses import dataclass
from typing import Literal

Severity = Literal["error", "warning"]


@dataclass(frozen=True, slots=True)
class Problem:
    """A fault that leaves the rest of the file usable."""

    severity: Severity
    line: int | None
    message: str


class PlayerError(Exception):
    """A request that cannot be carried out. The message names the cause."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.line = line

    @property
    def sentence(self) -> str:
        """The message as a sentence for the window, with a capital letter and a full stop."""
        text = str(self)
        return f"{text[:1].upper()}{text[1:]}."

    def __str__(self) -> str:
        return f"line {self.line}: {self.message}" if self.line else self.message


class FileError(PlayerError):
    """An error whose message opens with the name of a file. The name keeps its case when it opens a sentence."""

    @property
    def sentence(self) -> str:
        return f"{self}."
