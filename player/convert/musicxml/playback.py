"""What MusicXML says about sound alone, and Verovio drops: ties, silent cue notes and tempi that are not printed."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from lxml import etree

from player.base.wording import shorten_text
from player.convert.musicxml.timing import PartBar, number_in
from player.convert.ties import keep_ties, tie_mark
from player.mei import xml
from player.mei.xml import Element

_NOT_FOLLOWED = {
    "note/@time-only": "notes that are played only on some times through are played every time",
    "tie/@time-only": "ties that hold only on some times through hold every time",
    "sound[@tempo]/@time-only": "a tempo that holds only on some times through holds every time",
    "sound/swing[not(straight)]": "swing is not played",
    "metronome[beat-unit[2]][not(../../sound/@tempo)]": "a tempo that equates two note values is not followed",
    "pitch[alter[number(.) != round(number(.))]]": "quarter tones are drawn, but played as the nearest usual note",
}


class HiddenTempo(NamedTuple):
    """A tempo that is played but not printed."""

    bar: int
    beat: float
    quarters_per_minute: float


def not_followed(source: Element) -> list[str]:
    """Returns a remark for each kind of thing in the source that will not sound as it is meant to."""
    remarks = []
    for path, remark in _NOT_FOLLOWED.items():
        # With "measure//", libxml2 takes minutes over a symphony, comparing each node that it finds with all before.
        if measures := source.xpath(f"(descendant::{path})[ancestor::measure][1]/ancestor::measure"):
            remarks.append(f"{remark} (first in bar {shorten_text(measures[0].get('number', ''), 20)})")
    return remarks


def find_small_notes(source: Element, columns: list[list[PartBar]]) -> None:
    """Lets the cue notes of MuseScore 1 to 3 sound. It exports every small note as one, also in a cadenza."""
    if any(re.match(r"MuseScore [0-3]\.", program.text or "") for program in source.iterfind("*/*/software")):
        for note in (note for column in columns for bar in column for note in bar.notes):
            note.is_cue = False


def take_hidden_tempi(columns: list[list[PartBar]]) -> list[HiddenTempo]:
    """Takes out of the source each tempo that has no words or metronome mark, and returns them."""
    found = []
    for index, column in enumerate(columns):
        for bar in column:
            for quarters, element in bar.others:
                if element.tag not in ("sound", "direction") or element.xpath("*/words | */metronome"):
                    continue
                for sound in element.iter("sound"):
                    if rate := xml.positive(sound, "tempo"):
                        offset = number_in(sound.find("offset")) / bar.divisions
                        beat = 1 + max(quarters + offset, 0) * column[0].beat_unit / 4
                        found.append(HiddenTempo(index, round(beat, 4), rate))
                        del sound.attrib["tempo"]
    return list(dict.fromkeys(found))


def write_hidden_tempi(measures: list[Element], tempi: list[HiddenTempo]) -> None:
    """Adds a `tempo` element with no text for each of these tempi."""
    for index, beat, rate in tempi:
        etree.SubElement(measures[index], "tempo", {"staff": "1", "tstamp": f"{beat:g}", "midi.bpm": f"{rate:g}"})


def keep_ties_and_cues(root: Element, parts: list[list[PartBar]], converted: Mapping[str | None, Element]) -> None:
    """Marks the ends of ties that Verovio has not drawn, and makes cue notes silent. `converted` is by id."""
    ties = {}
    for note in (note for part in parts for bar in part for note in bar.notes if note.is_cue or note.ties):
        element = converted.get(note.element.get("id"))
        if element is None:
            continue
        if note.is_cue:
            element.attrib.update({"cue": "true", "vel": "0"})
        ties[element] = tie_mark("start" in note.ties, "stop" in note.ties)
    keep_ties(root, ties)
