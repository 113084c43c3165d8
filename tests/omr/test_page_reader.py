import shutil

import pytest

from player.base import processes
from player.base.problems import PlayerError
from player.base.progress import CancelledError, no_progress
from player.omr.page_reader import PageReader
from player.omr.recognition_cache import recognise_pages
from player.pages import page_decoder
from player.pages.model import PageSource
from tests.children import HANG, let_die


def test_what_was_seen_is_cached_until_the_file_changes(minuet_pdf, tmp_path, monkeypatch):
    source = PageSource(shutil.copy(minuet_pdf, tmp_path / "a.pdf"))
    first = recognise_pages([source], no_progress)
    monkeypatch.setattr(PageReader, "recognise", lambda *_: [])
    assert recognise_pages([source], no_progress) == first != [([], "")]
    source.path.write_bytes(minuet_pdf.read_bytes() + b"\n")
    assert recognise_pages([source], no_progress) == [([], "")]


def test_reading_can_be_cancelled_and_leaves_no_process(minuet_pdf):
    def cancel(share):
        raise CancelledError

    before = set(processes._running)
    with pytest.raises(CancelledError):
        recognise_pages([PageSource(minuet_pdf, index) for index in range(50)], cancel)
    assert [one for one in set(processes._running) - before if one.poll() is None] == []


def test_the_page_reader_is_started_again(minuet_pdf, monkeypatch):
    let_die(monkeypatch, processes.PAGE_READER, 1)
    (sheet,) = recognise_pages([PageSource(minuet_pdf)], no_progress)
    assert sheet.systems


@pytest.mark.slow
def test_a_page_reader_that_hangs_is_stopped(tmp_path, monkeypatch):
    let_die(monkeypatch, processes.PAGE_READER, 1, HANG)
    monkeypatch.setattr(page_decoder, "TIME_LIMIT_S", 0.2)
    with PageReader() as reader, pytest.raises(PlayerError, match="which is the limit"):
        reader.recognise(PageSource(tmp_path / "page.png"))
