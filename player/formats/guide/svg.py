"""Systems as inline SVG."""

import html
import re
import zlib

from player.engrave.systems import INK, MUSIC_FONT, System, TextRun


def _span(run: TextRun) -> str:
    classes = " ".join(
        name for name, on in (("b", run.bold), ("i", run.italic), ("music", run.family == MUSIC_FONT)) if on
    )
    fill = f' fill="{run.color}"' if run.color and re.fullmatch(r"#?\w+", run.color, re.ASCII) else ""
    return f'<tspan class="{classes}" font-size="{run.size:g}"{fill}>{html.escape(run.text)}</tspan>'


def system_svg(system: System, glyphs: dict[str, str]) -> str:
    """Its glyphs are added to `glyphs`, to be defined once for the whole page."""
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
            f'<text x="{line.x:g}" y="{line.y:g}" text-anchor="{anchor}">{"".join(map(_span, line.runs))}</text>'
        )
    return f'<svg viewBox="0 0 {system.width:g} {system.height:g}" aria-hidden="true">{"".join(parts)}</svg>'
