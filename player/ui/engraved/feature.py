"""Builds the score view, which begins with the engraved notes."""

from player.engrave.chord_room import chord_room
from player.score.chords import ChordLabel
from player.session.modes import Mode
from player.ui.common.shared import SharedState
from player.ui.engraved.source import EngravingSource
from player.ui.score.view import ScoreView

_ZOOM_STEP = 1.15


class ScoreFeature:
    """The score view, the source of its engraved systems, and the commands that zoom it."""

    def __init__(self, shared: SharedState) -> None:
        self._staff_visibility = shared.staff_visibility
        self._session = shared.session
        self._modes = shared.modes
        self._chords: list[ChordLabel] | None = None
        """The chord labels for which the music has been asked to make room."""
        self._heading_as_read = "", ""
        self.source = EngravingSource(shared.window)
        self.view = score = ScoreView(shared.session, shared.selection, self.source, shared.settings)
        shared.appearance.changed.connect(score.viewport().update)
        shared.staff_visibility.changed.connect(self._engrave_again)
        shared.staff_visibility.about_to_change.connect(self.source.prepare_staves)
        shared.session.edition_changed.connect(self._read_new_chords)
        shared.session.edited.connect(self._make_room_for_chords)
        shared.session.edition_changed.connect(self._note_heading)
        shared.session.edited.connect(self._show_new_heading)
        shared.session.playing_changed.connect(lambda: self.source.set_playing(shared.session.playing))
        shared.modes.changed.connect(self._follow_modes)
        shared.actions.bind(
            {
                "zoom_in": lambda: score.zoom.set(score.zoom.factor * _ZOOM_STEP),
                "zoom_out": lambda: score.zoom.set(score.zoom.factor / _ZOOM_STEP),
                "zoom_reset": lambda: score.zoom.set(1.0),
                "fit": score.zoom.fit,
                "show_music": score.follower.show_music,
            }
        )

    def _engrave_again(self) -> None:
        """Engraves the score again after its staves, key or layout were changed."""
        self.source.use(self._staff_visibility.engraving_options)
        self.view.make_again()

    def _note_heading(self) -> None:
        if edition := self._session.edition:
            self._heading_as_read = edition.title, edition.composer

    def _show_new_heading(self) -> None:
        """Engraves the score again if its title or composer has been changed."""
        if not (edition := self._session.edition):
            return
        heading = edition.title, edition.composer
        wanted = None if heading == self._heading_as_read else heading
        if wanted != self.source.heading:
            self.source.set_heading(wanted)
            self.view.make_again()

    def _read_new_chords(self) -> None:
        self._chords = None
        self._make_room_for_chords()

    def _make_room_for_chords(self) -> None:
        """Has the music make room for the chord labels, but not under the hands of someone who is typing them."""
        edition = self._session.edition
        if not edition or edition.document is not self.source.document or self._modes.is_in(Mode.TYPING):
            return
        if edition.chords != self._chords:
            self._chords = list(edition.chords)
            rooms = chord_room(edition.score, edition.chords) if edition.score.has_notes else ()
            self.source.make_room(rooms)

    def _follow_modes(self) -> None:
        self._make_room_for_chords()
        self.source.hold_still(self._modes.is_in(Mode.TYPING))
        if not self._modes.is_in(Mode.PRESENTING):
            self.source.leave_screen()
