"""The part of `symphony` that runs in a window. It prints its times as JSON, and works in an older checkout too."""

import json
import sys
import time
from functools import partial
from pathlib import Path

from benchmarks.common import open_settled, run_for, run_until, scratch_window, stalls_ms
from benchmarks.tone import breaks_in
from player.score.model import Place
from player.synth.ensemble import by_family
from tests.speaker import Speaker

BAR_400 = Place(399)


def main() -> None:
    with Speaker() as speaker, scratch_window(speaker) as (window, _):
        view, session = window.score, window.session
        staves = window.staging if hasattr(window, "staging") else window.shared.staff_visibility
        open_settled(window, Path(sys.argv[1]))

        def sounding_system():
            cursor = view.page.cursor(Place(session.position.bar))
            return cursor and cursor[0].system

        def is_previewing() -> bool:
            if hasattr(window, "engraving"):
                return window.engraving.movements[0].is_preview
            return any(part.is_preview for part in view.maker.engraving.parts[0])

        def is_view_full() -> bool:
            top = view.verticalScrollBar().value()
            between = view.page.rows_between if hasattr(view.page, "rows_between") else view.page.strips_between
            rows = between(top, top + view.viewport().height() - 1)
            return view.is_drawn and not is_previewing() and not any(row.text.startswith("Engraving") for row in rows)

        def seconds_until_in_view(change) -> tuple[float, float]:
            """The time until the sounding system is on screen, and until music fills the view."""
            run_until(lambda: view.is_settled and sounding_system())
            run_for(0.5)
            before, start = sounding_system(), time.perf_counter()
            change()
            run_until(lambda: sounding_system() and sounding_system() is not before and view.is_drawn)
            view.viewport().repaint()
            place_s = time.perf_counter() - start
            run_until(is_view_full)
            return place_s, time.perf_counter() - start

        session.seek_place(BAR_400)
        session.play()
        run_for(4)
        first_sample = len(speaker.samples())
        families = by_family(staves.ensemble)
        with stalls_ms() as gaps:
            times = {"Zoom": [seconds_until_in_view(window.commands["zoom_in"].trigger) for _ in range(3)]}
            times["Staves"] = [seconds_until_in_view(partial(staves.show_only, own)) for own in families.values()]
            seconds_until_in_view(partial(staves.show_only, staves.ensemble))
            times["F5"] = [seconds_until_in_view(window.commands["present"].trigger)]
        breaks = breaks_in(speaker.samples()[first_sample:, 0])
        print(json.dumps({"times_s": times, "stall_ms": max(gaps), "breaks": int(breaks)}))


if __name__ == "__main__":
    main()
