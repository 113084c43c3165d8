"""The commands' common ways to open, save and show progress, and the options that choose among a file's contents."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from player.base.file_kinds import FileKind
from player.base.files import Destination, same_file
from player.base.problems import PlayerError
from player.base.progress import Progress
from player.base.receipts import run_of
from player.base.wording import count_with_noun
from player.engrave.systems import AS_ENCODED, EngravingOptions
from player.formats.rows import KINDS
from player.pages.facsimile import Facsimile
from player.project.edition import Edition
from player.project.loading import OtherScoresProblem
from player.project.saving import saves_as_zip
from player.session.staff_visibility import engraving_options_for
from player.synth.ensemble import StaffChoice, read_ensemble, staves_named


def add_kind(parser: argparse.ArgumentParser, about: str) -> None:
    """Adds the option --as, which chooses bars, clips, annotations or spans, with `about` as its help."""
    parser.add_argument("--as", dest="kind", choices=KINDS, help=about)


@contextmanager
def progress_line(name: str) -> Iterator[Progress]:
    """Gives a function that shows `name` and a percentage on one line, only on a terminal. The line is then cleared."""

    def show(text: str) -> None:
        if sys.stderr.isatty():
            print(f"\r\x1b[K{text}", end="", file=sys.stderr, flush=True)

    try:
        yield lambda share: show(f"{name}: {share:.0%}")
    finally:
        show("")


def open_edition(path: Path) -> Edition:
    """Opens a command's input, and names the scores in it that are not used."""
    edition = Edition.open(path)
    for problem in edition.document.problems:
        if isinstance(problem, OtherScoresProblem):
            print(f"{path}: {problem.severity}: {problem.message}", file=sys.stderr)
    return edition


def check_save(edition: Edition, output: Path, *other_inputs: Path) -> None:
    """Raises PlayerError, before any work is done, if `output` must not be written.

    An MEI or zip file may be written over itself.
    """
    kind = FileKind.COLLECTION if saves_as_zip(output, edition.origin) else FileKind.MEI
    Destination(output, (*edition.files.paths(), *other_inputs)).check(kind)


def save(edition: Edition, output: Path, command: str, *inputs: Path) -> None:
    """Writes a command's MEI or zip file. The same command on the same inputs may replace it while it is untouched."""
    is_in_place = same_file(output, edition.document.path)
    pending = edition.prepare_save(output, overwrite=False)
    edition.confirm_save(pending, pending.write(run=None if is_in_place else run_of(command, *inputs)))
    for fault in pending.left_out:
        print(f"{output}: left out: {fault}", file=sys.stderr)


def add_pages(parser: argparse.ArgumentParser) -> None:
    """Adds the option --pages."""
    about = "show the printed pages of a score that also has notes; of its Nth source if it has several"
    parser.add_argument("--pages", metavar="N", type=int, nargs="?", const=1, help=about)


def pages_of(edition: Edition, options: argparse.Namespace) -> Facsimile | None:
    """Returns the printed pages to show: those that --pages chooses, or those of a score that has no notes, or None."""
    if options.pages is None:
        return edition.only_pages
    if not 1 <= options.pages <= len(edition.facsimiles):
        raise PlayerError(f"the file has {count_with_noun(len(edition.facsimiles), 'printed source')}")
    return edition.facsimiles[int(options.pages) - 1]


def add_staves(parser: argparse.ArgumentParser) -> None:
    """Adds the option --staves."""
    parser.add_argument(
        "--staves", metavar="LIST", help='only these families, names or numbers, such as "strings,horn"'
    )


def engraving_of(edition: Edition, options: argparse.Namespace) -> EngravingOptions:
    """Returns the engraving options that show only the staves that --staves names."""
    if options.staves is None:
        return AS_ENCODED
    ensemble = read_ensemble(edition.document, edition.score)
    return engraving_options_for(
        ensemble, StaffChoice(hidden=frozenset(ensemble) - staves_named(ensemble, options.staves))
    )
