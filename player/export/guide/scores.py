"""The score of a guide as HTML, engraved or printed, once for a phone and once for anything wider."""

import base64
import html
from collections.abc import Callable
from typing import Any, NamedTuple

from player.base.progress import Progress, part_of
from player.engrave.system_map import SystemMap
from player.engrave.systems import System
from player.export.guide.svg import system_svg, with_marks
from player.export.system_source import MovementSystems, OutputSystem, SystemSource
from player.score.analysis import Analysis
from player.score.score import Score

# Widths are in drawing units.
_NARROW_WIDTH = 10_500
_WIDE_WIDTH = 21_000
LayOut = Callable[[list[System]], tuple[list[System], dict[str, Any]]]
"""Chooses the systems to show, and gives the script's data for them."""


class GuideScore(NamedTuple):
    """The parts of the guide's page that show the score."""

    pages: list[str]
    """The HTML of the narrow and of the wide layout."""
    layouts: list[dict[str, Any]]
    """The script's data for each of those."""
    glyphs: str
    """The SVG definitions that engraved systems share."""
    style: str
    """The CSS that holds the pictures of printed systems."""
    left_out: list[str]
    """A message for each movement that cannot be engraved."""


def guide_score(source: SystemSource, analysis: Analysis, lay_out: LayOut, progress: Progress) -> GuideScore:
    """Returns the score in both widths, with its marks, and with only the systems that `lay_out` chooses."""
    pages = []
    layouts = []
    glyphs: dict[str, str] = {}
    used: list[OutputSystem] = []
    # With printed pages, most of the time goes into the pictures, which are made last.
    systems_share = 0.4 if source.is_printed else 1.0
    for count, width in enumerate((_NARROW_WIDTH, _WIDE_WIDTH)):
        share = part_of(progress, systems_share * count / 2, systems_share * (count + 1) / 2)
        movements = source.movements(width, share, is_narrow=width == _NARROW_WIDTH)
        left_out = source.left_out(movements)
        chosen, layout = lay_out([one.system for movement in movements for one in movement.systems])
        shown_ids = set(map(id, chosen))
        used += [one for movement in movements for one in movement.systems if id(one.system) in shown_ids]
        if source.is_printed:
            page = _printed_html(source.score, analysis, movements, shown_ids)
        else:
            page = _engraved_html(source.score, analysis, movements, shown_ids, glyphs)
        pages.append(page + "".join(f"<p>{html.escape(message)}.</p>" for message in left_out))
        layouts.append(layout)
    rules = [
        f".scan{crop} {{ background-image: url(data:image/webp;base64,{base64.b64encode(picture).decode()}); }}"
        for crop, picture in source.pictures(used, "WEBP", part_of(progress, systems_share, 1)).items()
    ]
    return GuideScore(pages, layouts, "".join(sorted(glyphs.values())), "\n".join(rules), left_out)


def _movement_heading(score: Score, movement: int) -> str:
    """Returns the movement's name as a heading, or nothing if the score has only one movement."""
    return f"<h2>{html.escape(score.movement_name(movement))}</h2>" if len(score.movements) > 1 else ""


def _engraved_html(
    score: Score, analysis: Analysis, movements: list[MovementSystems], shown_ids: set[int], glyphs: dict[str, str]
) -> str:
    """Returns the engraved systems whose `id()` is in `shown_ids`, as HTML. Their glyphs are added to `glyphs`."""
    parts = []
    for movement in movements:
        systems = [one.system for one in movement.systems]
        # A title comes as a system without music, and stands above the movement's heading.
        opening = next((system for system in systems if system.has_music or system is systems[-1]), None)
        for system in systems:
            if id(system) not in shown_ids:
                continue
            if system is opening:
                parts.append(_movement_heading(score, movement.movement))
            parts.append(with_marks(system_svg(system, glyphs), SystemMap(score, system), analysis))
    return "".join(parts)


def _printed_html(score: Score, analysis: Analysis, movements: list[MovementSystems], shown_ids: set[int]) -> str:
    """Returns the printed systems whose `id()` is in `shown_ids`, as HTML."""
    shown = [(own.movement, one) for own in movements for one in own.systems if id(one.system) in shown_ids]
    widths = sorted(one.system.width for _, one in shown)
    parts = []
    movement_before = None
    for movement, one in shown:
        if movement != movement_before:
            parts.append(_movement_heading(score, movement))
        movement_before = movement
        # The widest quarter of the systems fill the page, and the others are in proportion.
        full_width = max(widths[len(widths) * 3 // 4], one.system.width)
        parts.append(
            with_marks(_picture_svg(one), SystemMap(score, one.system), analysis, one.system.width / full_width)
        )
    return "".join(parts)


def _picture_svg(printed: OutputSystem) -> str:
    """Returns an empty SVG element that has a printed system's picture as its background.

    In this way both layouts share the picture, and the highlight lies on top of it.
    """
    left, right = printed.across
    offset = left / max(1 - (right - left), 1e-9)
    style = f"background-size:{1 / (right - left):.2%} 100%;background-position:{offset:.2%} 0"
    box = f"0 0 {printed.system.width:g} {printed.system.height:g}"
    return f'<svg class="scan scan{printed.crop}" style="{style}" viewBox="{box}" aria-hidden="true"></svg>'
