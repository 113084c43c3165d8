import pytest

from player.base.assets import DEMO
from tests.ui.gestures import click


def test_the_timeline_seeks_zooms_and_follows(show):
    window = show(DEMO)
    view = window.timeline
    click(window, 40, "times")
    assert window.session.seconds == pytest.approx(40, abs=0.1)
    view.zoom_by(10)
    assert view.axis.first_s < 40 < view.axis.last_s < view.axis.first_s + 9
    window.session.seek(5)
    assert view.axis.first_s < 5 < view.axis.last_s
