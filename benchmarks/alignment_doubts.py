"""How well "doubtful" tells wrong bars from right ones, and which cases have bars invented or lost.

usage: python -m benchmarks.alignment_doubts [-v] FOLDER...     each holds a folder for each case
"""

import csv
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import numpy as np

import player
from player.mei.document import id_of

WRONG_S = 0.25


class Outcome(NamedTuple):
    name: str
    truth: list[tuple[float, str]]
    found: list[tuple[float, str, bool]]
    """With whether each is doubtful."""

    def errors_s(self) -> list[float]:
        """Of each bar that was found. One that was never played is infinitely wrong."""
        return [_distance_s(seconds, name, self.truth) for seconds, name, _ in self.found]


def _distance_s(seconds: float, name: str, others: list[tuple]) -> float:
    return min((abs(seconds - other[0]) for other in others if other[1] == name), default=np.inf)


def aligned(case: Path) -> Outcome:
    rows = csv.DictReader((case / "truth.csv").read_text().splitlines())
    truth = [(float(row["seconds"]), row["measure_id"]) for row in rows]
    piece = player.open(case / "score.mei")
    try:
        piece.add_recording(next(case.glob("audio.*"))).align()
    except player.PlayerError:
        return Outcome(case.name, truth, [])
    timeline, bars = piece._edition.timelines[-1], piece._edition.score.bars
    passes = zip(timeline.score_map.passes, timeline.doubted.tolist(), strict=True)
    return Outcome(case.name, truth, [(p.begin_s, id_of(bars[p.bar].element), doubted) for p, doubted in passes])


def summarise(folder: Path, outcomes: list[Outcome], is_verbose: bool) -> None:
    right = [one for one in outcomes if [bar[1] for bar in one.found] == [bar[1] for bar in one.truth]]
    errors_s = np.array([error for one in outcomes for error in one.errors_s()])
    marked = np.array([bar[2] for one in outcomes for bar in one.found])
    misses_s = np.array([_distance_s(*bar, one.found) for one in outcomes for bar in one.truth])
    for one in outcomes:
        wrong_bars = [
            f"{n}:{e:.2f}{'?' * bar[2]}"
            for n, (bar, e) in enumerate(zip(one.found, one.errors_s(), strict=True))
            if e > WRONG_S
        ]
        if one not in right or (is_verbose and wrong_bars):
            print(f"  {one.name}: {len(one.found)} bars for {len(one.truth)};", *wrong_bars[:10])
    shares = ", ".join(f"{np.mean(misses_s <= limit_s):.1%}" for limit_s in (0.05, 0.1, WRONG_S))
    wrong, good = marked[errors_s > WRONG_S], marked[errors_s <= WRONG_S]
    print(f"{folder.name}: right order {len(right)} of {len(outcomes)}; within 50, 100 and 250 ms {shares}")
    print(
        f"  marked: {wrong.sum()} of {len(wrong)} wrong bars; {good.sum()} of {len(good)} good ones ({good.mean():.1%})"
    )


def main() -> None:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for folder in (Path(word) for word in sys.argv[1:] if word != "-v"):
            cases = sorted(truth.parent for truth in folder.glob("*/truth.csv"))
            summarise(folder, list(pool.map(aligned, cases)), "-v" in sys.argv)


if __name__ == "__main__":
    main()
