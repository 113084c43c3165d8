"""The parts of a piece whose clips and annotation have awkward texts."""

from tests.builders import bars, points

CLIPS = '<clip label="=1+1" begin="1" end="5"/><clip label="../CON: é?" begin="1.25" end="2.0001"/>'
CONTENT = '<avFile target="a.wav"/>' + points((1, "m1"), (3, "m2")) + CLIPS
SECTION = bars(1, 2, extra={2: "<annot>a --> &lt;b&gt;</annot>"})
