"""A timed recording, and the marks of an analysis on the score."""

from tests.builders import points, recording

TIMED = recording(points((0, "m1"), (78, "m40")), 'end="80"')


def marks(window):
    return list(window.score.marks.found_between(0, window.score.page.height))
