"""The worker that the aligner, the pages and the converter share: its time limit, its faults and its second try."""

import sys
from contextlib import closing

import pytest

from player.align import pool, tasks
from player.base import processes
from player.base.problems import PlayerError
from player.base.worker import Worker
from player.convert import converter
from player.editing.recordings import add_recording
from player.omr.page_reader import PageReader
from player.pages import page_decoder
from player.pages.model import PageSource
from tests.align.test_many import pianists
from tests.children import let_die

HANG = "import time; time.sleep(60)"
KERN = "**kern\n*M4/4\n=1\n2c\n2e\n==\n*-\n"
CHILD = """
import os, time
from player.base import processes
from player.base.problems import PlayerError
from player.base.worker import answer_jobs

def do_job(job, progress):
    exec(job)
    return os.getpid()

answer_jobs(processes.become_child(), do_job, "the trial")
"""


@pytest.fixture
def worker(monkeypatch):
    """A worker whose jobs are lines of Python, and whose results are its process id."""
    monkeypatch.setattr(processes, "command", lambda module: [sys.executable, "-c", CHILD])
    with closing(Worker("trial", "the trial")) as worker:
        yield worker


@pytest.mark.parametrize(
    ("job", "message"),
    [
        ("raise PlayerError('it is odd')", "it is odd"),
        ("raise MemoryError", "the computer has too little free memory for it"),
        ("raise KeyError(3)", "the trial met a fault of its own (KeyError: 3)"),
    ],
)
def test_a_failed_job_names_its_cause_and_the_process_goes_on(worker, job, message):
    process_id = worker.ask("print('noise')", 60)
    with pytest.raises(PlayerError) as raised:
        worker.ask(job, 60)
    assert raised.value.message == message
    assert worker.ask("", 60) == process_id


def test_progress_puts_off_the_time_limit(worker):
    worker.ask("", 60)
    shares = []
    worker.ask("for step in range(40): time.sleep(0.05); progress(step / 40)", 1.5, shares.append)
    assert shares == [step / 40 for step in range(40)]


def test_a_job_that_hangs_after_some_progress_costs_only_itself(worker):
    process_id = worker.ask("", 60)
    with pytest.raises(TimeoutError):
        worker.ask(f"progress(0.5); {HANG}", 0.2)
    assert worker.ask("", 60) != process_id


def test_an_aligner_that_hangs_is_stopped(tmp_path, edition_of, monkeypatch):
    edition = edition_of(pianists(tmp_path, 1))
    task = tasks.plan(edition, add_recording(edition, tmp_path / "pianist 1.mid"))
    starts = let_die(monkeypatch, processes.ALIGNER, 9, HANG)
    monkeypatch.setattr(pool, "SILENCE_LIMIT_S", 0.2)
    with pool.AlignerPool() as aligners:
        assert "the aligner made no progress" in aligners.submit(task).exception(60).message
    assert len(starts) == 1


def test_a_page_reader_that_hangs_is_stopped(tmp_path, monkeypatch):
    let_die(monkeypatch, processes.PAGE_READER, 1, HANG)
    monkeypatch.setattr(page_decoder, "TIME_LIMIT_S", 0.2)
    with PageReader() as reader, pytest.raises(PlayerError, match="which is the limit"):
        reader.recognise(PageSource(tmp_path / "page.png"))


def test_the_converter_starts_before_it_has_a_text_and_is_started_again(monkeypatch):
    starts = let_die(monkeypatch, processes.CONVERTER, 1)
    with converter.converter("humdrum") as convert:
        assert len(starts) == 1
        (root,) = convert([KERN])
    assert [note.get("pname") for note in root.iter("note")] == ["c", "e"]
    assert len(starts) == 2


def test_the_converters_second_death_is_reported(monkeypatch):
    let_die(monkeypatch, processes.CONVERTER, 9)
    with converter.converter("humdrum") as convert, pytest.raises(PlayerError, match="Verovio crashed on it twice"):
        convert([KERN])


def test_a_converter_that_hangs_is_stopped(monkeypatch):
    let_die(monkeypatch, processes.CONVERTER, 1, HANG)
    monkeypatch.setattr(converter, "TIME_LIMIT_S", 0.2)
    with converter.converter("humdrum") as convert, pytest.raises(PlayerError, match="did not finish"):
        convert([KERN])
