"""Reading pages, opening and aligning a scanned PDF, and a PDF of 300 pages. Each starts with an empty cache."""

import os
import statistics
import tempfile
import time
from pathlib import Path

import psutil
import pypdfium2

from benchmarks.common import memory_mb, report, run_for, run_until, scratch_window, stalls_ms
from benchmarks.editing import edit_ms, redo, undo
from player.editing import printed_bars, zones
from player.omr.page_reader import PageReader
from player.pages.model import PageSource
from player.project.edition import Edition
from player.ui.window import MainWindow
from tests.builders import CORPUS

BALLADE = CORPUS / "sheets" / "chopin-ballade4" / "score.pdf"


def pages_cpu_s(sources: list[PageSource]) -> list[float]:
    """Decoding included."""
    taken, before = [], set(psutil.Process().children())
    with PageReader() as reader:
        reader.recognise(sources[-1])
        (child,) = set(psutil.Process().children()) - before
        for source in sources:
            start_s = sum(child.cpu_times()[:2])
            reader.recognise(source)
            taken.append(sum(child.cpu_times()[:2]) - start_s)
    return taken


def drop(window: MainWindow, scratch: Path, *paths: Path) -> float:
    """Returns when the first page is there."""
    window.opener.close_file()
    os.environ["XDG_CACHE_HOME"] = tempfile.mkdtemp(dir=scratch)
    start_s = time.perf_counter()
    window.take_files(list(paths))
    run_until(lambda: window.session.edition and window.score.page.width and window.score.is_drawn)
    return start_s


def long_pdf(path: Path) -> Path:
    book, ballade = pypdfium2.PdfDocument.new(), pypdfium2.PdfDocument(BALLADE)
    for _ in range(25):
        book.import_pages(ballade)
    book.save(path)
    return path


def correct_bars(window: MainWindow) -> None:
    """Corrects bars on the first page, which moves all the later ones, and undoes each correction."""

    def move_barline(edition: Edition) -> None:
        before, after = edition.facsimiles[0].systems[1].zones[:2]
        zones.move_barline(edition, edition.facsimiles[0], before, after, before.region.right - 0.02)

    def add_barline(edition: Edition) -> None:
        zone = edition.facsimiles[0].systems[1].zones[0]
        zones.add_barline(edition, edition.facsimiles[0], zone, zone.region.middle_x)

    def mark_repeat(edition: Edition) -> None:
        printed_bars.set_barline(edition, edition.score.bars[7].element, "rptend")

    window.commands["correct_bars"].trigger()
    for name, change in {"move a barline": move_barline, "add one": add_barline, "mark a repeat": mark_repeat}.items():
        made_ms, undone_ms = zip(*[(edit_ms(window, change), edit_ms(window, undo)) for _ in range(5)], strict=True)
        report(f"  {name}, until repainted (median of 5)", statistics.median(made_ms), "ms", 50)
        report("    undo that", statistics.median(undone_ms), "ms", 50)
    window.commands["correct_bars"].trigger()
    report("  undo the finding of all the bars", edit_ms(window, undo), "ms", 50)
    report("    redo that", edit_ms(window, redo), "ms", 50)


def main() -> None:
    pictures = pages_cpu_s([PageSource(path) for path in sorted((CORPUS / "pages").glob("*.png"))])
    scans = pages_cpu_s([PageSource(BALLADE, index) for index in range(12)])
    report(f"CPU for a page: mean of {len(pictures)} pictures", sum(pictures) / len(pictures), "s", 0.5)
    report("  the slowest", max(pictures), "s")
    report("  mean of the Ballade's 12", sum(scans) / 12, "s", 0.5)
    with scratch_window() as (window, scratch):
        session, book = window.session, long_pdf(scratch / "book.pdf")
        start_s = drop(window, scratch, book)
        report("300 pages: first page", time.perf_counter() - start_s, "s", 1)
        peak_mb, bar = 0.0, window.score.verticalScrollBar()
        with stalls_ms() as gaps:
            while not session.edition.score.bars:
                run_for(0.5)
                peak_mb = max(peak_mb, memory_mb())
            run_for(1)
        report("  longest stall of the window, as the bars are written", max(gaps), "ms", 50)
        report(f"  all {len(session.edition.score.bars):,} bars found", time.perf_counter() - start_s, "s")
        correct_bars(window)
        with stalls_ms() as gaps:
            for step in range(100):
                bar.setValue(bar.maximum() * step // 100)
                run_until(lambda: window.score.is_drawn)
                peak_mb = max(peak_mb, memory_mb())
        report("  peak memory of all processes, with 100 places looked at", peak_mb, "MB", 600)
        report("  longest stall of the window among those", max(gaps), "ms")
        start_s = drop(window, scratch, BALLADE, next((CORPUS / "align" / "asap-chopin-ballade4").glob("audio.*")))
        run_until(lambda: session.timeline.recording and session.timeline.score_map.passes)
        report("Ballade and its recording dropped, to aligned", time.perf_counter() - start_s, "s", 15)


if __name__ == "__main__":
    main()
