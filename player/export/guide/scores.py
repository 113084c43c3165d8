"""The score of a guide, engraved or printed, once for a phone and once for anything wider."""

import base64
import html
from collections.abc import Callable
from typing import Any, NamedTuple

from player.base.progress import Progress, part_of
from player.engrave.engraver import engrave_whole
from player.engrave.faults import left_out_movements
from player.engrave.system_map import SystemMap
from player.engrave.systems import EngravingOptions, System
from player.export.guide.svg import system_svg, with_marks
from player.export.printed_systems import PrintedSystem, PrintedSystems
from player.pages.facsimile import Facsimile
from player.pages.renderer import PageDecoder
from player.project.snapshot import Snapshot
from player.score.analysis import Analysis
from player.score.score import Score

_WIDTHS = (10_500, 21_000)
"""In drawing units."""
LayOut = Callable[[list[System]], tuple[list[System], dict[str, Any]]]
"""Chooses the systems to show, and gives the script's data for them."""


class GuideScore(NamedTuple):
    pages: list[str]
    layouts: list[dict[str, Any]]
    glyphs: str = ""
    style: str = ""
    left_out: tuple[str, ...] = ()
    """A message for each movement that cannot be engraved."""


def _heading(score: Score, movement: int) -> str:
    return f"<h2>{html.escape(score.movement_name(movement))}</h2>" if len(score.movements) > 1 else ""


def engraved_score(
    music: Snapshot, analysis: Analysis, setting: EngravingOptions, lay_out: LayOut, progress: Progress
) -> GuideScore:
    score, glyphs, pages, layouts = music.score, dict[str, str](), [], []
    for count, width in enumerate(_WIDTHS):
        share = part_of(progress, count / 2, (count + 1) / 2)
        movements = engrave_whole(music.data, music.part, len(score.movements), width, share, setting=setting)
        left_out = left_out_movements(score, movements)
        systems, layout = lay_out([system for movement in movements for system in movement.systems])
        headings = {
            id(next(system for system in one.systems if system.has_music or system is one.systems[-1])): _heading(
                score, one.movement
            )
            for one in movements
            if one.systems
        }
        page = [
            headings.get(id(system), "") + with_marks(system_svg(system, glyphs), SystemMap(score, system), analysis)
            for system in systems
        ]
        page += [f"<p>{html.escape(message)}.</p>" for message in left_out]
        pages.append("".join(page))
        layouts.append(layout)
    return GuideScore(pages, layouts, glyphs="".join(sorted(glyphs.values())), left_out=tuple(left_out))


def _line_html(line: PrintedSystem, placed: SystemMap, analysis: Analysis, widest: float) -> str:
    """The picture is its background, so that both layouts share it and the highlight lies on top."""
    (left, right), system = line.across, line.system
    offset = left / max(1 - (right - left), 1e-9)
    style = f"background-size:{1 / (right - left):.2%} 100%"
    style += f";background-position:{offset:.2%} 0"
    box = f"0 0 {system.width:g} {system.height:g}"
    svg = f'<svg class="scan scan{line.cutting}" style="{style}" viewBox="{box}" aria-hidden="true"></svg>'
    return with_marks(svg, placed, analysis, system.width / widest)


def printed_score(
    score: Score, analysis: Analysis, facsimile: Facsimile, lay_out: LayOut, progress: Progress
) -> GuideScore:
    printed = PrintedSystems(score, facsimile, None, part_of(progress, 0, 0.2))
    pages, layouts, used = [], [], set[int]()
    for halved in (True, False):
        lines = printed.lines(_WIDTHS[1] / (2 if halved else 1), halved)
        systems, layout = lay_out([line.system for line in lines])
        shown = set(map(id, systems))
        lines = [line for line in lines if id(line.system) in shown]
        widths = sorted(line.system.width for line in lines)
        page = [
            ("" if before and before.movement == line.movement else _heading(score, line.movement))
            + _line_html(
                line, SystemMap(score, line.system), analysis, max(widths[len(widths) * 3 // 4], line.system.width)
            )
            for before, line in zip([None, *lines], lines, strict=False)
        ]
        pages.append("".join(page))
        layouts.append(layout)
        used.update(line.cutting for line in lines)
    rules = []
    with PageDecoder() as renderer:
        for count, cutting in enumerate(sorted(used)):
            progress(0.2 + 0.8 * count / len(used))
            picture = base64.b64encode(printed.picture(renderer, cutting, "WEBP")).decode()
            rules.append(f".scan{cutting} {{ background-image: url(data:image/webp;base64,{picture}); }}")
    return GuideScore(pages, layouts, style="\n".join(rules))
