"""Checks on what scripts pass to the API, so that a wrong type or choice is a PlayerError that names it."""

import os
from collections.abc import Hashable, Sequence
from decimal import Decimal
from numbers import Real
from pathlib import Path
from typing import TypeVar

from player.base.problems import PlayerError
from player.base.wording import listed

_Choice = TypeVar("_Choice")


def refusal(name: str, wanted: str, value: object) -> PlayerError:
    return PlayerError(f"{name} must be {wanted}, not {repr(value)[:60]}")


def seconds(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise refusal(name, "a number of seconds", value)
    try:
        return float(value)
    except (OverflowError, ValueError) as error:
        raise refusal(name, "a time in a recording", value) from error


def optional_seconds(name: str, value: object) -> float | None:
    return None if value is None else seconds(name, value)


def text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise refusal(name, "text", value)
    return value


def label(value: object) -> str:
    return "" if value is None else text("label", value)


def path(name: str, value: object) -> Path:
    spelled = os.fspath(value) if isinstance(value, str | os.PathLike) else None
    if not isinstance(spelled, str) or "\0" in spelled:
        raise refusal(name, "a path", value)
    return Path(spelled)


def choice(name: str, value: object, choices: Sequence[_Choice]) -> _Choice:
    for one in choices:
        if isinstance(value, Hashable) and value == one:
            return one
    raise refusal(name, listed(list(map(repr, choices)), "or"), value)
