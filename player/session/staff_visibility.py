"""Which staves are shown and heard, and so how the score is to be engraved."""

from collections.abc import Collection

from player.base.notifier import Notifier
from player.engrave.systems import AS_ENCODED, EngravingOptions
from player.mei.recording_pitch import semitones_of
from player.score.model import Bar
from player.score.spans import FORM, Passage, ScoreSpan
from player.session.session import Session
from player.sync.occurrences import place_at
from player.sync.timeline import SpanBand
from player.synth.ensemble import NamedStaff, StaffChoice, keys_of, read_ensemble

_INSTANT_S = 1e-6
_NOTICE_S = 10.0
"""How long before a change of staves it is announced, so that they can be engraved in time."""

_SectionStaves = tuple[int, tuple[str, ...]]
"""A movement, and the numbers of some of its staves."""


def engraving_options_for(
    ensemble: Collection[NamedStaff], choice: StaffChoice, semitones: int = 0
) -> EngravingOptions:
    """Returns the engraving options that hide and fade staves as chosen, transposed by `semitones`."""
    emphasised = choice.emphasised - choice.hidden
    faded = keys_of(set(ensemble) - emphasised) if emphasised else frozenset()
    return EngravingOptions(keys_of(choice.hidden), faded, choice.shows_resting, semitones)


class StaffVisibility:
    """Holds the choice of staves, and keeps the engraving options and the sound in line with it.

    A span of the form that is narrowed to some staves shows only those while it sounds.
    """

    def __init__(self, session: Session) -> None:
        self.changed: Notifier[()] = Notifier()
        self.about_to_change: Notifier[EngravingOptions, Bar] = Notifier()
        """Tells of the options that playback will come to in some seconds, and of the bar where it will."""
        self.choice = StaffChoice()
        self.engraving_options = AS_ENCODED
        self._session = session
        self._ensemble: list[NamedStaff] | None = None
        self._narrowed_sections: list[SpanBand] = []
        self._section_staves: _SectionStaves | None = None
        """The movement and staves of the section that now decides."""
        self._hidden_outside: frozenset[NamedStaff] = frozenset()
        """The staves to hide again when playback leaves that section."""
        self._announced_s: float | None = None
        """The time of the change that `about_to_change` has told of last."""
        session.edition_changed.connect(self._reset)
        session.timeline_changed.connect(self._read_sections)
        session.edited.connect(self._read_sections)
        session.playhead.moved.connect(self._follow)
        session.playhead.pitch_offset_changed.connect(self._apply)
        session.options.switched["one_line"].connect(self._apply)
        session.options.switched["recording_key"].connect(self._apply)

    @property
    def ensemble(self) -> list[NamedStaff]:
        """The staves of the open score, with their names. A score without notes has none."""
        edition = self._session.edition
        if self._ensemble is None:
            if edition and edition.score.has_notes:
                self._ensemble = read_ensemble(edition.document, edition.score)
            else:
                self._ensemble = []
        return self._ensemble

    @property
    def paper_options(self) -> EngravingOptions:
        """The engraving options for a guide or a handout, which one section's staves do not decide."""
        hidden = self._hidden_outside if self._section_staves else self.choice.hidden
        keys = set(map(semitones_of, self._session.timeline.cents)) if self._session.timeline else ()
        semitones = self.engraving_options.semitones if len(keys) == 1 else 0
        return engraving_options_for(self.ensemble, self.choice._replace(hidden=hidden), semitones)

    def choose(self, choice: StaffChoice) -> None:
        """Sets which staves are hidden, emphasised and muted."""
        self.choice = choice
        self._apply()

    def show_only(self, staves: Collection[NamedStaff]) -> None:
        """Hides all staves but these, and emphasises none."""
        self.choose(self.choice._replace(hidden=frozenset(self.ensemble) - frozenset(staves), emphasised=frozenset()))

    @property
    def section(self) -> ScoreSpan | None:
        """The innermost span of the form at the playhead."""
        timeline = self._session.timeline
        here = timeline.sections_at(self._session.seconds) if timeline else []
        spans = [band.span for band in here if isinstance(band, SpanBand) and band.span.layer == FORM]
        return spans[-1] if spans else None

    def assign_to(self, span: ScoreSpan) -> Passage:
        """Hands the staves now shown over to a section, and returns the passage that its span must be given.

        Outside that section, all staves are then shown again.
        """
        assert self._session.edition
        movement = self._session.edition.score.bars[span.passage.start.bar].movement
        shown = (staff for staff in self.ensemble if self.choice.hidden and staff not in self.choice.hidden)
        numbers = tuple(n for staff in shown for index, n in staff.keys if index == movement)
        if numbers and not self._section_staves:
            self._section_staves = (movement, numbers)
            self._hidden_outside = frozenset()
        return span.passage._replace(staves=numbers)

    def _reset(self) -> None:
        self._ensemble = None
        self._narrowed_sections = []
        self._section_staves = None
        self.choose(StaffChoice())

    def _read_sections(self) -> None:
        """Finds the sections of the timeline that are narrowed to some staves."""
        timeline = self._session.timeline
        bands = (band for band in timeline.sections if isinstance(band, SpanBand)) if timeline else ()
        self._narrowed_sections = [band for band in bands if band.span.layer == FORM and band.span.passage.staves]
        self._announced_s = None
        self._follow()
        self._apply()

    def _follow(self) -> None:
        """Changes the staves when the playhead enters or leaves a section that is narrowed to some."""
        section_staves = self._section_staves_at(self._session.seconds)
        if section_staves != self._section_staves:
            if not self._section_staves:
                self._hidden_outside = self.choice.hidden
            hidden = self._hidden_in(section_staves)
            self._section_staves = section_staves
            self.choose(self.choice._replace(hidden=hidden))
        self._announce_next_change()

    def _section_staves_at(self, seconds: float) -> _SectionStaves | None:
        edition = self._session.edition
        here = [band for band in self._narrowed_sections if band.begin_s <= seconds + _INSTANT_S < band.end_s]
        if not edition or not here:
            return None
        passage = max(here, key=lambda band: band.lane).span.passage
        return edition.score.bars[passage.start.bar].movement, passage.staves

    def _hidden_in(self, section_staves: _SectionStaves | None) -> frozenset[NamedStaff]:
        """Returns the staves to hide in a section that is narrowed to these, or for None outside such sections."""
        if section_staves:
            movement, numbers = section_staves
            if shown := {staff for staff in self.ensemble if any((movement, n) in staff.keys for n in numbers)}:
                return frozenset(self.ensemble) - shown
        return self._hidden_outside if self._section_staves else self.choice.hidden

    def _announce_next_change(self) -> None:
        """Emits `about_to_change` once for the next change of staves, when that has come near."""
        session = self._session
        now_s = session.seconds + _INSTANT_S
        edges = (edge_s for band in self._narrowed_sections for edge_s in (band.begin_s, band.end_s))
        near = sorted(edge_s for edge_s in edges if now_s < edge_s <= now_s + _NOTICE_S)
        change_s = next((edge_s for edge_s in near if self._section_staves_at(edge_s) != self._section_staves), None)
        if change_s is None or change_s == self._announced_s or not (session.edition and session.timeline):
            return
        self._announced_s = change_s
        if place := place_at(session.timeline.score_map, change_s):
            choice = self.choice._replace(hidden=self._hidden_in(self._section_staves_at(change_s)))
            self.about_to_change.emit(self._options_for(choice), session.edition.score.bars[place.bar])

    def _options_for(self, choice: StaffChoice) -> EngravingOptions:
        session = self._session
        cents = session.playhead.cents if session.options.is_on("recording_key") else 0
        options = engraving_options_for(self.ensemble if choice.emphasised else (), choice, semitones_of(cents))
        return options._replace(is_one_line=session.options.is_on("one_line"))

    def _apply(self) -> None:
        """Brings the silent staves and the engraving options in line with the choice."""
        session = self._session
        choice = self.choice
        options = self._options_for(choice)
        silent = keys_of(choice.hidden | choice.muted)
        if silent != session.playback_options.silent_staves:
            session.set_playback_options(silent_staves=silent)
        if options != self.engraving_options:
            self.engraving_options = options
            self.changed.emit()
