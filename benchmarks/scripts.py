"""Thousands of edits in a loop through the API, on the demo."""

import time
from collections.abc import Callable

import player
from benchmarks.common import report
from player.base.assets import DEMO


def seconds_for(count: int) -> dict[str, float]:
    piece, taken = player.open(DEMO), {}
    one, times_s = piece.recordings[0], [70 * n / count for n in range(count)]

    def timed(name: str, edit: Callable, subjects: list) -> list:
        start = time.perf_counter()
        results = list(map(edit, subjects))
        taken[name] = time.perf_counter() - start
        return results

    notes = timed("annotate", lambda seconds: one.annotate(seconds, "Listen", author="Editor"), times_s)
    timed("edit an annotation", lambda note: note.edit("Listen again"), notes)
    timed("delete an annotation", lambda note: note.delete(), notes)
    points = timed("add_point", one.add_point, times_s)
    timed("move a point", lambda point: point.move(point.time + 0.01), points)
    timed("delete a point", lambda point: point.delete(), points)
    clips = timed("add_clip", lambda seconds: one.add_clip(seconds, seconds + 0.02), times_s)
    timed("split a clip", lambda clip: clip.split(clip.begin + 0.01), clips)
    timed("delete a clip", lambda clip: clip.delete(), clips)
    return taken


def main() -> None:
    few, many = seconds_for(2000), seconds_for(8000)
    for name, seconds in few.items():
        report(f"2,000 times {name} (8,000: {many[name]:.2f} s)", seconds, "s", 3)


if __name__ == "__main__":
    main()
