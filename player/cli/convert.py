"""`mei-player convert` makes an MEI file of another score or of printed pages."""

import argparse
import sys
from pathlib import Path

from player.base.file_uses import Use, identify
from player.base.problems import FileError, PlayerError
from player.base.progress import Progress
from player.base.wording import count_with_noun
from player.cli import arguments
from player.cli import options as shared
from player.editing.facsimiles import add_pages, pair_pages
from player.project.edition import Edition
from player.project.loading import load_pages


def configure(parser: argparse.ArgumentParser) -> None:
    about = "a score; or PDFs and pictures of pages, in their order; or a score and the pages to add to it"
    parser.add_argument("files", metavar="FILE", type=Path, nargs="+", help=about)
    arguments.add_output(parser, "OUT.mei", "the MEI file to write")


def _open_with_pages(scores: list[Path], pages: list[Path], progress: Progress) -> Edition:
    """Opens the score with the pages added to it, or makes a score of the pages alone."""
    if not scores:
        return Edition(load_pages(pages, progress))
    edition = Edition.open(scores[0])
    if pages:
        print(add_pages(edition, pair_pages(edition.score, pages, progress)))
    return edition


def run(options: argparse.Namespace) -> int:
    """Writes an MEI file made of a score, of printed pages, or of both."""
    pages = [path for path in options.files if identify(path).use is Use.PAGES]
    scores = [path for path in options.files if path not in pages]
    if len(scores) > 1:
        raise FileError(
            f"{scores[0].name} and {scores[1].name} are not pages, and only one score is converted at a time"
        )
    name = (scores or pages)[0]
    try:
        with shared.progress_line(name.name) as progress:
            edition = _open_with_pages(scores, pages, progress)
    except PlayerError as error:
        raise PlayerError(f"{name}: {error}" if scores or len(pages) == 1 else str(error)) from error
    shared.check_save(edition, options.output)
    # Only an MEI file brings a person's work along. What was made of anything else can be made again.
    is_from_mei = edition.document.disk_data is not None
    shared.save(edition, options.output, "convert", *(options.files if is_from_mei else ()))
    for problem in edition.document.problems:
        print(f"{name}: {problem.severity}: {problem.message}", file=sys.stderr)
    score = edition.score
    print(
        f"{options.output}: {count_with_noun(len(score.bars), 'bar')} "
        f"in {count_with_noun(len(score.movements), 'movement')}."
    )
    return 0
