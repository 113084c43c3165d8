"""Reads recordings, clips and points from a document."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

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


class PerformanceReader:
    """Use once: `read()` gives the recordings and fills `problems`."""

    def __init__(self, document: Document, finder: MediaFinder, clicks: ClickClock | None) -> None:
        self._document = document
        self._finder = finder
        self._clicks = clicks
        self._scopes: dict[Element, _Scope] = {}
        self._before: dict[Element, Element | None] = {}
        self._times: dict[Element, Fraction | None] = {}
        self.problems: list[Problem] = []

    def read(self) -> list[Recording]:
        timelines = list(self._document.in_music("timeline"))
        elements = list(self._document.in_music("recording")) or timelines[:1]
        # All spans are known before any point: @since may lead into another recording.
        builders = [self._recording(element) for element in elements]
        whens = {element: list(element.iter("when")) for element in elements}
        for timeline in timelines:
            owner = self._owner(timeline, elements)
            if owner is not timeline:
                self._scopes[timeline] = self._scopes[owner]
                whens[owner] += timeline.iter("when")
        for group in whens.values():
            self._before.update(zip(group, [None, *group], strict=False))
        return [build(points=tuple(map(self._point, whens[e]))) for e, build in zip(elements, builders, strict=True)]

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
        for child in element.iter("clip"):
            clip, take = self._clip(child)
            clips.append(clip)
            takes += [take] if take else []
            if clip.is_sound and "end" in element.attrib and end and (clip.end or 0) > end + _LENGTH_TOLERANCE_S:
                self._report("warning", child, f'end="{child.get("end", "")}" lies after the end of its recording')
        if own_take:
            takes = [own_take]
        elif takes and end is None:
            end = Fraction(max(take.end_s for take in takes))
        media = tuple(map(self._finder.find, element.iter("avFile")))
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
        own = best_of(map(self._finder.find, element.iterchildren("avFile")))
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
        units = None
        if kind in ("byte", "midi"):
            media = scope.media
            units = Units(
                media.pcm_bytes_per_frame * media.rate_hz if media and media.pcm_bytes_per_frame else None,
                partial(self._clicks, since or Fraction(0)) if self._clicks else None,
            )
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

    def _point(self, element: Element) -> Point:
        time = self._time(element)
        seconds = None if time is None else float(time)
        return Point(element, id_of(element), time, seconds, xml.pointers(element, "data"), element.get("label", ""))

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
        if not (name := xml.pointer(element, "since")):
            if (before := self._before[element]) is None:
                interval = element.get("interval")
                self._report("error", element, f'interval="{interval}" has no @since and no point before it')
            return before
        holders = self._document.holders(name)
        points = [holder for holder in holders if holder in self._before]
        if not points:
            cause = "is not a point of a recording" if holders else "does not exist"
            self._report("error", element, f"since points at #{name}, which {cause}")
        # With a repeated id, the one in the same recording is meant.
        home = xml.ancestor(element, "recording")
        return min(points, key=lambda point: xml.ancestor(point, "recording") is not home, default=None)


def _holds_whole_time(media: MediaInfo, begin: Fraction, end: Fraction | None) -> bool:
    """Whether `begin` and `end` are positions in the file, rather than the file being cut to them."""
    if end is None or media.duration_s < end - _LENGTH_TOLERANCE_S:
        return False
    return abs(media.duration_s - end) < abs(media.duration_s - (end - begin))
