"""What a chart of several recordings shows, on screen and on paper."""

from typing import Literal, NamedTuple

from player.compare.comparison import Comparison, Stretch

Plot = Literal["tempo", "loudness", "heat", "waveforms", "year", "likeness"]
PLOTS: dict[Plot, str] = {
    "tempo": "Tempo",
    "loudness": "Loudness",
    "heat": "Heat map of tempo",
    "waveforms": "Waveforms",
    "year": "Tempo against year",
    "likeness": "Who resembles whom",
}
BEAT_UNITS = {
    "eighth": 0.5,
    "dotted-eighth": 0.75,
    "quarter": 1.0,
    "dotted-quarter": 1.5,
    "half": 2.0,
    "dotted-half": 3.0,
}
"""In quarter notes."""
FEW = 6
"""Up to so many recordings each get a line. More are shown by their median, and those that are picked out."""
MOST_PICKED = 8
SIZE_RANGE_MM = 50, 600
_WIDTH_MM, _ROW_MM, _MOST_HEIGHT_MM = 180, 3.4, 250


def beats_named(unit: str) -> str:
    """Such as "dotted halves"."""
    return unit.replace("-", " ").replace("half", "halve") + "s"


class Figure(NamedTuple):
    plots: tuple[Plot, ...] = ("tempo", "loudness")
    stretch: Stretch | None = None
    beat_unit: str = "quarter"
    picked: tuple[int, ...] = ()
    """Of the comparison's curves."""
    is_grey: bool = False
    has_written_tempo: bool = True

    def heights_mm(self, comparison: Comparison) -> list[float]:
        """What each plot would like."""
        rows_mm = _ROW_MM * len(comparison.curves)
        wanted = {"tempo": 62.0, "loudness": 38.0, "year": 70.0, "heat": max(rows_mm + 10, 32)}
        wanted |= {"waveforms": max(1.6 * rows_mm + 8, 40), "likeness": max(rows_mm + 20, 55)}
        return [wanted[plot] for plot in self.plots]

    def size_mm(self, comparison: Comparison) -> tuple[int, int]:
        return _WIDTH_MM, round(min(max(sum(self.heights_mm(comparison)), 75), _MOST_HEIGHT_MM))
