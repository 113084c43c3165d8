"""Aligning by hand: one tap for each bar, while listening."""

from player.base.problems import PlayerError
from player.editing import points
from player.mei.performance import END_TAG
from player.mei.undo import Step
from player.mei.xml import Element
from player.project.edition import Edition


class Tapper:
    """Turns taps into barline points, and knows which bar comes next.

    Where a repeat may be left out, `choices` has more than one.
    """

    def __init__(self, edition: Edition, recording: Element, seconds: float) -> None:
        if not any(bar.measured for bar in edition.score.bars):
            raise PlayerError("there are no bars to tap; drop points and link them to notes instead")
        self._edition = edition
        self._recording = recording
        self._taps: list[tuple[Step | None, list[int], float | None]] = []
        self._last_s: float | None = None
        self._steps = [0]
        self.resume_at(seconds)

    @property
    def choices(self) -> list[int]:
        """The bars that may come next. The next tap marks the first, or the end of the music if there are none."""
        return [self._edition.routes.bar_at[step] for step in self._steps]

    @property
    def can_take_back(self) -> bool:
        return bool(self._taps) and self._taps[-1][0] is self._edition.history.latest

    def resume_at(self, seconds: float) -> None:
        """Makes the next tap mark the bar after the last one that is anchored before this time."""
        routes = self._edition.routes
        step = -1
        passes = [
            one for one in self._edition.timeline(self._recording).score_map.passes if one.begin_s < seconds - 1e-3
        ]
        while passes and not passes[-1].anchored:
            passes.pop()
        for one in passes:
            step = routes.next_step_of(one.bar, step)
        self._steps = routes.choices_after(step)
        self._last_s = None

    def choose(self, bar: int) -> None:
        """Makes the next tap mark this bar."""
        self._steps = [self._edition.routes.next_step_of(bar, self._steps[0] - 1 if self._taps and self._steps else -1)]

    def other_way(self) -> None:
        """Switches to the next of the `choices`, such as leaving a repeat out."""
        self._steps = self._steps[1:] + self._steps[:1]

    def tap(self, seconds: float) -> None:
        """Marks the next bar, or the end, at this time. A tap that is not after the last one is ignored."""
        edition = self._edition
        if self._last_s is not None and seconds <= self._last_s:
            return
        with edition.history.step(
            f"Tap bar {edition.score.bar_label(self.choices[0])}" if self._steps else "Tap the end"
        ):
            self._mark(seconds)
        self._taps.append((edition.history.latest, self._steps, self._last_s))
        self._steps = edition.routes.choices_after(self._steps[0]) if self._steps else []
        self._last_s = seconds

    def _mark(self, seconds: float) -> None:
        """Moves the next bar's point to this time or adds one, and clears the old points since the last tap."""
        edition = self._edition
        timeline = edition.timeline(self._recording)
        assert timeline.recording
        passes = timeline.score_map.passes
        now = timeline.score_map.index_at(seconds)
        since_s = seconds if self._last_s is None else self._last_s + 1e-3
        # Tapping over an alignment corrects it.
        if self._steps:
            for one in passes[max(now, 0) : now + 2]:
                if one.bar == self.choices[0] and one.anchored and (self._last_s is None or one.begin_s > since_s):
                    points.move_barline(edition, timeline, one.bar, one.begin_s, seconds)
                    return
        passed = (point for point in timeline.points if since_s <= (point.seconds or 0.0) <= seconds)
        stale = {p.element for p in passed if edition.targets.of_point(p) or p.is_end}
        if not self._steps and self._taps and not self._taps[-1][1]:
            stale |= {
                point.element
                for point in timeline.points
                if point.is_end and point.seconds == round(self._last_s or 0, 3)
            }
        if stale:
            points.unanchor(edition, stale)
        bars = [edition.score.bars[bar].anchor for bar in self.choices[:1]]
        points.add_points(edition, self._recording, [points.NewPoint(seconds, bars, tag="" if bars else END_TAG)])

    def take_back(self) -> None:
        """Undoes the last tap, unless another edit has come since."""
        if self.can_take_back:
            _, self._steps, self._last_s = self._taps.pop()
            self._edition.history.undo()
