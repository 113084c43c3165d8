"""The conditions under which commands are enabled. The table of commands says which command needs which."""

from collections.abc import Callable

from player.base.notifier import Notifier
from player.mei.recording_pitch import semitones_of
from player.pages.facsimile import Facsimile
from player.session.selection import Selection
from player.session.session import Session


class Context:
    """All that a condition may look at: the session, the selection, and a few facts that only the window knows."""

    def __init__(self, session: Session, selection: Selection) -> None:
        self.changed: Notifier[()] = Notifier()
        self.session = session
        self.selection = selection
        self.shown_pages: Facsimile | None = None
        """The printed source that the score view shows, if it shows one."""
        self.is_engraved = False
        """Whether the file's notes are engraved, so that the score view can show them."""
        self.tap_choice_count = 0
        """How many bars may come next while tapping along."""
        self.recent_file_count = 0
        self.problem_count = 0
        self.annotation_count = 0
        """How many annotations the margin lists."""
        for notifier in (
            session.timeline_changed,
            session.edited,
            session.playhead.pitch_offset_changed,
            session.options.switched["recording_key"],
            selection.changed,
        ):
            notifier.connect(self.changed.emit)

    def set_score_view(self, shown_pages: Facsimile | None, is_engraved: bool) -> None:
        """Records what the score view shows."""
        self.shown_pages = shown_pages
        self.is_engraved = is_engraved
        self.changed.emit()

    def set_tap_choices(self, count: int) -> None:
        """Records how many bars may come next while tapping along."""
        self.tap_choice_count = count
        self.changed.emit()

    def set_annotation_count(self, count: int) -> None:
        """Records how many annotations the margin lists."""
        self.annotation_count = count
        self.changed.emit()

    def set_problem_count(self, count: int) -> None:
        """Records how many errors and warnings the file has."""
        self.problem_count = count
        self.changed.emit()

    def set_recent_files(self, count: int) -> None:
        """Records how many recent files there are."""
        self.recent_file_count = count
        self.changed.emit()


Condition = Callable[[Context], bool]


def can_undo(context: Context) -> bool:
    edition = context.session.edition
    return bool(edition and edition.history.done)


def can_redo(context: Context) -> bool:
    edition = context.session.edition
    return bool(edition and edition.history.undone)


def has_selected_items(context: Context) -> bool:
    """Tells whether a clip, a span or a point is selected."""
    return bool(context.selection.items)


def has_selected_clip_or_point(context: Context) -> bool:
    return any(item.tag != "annot" for item in context.selection.items)


def plays_a_recording(context: Context) -> bool:
    """Tells whether a recording is chosen, and not the score as written."""
    timeline = context.session.timeline
    return bool(timeline and timeline.recording)


def has_missing_audio(context: Context) -> bool:
    """Tells whether an audio file of the chosen recording is missing."""
    timeline = context.session.timeline
    return bool(timeline and timeline.recording and timeline.recording.missing)


def has_notes(context: Context) -> bool:
    edition = context.session.edition
    return bool(edition and edition.score.has_notes)


def has_annotations(context: Context) -> bool:
    return context.annotation_count > 0


def has_lyrics(context: Context) -> bool:
    edition = context.session.edition
    return bool(edition and edition.score.lyrics)


def can_switch_transposition(context: Context) -> bool:
    """Tells whether the recording is in another key than the score, or the score is set to follow its key."""
    session = context.session
    return semitones_of(session.playhead.cents) != 0 or session.options.is_on("recording_key")


def can_tap_another_way(context: Context) -> bool:
    """Tells whether the next tap could either repeat or go on."""
    return context.tap_choice_count > 1


def has_recent_files(context: Context) -> bool:
    return context.recent_file_count > 0


def has_pages(context: Context) -> bool:
    """Tells whether the file has printed pages."""
    edition = context.session.edition
    return bool(edition and edition.facsimiles)


def has_only_pages(context: Context) -> bool:
    """Tells whether the file has printed pages and no encoded notes."""
    edition = context.session.edition
    return bool(edition and edition.only_pages)


def has_more_than_pages(context: Context) -> bool:
    return not has_only_pages(context)


def has_pages_and_notes(context: Context) -> bool:
    """Tells whether the score view can show both printed pages and engraved notes."""
    return has_pages(context) and context.is_engraved


def has_pages_without_bars(context: Context) -> bool:
    edition = context.session.edition
    return bool(edition and edition.facsimiles and not edition.score.bars)


def shows_pages(context: Context) -> bool:
    """Tells whether the score view shows printed pages."""
    return context.shown_pages is not None


def shows_missing_pages(context: Context) -> bool:
    """Tells whether the printed source that is shown lacks the picture of a page."""
    return bool(context.shown_pages and context.shown_pages.missing)


def can_mark_music(context: Context) -> bool:
    """Tells whether there are bars for a new span: played ones, or selected ones."""
    timeline = context.session.timeline
    return bool(timeline and (timeline.score_map.passes or context.selection.music))


def has_sections(context: Context) -> bool:
    timeline = context.session.timeline
    return bool(timeline and (timeline.sections or context.selection.spans))


def has_recording_and_bars(context: Context) -> bool:
    edition = context.session.edition
    return bool(edition and edition.score.bars and plays_a_recording(context))


def can_align(context: Context) -> bool:
    timeline = context.session.timeline
    return bool(timeline and timeline.takes and has_recording_and_bars(context))


def has_history(context: Context) -> bool:
    """Tells whether there is a step to undo or to redo."""
    return can_undo(context) or can_redo(context)


def has_file(context: Context) -> bool:
    return context.session.timeline is not None
