"""Turns a page of Verovio's SVG into a System: flat shapes that QtSvg can draw, text, and where things are."""

import html
import re
import zlib
from functools import cache, lru_cache
from importlib.resources import files

from lxml import etree

from player.engrave.svg_text import SVG, length, text_lines
from player.engrave.systems import (
    FADED,
    INK,
    MUSIC_FONT,
    SPACER,
    STAFF_SPACE,
    STARTS_A_BAR,
    Box,
    System,
    TextLine,
    pack_boxes,
)
from player.mei.xml import Element

_HREF = "{http://www.w3.org/1999/xlink}href"
_NUMBER = re.compile(r"-?\d+(?:\.\d+)?")
_ONLY_GEOMETRY = re.compile(r"(?:[\d ,.()MLCQHVZz-]+|translate|scale)*+")
_GROUP = f"{SVG}g"
_PATH = f"{SVG}path"
_TEXT = f"{SVG}text"
_USE = f"{SVG}use"
_SHAPES_PER_SLICE = 250
_DRAWN = frozenset(f"{SVG}{name}" for name in ("path", "polygon", "polyline", "rect", "ellipse"))
# A file can bring SVG of its own, and what is kept here ends up in web pages: no handlers, links or styles.
_DRAWING = frozenset([
    "d", "points", "x", "y", "width", "height", "cx", "cy", "rx", "ry", "transform", "opacity", "fill", "fill-opacity",
    "fill-rule", "stroke", "stroke-width", "stroke-opacity", "stroke-linecap", "stroke-linejoin", "stroke-dasharray",
])  # fmt: skip
_AVERAGE_LETTER_EM = 0.45
_FADED_OPACITY = 0.25
_FADED_TEXT = "#999ca3"
_NOMINAL_GLYPH = Box(0, -135, 320, 135)


@cache
def _glyph_boxes() -> dict[str, Box]:
    """Returns the bounding box of each glyph of the music font, by its SMuFL code."""
    boxes = {}
    for glyph in etree.fromstring((files("verovio") / "data" / f"{MUSIC_FONT}.xml").read_bytes()).iter("g"):
        x, y, width, height = (length(glyph, name) for name in "xywh")
        boxes[glyph.get("c", "")] = Box(x, -y - height, x + width, -y)
    return boxes


def _union(boxes: list[Box]) -> Box:
    """Returns the smallest box that holds all of these."""
    if len(boxes) == 1:
        return boxes[0]
    lefts, tops, rights, bottoms = zip(*boxes, strict=True)
    return Box(min(lefts), min(tops), max(rights), max(bottoms))


def _quote_attribute(value: str) -> str:
    return f'"{html.escape(value)}"'


def _is_plain(value: str) -> bool:
    """Tells whether an attribute value is safe to keep: it has no URL and no escape that could hide one."""
    return "url" not in value.lower() and "\\" not in value


def _markup(element: Element, colour: str, extra: str = "") -> str:
    """Returns a shape as SVG with only its drawing attributes. `extra` is further attributes, already quoted."""
    pairs = [(name, value) for name, value in element.items() if name in _DRAWING]
    values = "".join([value for _, value in pairs])
    if colour == INK and _ONLY_GEOMETRY.fullmatch(values):
        # Nearly every shape has only numbers, with nothing to escape or to replace.
        attributes = " ".join([f'{name}="{value}"' for name, value in pairs])
        return f"<{str(element.tag)[len(SVG) :]} {attributes}{extra}/>"
    own = {k: v.replace("currentColor", colour) for k, v in element.items() if k in _DRAWING and _is_plain(v)}
    if colour != INK:
        own = {"fill": colour, "stroke": colour} | own
    attributes = " ".join([f"{name}={_quote_attribute(value)}" for name, value in own.items()])
    return f"<{str(element.tag)[len(SVG) :]} {attributes}{extra}/>"


@lru_cache(maxsize=1000)
def _glyph_attributes(glyph: str) -> str:
    return f" xlink:href={_quote_attribute('#' + glyph)} stroke-width='0.01'"


def _join_lines(staff: Element) -> None:
    """Makes one path of a staff's lines in a measure. In an orchestral score they would be most of the shapes."""
    lines = list(staff.iterchildren(_PATH))
    if len({(*line.keys(), line.get("stroke-width")) for line in lines}) == 1 and len(lines[0].attrib) == 2:
        lines[0].set("d", " ".join([line.get("d", "") for line in lines]))
        for line in lines[1:]:
            staff.remove(line)


class PageReader:
    """Reads one page of Verovio's SVG. `keys` are the ids whose boxes are kept; Verovio makes up many others."""

    def __init__(self, svg: str, keys: frozenset[str]) -> None:
        self._root = etree.fromstring(svg.encode(), etree.XMLParser(collect_ids=False, recover=True, huge_tree=True))
        self._keys = keys
        self._glyphs = {
            name: g
            for g in self._root.iterfind(f"{SVG}defs/{SVG}g")
            if re.fullmatch(r"[\w-]+", name := g.get("id", ""))
        }
        self._shapes: list[tuple[str, str | None]] = []
        self._texts: list[TextLine] = []
        self._boxes: dict[str, Box] = {}
        self._bars: dict[str, Box] = {}
        self._inner_signs: list[tuple[float, str]] = []
        """The left edges and keys of the repeat signs inside the measure that is being read."""
        self._staves: list[Box] = []
        self._inked: list[Box] = []
        self._shape_boxes: list[Box] = []
        self._is_faded = False
        self._x = self._y = 0.0

    def read(self) -> list[System]:
        """Returns the page's systems.

        A title is a system of its own, so that marks can stand between it and the music.
        """
        page = self._root.find(f"{SVG}svg")
        assert page is not None
        _, _, width, height = map(float, page.get("viewBox", "").split())
        systems = []
        for margin in page.iterchildren(f"{SVG}g"):
            self._x, self._y = map(float, _NUMBER.findall(margin.get("transform", "")) or (0, 0))
            for head in [one for one in margin if "pgHead" in one.get("class", "").split()]:
                self._group(head, INK, "")
                margin.remove(head)
            if self._texts and not self._shapes:
                title_height = min(max(box.bottom for box in self._inked) + STAFF_SPACE / 2, height)
                systems.append(self._system(width, title_height))
                self._texts = []
                self._boxes = {}
                self._inked = []
                self._y -= title_height
                height -= title_height
            self._group(margin, INK, "")
        return [*systems, self._system(width, height)]

    def _system(self, width: float, height: float) -> System:
        """Returns a system of all that has been collected so far."""
        starts = range(0, len(self._shapes), _SHAPES_PER_SLICE)
        slices = (_union(self._shape_boxes[start : start + _SHAPES_PER_SLICE]) for start in starts)
        return System(
            width,
            height,
            [self._slice(start, width, height) for start in starts],
            self._texts,
            _union(self._staves) if self._staves else Box(0, 0, width, height),
            dict(self._bars),
            {key: row for row, key in enumerate(self._boxes)},
            pack_boxes(self._boxes.values()),
            _union(self._inked) if self._inked else Box(0, 0, width, height),
            tuple((box.left, box.right) for box in slices),
        )

    def _slice(self, start: int, width: float, height: float) -> bytes:
        """Returns one batch of shapes, from index `start`, as a compressed SVG document."""
        shapes = self._shapes[start : start + _SHAPES_PER_SLICE]
        glyphs = "".join(
            f'<g id="{name}">{"".join(_markup(path, INK) for path in self._glyphs[name])}</g>'
            for name in {glyph for _, glyph in shapes if glyph in self._glyphs}
        )
        svg = (
            f'<svg xmlns="{SVG[1:-1]}" xmlns:xlink="http://www.w3.org/1999/xlink" viewBox="0 0 {width} {height}">'
            f'<defs>{glyphs}</defs><g transform="translate({self._x} {self._y})" fill="{INK}" stroke="{INK}">'
            f"{''.join(markup for markup, _ in shapes)}</g></svg>"
        )
        return zlib.compress(svg.encode(), 1)

    def _group(self, group: Element, colour: str, transform: str) -> Box | None:
        """Collects the shapes, text and boxes in an SVG group, and returns its box.

        A note's box is that of its head.
        """
        classes = group.get("class", "").split()
        if "placeholder" in classes or SPACER in classes or group.get("visibility") == "hidden":
            return None
        colour = next((value for value in map(group.get, ("color", "fill")) if value and _is_plain(value)), colour)
        if "page-margin" not in classes:
            transform = f"{transform} {group.get('transform', '')}".strip()
        kind = classes[0] if classes else ""
        if kind == "staff":
            _join_lines(group)
        first_staff = len(self._staves)
        was_faded = self._is_faded
        self._is_faded |= FADED in classes
        boxes = []
        heads = []
        lines = []
        for child in group:
            tag = child.tag
            if tag == _GROUP:
                # Many groups are empty, such as those of accidentals that are not written.
                box = self._group(child, colour, transform) if len(child) else None
                if box and child.get("class") == "notehead":
                    heads.append(box)
            else:
                box = self._text(child) if tag == _TEXT else self._shape(child, colour, transform)
                if box:
                    self._inked.append(box)
                    if tag == _PATH:
                        lines.append(box)
            if box:
                boxes.append(box)
        self._is_faded = was_faded
        key = group.get("id", "")
        if kind == "staff" and lines:
            staff = _union(lines)
            # A percussion staff is one line, but its bar needs some height.
            slack = max(0.0, 2 * STAFF_SPACE - (staff.bottom - staff.top)) / 2
            self._staves.append(staff._replace(top=staff.top - slack, bottom=staff.bottom + slack))
        elif kind == "measure" and len(self._staves) > first_staff:
            boxes = [_union(self._staves[first_staff:])]
            self._add_bars(key, boxes[0])
        elif STARTS_A_BAR in classes and boxes:
            self._inner_signs.append((_union(boxes).left, key))
        if not boxes:
            return None
        box = _union(heads or boxes)
        if key in self._keys:
            self._boxes[key] = box
        return box

    def _add_bars(self, key: str, measure: Box) -> None:
        """Notes the box of a measure, or of each of its parts if there are repeat signs inside it."""
        starts = [(measure.left, key), *sorted(self._inner_signs)]
        rights = [*(left for left, _ in starts[1:]), measure.right]
        for (left, name), right in zip(starts, rights, strict=True):
            self._bars[name] = measure._replace(left=left, right=right)
        self._inner_signs = []

    def _shape(self, element: Element, colour: str, transform: str) -> Box | None:
        """Collects one shape or glyph, and returns its box."""
        glyph = None
        if element.tag == _USE:
            glyph = element.get(_HREF, "").lstrip("#")
            markup = _markup(element, colour, _glyph_attributes(glyph))
            x, y, scale_x, scale_y = [*map(float, _NUMBER.findall(element.get("transform", ""))), 1, 1, 1, 1][:4]
            left, top, right, bottom = _glyph_boxes().get(glyph[:4], _NOMINAL_GLYPH)
            xs = [x + left * scale_x, x + right * scale_x]
            ys = [y + top * scale_y, y + bottom * scale_y]
        elif element.tag in _DRAWN:
            markup = _markup(element, colour)
            xs, ys = _extent(element)
        else:
            return None
        if self._is_faded:
            markup = f'<g fill-opacity="{_FADED_OPACITY}" stroke-opacity="{_FADED_OPACITY}">{markup}</g>'
        self._shapes.append(
            (f"<g transform={_quote_attribute(transform)}>{markup}</g>" if transform else markup, glyph)
        )
        box = Box(min(xs) + self._x, min(ys) + self._y, max(xs) + self._x, max(ys) + self._y) if ys else None
        self._shape_boxes.append(box or Box(0, 0, 0, 0))
        return box

    def _text(self, element: Element) -> Box | None:
        """Collects the lines of a `text` element, and returns an estimate of their box."""
        boxes = []
        for line in text_lines(element):
            x, y = line.x + self._x, line.y + self._y
            runs = [run._replace(color=_FADED_TEXT) for run in line.runs] if self._is_faded else line.runs
            self._texts.append(line._replace(x=x, y=y, runs=runs))
            size = max(run.size for run in line.runs)
            width = sum(len(run.text) * run.size * _AVERAGE_LETTER_EM for run in line.runs)
            left = x - width * {"middle": 0.5, "end": 1.0}.get(line.anchor, 0.0)
            boxes.append(Box(left, y - 0.75 * size, left + width, y + 0.2 * size))
        return _union(boxes) if boxes else None


def _extent(shape: Element) -> tuple[list[float], list[float]]:
    """Returns the x and the y coordinates that bound a shape."""
    tag = shape.tag
    if tag == f"{SVG}rect":
        x, y = length(shape, "x"), length(shape, "y")
        return [x, x + length(shape, "width")], [y, y + length(shape, "height")]
    if tag == f"{SVG}ellipse":
        x, y, across, down = (length(shape, name) for name in ("cx", "cy", "rx", "ry"))
        return [x - across, x + across], [y - down, y + down]
    # Outside glyphs, Verovio writes absolute coordinates.
    numbers = list(map(float, _NUMBER.findall(shape.get("d") or shape.get("points") or "")))
    return numbers[0::2], numbers[1::2]
