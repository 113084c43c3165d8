"""Which staves are shown and heard, and so how the score is to be engraved."""

from collections.abc import Collection

from player.base.notifier import Notifier
from player.engrave.systems import AS_ENCODED, EngravingOptions
from player.mei.recording_pitch import semitones_of
from player.score.spans import FORM, Passage, ScoreSpan
from player.session.session import Session
from player.sync.timeline import SpanBand
from player.synth.ensemble import NamedStaff, StaffChoice, keys_of, read_ensemble


def setting_for(ensemble: Collection[NamedStaff], choice: StaffChoice, semitones: int = 0) -> EngravingOptions:
    emphasised = choice.emphasised - choice.hidden
    faded = keys_of(set(ensemble) - emphasised) if emphasised else frozenset()
    return EngravingOptions(keys_of(choice.hidden), faded, choice.shows_resting, semitones)


class StaffVisibility:
    """A span of the form that is narrowed to some staves shows only those while it sounds."""

    def __init__(self, session: Session) -> None:
        self.changed: Notifier[()] = Notifier()
        self.choice = StaffChoice()
        self.setting = AS_ENCODED
        self._session = session
        self._ensemble: list[NamedStaff] | None = None
        self._narrowed: list[SpanBand] = []
        self._kept: tuple[int, tuple[str, ...]] | None = None
        """The movement and staves of the section that now decides."""
        self._hidden_outside: frozenset[NamedStaff] = frozenset()
        session.edition_changed.connect(self._reset)
        session.timeline_changed.connect(self._read_sections)
        session.edited.connect(self._read_sections)
        session.moved.connect(self._follow)
        session.key_changed.connect(self._apply)
        session.options.switched["one_line"].connect(self._apply)
        session.options.switched["recording_key"].connect(self._apply)

    @property
    def ensemble(self) -> list[NamedStaff]:
        edition = self._session.edition
        if self._ensemble is None:
            self._ensemble = (
                read_ensemble(edition.document, edition.score) if edition and edition.score.has_notes else []
            )
        return self._ensemble

    @property
    def paper_setting(self) -> EngravingOptions:
        """For a guide or a handout, which one section's staves do not decide."""
        hidden = self._hidden_outside if self._kept else self.choice.hidden
        keys = set(map(semitones_of, self._session.timeline.cents)) if self._session.timeline else ()
        semitones = self.setting.semitones if len(keys) == 1 else 0
        return setting_for(self.ensemble, self.choice._replace(hidden=hidden), semitones)

    def choose(self, choice: StaffChoice) -> None:
        self.choice = choice
        self._apply()

    def show_only(self, staves: Collection[NamedStaff]) -> None:
        self.choose(self.choice._replace(hidden=frozenset(self.ensemble) - frozenset(staves), emphasised=frozenset()))

    @property
    def section(self) -> ScoreSpan | None:
        """The innermost span of the form at the playhead."""
        timeline = self._session.timeline
        here = timeline.sections_at(self._session.seconds) if timeline else []
        return next((b.span for b in reversed(here) if isinstance(b, SpanBand) and b.span.layer == FORM), None)

    def hand_to(self, span: ScoreSpan) -> Passage:
        """What a section's passage must be to keep the staves now shown. Outside it, all are then shown again."""
        assert self._session.edition
        movement = self._session.edition.score.bars[span.passage.start.bar].movement
        shown = (staff for staff in self.ensemble if self.choice.hidden and staff not in self.choice.hidden)
        numbers = tuple(n for staff in shown for index, n in staff.keys if index == movement)
        if numbers and not self._kept:
            self._kept, self._hidden_outside = (movement, numbers), frozenset()
        return span.passage._replace(staves=numbers)

    def _reset(self) -> None:
        self._ensemble, self._narrowed, self._kept = None, [], None
        self.choose(StaffChoice())

    def _read_sections(self) -> None:
        timeline = self._session.timeline
        bands = (band for band in timeline.sections if isinstance(band, SpanBand)) if timeline else ()
        self._narrowed = [band for band in bands if band.span.layer == FORM and band.span.passage.staves]
        self._follow()
        self._apply()

    def _follow(self) -> None:
        edition, now_s, kept = self._session.edition, self._session.seconds + 1e-6, None
        here = [band for band in self._narrowed if band.begin_s <= now_s < band.end_s]
        if edition and here:
            passage = max(here, key=lambda band: band.lane).span.passage
            kept = edition.score.bars[passage.start.bar].movement, passage.staves
        if kept == self._kept:
            return
        if not self._kept:
            self._hidden_outside = self.choice.hidden
        self._kept, hidden = kept, self._hidden_outside
        if kept and (shown := {one for one in self.ensemble if any((kept[0], n) in one.keys for n in kept[1])}):
            hidden = frozenset(self.ensemble) - shown
        self.choose(self.choice._replace(hidden=hidden))

    def _apply(self) -> None:
        session, choice = self._session, self.choice
        cents = session.cents if session.options.is_on("recording_key") else 0
        setting = setting_for(self.ensemble if choice.emphasised else (), choice, semitones_of(cents))
        setting = setting._replace(is_one_line=session.options.is_on("one_line"))
        if (silent := keys_of(choice.hidden | choice.muted)) != session.listening.silent_staves:
            session.set_listening(silent_staves=silent)
        if setting != self.setting:
            self.setting = setting
            self.changed.emit()
