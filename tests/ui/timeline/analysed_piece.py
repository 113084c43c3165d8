"""A recording of eight bars of two seconds each, with a clip, a nested form, and as many more layers as are wanted."""

from tests.builders import bars, mei, points, recording

SPAN = '<annot type="{}" label="{}" startid="#m{}" endid="#m{}"/>'
CLIP = '<clip label="Intro" begin="2" end="6"/>'


def analysed(more_layers=(), clips=CLIP):
    """The further layers each have one span, over the last two bars."""
    extra = {
        1: SPAN.format("form", "A", 1, 4) + SPAN.format("form", "a", 1, 2),
        5: SPAN.format("form", "B", 5, 6),
        7: "".join(SPAN.format(layer, "x", 7, 8) for layer in more_layers),
    }
    return mei(bars(1, 8, extra=extra), recording(points((0, "m1"), (14, "m8")) + clips, 'end="16"'))


def sections(window):
    """Returns the layer, label, begin and end of each band of a span."""
    return [(b.span.layer, b.label, round(b.begin_s, 1), round(b.end_s, 1)) for b in window.session.timeline.span_bands]
