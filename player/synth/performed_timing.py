"""Performed onsets and durations: `@tstamp.ges`, `@tstamp.real`, `@dur.ges`, `@dur.ppq` and `@dur.real`."""

import re
from contextlib import suppress

from player.mei import xml
from player.mei.document import Document
from player.mei.timevalues import TimeValueError, read_time
from player.mei.xml import Element
from player.score.model import Bar, Event
from player.score.readings import all_shown
from player.score.rhythm import dotted_quarters, written_quarters

_MEASURED = re.compile(r"(\d{1,9}(?:\.\d+)?)(\.*)([prbs])")
_GESTURAL = frozenset(["tstamp.real", "tstamp.ges", "dur.real", "dur.ppq", "dur.ges", "artic", "vel"])
_LENGTHS = frozenset(["dur.real", "dur.ppq", "dur.ges"])
_SHORTENING = {"stacc": 0.5, "stacciss": 0.3, "spicc": 0.4}


def _holders(event: Event) -> list[Element]:
    """Returns the elements whose attributes apply to an event: the note, and then its chord if it has one."""
    parent = event.element.getparent()
    return [event.element, parent] if parent is not None and parent.tag == "chord" else [event.element]


def _own_articulations(holder: Element) -> list[Element]:
    return [artic for artic in all_shown(holder, "artic") if xml.ancestor(artic, "note", "chord") is holder]


def is_plain(event: Event) -> bool:
    """Tells whether a note is played as written, as most are.

    Asking once is much quicker than looking for each attribute.
    """
    return all(
        _GESTURAL.isdisjoint(holder.keys()) and next(holder.iter("artic"), None) is None for holder in _holders(event)
    )


def has_performed_length(event: Event) -> bool:
    """Tells whether a note or its chord states how long it is played, which may be longer than it is written."""
    return any(not _LENGTHS.isdisjoint(holder.keys()) for holder in _holders(event))


def may_have_performed_lengths(document: Document) -> bool:
    """Tells whether the file names such a length anywhere. Searching its text is far quicker than asking each note."""
    return any(name in document.source.text for name in _LENGTHS)


def has_performed_onsets(document: Document) -> bool:
    """Tells whether any note or chord states when it is played, which may be far from its bar."""
    if not any(name in document.source.text for name in ("tstamp.ges", "tstamp.real")):
        return False
    return bool(document.root.xpath("boolean((//@tstamp.ges | //@tstamp.real)/ancestor::layer)"))


def attribute(event: Event, name: str) -> str | None:
    """Returns an attribute of a note, or else of its chord."""
    return next(filter(None, (holder.get(name) for holder in _holders(event))), None)


def _measured_quarters(value: str, bar: Bar, start: float, ppq: float | None) -> float | None:
    """Converts a length with a unit, as in MEI 2 and 3, to quarters. It begins `start` quarters into the bar.

    `24p` counts clicks, `4.r` is a note value, `1.5b` counts beats and `0.4s` seconds.
    """
    if not (found := _MEASURED.fullmatch(value.strip())):
        return None
    count = float(found[1])
    dots = len(found[2])
    unit = found[3]
    if unit == "p":
        return dotted_quarters(count / ppq, dots) if ppq else None
    if unit == "r":
        return dotted_quarters(4 / count if count else 8, dots)
    return count * 4 / bar.meter.unit if unit == "b" else bar.quarters_at(bar.seconds_at(start) + count) - start


def onset_quarters(event: Event, bar: Bar, ppq: float | None, version: int, bar_quarters: float, bar_s: float) -> float:
    """Returns a note's performed onset in quarters from the start of its bar.

    The bar is first reached `bar_quarters`, or `bar_s`, into the music.
    """
    if real := attribute(event, "tstamp.real"):
        with suppress(TimeValueError):
            return bar.quarters_at(float(read_time(real, "time").seconds) - bar_s)
    if not (value := (attribute(event, "tstamp.ges") or "").strip()):
        return event.onset
    quarters = _measured_quarters(value, bar, 0.0, ppq)
    if quarters is None and re.fullmatch(r"\d{1,9}(\.\d*)?", value):
        if version >= 4:
            return (float(value) - 1) * 4 / bar.staff_meters.get(event.staff, bar.meter).unit
        quarters = float(value) / ppq if ppq else None
    if quarters is None:
        return event.onset
    # The old schemas count from the start of the file, and old converters from the start of the bar.
    return min(quarters - bar_quarters, quarters, key=lambda candidate: abs(candidate - event.onset))


def duration_quarters(event: Event, bar: Bar, start: float, ppq: float | None) -> float:
    """Returns a note's performed length in quarters, from its gestural attributes or else its articulation."""
    holders = _holders(event)
    marks = (
        word for holder in holders for e in (holder, *_own_articulations(holder)) for word in e.get("artic", "").split()
    )
    articulated = event.duration * min((_SHORTENING.get(word, 1.0) for word in marks), default=1.0)
    for holder in holders:
        if seconds := xml.positive(holder, "dur.real"):
            return bar.quarters_at(bar.seconds_at(start) + seconds) - start
        clicks = xml.positive(holder, "dur.ppq")
        value = holder.get("dur.ges", "")
        quarters = clicks / ppq if clicks and ppq else _measured_quarters(value, bar, start, ppq)
        if not quarters and (plain := written_quarters(value)):
            quarters = dotted_quarters(plain, xml.number(holder, "dots.ges", "dots") or 0)
        if quarters:
            # Converters repeat the written length here; that must not undo a staccato.
            return articulated if abs(quarters - event.duration) < 1e-3 else quarters
    return articulated
