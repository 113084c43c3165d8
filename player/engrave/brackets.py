"""The brackets of spans over one system, and how each is drawn. Lengths are in drawing units."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from player.engrave.layer_looks import SHORT_LAYERS, Label, Look, arrow_shape, hook_shape, line_shape
from player.engrave.shapes import Disc, DrawnMark, Shape
from player.engrave.system_map import SystemMap
from player.engrave.systems import STAFF_SPACE, Box
from player.score.analysis import Analysis
from player.score.model import Place
from player.score.spans import ScoreSpan

ROW_HEIGHT = 2.25 * STAFF_SPACE
_INSET = 0.25 * STAFF_SPACE
_GAP = 0.35 * STAFF_SPACE
_HOOK_WIDTH = 0.35 * STAFF_SPACE
_CURVE_WIDTH = 1.3 * STAFF_SPACE
_TAIL = 2.4 * STAFF_SPACE
"""The length of line that a bracket keeps when it is cut short."""
_UNDERLINE_DROP = 1.05 * STAFF_SPACE
_DOT_RADIUS = 0.28 * STAFF_SPACE
_DOT_ROOM = 1.9 * STAFF_SPACE
_LONGEST_REMINDER = 24 * STAFF_SPACE
_LONGEST_STUB = 24 * STAFF_SPACE
"""Up to this length, the part of a span that is in a system may go without its label."""

Labelled = tuple[ScoreSpan, Label]


def _labels_width(labelled: list[Labelled]) -> float:
    return sum(label.width for _, label in labelled) + _DOT_ROOM * (len(labelled) - 1)


def _words(labelled: list[Labelled], left: float, top: float) -> Iterator[DrawnMark]:
    """Yields labels side by side, each after a dot in its span's colour."""
    y = top + ROW_HEIGHT / 2
    for span, label in labelled:
        dot_x = left + _DOT_ROOM - 0.7 * STAFF_SPACE
        dot = Disc(Box(dot_x - _DOT_RADIUS, y - _DOT_RADIUS, dot_x + _DOT_RADIUS, y + _DOT_RADIUS), label.colour, 1.0)
        right = left + _DOT_ROOM + label.width
        box = Box(dot.box.left, top, right, top + ROW_HEIGHT)
        yield DrawnMark(span, box, [dot, *label.shapes(left + _DOT_ROOM, y)], opens=False, closes=False)
        left = right


@dataclass(eq=False)
class Reminder:
    """One small line of words for the spans that only pass through a system."""

    labelled: list[Labelled]
    left: float

    @property
    def reach(self) -> tuple[float, float]:
        """The left and right of the room that it takes in its row."""
        return self.left, self.left + _DOT_ROOM + _labels_width(self.labelled) + _DOT_ROOM

    def drawn(self, top: float) -> Iterator[DrawnMark]:
        return _words(self.labelled, self.left, top)


@dataclass(eq=False)
class Bracket:
    """The bracket of one span that begins or ends in a system, or of several with the same extent there."""

    labelled: list[Labelled]
    """Its spans, the outermost first. That one gives the line its look."""
    left: float
    right: float
    opens: bool
    closes: bool
    unnamed: list[ScoreSpan] = field(default_factory=list)
    """Further spans for whose labels it is too short. The system before or after names them."""
    is_cut_short: bool = True
    """Whether a bracket with only one end here is drawn just at that end, to leave the rest of its row to others."""

    @property
    def span(self) -> ScoreSpan:
        return self.labelled[0][0]

    @property
    def _hook_width(self) -> float:
        is_curved = self.labelled[0][1].look.is_curved
        return min(_CURVE_WIDTH if is_curved else _HOOK_WIDTH, (self.right - self.left) / 2)

    @property
    def least_width(self) -> float:
        """The width of a hook and the labels."""
        return self._hook_width + _GAP + _labels_width(self.labelled)

    @property
    def _ends(self) -> tuple[float, float]:
        """The left and right of the line as it is drawn."""
        width = self.least_width + _GAP + _TAIL
        if self.is_cut_short and not self.closes:
            return self.left, min(self.left + width, self.right)
        if self.is_cut_short and not self.opens:
            return max(self.right - width, self.left), self.right
        return self.left, self.right

    @property
    def reach(self) -> tuple[float, float]:
        """The left and right of the room that it takes in its row. A label may be longer than its bracket."""
        left, right = self._ends
        right = max(right, left + self.least_width)
        return left if self.opens else left - 2 * _GAP, right if self.closes else right + 2 * _GAP

    def take(self, span: ScoreSpan, label: Label) -> bool:
        """Adds a span of the same extent, unless it needs a bracket of its own. Returns whether it was added.

        A blank needs its own, to show what is to be filled in. So does a whole phrase, motif or cadence.
        """
        is_whole = self.opens and self.closes
        width = self.right - self.left
        if _is_blank(span) or _is_blank(self.span) or (is_whole and span.layer.casefold() in SHORT_LAYERS):
            return False
        if self.least_width + _DOT_ROOM + label.width + _TAIL <= width:
            self.labelled.append((span, label))
        elif not is_whole and width < _LONGEST_STUB:
            self.unnamed.append(span)
        else:
            return False
        return True

    def shorten_label(self, limit_x: float) -> None:
        """Shortens the one label so that it ends before `limit_x`."""
        span, label = self.labelled[0]
        self.labelled[0] = span, label.shortened_to(limit_x - self.left - self._hook_width - _GAP)

    def drawn(self, top: float) -> Iterator[DrawnMark]:
        """Yields the bracket with its first label, and then each further label."""
        (span, label), *others = self.labelled
        look = label.look
        left, right = self._ends
        y = top + ROW_HEIGHT / 2
        hook_width = self._hook_width
        shapes: list[Shape] = []
        line_left = left
        line_right = right - hook_width if self.closes else right
        words_left = left
        if self.opens:
            shapes.append(hook_shape(look, label.colour, left, left + hook_width, y))
            line_left = left + hook_width
            words_left = line_left if look.frame else line_left + _GAP
        shapes += label.shapes(words_left, y)
        if label.text:
            is_joined = look.frame and not others
            line_left = words_left + _labels_width(self.labelled) + (0.0 if is_joined else _GAP)
        if line_left <= line_right:
            shapes.append(line_shape(look, label.colour, line_left, line_right, y))
            if self.closes:
                shapes.append(hook_shape(look, label.colour, right, line_right, y))
            else:
                shapes.append(arrow_shape(look, label.colour, right, y))
        else:
            # The label fills the bracket, so a line under it shows the extent.
            shapes.append(line_shape(look, label.colour, left, right, y + _UNDERLINE_DROP))
        whole = DrawnMark(span, Box(left, top, right, top + ROW_HEIGHT), shapes, self.opens, self.closes)
        yield whole
        for mark in _words(others, words_left + label.width, top):
            yield mark._replace(shared_bracket=whole._replace(subject=mark.subject, shapes=[]))
        for other in self.unnamed:
            nowhere = whole.box._replace(left=words_left, right=words_left)
            yield DrawnMark(other, nowhere, [], False, False, whole._replace(subject=other, shapes=[]))


def _is_blank(span: ScoreSpan) -> bool:
    """Tells whether a span has no label, or a worksheet's row of dots for one."""
    return not span.label.strip("…")


class SystemSpans:
    """The spans of one system as brackets and reminders, before they are given rows."""

    def __init__(self, system_map: SystemMap, analysis: Analysis, looks: Mapping[str, Look]) -> None:
        self._system_map = system_map
        self._analysis = analysis
        self._looks = looks
        self.spans: list[ScoreSpan] = []
        self.lanes: list[list[Bracket]] = []
        """The brackets, lane by lane from the outermost. Those of one lane do not overlap."""
        self._passing: dict[ScoreSpan, Label] = {}
        for start, end in system_map.stretches if analysis.layers else ():
            self._add_stretch(start, end)

    def _label(self, span: ScoreSpan, is_reminder: bool) -> Label:
        # A blank is filled in once, where its span begins.
        text = "" if is_reminder and _is_blank(span) else span.label
        look = self._looks[span.layer]._replace(frame="") if _is_blank(span) else self._looks[span.layer]
        label = Label(text, look, self._analysis.colour_of(span), is_reminder)
        return label.shortened_to(_LONGEST_REMINDER) if is_reminder else label

    def _add_stretch(self, start: Place, end: Place) -> None:
        """Adds the spans of one run of bars. A span joins an outer one's bracket if it has the same extent here."""
        by_extent: dict[tuple[Place, Place, bool, bool], Bracket] = {}
        for spans in self._analysis.lanes_between(start, end):
            self.spans += spans
            lane = []
            for span in spans:
                opens = span.passage.start >= start
                closes = span.passage.end <= end
                label = self._label(span, is_reminder=not opens)
                if not opens and not closes:
                    self._passing[span] = label
                    continue
                first = max(span.passage.start, start)
                last = min(span.passage.end, end)
                outer = by_extent.get((first, last, opens, closes))
                if outer and outer.take(span, label):
                    continue
                left = self._system_map.edge_at(first) + _INSET
                right = max(self._system_map.edge_at(last) - _INSET, left + STAFF_SPACE)
                lane.append(Bracket([(span, label)], left, right, opens, closes))
                by_extent[first, last, opens, closes] = lane[-1]
            if lane:
                limits = [*(one.left - 2 * _INSET for one in lane[1:]), self._system_map.system.width]
                for bracket, limit_x in zip(lane, limits, strict=True):
                    bracket.shorten_label(limit_x)
                self.lanes.append(lane)

    def reminders(self) -> list[Reminder]:
        """Returns the lines of words for the spans that pass through. One is enough, unless the system is narrow."""
        system = self._system_map.system
        left = system.staves.left - _DOT_ROOM / 2
        lines: list[Reminder] = []
        for span, label in self._passing.items():
            if not label.text:
                continue
            if lines and lines[-1].reach[1] + label.width <= system.width:
                lines[-1].labelled.append((span, label))
            else:
                lines.append(Reminder([(span, label.shortened_to(system.width - left - _DOT_ROOM))], left))
        return lines
