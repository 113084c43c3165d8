"""Reads recordings, clips and points from a document."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from itertools import compress, count
from operator import not_
from typing import NamedTuple, cast

from player.media import MediaInfo, Take
from player.mei import header, xml
from player.mei.avfiles import MediaFinder, best_of
from player.mei.document import Document, id_of
from player.mei.performance import Clip, MediaFile, Point, Recording
from player.mei.timevalues import TimeValueError, Units, read_time
from player.mei.xml import Element
from player.problems import Problem, Severity

ClickClock = Callable[[Fraction, Fraction], Fraction]
"""Seconds taken by a number of MIDI clicks (second argument), starting at a written time (first)."""

# Lossy encoders and rounded times make a file a little longer or shorter than its markup says.
_LENGTH_TOLERANCE_S = Fraction(1, 4)


@dataclass(frozen=True, slots=True)
class _Scope:
    """What a recording or clip hands down to the elements inside it."""

    begin: Fraction = Fraction(0)
    end: Fraction | None = None
    betype: str | None = None
    media: MediaInfo | None = None
    origin: Fraction = Fraction(0)


class Notation(NamedTuple):
    kind: str | None
    units: Units
    origin: Fraction
    """The time at which the count starts."""


class PerformanceReader:
    """`read()` gives the recordings and fills `problems`. Absolute points are remembered until `forget` names them."""

    def __init__(self, document: Document, finder: MediaFinder, clicks: ClickClock | None) -> None:
        self._document = document
        self._finder = finder
        self._clicks = clicks
        self._scopes: dict[Element, _Scope] = {}
        self._plain_points: dict[Element, Point] = {}
        self.other_points: dict[Element, Point] = {}
        """Those that were read afresh; every relative point is among them."""
        self._whens: dict[Element, list[Element]] = {}
        self._groups: list[list[Element]] = []
        self._times: dict[Element, Fraction | None] = {}
        self.problems: list[Problem] = []

    def forget(self, element: Element, came_or_went: bool) -> None:
        if came_or_went and element.tag == "when":
            self._whens.clear()
        self._plain_points.pop(element, None)

    def read(self) -> list[Recording]:
        self._scopes, self._times, self.other_points, self.problems = {}, {}, {}, []
        self.__dict__.pop("_before", None)
        timelines = list(self._document.in_music("timeline"))
        elements = list(self._document.in_music("recording")) or timelines[:1]
        # All spans are known before any point: @since may lead into another recording.
        builders = [self._recording(element) for element in elements]
        whens = {element: list(self._whens_in(element)) for element in elements}
        for timeline in timelines:
            owner = self._owner(timeline, elements)
            if owner is not timeline:
                self._scopes[timeline] = self._scopes[owner]
                whens[owner] += timeline.iter("when")
        self._groups = list(whens.values())
        return [build(points=self._points(group)) for build, group in zip(builders, self._groups, strict=True)]

    def _whens_in(self, recording: Element) -> list[Element]:
        if recording not in self._whens:
            self._whens[recording] = list(recording.iter("when"))
        return self._whens[recording]

    def _points(self, whens: list[Element]) -> tuple[Point, ...]:
        points = list(map(self._plain_points.get, whens))
        for position in compress(count(), map(not_, points)):
            points[position] = self.other_points[whens[position]] = self._point(whens[position])
        return cast(tuple[Point, ...], tuple(points))

    @cached_property
    def _before(self) -> dict[Element, Element | None]:
        return {when: before for group in self._groups for when, before in zip(group, [None, *group], strict=False)}

    def base_of(self, when: Element) -> Element | None:
        """The point that a relative point counts from."""
        if when.get("absolute") is not None or when.get("interval") is None:
            return None
        if not (name := xml.pointer(when, "since")):
            return self._before[when]
        # With a repeated id, the one in the same recording is meant.
        home = xml.ancestor(when, "recording")
        points = [holder for holder in self._document.holders(name) if holder.tag == "when"]
        points = [point for point in points if xml.ancestor(point, "recording", "timeline") is not None]
        return min(points, key=lambda point: xml.ancestor(point, "recording") is not home, default=None)

    def notation(self, element: Element, attribute: str, since: Fraction | None = None) -> Notation:
        """How an attribute of a recording, clip or point is to be read, and so written."""
        scope = self._scopes.get(element) or self._scope_around(element)
        own_type = {"absolute": "abstype", "interval": "inttype"}.get(attribute, "betype")
        kind = element.get(own_type) or scope.betype
        return Notation(kind, self._units(scope, since), scope.origin if kind == "byte" else Fraction(0))

    def _units(self, scope: _Scope, since: Fraction | None) -> Units:
        width = (scope.media and scope.media.pcm_bytes_per_frame) or 0
        clicks = partial(self._clicks, since or Fraction(0)) if self._clicks else None
        return Units(width * scope.media.rate_hz if scope.media else None, clicks, width or 1)

    def _owner(self, timeline: Element, recordings: list[Element]) -> Element:
        for av_file in self._document.holders(xml.pointer(timeline, "avref") or ""):
            if (recording := xml.ancestor(av_file, "recording")) is not None and recording in recordings:
                return recording
        return recordings[0]

    def _report(self, severity: Severity, element: Element, message: str) -> None:
        self.problems.append(self._document.problem(severity, element, message))

    def _recording(self, element: Element) -> Callable[..., Recording]:
        outer = _Scope(betype=next(filter(None, (e.get("betype") for e in element.iterancestors())), None))
        _, end, own_take = self._span(element, outer)
        scope = self._scopes[element]
        if end is not None and end < scope.begin:
            end = None
        clips, takes = [], []
        for child in self._document.inside(element, "clip"):
            clip, take = self._clip(child)
            clips.append(clip)
            takes += [take] if take else []
            if clip.is_sound and "end" in element.attrib and end and (clip.end or 0) > end + _LENGTH_TOLERANCE_S:
                self._report("warning", child, f'end="{child.get("end", "")}" lies after the end of its recording')
        if own_take:
            takes = [own_take]
        elif takes and end is None:
            end = Fraction(max(take.end_s for take in takes))
        media = tuple(map(self._finder.find, self._document.inside(element, "avFile")))
        return partial(
            Recording,
            element=element,
            id=id_of(element),
            label=xml.folded(element.get("label")) or None,
            description=header.description(self._document, element, xml.ancestor(element, "performance")),
            begin=scope.begin,
            end=end,
            startid=xml.pointer(element, "startid"),
            media=media,
            missing=self._missing(media, has_sound=own_take is not None),
            takes=tuple(sorted(takes, key=lambda take: take.begin_s)),
            clips=tuple(clips),
        )

    def _missing(self, media: tuple[MediaFile, ...], has_sound: bool) -> tuple[MediaFile, ...]:
        playing = {file.element.getparent() for file in media if file.info}
        missing: dict[Element | None, MediaFile] = {}
        for file in media:
            parent = file.element.getparent()
            if not file.info:
                silent = not (
                    has_sound or parent in playing or (playing and xml.ancestor(file.element, "clip") is None)
                )
                self._report("error" if silent and not file.remote else "warning", file.element, file.fault)
                if silent:
                    missing.setdefault(parent, file)
        return tuple(missing.values())

    def _clip(self, element: Element) -> tuple[Clip, Take | None]:
        begin, end, take = self._span(element, self._scope_around(element))
        clip = Clip(
            element,
            id_of(element),
            label=xml.folded(element.get("label") or element.get("n")),
            type=xml.folded(element.get("type")),
            description=header.description(self._document, element),
            begin=begin,
            end=end,
            startid=xml.pointer(element, "startid"),
        )
        return clip, take if clip.is_sound else None

    def _scope_around(self, element: Element) -> _Scope:
        parent = element.getparent()
        while parent is not None and parent not in self._scopes:
            parent = parent.getparent()
        return _Scope() if parent is None else self._scopes[parent]

    def _span(self, element: Element, outer: _Scope) -> tuple[Fraction | None, Fraction | None, Take | None]:
        """Begin, end and own file of a recording or clip."""
        own = best_of(
            self._finder.find(file) for file in self._document.all_named("avFile") if file.getparent() is element
        )
        betype = element.get("betype") or outer.betype
        scope = _Scope(betype=betype, media=own or outer.media, origin=Fraction(0) if own else outer.origin)
        begin = self._value(element, "begin", betype, scope) if "begin" in element.attrib else outer.begin
        stated_end = self._value(element, "end", betype, scope) if "end" in element.attrib else None
        start = outer.begin if begin is None else begin
        backwards = stated_end is not None and stated_end < start
        if backwards:
            stated = f'end="{element.get("end")}" lies before begin="{element.get("begin", float(start))}"'
            self._report("error", element, stated)
        usable_end = None if backwards else stated_end
        end = outer.end if usable_end is None else usable_end
        origin, take = scope.origin, None
        if own:
            counts_bytes = betype == "byte"
            origin = Fraction(0) if counts_bytes or _holds_whole_time(own, start, usable_end) else start
            file_end = origin + own.duration_s
            end = file_end if end is None else end
            take = Take(own, float(origin), float(start), float(min(end, file_end)))
        self._scopes[element] = _Scope(start, end, betype, scope.media, origin)
        return begin, stated_end if "end" in element.attrib and element.tag == "clip" else end, take

    def _value(
        self, element: Element, attribute: str, kind: str | None, scope: _Scope, since: Fraction | None = None
    ) -> Fraction | None:
        """An attribute as a time in the recording; with `since`, as an interval after that time."""
        value = element.get(attribute, "")
        units = self._units(scope, since) if kind in ("byte", "midi") else None
        try:
            seconds, warning = read_time(value, kind, units)
        except TimeValueError as error:
            self._report("error", element, f'{attribute}="{value[:80]}" {error}')
            return None
        if warning:
            self._report("warning", element, f'{attribute}="{value}" {warning}')
        if since is not None:
            return since + seconds
        return scope.origin + seconds if kind == "byte" else seconds

    def point(self, when: Element) -> Point:
        return self._plain_points.get(when) or self.other_points.get(when) or self._point(when)

    def _point(self, element: Element) -> Point:
        fresh, problem_count = element not in self._times, len(self.problems)
        time = self._time(element)
        seconds = None if time is None else float(time)
        tag = element.get("type" if self._document.version >= 4 else "n", "")
        point = Point(
            element, id_of(element), time, seconds, xml.pointers(element, "data"), element.get("label", ""), tag
        )
        counts_bytes = (element.get("abstype") or self._scope_around(element).betype) == "byte"
        if fresh and len(self.problems) == problem_count and "absolute" in element.attrib and not counts_bytes:
            self._plain_points[element] = point
        return point

    def _time(self, element: Element) -> Fraction | None:
        # Walked, not recursed: a chain of relative points may be thousands long.
        chain: dict[Element, None] = {}
        link: Element | None = element
        while link is not None and link not in self._times and link not in chain:
            if link.get("absolute") is not None or link.get("interval") is None:
                self._times[link] = self._absolute(link)
            else:
                chain[link] = None
                link = self._since(link)
        circular = link in chain
        time = None if link is None else self._times.get(link)
        for relative in reversed(chain):
            if time is not None:
                scope = self._scope_around(relative)
                time = self._value(relative, "interval", relative.get("inttype") or scope.betype, scope, time)
            elif link is not None:
                base = f"#{name}" if (name := xml.pointer(relative, "since")) else "the point before it"
                cause = "whose @since links go round in a circle" if circular else "which has no time"
                self._report("error", relative, f'interval="{relative.get("interval")}" counts from {base}, {cause}')
            self._times[relative] = time
            link = relative
        return self._times[element]

    def _absolute(self, element: Element) -> Fraction | None:
        scope = self._scope_around(element)
        if element.get("absolute") is not None:
            return self._value(element, "absolute", element.get("abstype") or scope.betype, scope)
        timeline = xml.ancestor(element, "timeline")
        if timeline is not None and id_of(element) in xml.pointers(timeline, "origin"):
            return scope.begin
        self._report("warning", element, "there is neither @absolute nor @interval, so it has no time")
        return None

    def _since(self, element: Element) -> Element | None:
        base, name = self.base_of(element), xml.pointer(element, "since")
        if base is None and name:
            cause = "is not a point of a recording" if name in self._document.ids else "does not exist"
            self._report("error", element, f"since points at #{name}, which {cause}")
        elif base is None:
            self._report("error", element, f'interval="{element.get("interval")}" has no @since and no point before it')
        return base


def _holds_whole_time(media: MediaInfo, begin: Fraction, end: Fraction | None) -> bool:
    """Whether `begin` and `end` are positions in the file, rather than the file being cut to them."""
    if end is None or media.duration_s < end - _LENGTH_TOLERANCE_S:
        return False
    return abs(media.duration_s - end) < abs(media.duration_s - (end - begin))
