from concurrent.futures import CancelledError as NeverBegunError
from types import SimpleNamespace

import psutil
import pytest

import player
from player.align import pool, tasks
from player.align.pool import AlignerPool
from player.base import processes
from player.base.progress import CancelledError
from player.editing.recordings import add_recording
from tests.align.performances import aligned
from tests.builders import write_silence
from tests.children import HANG, let_die
from tests.played import pianists


@pytest.mark.slow
def test_a_folder_is_aligned_in_natural_order_and_failures_do_not_stop_the_rest(tmp_path, capsys):
    text = pianists(folder := tmp_path / "all", 10)
    write_silence(folder / "pianist 3 tuning up.wav", 5)
    (folder / "pianist 4.mp3").write_bytes(b"ID3 and nothing more")
    (folder / "._pianist 1.mid").write_bytes(b"\0\5\x16\7")
    (folder / "notes.txt").write_text("not a recording")
    status, recordings = aligned(tmp_path, text, folder)
    assert (status, [one.label.removeprefix("all, ") for one in recordings]) == (
        1,
        [f"pianist {n}" for n in range(1, 11)],
    )
    assert {len(one.bars) for one in recordings} == {12}
    faults = capsys.readouterr().err.splitlines()
    assert ["cannot be played" in faults[0], "is silent" in faults[1], len(faults)] == [True, True, 2]


@pytest.mark.slow
def test_closing_the_pool_stops_its_work(tmp_path, write):
    edition = player.open(write(pianists(tmp_path, 1)))._edition
    element = add_recording(edition, tmp_path / "pianist 1.mid")
    with AlignerPool() as pool:
        futures = [pool.submit(tasks.plan(edition, element)) for _ in range(40)]
        assert len(futures[0].result(60).alignment.stretches) == 1
    with pytest.raises((NeverBegunError, CancelledError, player.PlayerError)):
        futures[-1].result(10)


@pytest.mark.slow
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


@pytest.mark.slow
def test_an_aligner_that_hangs_is_stopped(tmp_path, edition_of, monkeypatch):
    edition = edition_of(pianists(tmp_path, 1))
    task = tasks.plan(edition, add_recording(edition, tmp_path / "pianist 1.mid"))
    starts = let_die(monkeypatch, processes.ALIGNER, 9, HANG)
    monkeypatch.setattr(pool, "SILENCE_LIMIT_S", 0.2)
    with pool.AlignerPool() as aligners:
        assert "the aligner made no progress" in aligners.submit(task).exception(60).message
    assert len(starts) == 1
