import pytest

from player.base import processes
from player.base.problems import PlayerError
from player.pages import page_decoder
from player.pages.model import WHOLE_PAGE, PageSource
from player.pages.page_decoder import PageDecoder
from tests.children import DEATHS, children, let_die


@pytest.mark.parametrize(("script", "cause"), [("import os; os._exit(9)", "crashed"), ("while 1: pass", "the limit")])
def test_a_decoder_that_crashes_or_hangs_costs_one_page(minuet_pdf, monkeypatch, script, cause):
    real = processes.command
    with page_decoder.PageDecoder() as pages:
        monkeypatch.setattr(page_decoder, "TIME_LIMIT_S", 60 if cause == "crashed" else 0.3)
        monkeypatch.setattr(processes, "_spares", {})
        monkeypatch.setattr(processes, "command", lambda module: [real(module)[0], "-c", script])
        with pytest.raises(PlayerError, match=cause):
            pages.page_sizes(minuet_pdf)
        monkeypatch.undo()
        assert len(pages.cut(PageSource(minuet_pdf), WHOLE_PAGE, (10, 20), "raw")) == 800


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
