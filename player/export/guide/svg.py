"""Writes systems and their marks as inline SVG for the guide."""

import html
import re
import zlib

from player.engrave.analysis_marks import SystemMarks
from player.engrave.shapes import Disc, Rule, Shape
from player.engrave.system_map import SystemMap
from player.engrave.systems import INK, MUSIC_FONT, System, TextRun
from player.score.analysis import Analysis


def _tspan(run: TextRun) -> str:
    """Returns a run of text as an SVG element."""
    classes = " ".join(
        name for name, on in (("b", run.bold), ("i", run.italic), ("music", run.family == MUSIC_FONT)) if on
    )
    fill = f' fill="{run.color}"' if run.color and re.fullmatch(r"#?\w+", run.color, re.ASCII) else ""
    return f'<tspan class="{classes}" font-size="{run.size:g}"{fill}>{html.escape(run.text)}</tspan>'


def system_svg(system: System, glyphs: dict[str, str]) -> str:
    """Returns an engraved system as SVG. Its glyphs are added to `glyphs`, to be defined once for the whole page."""
    parts = []
    for compressed in system.shapes:
        text = zlib.decompress(compressed).decode().replace(INK, "currentColor")
        definitions, _, shapes = text.partition("<defs>")[2].removesuffix("</svg>").partition("</defs>")
        glyphs |= {
            name: f'<g id="{name}">{paths}</g>'
            for name, paths in re.findall(r'<g id="(\w+)[^"]*">(.*?)</g>', definitions)
        }
        parts.append(re.sub(r'xlink:href="(#\w+)[^"]*"', r'href="\1"', shapes))
    for line in system.texts:
        anchor = line.anchor if line.anchor in ("middle", "end") else "start"
        parts.append(
            f'<text x="{line.x:g}" y="{line.y:g}" text-anchor="{anchor}">{"".join(map(_tspan, line.runs))}</text>'
        )
    return f'<svg viewBox="0 0 {system.width:g} {system.height:g}" aria-hidden="true">{"".join(parts)}</svg>'


def _shape_svg(shape: Shape) -> str:
    """Returns one line, disc or text of a mark as an SVG element."""
    if isinstance(shape, Rule):
        points = " ".join(f"{x:.0f},{y:.0f}" for x, y in shape.points)
        dashes = " ".join(f"{length:.0f}" for length in shape.dashes) or "none"
        stroke = f'stroke="{shape.colour}" stroke-width="{shape.width:.0f}" stroke-dasharray="{dashes}"'
        return f'<polyline class="rule" {stroke} points="{points}"/>'
    if isinstance(shape, Disc):
        left, top, right, bottom = shape.box
        box = f'x="{left:.0f}" y="{top:.0f}" width="{right - left:.0f}" height="{bottom - top:.0f}"'
        return f'<rect {box} rx="{shape.radius:.0f}" fill="{shape.colour}" opacity="{shape.opacity}"/>'
    run = TextRun(shape.text, round(shape.size), shape.is_bold, shape.is_italic, "", shape.colour or None)
    return f'<text x="{shape.x:.0f}" y="{shape.baseline:.0f}" opacity="{shape.opacity:g}">{_tspan(run)}</text>'


def with_marks(svg: str, system_map: SystemMap, analysis: Analysis, width_share: float = 1.0) -> str:
    """Returns a system's SVG with the marks of the analysis added, in a block that takes `width_share` of the page.

    The marks are drawn outside the system's own box, into room that is made around it.
    """
    marking = SystemMarks(system_map, analysis)
    above, below = (width_share * side / system_map.system.width for side in marking.room)
    opening, _, rest = svg.partition(">")
    shapes = "".join(map(_shape_svg, marking.shapes()))
    style = f"width:{width_share:.2%};padding:{above:.2%} 0 {below:.2%}"
    classes = "system paper" if system_map.system.has_music and not system_map.system.shapes else "system"
    return f'<div class="{classes}" style="{style}">{opening}>{shapes}{rest}</div>'
