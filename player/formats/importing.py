"""Imports a file's marks in two steps: a plan that can be previewed, and then one edit that can be undone."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from player.base.problems import PlayerError
from player.base.wording import count_with_noun
from player.editing.recordings import add_recording
from player.formats import import_annotations, import_bars, import_clips, import_spans
from player.formats.bar_matching import Choices
from player.formats.import_rows import MOST_NAMED, ImportRequest, PlannedRow, PlannedRows, is_aligned
from player.formats.rows import DataFile, Kind
from player.mei.xml import Element
from player.project.edition import Edition
from player.score.score import Score
from player.sync.timeline import Timeline


class _Planner(NamedTuple):
    """The two steps of one kind of import."""

    plan: Callable[[ImportRequest], PlannedRows]
    apply: Callable[[Edition, Element | None, list[PlannedRow]], None]
    needs_recording: bool = True


_PLANNERS: dict[Kind, _Planner] = {
    "bars": _Planner(import_bars.plan, import_bars.apply),
    "clips": _Planner(import_clips.plan, import_clips.apply),
    "annotations": _Planner(import_annotations.plan, import_annotations.apply),
    "spans": _Planner(import_spans.plan, import_spans.apply, needs_recording=False),
}


@dataclass(frozen=True)
class ImportPlan:
    """What an import would add, and what the user should know about it."""

    format: str
    kind: Kind
    entries: list[PlannedRow]
    choices: Choices | None = None
    """How a table of bar times was matched with the score."""
    notes: list[str] = field(default_factory=list)
    columns_read: str = ""

    def summary(self) -> list[str]:
        """Returns sentences that say how the file was read, followed by the notes."""
        lines = [f"Read as {self.format}: {count_with_noun(len(self.entries), 'row')} for {self.kind}."]
        if self.columns_read:
            lines.append(self.columns_read)
        if self.choices:
            lines.append("The first row is a pickup." if self.choices.pickup else "There is no pickup row.")
            counting = "by their beats" if self.choices.counting == "beats" else f"as {self.choices.counting}"
            lines.append(f"Bars are counted {counting}.")
            lines.append(f"The last row is {'the end of the music' if self.choices.last_is_end else 'a bar'}.")
        return lines + self.notes


def followed_movement(score: Score, timeline: Timeline) -> int | None:
    """Returns the index of the movement with which the recording begins, or None if it is not aligned."""
    return score.bars[timeline.score_map.passes[0].bar].movement if is_aligned(timeline) else None


def plan_import(edition: Edition, timeline: Timeline, data: DataFile, kind: Kind | None, asked: Choices) -> ImportPlan:
    """Returns what importing the marks would do, and changes nothing. Without `kind`, the file decides what they are.

    The line of a PlayerError is one of the imported file.
    """
    is_kind_chosen = kind is not None
    kind = kind or _likely_kind(data, timeline)
    if asked.movement is None:
        asked = replace(asked, movement=followed_movement(edition.score, timeline))
    notes = list(data.notes)
    if ignored := data.ignored.get(kind):
        more = " and more" if len(ignored) > MOST_NAMED else ""
        notes.append(f"Ignored: {', '.join(ignored[:MOST_NAMED])}{more}.")
    rows, choices = _PLANNERS[kind].plan(ImportRequest(edition, timeline, data, is_kind_chosen, asked, notes))
    if not rows:
        raise PlayerError(f"no row of it can become {kind}")
    return ImportPlan(data.format, kind, rows, choices, notes, data.columns_read)


def _likely_kind(data: DataFile, timeline: Timeline) -> Kind:
    """Returns what the file seems to hold. Sections by bar become spans if there are no times to make clips with."""
    if data.kind == "clips" and not data.has_times and not is_aligned(timeline):
        return "spans"
    return data.kind


def apply_import(edition: Edition, recording: Element | None, plan: ImportPlan) -> None:
    """Carries out a plan, as one step that can be undone. Without a recording, it adds one unless these are spans."""
    planner = _PLANNERS[plan.kind]
    with edition.history.step(f"Import {plan.kind}"):
        if recording is None and planner.needs_recording:
            recording = add_recording(edition, None)
        planner.apply(edition, recording, plan.entries)
