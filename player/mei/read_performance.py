"""Reads recordings, clips and points from a document."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from player.base.clock import clock_text
from player.base.media import MediaInfo, Take
from player.base.problems import Problem, Severity
from player.mei import header, xml
from player.mei.avfiles import MediaFinder, best_of
from player.mei.credits import read_credits
from player.mei.document import Document, id_of
from player.mei.performance import Clip, MediaFile, Point, Recording
from player.mei.recording_pitch import read_cents
from player.mei.timevalues import TimeValueError, Units, read_time
from player.mei.type_words import type_of
from player.mei.xml import Element

ClickClock = Callable[[Fraction, Fraction], Fraction]
"""A function from a written start time and a number of MIDI clicks to the seconds that those clicks take."""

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
    """How a time attribute is written: its MEI time type (`kind`), and the units that it counts."""

    kind: str | None
    units: Units
    origin: Fraction
    """The time at which the count starts."""


class _Extent(NamedTuple):
    """The begin and end of a recording or clip, with what else was found while reading them."""

    begin: Fraction | None
    end: Fraction | None
    take: Take | None
    """The sound of its own `avFile`, if it has one."""
    scope: _Scope
    problems: list[Problem]


class PerformanceReader:
    """Reads the recordings, clips and points of a document.

    `read()` returns the recordings and fills `problems`. A single point or clip can be read without that. What has been
    read is remembered until `forget` names it.
    """

    def __init__(self, document: Document, finder: MediaFinder, clicks: ClickClock | None) -> None:
        self._document = document
        self._finder = finder
        self._clicks = clicks
        self._extents: dict[Element, _Extent] = {}
        self._clips: dict[Element, Clip] = {}
        self._plain_points: dict[Element, Point] = {}
        """The points with an absolute time and no fault, which depend on no other element."""
        self._other_points: dict[Element, Point] = {}
        self._times: dict[Element, Fraction | None] = {}
        self._point_problems: list[Problem] = []
        self._whens: dict[Element, list[Element]] = {}
        self._before: dict[Element, Element | None] = {}
        self.problems: list[Problem] = []

    def forget(self, element: Element, came_or_went: bool) -> None:
        """Drops what was read from an element that has changed. `came_or_went` says that it was added or removed."""
        if element.tag == "when":
            self._plain_points.pop(element, None)
            if came_or_went:
                self._forget_order_of_points()
        elif element.tag == "clip":
            for clip in element.iter("clip"):
                self._extents.pop(clip, None)
                self._clips.pop(clip, None)
        elif element.tag == "avFile" and (take := element.getparent()) is not None and take.tag == "clip":
            self.forget(take, came_or_went)
        elif element.tag in ("recording", "avFile", "timeline"):
            self.forget_media()
        else:
            return
        self._forget_dependent_points()

    def forget_media(self) -> None:
        """Drops all that may depend on the media files, such as their lengths."""
        self._extents = {}
        self._clips = {}
        self._forget_order_of_points()
        self._forget_dependent_points()

    def _forget_order_of_points(self) -> None:
        self._whens = {}
        self._before = {}

    def _forget_dependent_points(self) -> None:
        self._other_points = {}
        self._times = {}
        self._point_problems = []

    def recording_elements(self) -> list[Element]:
        """Returns the `recording` elements. In an old file that has none, the first `timeline` stands for one."""
        return list(self._document.in_music("recording")) or list(self._document.in_music("timeline"))[:1]

    def owner(self, element: Element) -> Element | None:
        """Returns the recording that is, or holds, this element."""
        holders = (element, *element.iterancestors())
        home = next((e for e in holders if e.tag in ("recording", "timeline")), None)
        if home is None or home.tag == "recording":
            return home
        recordings = self.recording_elements()
        for av_file in self._document.holders(xml.pointer(home, "avref") or ""):
            if (recording := xml.ancestor(av_file, "recording")) is not None and recording in recordings:
                return recording
        return recordings[0] if recordings else None

    def read(self) -> list[Recording]:
        """Returns all the recordings, and replaces `problems` with their faults."""
        self.problems = []
        recordings = list(map(self._read_recording, self.recording_elements()))
        self.problems += self._point_problems
        return recordings

    def _whens_of(self, recording: Element) -> list[Element]:
        """Returns the `when` elements of a recording, and of the timelines that belong to it."""
        if recording not in self._whens:
            timelines = [t for t in self._document.in_music("timeline") if t is not recording]
            holders = [recording, *(timeline for timeline in timelines if self.owner(timeline) is recording)]
            self._whens[recording] = [when for holder in holders for when in holder.iter("when")]
        return self._whens[recording]

    def _points(self, whens: list[Element]) -> tuple[Point, ...]:
        known = self._plain_points
        return tuple([known.get(when) or self.point(when) for when in whens])

    def _previous(self, when: Element) -> Element | None:
        """Returns the point before this one in its recording, in document order."""
        if when not in self._before and (recording := self.owner(when)) is not None:
            whens = self._whens_of(recording)
            self._before.update(zip(whens, [None, *whens], strict=False))
        return self._before.get(when)

    def base_of(self, when: Element) -> Element | None:
        """Returns the point that a relative point counts from."""
        if when.get("absolute") is not None or when.get("interval") is None:
            return None
        if not (name := xml.pointer(when, "since")):
            return self._previous(when)
        # With a repeated id, the one in the same recording is meant.
        home = xml.ancestor(when, "recording")
        points = [holder for holder in self._document.holders(name) if holder.tag == "when"]
        points = [point for point in points if xml.ancestor(point, "recording", "timeline") is not None]
        return min(points, key=lambda point: xml.ancestor(point, "recording") is not home, default=None)

    def notation(self, element: Element, attribute: str, since: Fraction | None = None) -> Notation:
        """Returns how a time attribute of a recording, clip or point is read and written.

        For an interval, `since` is the time that it counts from.
        """
        scope = self._scope_around(element) if element.tag == "when" else self._extent(element).scope
        own_type = {"absolute": "abstype", "interval": "inttype"}.get(attribute, "betype")
        kind = element.get(own_type) or scope.betype
        return Notation(kind, self._units(scope, since), scope.origin if kind == "byte" else Fraction(0))

    def _units(self, scope: _Scope, since: Fraction | None) -> Units:
        """Returns what is needed to turn counts of bytes or MIDI clicks into seconds."""
        width = (scope.media and scope.media.pcm_bytes_per_frame) or 0
        clicks = partial(self._clicks, since or Fraction(0)) if self._clicks else None
        return Units(width * scope.media.rate_hz if scope.media else None, clicks, width or 1)

    def _report(self, severity: Severity, element: Element, message: str) -> None:
        """Adds a problem about a point."""
        self._point_problems.append(self._document.problem(severity, element, message))

    def _read_recording(self, element: Element) -> Recording:
        """Reads a recording with its clips, points and takes, and adds its faults to `problems`."""
        _, end, own_take, scope, problems = self._extent(element)
        self.problems += problems
        if end is not None and end < scope.begin:
            end = None
        latest = end + _LENGTH_TOLERANCE_S if end and "end" in element.attrib else None
        clips = list(map(self.clip, element.iter("clip")))
        takes = []
        for clip in clips:
            extent = self._extent(clip.element)
            self.problems += extent.problems
            if extent.take and clip.is_sound:
                takes.append((clip.element, extent.take))
            if latest and clip.is_sound and (clip.end or 0) > latest:
                message = f'end="{clip.element.get("end", "")}" lies after the end of its recording'
                self.problems.append(self._document.problem("warning", clip.element, message))
        takes = [(element, own_take)] if own_take else sorted(takes, key=lambda pair: pair[1].begin_s)
        if takes and end is None:
            end = Fraction(max(take.end_s for _, take in takes))
        self._report_overlaps(takes)
        media = tuple(map(self._finder.find, self._document.inside(element, "avFile")))
        return Recording(
            element=element,
            id=id_of(element),
            label=xml.fold_white_space(element.get("label")) or None,
            description=header.description(self._document, element, xml.ancestor(element, "performance")),
            begin=scope.begin,
            end=end,
            startid=xml.pointer(element, "startid"),
            media=media,
            missing=self._report_missing_files(media, has_sound=own_take is not None),
            takes=tuple(take for _, take in takes),
            clips=tuple(clips),
            points=self._points(self._whens_of(element)),
            cents=read_cents(element),
            credits=read_credits(self._document, element, xml.ancestor(element, "performance")),
        )

    def end_of_takes_s(self, recording: Element) -> float:
        """Returns when the last clip with a file of its own ends, or else when the recording begins.

        It costs far less than reading the recording.
        """
        ends_s = {clip: take.end_s for clip in recording.iter("clip") if (take := self._extent(clip).take)}
        latest_first = sorted(ends_s, key=ends_s.__getitem__, reverse=True)
        sound_ends_s = (ends_s[clip] for clip in latest_first if self.clip(clip).is_sound)
        return next(sound_ends_s, float(self._extent(recording).scope.begin))

    def _report_overlaps(self, takes: list[tuple[Element, Take]]) -> None:
        """Warns of each take that hides part of another. The takes must be in time order."""
        hidden: list[Take] = []
        for element, take in takes:
            hidden = [one for one in hidden if one.end_s > take.begin_s + float(_LENGTH_TOLERANCE_S)]
            if names := [one.media.path.name for one in hidden if one != take]:
                message = (
                    f"from {clock_text(take.begin_s)}, {take.media.path.name} is heard in place of {names[0]}: "
                    "files that overlap are not mixed"
                )
                self.problems.append(self._document.problem("warning", element, message))
            hidden.append(take)

    def _report_missing_files(self, media: tuple[MediaFile, ...], has_sound: bool) -> tuple[MediaFile, ...]:
        """Reports the faulty files, and returns one for each stretch that is silent because of them."""
        playing = {file.element.getparent() for file in media if file.info}
        missing: dict[Element | None, MediaFile] = {}
        for file in media:
            parent = file.element.getparent()
            if file.info and file.info.flaw:
                self.problems.append(
                    self._document.problem("warning", file.element, f'"{file.target}" {file.info.flaw}')
                )
            if not file.info:
                silent = not (
                    has_sound or parent in playing or (playing and xml.ancestor(file.element, "clip") is None)
                )
                severity: Severity = "error" if silent and not file.remote else "warning"
                self.problems.append(self._document.problem(severity, file.element, file.fault))
                if silent:
                    missing.setdefault(parent, file)
        return tuple(missing.values())

    def clip(self, element: Element) -> Clip:
        """Returns what a `clip` element says, with its times in seconds."""
        if element not in self._clips:
            extent = self._extent(element)
            self._clips[element] = Clip(
                element,
                id_of(element),
                label=xml.fold_white_space(element.get("label") or element.get("n")),
                type=type_of(element),
                description=header.description(self._document, element),
                begin=extent.begin,
                end=extent.end,
                startid=xml.pointer(element, "startid"),
            )
        return self._clips[element]

    def _scope_around(self, element: Element) -> _Scope:
        """Returns what an element inherits from the clip or recording around it."""
        holder = xml.ancestor(element, "clip", "recording", "timeline")
        if holder is not None and holder.tag == "timeline":
            holder = self.owner(holder)
        if holder is None:
            return _Scope(betype=next(filter(None, (e.get("betype") for e in element.iterancestors())), None))
        return self._extent(holder).scope

    def _extent(self, element: Element) -> _Extent:
        if element not in self._extents:
            self._extents[element] = self._read_extent(element, self._scope_around(element))
        return self._extents[element]

    def _read_extent(self, element: Element, outer: _Scope) -> _Extent:
        """Reads the begin, end and own media file of a recording or clip. What it leaves out comes from `outer`."""
        problems: list[Problem] = []
        own = best_of(map(self._finder.find, element.iterchildren("avFile")))
        betype = element.get("betype") or outer.betype
        scope = _Scope(betype=betype, media=own or outer.media, origin=Fraction(0) if own else outer.origin)
        begin = self._value(element, "begin", betype, scope, problems) if "begin" in element.attrib else outer.begin
        stated_end = self._value(element, "end", betype, scope, problems) if "end" in element.attrib else None
        start = outer.begin if begin is None else begin
        backwards = stated_end is not None and stated_end < start
        if backwards:
            stated = f'end="{element.get("end")}" lies before begin="{element.get("begin", float(start))}"'
            problems.append(self._document.problem("error", element, stated))
        usable_end = None if backwards else stated_end
        end = outer.end if usable_end is None else usable_end
        origin = scope.origin
        take = None
        if own:
            counts_bytes = betype == "byte"
            origin = Fraction(0) if counts_bytes or _holds_whole_time(own, start, usable_end) else start
            file_end = origin + own.duration_s
            end = file_end if end is None else end
            take = Take(own, float(origin), float(start), float(min(end, file_end)))
        shown_end = stated_end if "end" in element.attrib and element.tag == "clip" else end
        return _Extent(begin, shown_end, take, _Scope(start, end, betype, scope.media, origin), problems)

    def _value(
        self,
        element: Element,
        attribute: str,
        kind: str | None,
        scope: _Scope,
        problems: list[Problem],
        since: Fraction | None = None,
    ) -> Fraction | None:
        """Reads an attribute as seconds in the recording, or returns None and adds to `problems`.

        With `since`, the attribute is an interval after that time.
        """
        value = element.get(attribute, "")
        units = self._units(scope, since) if kind in ("byte", "midi") else None
        try:
            seconds, warning = read_time(value, kind, units)
        except TimeValueError as error:
            problems.append(self._document.problem("error", element, f'{attribute}="{value[:80]}" {error}'))
            return None
        if warning:
            problems.append(self._document.problem("warning", element, f'{attribute}="{value}" {warning}'))
        if since is not None:
            return since + seconds
        return scope.origin + seconds if kind == "byte" else seconds

    def point(self, when: Element) -> Point:
        """Returns what a `when` element says, with its time in seconds."""
        return self._plain_points.get(when) or self._other_points.get(when) or self._point(when)

    def known_point(self, element: Element) -> Point | None:
        """Returns an element as a point if it has been read as one, as all those of the recordings are by `read`."""
        return self._plain_points.get(element) or self._other_points.get(element)

    def _point(self, element: Element) -> Point:
        """Reads a `when`, and remembers the result."""
        fresh = element not in self._times
        problem_count = len(self._point_problems)
        time = self._time(element)
        seconds = None if time is None else float(time)
        tag = element.get("type" if self._document.version >= 4 else "n", "")
        point = Point(
            element, id_of(element), time, seconds, xml.pointers(element, "data"), element.get("label", ""), tag
        )
        counts_bytes = (element.get("abstype") or self._scope_around(element).betype) == "byte"
        if fresh and len(self._point_problems) == problem_count and "absolute" in element.attrib and not counts_bytes:
            self._plain_points[element] = point
        else:
            self._other_points[element] = point
        return point

    def _time(self, element: Element) -> Fraction | None:
        """Returns a point's time in seconds, following `@since` links. Returns None if it has no usable time."""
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
                kind = relative.get("inttype") or scope.betype
                time = self._value(relative, "interval", kind, scope, self._point_problems, time)
            elif link is not None:
                base = f"#{name}" if (name := xml.pointer(relative, "since")) else "the point before it"
                cause = "whose @since links go round in a circle" if circular else "which has no time"
                self._report("error", relative, f'interval="{relative.get("interval")}" counts from {base}, {cause}')
            self._times[relative] = time
            link = relative
        return self._times[element]

    def _absolute(self, element: Element) -> Fraction | None:
        """Returns the time in seconds of a point that does not count from another."""
        scope = self._scope_around(element)
        if element.get("absolute") is not None:
            return self._value(element, "absolute", element.get("abstype") or scope.betype, scope, self._point_problems)
        timeline = xml.ancestor(element, "timeline")
        if timeline is not None and id_of(element) in xml.pointers(timeline, "origin"):
            return scope.begin
        self._report("warning", element, "there is neither @absolute nor @interval, so it has no time")
        return None

    def _since(self, element: Element) -> Element | None:
        """Returns the point that a relative point counts from, and reports an error if there is none."""
        base = self.base_of(element)
        name = xml.pointer(element, "since")
        if base is None and name:
            cause = "is not a point of a recording" if name in self._document.ids else "does not exist"
            self._report("error", element, f"since points at #{name}, which {cause}")
        elif base is None:
            self._report("error", element, f'interval="{element.get("interval")}" has no @since and no point before it')
        return base


def _holds_whole_time(media: MediaInfo, begin: Fraction, end: Fraction | None) -> bool:
    """Tells whether `begin` and `end` are positions in the file, rather than the file being cut to them."""
    if end is None or media.duration_s < end - _LENGTH_TOLERANCE_S:
        return False
    return abs(media.duration_s - end) < abs(media.duration_s - (end - begin))
