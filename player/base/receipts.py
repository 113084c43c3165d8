"""Receipts for written files, which tell an output that nobody has touched from one that somebody has worked on.

They are kept in the cache, one for each path. A missing receipt only makes the guards more careful.
"""

import hashlib
import json
import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from player.base.folders import cache_folder

Run = tuple[str, ...]
"""What made a file: the name of a command, then the paths of its inputs. Options are not part of it."""


class Receipt(NamedTuple):
    """What is known of a file that the player wrote earlier."""

    run: Run
    is_untouched: bool
    """Whether the file still has the bytes that were written."""


def run_of(command: str, *inputs: Path) -> Run:
    """Returns the Run that stands for this command on these input files."""
    return (command, *sorted({os.path.realpath(path) for path in inputs}))


def _receipt_file(path: Path) -> Path:
    key = os.fsencode(os.path.normcase(os.path.realpath(path)))
    return cache_folder() / "receipts" / hashlib.sha256(key).hexdigest()[:32]


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def write_receipt(path: Path, run: Run = ()) -> None:
    """Notes what a file that has just been written holds."""
    with suppress(OSError):
        file = _receipt_file(path)
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps({"run": run, "sha256": _checksum(path)}), encoding="ascii")


def read_receipt(path: Path) -> Receipt | None:
    """Returns the receipt for a path, or None if nothing is known to have been written there."""
    try:
        noted = json.loads(_receipt_file(path).read_text(encoding="ascii"))
        return Receipt(tuple(noted["run"]), noted["sha256"] == _checksum(path))
    except (OSError, ValueError, KeyError, TypeError):
        return None
