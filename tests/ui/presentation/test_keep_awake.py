from contextlib import contextmanager

import wakepy

from tests.builders import mei


def test_the_display_stays_awake_for_as_long_as_a_presentation(show, qtbot, monkeypatch):
    states, presenting = [], wakepy.keep.presenting

    @contextmanager
    def watched(**options):
        with presenting(**options) as mode:
            states.append(mode.active)
            yield mode
        states.append("released")

    monkeypatch.setattr(wakepy.keep, "presenting", watched)
    window = show(mei(), present=True)
    qtbot.waitUntil(lambda: states == [True])
    window.commands["present"].trigger()
    qtbot.waitUntil(lambda: states == [True, "released"])
