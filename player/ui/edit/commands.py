"""The Edit menu's commands for clips, spans and points."""

from collections.abc import Callable
from functools import partial

from player.base.problems import PlayerError
from player.editing import clips, points
from player.mei.xml import Element
from player.project.edition import Edition
from player.score.model import Place
from player.session.modes import Handlers, Mode, Modes
from player.session.selection import Selection
from player.session.session import Session
from player.sync.timeline import Timeline
from player.ui.alignment.tap_along import TapAlong
from player.ui.analysis.span_commands import SpanCommands
from player.ui.common.commands import Actions
from player.ui.common.notices import Notices
from player.ui.common.widgets import menu_text, tooltip
from player.ui.edit.keyboard_selection import KeyboardSelection
from player.ui.recordings.commands import loose_annotations_text
from player.ui.timeline.editable import EditableTimeline
from player.ui.timeline.lanes import Row
from player.ui.timeline.section_editing import EditContext
from player.ui.timeline.sections import SECTION_KINDS, editing_at_playhead, editing_for_selection, times_for_new_section

_NUDGES_S = {"earlier": -0.1, "later": 0.1, "slightly_earlier": -0.02, "slightly_later": 0.02}
_UNDO_TEXTS = {"undo": ("Undo", "Undo {step}"), "redo": ("Redo", "Redo {step}")}


class EditCommands:
    """Carries out the Edit menu's commands on the selection or at the playhead."""

    def __init__(
        self,
        session: Session,
        selection: Selection,
        modes: Modes,
        view: EditableTimeline,
        tapping: TapAlong,
        spans: SpanCommands,
        notices: Notices,
        actions: Actions,
    ) -> None:
        self._session = session
        self._selection = selection
        self._modes = modes
        self._view = view
        self._tapping = tapping
        self._spans = spans
        self._notices = notices
        self._actions = actions
        self._keyboard_selection = KeyboardSelection(session, selection, view, actions)
        edits: dict[str, Callable[[Edition, Timeline], object]] = {
            "undo": lambda edition, _: edition.history.undo(),
            "redo": lambda edition, _: edition.history.redo(),
            "add_point": self._add_point,
            "split": self._split_at_playhead,
            "merge": self._merge,
            "begin_here": partial(self._move_edge_to_playhead, False),
            "end_here": partial(self._move_edge_to_playhead, True),
            "unlink": lambda edition, _: self._link_to(edition, []),
            "relative": self._toggle_relative,
            "delete": self._delete,
            **{name: partial(self._nudge, seconds) for name, seconds in _NUDGES_S.items()},
        }
        actions.bind({name: partial(self._edit, change) for name, change in edits.items()})
        actions.bind({"add_clip": self._add_section, "rename": self._rename, "link": self._link})
        view.form_wanted.connect(spans.open_form)
        for notifier in (session.edited, session.timeline_changed):
            notifier.connect(self._name_undo_and_redo)

    def _name_undo_and_redo(self) -> None:
        """Names the steps that Undo and Redo would take."""
        edition = self._session.edition
        for name, steps in (
            ("undo", edition.history.done if edition else []),
            ("redo", edition.history.undone if edition else []),
        ):
            text, text_with_step = _UNDO_TEXTS[name]
            if steps:
                step_name = steps[-1].name
                text = text_with_step.format(step=step_name[0].lower() + step_name[1:])
            self._actions[name].setText(menu_text(text))
            self._actions[name].setToolTip(tooltip(text))

    def _edit(self, change: Callable[[Edition, Timeline], object]) -> None:
        """Makes a change to the edition and its present timeline, if a file is open."""
        if timeline := self._session.timeline:
            self._session.edit(lambda edition: change(edition, timeline))

    def _add_point(self, edition: Edition, timeline: Timeline) -> None:
        """Adds a point at the playhead, linked to the selected music, and selects it."""
        wanted = points.NewPoint(self._session.heard_s, self._selection.music)
        self._selection.set_items(points.add_points(edition, timeline.recording_element(), [wanted]))
        self._selection.set_music([])

    def _add_section(self) -> None:
        """Opens the form for a new span or, where there is no music to mark, adds a clip and asks for its label."""
        edition = self._session.edition
        timeline = self._session.timeline
        if edition and timeline:
            times_s = times_for_new_section(self._context(edition, timeline))
            if not self._spans.mark(edition, timeline, times_s):
                self._view.add_section(Row.CLIPS, *times_s)

    def _context(self, edition: Edition, timeline: Timeline) -> EditContext:
        return EditContext(edition, timeline, self._selection, self._session.heard_s)

    def _split_at_playhead(self, edition: Edition, timeline: Timeline) -> None:
        context = self._context(edition, timeline)
        editing_at_playhead(context).split(context)

    def _move_edge_to_playhead(self, is_end: bool, edition: Edition, timeline: Timeline) -> None:
        context = self._context(edition, timeline)
        editing_at_playhead(context).move_edge_to_playhead(context, is_end)

    def _merge(self, edition: Edition, timeline: Timeline) -> None:
        editing_for_selection(self._selection).merge(self._context(edition, timeline))

    def _nudge(self, by_s: float, edition: Edition, timeline: Timeline) -> None:
        editing_for_selection(self._selection).nudge(self._context(edition, timeline), by_s)

    def _rename(self) -> None:
        """Opens the label field of the last selected clip, span or point."""
        self._view.edit_label(next(reversed(self._selection.items)))

    def _link(self) -> None:
        """Links the selected clips and points to the selected music, or else asks the user to click some."""
        if self._selection.music:
            self._session.edit(lambda edition: self._link_to(edition, self._selection.music))
            return
        self._modes.enter(Mode.LINKING, Handlers(lambda: self._notices.withdraw("link"), self._link_picked))
        text = "Click the bar or note where this begins, or press G to type a bar."
        self._notices.post("link", text, ("Cancel", self._selection.clear), closable=False)

    def _link_picked(self, place: Place, element: Element) -> None:
        self._modes.leave(Mode.LINKING)
        self._session.edit(lambda edition: self._link_to(edition, [element]))

    def _link_to(self, edition: Edition, targets: list[Element]) -> None:
        """Links the selected clips and points to these elements of the score. With none, it unlinks them."""
        targets = sorted(targets, key=lambda element: edition.score.place_of(element) or Place(0))
        bands = self._selection.bands
        chosen = self._selection.points
        with edition.history.step("Link to the score" if targets else "Unlink from the score"):
            for band in bands:
                clips.set_clip_start(edition, band.clip.element, targets[0] if targets else None)
            # As many points as places are paired off in order.
            for count, point in enumerate(chosen):
                points.link_point(edition, point.element, [targets[count]] if len(targets) == len(chosen) else targets)
        self._selection.set_music([])

    def _toggle_relative(self, edition: Edition, timeline: Timeline) -> None:
        """Switches a point between an absolute time and one that counts from the point before it.

        Several selected points come to count from the earliest of them.
        """
        chosen = self._selection.points
        if len(chosen) == 1 and chosen[0].time is not None and edition.reader.base_of(chosen[0].element) is not None:
            points.make_absolute(edition, chosen[0].element, chosen[0].time)
            return
        if len(chosen) == 1:
            earlier = [point for point in timeline.points if (point.seconds or 0.0) < (chosen[0].seconds or 0.0)]
            chosen = earlier[-1:] + chosen
        if len(chosen) < 2:
            raise PlayerError("there is no earlier point to count from")
        with edition.history.step("Make point relative"):
            for point in chosen[1:]:
                points.make_relative(edition, point.element, chosen[0].element)

    def _delete(self, edition: Edition, timeline: Timeline) -> None:
        """Takes back the last tap while tapping, or else deletes the selection and warns of any side effects."""
        if self._tapping.take_back():
            return
        bands = self._selection.bands
        chosen = self._selection.points
        sections = [(kind, kind.selected(self._selection)) for kind in SECTION_KINDS]
        if len(self._selection.items) > 1:
            step_name = "Delete selection"
        else:
            step_name = next((kind.delete_step_name for kind, elements in sections if elements), "Delete point")
        with edition.history.step(step_name):
            for kind, elements in sections:
                kind.delete(edition, elements)
            loose = points.delete_points(edition, [point.element for point in chosen])
        self._selection.set_items([])
        step = edition.history.latest
        warnings = []
        if bands and len(edition.score_map(timeline.recording_element()).anchors) < len(timeline.score_map.anchors):
            warnings.append(
                "That clip tied the score to the recording, so bars have moved or gone. Undo brings them back."
            )
        if loose:
            warnings.append(loose_annotations_text(loose))
        if warnings:
            self._notices.post("edit", " ".join(warnings), holds=lambda: step in edition.history.done, tone="warning")
