"""`mei-player check` reports a file's problems."""

import argparse

from player.base.problems import PlayerError, Problem
from player.base.progress import no_progress
from player.cli import arguments
from player.engrave.engraver import engrave_whole
from player.project.edition import Edition

_WIDTH = 21_000
"""The width of a page, in drawing units."""


def configure(parser: argparse.ArgumentParser) -> None:
    arguments.add_file(parser)


def _engraving_problems(edition: Edition) -> list[Problem]:
    """Engraves every movement, and returns an error for each that cannot be."""
    music = edition.snapshot
    score = edition.score
    if edition.only_pages or not score.movements:
        return []
    problems = []
    for result in engrave_whole(music.data, music.part, len(score.movements), _WIDTH, no_progress):
        if result.fault:
            line = edition.document.line(score.movements[result.movement].element)
            problems.append(Problem("error", line, f"this movement cannot be engraved: {result.fault}"))
    return problems


def run(options: argparse.Namespace) -> int:
    """Prints the file's problems, and returns status 1 if any is an error."""
    try:
        edition = Edition.open(options.file)
        problems = [*edition.problems, *_engraving_problems(edition)]
    except PlayerError as error:
        problems = [Problem("error", error.line, error.message)]
    for problem in problems:
        print(f"{options.file}:{problem.line or 1}: {problem.severity}: {problem.message}")
    return 1 if any(problem.severity == "error" for problem in problems) else 0
