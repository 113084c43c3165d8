"""Aligns every PDF of the corpus with every recording, and adds every PDF to every encoded score."""

import sys
from pathlib import Path

from benchmarks.common import report
from player.align import tasks
from player.base.problems import PlayerError
from player.base.progress import no_progress
from player.editing.facsimiles import pair_pages
from player.editing.recordings import recording_with
from player.project.edition import Edition
from tests.builders import CORPUS


def cases_of(piece: Path) -> list[Path]:
    """The folders that have its sound."""
    names = (path.stem.removeprefix("truth").removeprefix("-") for path in sorted(piece.glob("truth*.csv")))
    return [CORPUS / "align" / name if name else piece for name in names]


def aligns(edition: Edition, case: Path) -> bool:
    try:
        task = tasks.plan(edition, recording_with(edition, next(case.glob("audio.*"))))
        return bool(task.run(no_progress).alignment.stretches)
    except PlayerError:
        return False


def pairs(edition: Edition, piece: Path) -> bool:
    try:
        return bool(pair_pages(edition.score, [piece / "score.pdf"], no_progress).regions)
    except PlayerError:
        return False


def tell(name: str, outcomes: dict[tuple[Path, Path], bool]) -> None:
    right = [taken for (piece, case), taken in outcomes.items() if case in cases_of(piece)]
    wrong = [taken for (piece, case), taken in outcomes.items() if case not in cases_of(piece)]
    for (piece, case), taken in outcomes.items():
        if taken != (case in cases_of(piece)):
            print(f"{piece.name} with {case.name}: {'taken' if taken else 'refused'}")
    report(f"{name}: right ones refused, of {len(right)}", right.count(False), "", 0)
    report(f"{name}: wrong ones taken, of {len(wrong)}", sum(wrong), "", len(wrong) // 10)


def main(folder: Path) -> None:
    pieces = sorted(path.parent for path in folder.glob("*/score.pdf"))
    cases = [cases_of(piece)[0] for piece in pieces]
    scores = {case: Edition.open(score) for case in cases for score in case.glob("score.*") if score.suffix != ".pdf"}
    tell("Pages for a score", {(piece, case): pairs(scores[case], piece) for piece in pieces for case in scores})
    editions = {piece: Edition.open(piece / "score.pdf") for piece in pieces}
    tell("Recordings for pages", {(piece, case): aligns(editions[piece], case) for piece in pieces for case in cases})


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else CORPUS / "sheets")
