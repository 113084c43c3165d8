"""Waits for printed pages, and finds things on them."""

from tests.builders import points, recording

TIMED = recording(points(*((2 * n, f"m{n + 1}") for n in range(12))))


def settle(qtbot, window):
    qtbot.waitUntil(lambda: not (window.opener.request or window.jobs.running) and window.score.is_settled)


def on_screen(window, bar):
    return window.score.page.bar_rect(window.session.edition.score.bars[bar]).translated(-window.score.origin)
