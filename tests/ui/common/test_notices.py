from player.base.assets import DEMO


def test_a_small_window_stays_small_when_notices_come(show, qtbot):
    window = show(DEMO)
    window.resize(1280, 660)
    for topic in "ab":
        window.notices.post(topic, "Something happened.", ("Act", print))
    qtbot.wait(100)
    assert (window.width(), window.height()) == (1280, 660)
    assert window.timeline.axis.lane_px >= 17
