"""Chooses one name for each analysis layer, however its spans spell it."""

from collections import Counter, defaultdict

from player.mei.xml import Element
from player.score.spans import layer_key


class LayerNames:
    """Knows how the spans of a document spell their layers, and chooses one spelling for each layer."""

    def __init__(self) -> None:
        self._by_span: dict[Element, str] = {}
        self._counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
        """How many spans have each spelling, by the key of their layer."""

    def name(self, spelling: str, without: Element | None = None) -> str:
        """Returns the name of the layer that a spelling means. Of several spellings, one with capitals wins.

        The spelling of the span `without` is not counted.
        """
        counts = self._counts[layer_key(spelling)]
        if without is not None and without in self._by_span:
            counts = counts - Counter([self._by_span[without]])
        return min(counts, default=spelling)

    def note(self, span: Element, spelling: str | None) -> bool:
        """Notes a span's spelling, or None once it is gone. Returns whether that renames the layer of other spans."""
        old = self._by_span.get(span)
        if old == spelling:
            return False
        names = {self.name(one) for one in (old, spelling) if one is not None}
        if old is not None:
            del self._by_span[span]
            self._counts[layer_key(old)] -= Counter([old])
        if spelling is not None:
            self._by_span[span] = spelling
            self._counts[layer_key(spelling)][spelling] += 1
        return any(self.name(name) != name for name in names)
