"""The `mei-player` command. Each subcommand is a module with `configure` and `run`."""

import argparse
import gc
import io
import keyword
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from importlib import import_module

from player.base.problems import PlayerError
from player.base.version import VERSION
from player.cli.wildcards import expand_wildcards

_COMMANDS = {
    "inspect": "list a file's recordings, clips, points and bar times",
    "check": "report a file's problems, with their lines",
    "convert": "make an MEI file of another kind of score, a PDF or pictures of pages",
    "align": "find where each bar is in one or more recordings",
    "import": "bring in bar times, clips or annotations from another program",
    "export": "write bar times, clips, annotations or tempo curves for another program",
    "cut": "write one audio file for each clip",
    "synth": "play the score as written into an audio or MIDI file",
    "guide": "write a listening guide: one web page that works offline",
    "handout": "write a PDF of the score with its annotations",
    "example": "write some bars with their marks, as a figure for a paper",
    "collect": "copy a file and its audio into one zip file or folder",
    "snapshot": "save a picture of the window at a given moment",
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs the command that the arguments name, or else opens the window, and returns the exit status."""
    # Our matrices are small, and OpenBLAS's threads spin on the cores that the sound and the aligners need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Redirected output on Windows would be in a code page that lacks most of the world's letters.
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="backslashreplace")
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    only_prints = arguments in (["--version"], ["--help"], ["-h"])
    with nullcontext() if only_prints else _ending_at_signals():
        try:
            try:
                return _run_command(arguments)
            finally:
                sys.stdout.flush()
        except OSError as error:
            if not error.filename:
                # Else Python tries to write it again as it exits.
                with suppress(OSError):
                    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if not isinstance(error, BrokenPipeError):
                with suppress(OSError):
                    print(f"{error.filename or 'mei-player'}: {error.strerror or error}", file=sys.stderr)
            return 1


@contextmanager
def _ending_at_signals() -> Iterator[None]:
    """Makes Ctrl-C and SIGTERM end the process on the spot, since an exception that unwinds through Qt crashes it."""
    from player.base import files, processes  # not needed for `--version` and `--help`

    def end(number: int, frame: object) -> None:
        """Stops the child processes, removes half-written files, and exits."""
        processes.kill_all()
        files.remove_unfinished()
        os._exit(128 + number)

    wanted = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    before = {number: signal.signal(number, end) for number in wanted}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _run_command(arguments: list[str]) -> int:
    """Parses the arguments and runs their command.

    A PlayerError is printed with its file and line, and gives status 1.
    """
    if arguments == ["--version"]:
        # At once, since even making a parser takes longer than the rest.
        print(f"mei-player {VERSION}")
        return 0
    if arguments and arguments[0] in _COMMANDS:
        name = arguments.pop(0)
        # A score is very many small objects, and few of them become garbage.
        gc.set_threshold(100_000)
        parser = argparse.ArgumentParser(f"mei-player {name}", description=_COMMANDS[name])
    else:
        name = "window"
        # Starting makes no garbage, and looking for it takes a tenth of the time. The window begins collecting.
        gc.disable()
        parser = argparse.ArgumentParser(
            "mei-player",
            description="Listen to a recording while its MEI score follows.",
            epilog="commands (each has --help):\n" + "\n".join(f"  {k:10}{v}" for k, v in _COMMANDS.items()),
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
    module = f"{name}_" if keyword.iskeyword(name) else name
    command = import_module(f"player.cli.{module}")
    command.configure(parser)
    options = parser.parse_args(arguments)
    if sys.platform == "win32":
        try:
            expand_wildcards(options)
        except PlayerError as error:
            print(f"mei-player: {error.message}", file=sys.stderr)
            return 1
    try:
        status: int = command.run(options)
    except PlayerError as error:
        place = ":".join(str(part) for part in (getattr(options, "file", None), error.line) if part)
        print(f"{place or 'mei-player'}: {error.message}", file=sys.stderr)
        return 1
    return status
