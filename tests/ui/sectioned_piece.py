"""A piece with two clips, and ways to read and save what was edited in it."""

from tests.builders import mei, points, recording
from tests.ui.gestures import press

CLIPS = '<clip label="A" begin="2" end="8"/><clip label="B" begin="8" end="14"/>'
SECTIONED = mei(None, recording(points((2, "m1"), (4, "m2"), (6, "m3")) + CLIPS, 'end="20"'))


def spans(window):
    return [(band.clip.label, round(band.begin_s, 1), round(band.end_s, 1)) for band in window.session.timeline.bands]


def times(window):
    return [round(point.seconds, 2) for point in window.session.timeline.points]


def save(window, qtbot):
    with qtbot.waitSignal(window.files.saver.saved):
        press("Ctrl+S")
