import pytest

from player.base.problems import PlayerError
from player.project.read_ahead import ReadAhead
from tests.builders import bars, mei


def test_the_file_is_read_afresh_the_second_time(write):
    path = write(mei(bars(1, 2)))
    load = ReadAhead(path)
    assert len(load(path).document.all_named("measure")) == 2
    path.write_text(mei(bars(1, 3)), encoding="utf-8")
    assert len(load(path).document.all_named("measure")) == 3


def test_an_error_comes_when_the_file_is_asked_for(write):
    path = write("<mei>")
    load = ReadAhead(path)
    with pytest.raises(PlayerError, match="not well-formed"):
        load(path)
