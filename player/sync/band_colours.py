"""The colours of a recording's clips and spans, which every view of them shares."""

from functools import lru_cache
from weakref import WeakKeyDictionary

from player.base.colours import Extent, LayerColours
from player.score.spans import FORM
from player.sync.timeline import Band, SpanBand, Timeline

_clip_colours: WeakKeyDictionary[Timeline, LayerColours] = WeakKeyDictionary()


@lru_cache(16)
def _colours_beside(extents: tuple[Extent, ...], form: LayerColours) -> LayerColours:
    """Returns the colours of these clips. They are kept, since most edits leave the clips alone."""
    return LayerColours(extents, beside=form)


def band_colour(timeline: Timeline, band: Band | SpanBand) -> str:
    """Returns a band's colour as `#rrggbb`. A clip that has the label of a form span has its colour too."""
    if isinstance(band, SpanBand):
        return timeline.analysis.colour_of(band.span)
    if timeline not in _clip_colours:
        extents = tuple(Extent(one.label, one.begin_s, one.end_s) for one in timeline.bands)
        _clip_colours[timeline] = _colours_beside(extents, timeline.analysis.layer_colours(FORM))
    return _clip_colours[timeline].of(band.label)
