"""`mei-player check`"""

import argparse

from player.base.problems import PlayerError, Problem
from player.cli import options as shared
from player.project.edition import Edition


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_file(parser)


def run(options: argparse.Namespace) -> int:
    try:
        problems = Edition.open(options.file).problems
    except PlayerError as error:
        problems = [Problem("error", error.line, error.message)]
    for problem in problems:
        print(f"{options.file}:{problem.line or 1}: {problem.severity}: {problem.message}")
    return int(any(problem.severity == "error" for problem in problems))
