"""How long work says how far it is, and is stopped."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""Long work calls this now and then with the share that is done."""


class CancelledError(Exception):
    """Raised by a Progress function to stop the work that calls it."""


def no_progress(share: float) -> None:
    """Ignores the progress, for work that nobody watches."""


def part_of(progress: Progress, low: float, high: float) -> Progress:
    """Returns a Progress for one step of the work, which fills the whole from the share `low` to `high`."""
    return lambda share: progress(low + share * (high - low))
