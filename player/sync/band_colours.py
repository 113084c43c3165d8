"""The colours of a recording's clips and spans, which every view of them shares."""

from weakref import WeakKeyDictionary

from player.base.colours import Extent, LayerColours
from player.score.spans import FORM
from player.sync.timeline import Band, SpanBand, Timeline

_clip_colours: WeakKeyDictionary[Timeline, LayerColours] = WeakKeyDictionary()


def band_colour(timeline: Timeline, band: Band | SpanBand) -> str:
    """Returns a band's colour as `#rrggbb`. A clip that has the label of a form span has its colour too."""
    if isinstance(band, SpanBand):
        return timeline.analysis.colour_of(band.span)
    if timeline not in _clip_colours:
        extents = [Extent(one.label, one.begin_s, one.end_s) for one in timeline.bands]
        _clip_colours[timeline] = LayerColours(extents, beside=timeline.analysis.layer_colours(FORM))
    return _clip_colours[timeline].of(band.label)
