"""The `mei-player` command. Each subcommand is a module with `configure` and `run`."""

import argparse
import io
import keyword
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from player.problems import PlayerError

_COMMANDS = {
    "inspect": "list a file's recordings, clips, points and bar times",
    "check": "report a file's problems, with their lines",
    "align": "find where each bar is in one or more recordings",
    "import": "bring in bar times, clips or annotations from another program",
    "export": "write bar times, clips, annotations or tempo curves for another program",
    "cut": "write one audio file for each clip",
    "synth": "play the score as written into an audio or MIDI file",
    "guide": "write a listening guide: one web page that works offline",
    "handout": "write a PDF of the score with its annotations",
    "collect": "copy a file and its audio into one zip file or folder",
    "snapshot": "save a picture of the window at a given moment",
}


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    if arguments and arguments[0] in _COMMANDS:
        name = arguments.pop(0)
        parser = argparse.ArgumentParser(f"mei-player {name}", description=_COMMANDS[name])
    else:
        name = "window"
        parser = argparse.ArgumentParser(
            "mei-player",
            description="Listen to a recording while its MEI score follows.",
            epilog="commands (each has --help):\n" + "\n".join(f"  {k:10}{v}" for k, v in _COMMANDS.items()),
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
    command = import_module(f"player.cli.{name}{'_' * keyword.iskeyword(name)}")
    command.configure(parser)
    options = parser.parse_args(arguments)
    try:
        status: int = command.run(options)
        sys.stdout.flush()
    except PlayerError as error:
        place = ":".join(str(part) for part in (getattr(options, "file", None), error.line) if part)
        print(f"{place or 'mei-player'}: {error.message}", file=sys.stderr)
        return 1
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        return 130
    return status
