"""A child process that dies is started again once. Heavy work keeps to the machine's means."""

import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest

from player.align import pool, tasks
from player.base import processes
from player.base.problems import PlayerError
from player.base.progress import no_progress
from player.editing.recordings import add_recording
from player.omr.recognition_cache import recognise_pages
from player.pages.model import WHOLE_PAGE, PageSource
from player.pages.page_decoder import PageDecoder
from tests.align.test_many import pianists
from tests.builders import bar, mei, movement
from tests.children import CRASH, KILL, children, let_die
from tests.engrave.test_engraver import engrave

DEATHS = [
    (CRASH, "crashed on it twice"),
    pytest.param(KILL, "short of memory", marks=pytest.mark.skipif(sys.platform == "win32", reason="a POSIX signal")),
]
TWO_MOVEMENTS = mei(body=movement(bar(1)) + movement(bar(2)))


def test_the_engraver_is_started_again(edition_of, monkeypatch):
    starts = let_die(monkeypatch, processes.ENGRAVER, 1)
    results = engrave(edition_of(TWO_MOVEMENTS))
    assert [(result.fault, list(result.systems[-1].bars)) for result in results] == [(None, ["m1"]), (None, ["m2"])]
    assert len(starts) == 2


@pytest.mark.parametrize(("code", "cause"), DEATHS)
def test_the_engravers_second_death_costs_one_movement(edition_of, monkeypatch, code, cause):
    let_die(monkeypatch, processes.ENGRAVER, 2, code)
    first, second = engrave(edition_of(TWO_MOVEMENTS))
    assert cause in first.fault
    assert (second.fault, len(second.systems)) == (None, 1)


def test_the_page_reader_is_started_again(minuet_pdf, monkeypatch):
    let_die(monkeypatch, processes.PAGE_READER, 1)
    (sheet,) = recognise_pages([PageSource(minuet_pdf)], no_progress)
    assert sheet.systems


@pytest.mark.parametrize(("code", "cause"), DEATHS)
def test_the_decoders_second_death_names_its_cause(minuet_pdf, monkeypatch, code, cause):
    starts = let_die(monkeypatch, processes.PAGE_DECODER, 9, code)
    with PageDecoder() as renderer, pytest.raises(PlayerError, match=cause):
        renderer.page_sizes(minuet_pdf)
    assert len(starts) == 2


def test_a_death_between_jobs_is_not_held_against_the_next(minuet_pdf, monkeypatch):
    others = children(processes.PAGE_DECODER)
    with PageDecoder() as renderer:
        renderer.page_sizes(minuet_pdf)
        process = renderer._worker.start()
        process.kill()
        process.wait()
        let_die(monkeypatch, processes.PAGE_DECODER, 1)
        assert len(renderer.cut(PageSource(minuet_pdf), WHOLE_PAGE, (10, 20), "raw")) == 800
    assert children(processes.PAGE_DECODER) <= others


def test_a_closed_decoder_starts_no_process(minuet_pdf, monkeypatch):
    starts = let_die(monkeypatch, processes.PAGE_DECODER, 0)
    renderer = PageDecoder()
    renderer.close()
    with pytest.raises(PlayerError, match="stopped"):
        renderer.page_sizes(minuet_pdf)
    assert starts == []


@pytest.mark.parametrize("deaths", [1, 2])
def test_the_aligner_is_started_again_once(tmp_path, edition_of, monkeypatch, deaths):
    edition = edition_of(pianists(tmp_path, 1))
    task = tasks.plan(edition, add_recording(edition, tmp_path / "pianist 1.mid"))
    let_die(monkeypatch, processes.ALIGNER, deaths)
    with pool.AlignerPool() as aligners:
        future = aligners.submit(task)
        if deaths == 1:
            assert len(future.result(60).alignment.stretches) == 1
        else:
            assert future.exception(60).message == "the aligner crashed on it twice"


@pytest.mark.parametrize(
    ("cores", "allowed", "free_gb", "expected"),
    [(8, 16, 32, 8), (8, 16, 2.5, 3), (8, 16, 0.3, 1), (8, 2, 32, 2), (None, 16, 32, 16)],
)
def test_the_number_of_aligners_keeps_to_cores_and_memory(monkeypatch, cores, allowed, free_gb, expected):
    monkeypatch.setattr(psutil, "cpu_count", lambda logical: 16 if logical else cores)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=int(free_gb * 1e9)))
    monkeypatch.setattr(pool, "os", SimpleNamespace(cpu_count=lambda: 16, sched_getaffinity=lambda _: range(allowed)))
    assert pool.aligner_count() == expected


def test_heavy_work_runs_below_normal_priority():
    code = "import psutil; from player.base.processes import lower_priority; lower_priority(5);"
    code += "print(int(psutil.Process().nice()))"
    priority = int(subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout)
    if sys.platform == "win32":
        assert priority == psutil.BELOW_NORMAL_PRIORITY_CLASS
    else:
        assert priority == max(5, psutil.Process().nice())
