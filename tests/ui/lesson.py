"""A short lesson with two clips and an annotation."""

from tests.builders import bars, mei, points, recording

NOTES = {2: '<annot startid="#m2n1" type="harmony">A &lt;b&gt;cadence</annot>'}
CLIPS = '<clip label="Theme" begin="0" end="2"/><clip label="Answer" begin="2" end="4"/>'
POINTS = points((0, "m1"), (1, "m2"), (2, "m3"), (3, "m4"))


def lesson(target="a.wav"):
    return mei(bars(1, 4, extra=NOTES), recording(f'<avFile target="{target}"/>{POINTS}{CLIPS}'))
