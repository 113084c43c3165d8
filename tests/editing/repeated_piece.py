"""Recordings of eight bars, with and without their repeat."""

from tests.builders import points, recording

REPEAT = {4: 'right="rptend"'}
WITH_REPEAT = recording(points((0, "m1"), (8, "m1"), (16, "m5"), (22, "m8")), 'end="24"')
WITHOUT = recording(points((0, "m1"), (4, "m5"), (7, "m8")), 'end="8"')


def extents(piece):
    return [(s.layer, s.label, s.start.bar.n, s.start.beat, s.end.bar.n, s.end.beat) for s in piece.spans]
