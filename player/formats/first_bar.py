"""Which bar of the score a table's first downbeat means, where the table may begin on an upbeat or inside a bar."""

from player.formats.beat_lists import BeatList, opening_rest_quarters
from player.formats.rows import Mark
from player.score.model import Movement
from player.score.numbering import is_bar_number, is_short
from player.score.score import Score


def _number(mark: Mark) -> str:
    """Returns the bar number that the row gives, or an empty string."""
    return mark.bar.number if mark.bar else ""


class TableStart:
    """Compares the start of a table with the start of a movement.

    `pickup` is the user's answer, if there is one. `bar_counts` are the numbers of bars in the ways to play the score.
    """

    def __init__(
        self, score: Score, movement: Movement, beats: BeatList, pickup: bool | None, bar_counts: set[int]
    ) -> None:
        self._score = score
        self._beats = beats
        self._pickup = pickup
        self._bar_counts = bar_counts
        self._first = score.bars[movement.bars.start]
        self._has_second_bar = len(movement.bars) > 1
        self._has_pickup = is_short(self._first) and self._has_second_bar

    def begins_inside_first_bar(self) -> bool:
        """Tells whether the beats before the first downbeat belong to a whole first bar, and not before the music."""
        if self._has_pickup or not self._beats.lead_in or not self._has_second_bar:
            return False
        if self._pickup is not None:
            return self._pickup
        if opening_rest_quarters(self._first) or _number(self._beats.lead_in[-1]) == "1":
            return True
        count = self._beats.counts[-1]
        is_one_short = count + 1 in self._bar_counts and count not in self._bar_counts
        return is_one_short and not _number(self._beats.downbeats[0])

    def first_bar_is_pickup(self) -> bool:
        """Tells whether the first row that is marked as a downbeat is in fact the start of the score's pickup."""
        if not self._has_pickup or self._beats.lead_in:
            return False
        if self._pickup is not None:
            return self._pickup
        text = _number(self._beats.downbeats[0])
        number = int(text) if is_bar_number(text) else 1
        if number == 0 and not self._beats.is_dense:
            return True
        return number <= 1 and self._beats.first_bar_is_short()

    def shift(self) -> int:
        """Returns what must be added to the numbers of a list that counts its bars from another start than the score.

        A beat tracker calls an upbeat bar 0 or bar 1, or counts whole bars from 0, whatever the score does.
        """
        beats = self._beats
        texts = list(map(_number, beats.downbeats))
        if not all(map(is_bar_number, texts)) or beats.downbeats[0].movement:
            return 0
        numbers = list(map(int, texts))
        if numbers != sorted(numbers) or numbers[0] > 2:
            return 0
        if not beats.is_dense:
            lacks_bar_0 = not self._has_pickup and not self._score.bars_numbered("0")
            return 1 if numbers[0] == 0 and lacks_bar_0 and not beats.first_bar_is_short() else 0
        index = self._first.index
        if self.begins_inside_first_bar() or (self._has_pickup and not self.first_bar_is_pickup()):
            index += 1
        is_after_pickup = self._has_pickup and beats.lead_in and beats.fits_pickup(self._first, self._score.bars[index])
        label = self._score.bar_label(index)
        if (numbers[0] == 2 and not is_after_pickup) or not is_bar_number(label):
            return 0
        shift = int(label) - numbers[0]
        return shift if abs(shift) == 1 else 0
