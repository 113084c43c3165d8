"""What a chart of several recordings shows, on screen and on paper."""

from typing import Literal, NamedTuple

from player.compare.comparison import AxisRange, Comparison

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
"""The note values in which a tempo can be counted, with their lengths in quarter notes."""
FEW = 6
"""The most recordings that each get a line. More are shown by their median, and by those that are picked out."""
MOST_PICKED = 8
SIZE_RANGE_MM = 50, 600
_WIDTH_MM = 180
_ROW_MM = 3.4
_MOST_HEIGHT_MM = 250


def beats_named(unit: str) -> str:
    """Returns the plural of a key of BEAT_UNITS, such as "dotted halves"."""
    return unit.replace("-", " ").replace("half", "halve") + "s"


class Figure(NamedTuple):
    """The user's choices for a chart."""

    plots: tuple[Plot, ...] = ("tempo", "loudness")
    stretch: AxisRange | None = None
    """The part of the axis to show, or None for all of it."""
    beat_unit: str = "quarter"
    picked: tuple[int, ...] = ()
    """The indexes of the comparison's curves that are drawn by themselves among many."""
    is_grey: bool = False
    has_written_tempo: bool = True

    def heights_mm(self, comparison: Comparison) -> list[float]:
        """Returns the height that each plot would like."""
        rows_mm = _ROW_MM * len(comparison.curves)
        wanted = {"tempo": 62.0, "loudness": 38.0, "year": 70.0, "heat": max(rows_mm + 10, 32)}
        wanted |= {"waveforms": max(1.6 * rows_mm + 8, 40), "likeness": max(rows_mm + 20, 55)}
        return [wanted[plot] for plot in self.plots]

    def size_mm(self, comparison: Comparison) -> tuple[int, int]:
        """Returns the width and height that the chart has on paper unless the user chooses others."""
        return _WIDTH_MM, round(min(max(sum(self.heights_mm(comparison)), 75), _MOST_HEIGHT_MM))
