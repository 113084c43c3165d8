import pytest

from player.base import processes
from player.base.problems import PlayerError
from player.convert import converter
from tests.children import HANG, let_die

pytestmark = pytest.mark.slow

KERN = "**kern\n*M4/4\n=1\n2c\n2e\n==\n*-\n"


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
