"""A dialog's choice of bars: a list of "All" and the movements, and a field for bar numbers."""

from PySide6.QtWidgets import QComboBox, QLineEdit

from player.score.bar_ranges import bars_named
from player.score.score import Score


def keep_in_step(movement: QComboBox, bars: QLineEdit) -> None:
    """Ties the two controls together: typing bars chooses a movement, and choosing "All" clears the bars.

    Bar numbers count within one movement, so where there are several, the list must show which.
    """

    def on_bars_typed(text: str) -> None:
        if text.strip() and movement.currentIndex() == 0 and movement.count() > 2:
            movement.setCurrentIndex(1)

    def on_movement_chosen(index: int) -> None:
        if index == 0:
            bars.clear()

    bars.textChanged.connect(on_bars_typed)
    movement.currentIndexChanged.connect(on_movement_chosen)


def chosen_bars(score: Score, movement: QComboBox, bars: QLineEdit) -> range | None:
    """Returns the indices of the bars that the two controls name, or None for the whole score."""
    index = movement.currentIndex() - 1
    if bars.text().strip() and score.bars:
        return bars_named(score, bars.text(), max(index, 0))
    return score.movements[index].bars if index >= 0 else None
