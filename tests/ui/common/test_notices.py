from player.base.assets import DEMO
from tests.ui.score.helpers import settle


def test_a_small_window_stays_small_when_notices_come(show, qtbot):
    window = show(DEMO)
    window.commands["timeline"].trigger()
    window.resize(1280, 660)
    for topic in "ab":
        window.notices.post(topic, "Something happened.", ("Act", print))
    settle(window, qtbot)
    assert (window.width(), window.height()) == (1280, 660)
    assert window.timeline.axis.lane_px >= 17
