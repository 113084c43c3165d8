"""Selecting from the keyboard."""

from bisect import bisect_left
from itertools import islice

from player.score.model import Place
from player.session.selection import Selection
from player.session.session import Session
from player.ui.common.commands import Actions
from player.ui.timeline.editable import EditableTimeline

_BARS_AHEAD = 16


class KeyboardSelection:
    """The commands that select points, sections, bars and notes without the mouse."""

    def __init__(self, session: Session, selection: Selection, view: EditableTimeline, actions: Actions) -> None:
        self._session = session
        self._selection = selection
        self._view = view
        actions.bind(
            {
                "next_point": lambda: self._step_point(1, extend=False),
                "previous_point": lambda: self._step_point(-1, extend=False),
                "extend_points": lambda: self._step_point(1, extend=True),
                "clip_here": self._clip_here,
                "extend_clips": self._extend_clips,
                "bar_here": self._bar_here,
                "extend_bars": self._extend_bars,
                "next_note": lambda: self._step_note(1),
                "previous_note": lambda: self._step_note(-1),
                "extend_notes": self._extend_notes,
                "select_all": self._select_all,
            }
        )

    def _step_point(self, direction: int, extend: bool) -> None:
        """Selects the next (1) or previous (-1) point, counted from the selected one or else from the playhead."""
        points = self._session.timeline.points if self._session.timeline else []
        chosen = self._selection.points
        if chosen:
            index = points.index(chosen[-1 if direction > 0 else 0]) + direction
        else:
            passed = bisect_left(points, self._session.seconds, key=lambda point: point.seconds or 0.0)
            index = passed if direction > 0 else passed - 1
        if 0 <= index < len(points):
            self._selection.set_items([*(self._selection.items if extend else ()), points[index].element])
            self._view.reveal(points[index].seconds or 0.0)

    def _clip_here(self) -> None:
        """Selects a clip or span at the playhead. Each further press goes one lane further in."""
        timeline = self._session.timeline
        now_s = self._session.seconds + 1e-6
        bands = timeline.all_bands if timeline else []
        here = [band for band in sorted(bands, key=lambda b: b.lane) if band.begin_s <= now_s < band.end_s]
        index = next((n + 1 for n, band in enumerate(here) if band.element in self._selection.items), 0)
        if here:
            band = here[index % len(here)]
            self._selection.set_items([band.element])
            self._view.reveal_band(band)
        else:
            self._selection.set_items([])
        self._view.setFocus()

    def _extend_clips(self) -> None:
        """Adds the next clip in the same lane to the selection."""
        if not (chosen := self._selection.bands) or not self._session.timeline:
            self._clip_here()
            return
        later = [
            b for b in self._session.timeline.bands if b.lane == chosen[-1].lane and b.begin_s > chosen[-1].begin_s
        ]
        self._selection.set_items([*self._selection.items, *(band.clip.element for band in later[:1])])

    def _bar_here(self) -> None:
        """Selects the bar at the playhead."""
        self._selection.set_music([])
        self._extend_bars()

    def _extend_bars(self) -> None:
        """Adds the next bar to the selection, or begins with the bar at the playhead."""
        edition = self._session.edition
        position = self._session.position
        places = self._selection.music_places()
        if edition and edition.score.bars:
            if places:
                bar = places[-1].bar + 1
            elif position:
                bar = position.bar
            else:
                bar = 0
            self._selection.extend_bars_to(min(bar, len(edition.score.bars) - 1))

    def _step_note(self, direction: int) -> None:
        """Selects the next (1) or previous (-1) note.

        With no note selected, it takes the first from the selection or the playhead on.
        """
        edition = self._session.edition
        position = self._session.position
        music = self._selection.music
        if not edition:
            return
        notes = [
            (Place(bar.index, e.onset), e.element)
            for bar in edition.score.bars
            for e in bar.events
            if e.sounds and e.origin == "file"
        ]
        index = next((n + direction for n, (_, element) in enumerate(notes) if music and element is music[-1]), None)
        if index is None:
            start = next(
                iter(self._selection.music_places()), Place(position.bar, position.quarters) if position else Place(0)
            )
            index = sum(place < start for place, _ in notes)
        if 0 <= index < len(notes):
            self._selection.set_music([notes[index][1]])

    def _extend_notes(self) -> None:
        """Adds the next note of the same staff and layer to the selection."""
        edition = self._session.edition
        music = self._selection.music
        place = edition.score.places.get(music[-1]) if edition and music else None
        events = (
            [e for bar in edition.score.bars[place.bar : place.bar + _BARS_AHEAD] for e in bar.events]
            if edition and place
            else []
        )
        index = next((n for n, event in enumerate(events) if event.element is music[-1]), None)
        if index is None:
            self._step_note(1)
            return
        voice = events[index].staff, events[index].layer
        later = (e for e in events[index + 1 :] if (e.staff, e.layer) == voice and e.sounds and e.origin == "file")
        self._selection.set_music([*music, *(event.element for event in islice(later, 1))])

    def _select_all(self) -> None:
        """Selects all clips and points of the recording."""
        if timeline := self._session.timeline:
            self._selection.set_items(
                [*(band.clip.element for band in timeline.bands), *(p.element for p in timeline.points)]
            )
