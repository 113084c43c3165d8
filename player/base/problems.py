"""What can be wrong with a user's files, in words meant for that user."""

import re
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
        """The message as a sentence for the window. One that opens with a file name keeps its case."""
        text = str(self)
        opens_with_file = re.search(r"\.\S", text.partition(" cannot")[0])
        return f"{text if opens_with_file else text[:1].upper() + text[1:]}."

    def __str__(self) -> str:
        return f"line {self.line}: {self.message}" if self.line else self.message
