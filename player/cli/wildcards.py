"""Expands `*` and `?` in the names of input files, which the shells of Windows leave to each program."""

import argparse
import glob
from pathlib import Path

from player.base.problems import PlayerError


def expand_wildcards(options: argparse.Namespace) -> None:
    """Replaces each pattern among a command's input files by the files that it matches."""
    for name, value in list(vars(options).items()):
        if isinstance(value, list) and all(isinstance(path, Path) for path in value):
            setattr(options, name, [match for path in value for match in _matches(path)])
    for name, value in list(vars(options).items()):
        # A pattern must never choose the file that is written over.
        if not isinstance(value, Path) or name == "output":
            continue
        first, *others = _matches(value)
        if others and name == "file" and isinstance(getattr(options, "audio", None), list):
            # As in `mei-player *.opus`: the list of files that follows takes the rest.
            options.audio = [*others, *options.audio]
        elif others:
            raise PlayerError(f'"{value}" matches {len(others) + 1} files, but only one can be given here')
        setattr(options, name, first)


def _matches(path: Path) -> list[Path]:
    """Returns the files that a pattern matches, in alphabetical order. Any other path stands for itself."""
    # The drive of a long path is written with a question mark.
    pattern = str(path).removeprefix(path.anchor)
    if "*" not in pattern and "?" not in pattern:
        return [path]
    # On Windows, square brackets are ordinary characters of a name.
    pattern = pattern.replace("[", "[[]")
    # Unlike Path.glob, this leaves out the hidden "._" files that macOS puts on a memory stick.
    names = glob.glob(pattern, root_dir=path.anchor or None)  # noqa: PTH207
    if not names:
        raise PlayerError(f'no file matches "{path}"')
    return [Path(path.anchor, name) for name in sorted(names, key=str.casefold)]
