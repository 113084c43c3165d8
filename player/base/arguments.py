"""Checks on what scripts pass to the API, so that a wrong type or choice is a PlayerError that names it."""

import os
from collections.abc import Hashable, Sequence
from decimal import Decimal
from numbers import Real
from pathlib import Path
from typing import TypeVar

from player.base.problems import PlayerError
from player.base.wording import list_in_words

_Choice = TypeVar("_Choice")


def refusal(name: str, wanted: str, value: object) -> PlayerError:
    """Returns the error that says that the argument `name` must be what is `wanted`, and not `value`."""
    return PlayerError(f"{name} must be {wanted}, not {repr(value)[:60]}")


def seconds(name: str, value: object) -> float:
    """Returns `value` as a number of seconds. Raises PlayerError, naming the argument, if it is not a number."""
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise refusal(name, "a number of seconds", value)
    try:
        return float(value)
    except (OverflowError, ValueError) as error:
        raise refusal(name, "a time in a recording", value) from error


def optional_seconds(name: str, value: object) -> float | None:
    """Returns `value` as a number of seconds, and lets None through."""
    return None if value is None else seconds(name, value)


def text(name: str, value: object) -> str:
    """Returns `value` if it is a string. Raises PlayerError, naming the argument, if not."""
    if not isinstance(value, str):
        raise refusal(name, "text", value)
    return value


def label(value: object) -> str:
    """Returns the text of a `label` argument. None gives an empty string."""
    return "" if value is None else text("label", value)


def path(name: str, value: object) -> Path:
    """Returns `value` as a path. Raises PlayerError, naming the argument, if it cannot be one."""
    spelled = os.fspath(value) if isinstance(value, str | os.PathLike) else None
    if not isinstance(spelled, str) or "\0" in spelled:
        raise refusal(name, "a path", value)
    return Path(spelled)


def choice(name: str, value: object, choices: Sequence[_Choice]) -> _Choice:
    """Returns the one of the `choices` that equals `value`. Raises PlayerError, listing them, if none does."""
    for one in choices:
        if isinstance(value, Hashable) and value == one:
            return one
    raise refusal(name, list_in_words(list(map(repr, choices)), "or"), value)
