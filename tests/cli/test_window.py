import sys
from types import SimpleNamespace

import pytest

from player.base.problems import PlayerError
from player.cli import window
from tests.cli.helpers import headless


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_the_window_says_so_when_there_is_no_display():
    done = headless("--demo")
    assert (done.returncode, "no display" in done.stderr) == (1, True)


@pytest.mark.parametrize(("system", "advice"), [("linux", "libraries"), ("win32", "Anaconda"), ("darwin", "macOS")])
def test_advice_on_loading_qt_is_for_the_system_in_use(monkeypatch, system, advice):
    monkeypatch.setattr(window, "sys", SimpleNamespace(platform=system))
    with pytest.raises(PlayerError, match=f"no such library.*{advice}"), window.loading_qt():
        raise ImportError("no such library")
