"""The worker that the aligner, the pages and the converter share: its time limit and its faults."""

import sys
from contextlib import closing

import pytest

from player.base import processes
from player.base.problems import PlayerError
from player.base.worker import Worker
from tests.children import HANG

pytestmark = pytest.mark.slow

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
