"""An ABC file's tunes, each as a movement."""

import re
from dataclasses import dataclass, field
from fractions import Fraction

from lxml import etree

from player.base.problems import PlayerError
from player.convert.abc.voice import AbcBar, Setup, VoiceReader
from player.convert.abc.writing import measure_of
from player.convert.joining import Conversion
from player.convert.musicxml.conversion import from_musicxml
from player.mei.history import xml_safe
from player.mei.xml import Element

MAX_TUNES = 100
_MAX_VOICES = 64


@dataclass
class _Tune:
    title: str = ""
    composer: str = ""
    header: list[tuple[str, str]] = field(default_factory=list)
    """The fields that hold for every voice."""
    voices: dict[str, VoiceReader] = field(default_factory=dict)
    declared: dict[str, str] = field(default_factory=dict)
    """Voices named in the header, with their settings."""

    def voice(self, text: str) -> VoiceReader:
        name, _, settings = text.strip().partition(" ")
        if name not in self.voices:
            if len(self.voices) >= _MAX_VOICES:
                raise PlayerError(f"a tune has more than {_MAX_VOICES} voices, which is the limit")
            label = re.search(r'\b(?:name|nm)="([^"]*)"', f"{self.declared.get(name, '')} {settings}")
            self.voices[name] = VoiceReader(Setup(), label[1] if label else "")
            own = [one for one in self.header if one[0] != "Q" or len(self.voices) == 1]
            for letter, value in (*own, ("V", self.declared.get(name, ""))):
                self.voices[name].set_field(letter, value)
        self.voices[name].set_field("V", settings)
        return self.voices[name]


def from_abc(text: str) -> Conversion:
    pieces = re.split(r"(?m)^(?=X:)", xml_safe(re.sub(r"\r\n?", "\n", text)))
    remarks: list[str] = []
    line, tunes = 1, []
    for piece in pieces[: MAX_TUNES + 1]:
        tune = _read_tune(piece, line, remarks)
        if any(voice.bars[0].sounds for voice in tune.voices.values()):
            tunes.append(tune)
        line += piece.count("\n")
    if not tunes:
        raise PlayerError("it holds no ABC tune with notes")
    if len(pieces) > MAX_TUNES + 1:
        remarks.append(f"only the first {MAX_TUNES} of its {len(pieces) - 1:,} tunes are opened, which is the limit")
    root, starts = _as_musicxml(tunes)
    conversion = from_musicxml(etree.tostring(root, encoding="unicode"), starts)
    return conversion._replace(remarks=[*remarks, *conversion.remarks])


def _read_tune(text: str, first_line: int, remarks: list[str]) -> _Tune:
    tune, voice, in_body, goes_on = _Tune(), None, False, False
    for number, whole in enumerate(text.split("\n"), first_line):
        line = re.sub(r"(?<!\\)%.*", "", whole).strip()
        if not whole.strip() and tune.voices and any(one.bars[0].sounds for one in tune.voices.values()):
            break
        found = re.match(r"([A-Za-z+]):(?![|:])\s*(.*)", line)
        if found and not in_body:
            in_body = found[1] == "K"
            _header_field(tune, found[1], found[2])
            if found[1] == "P" and len(found[2]) > 1:
                remarks.append(f"the order of parts on line {number} (P:) is not followed; the repeat signs are")
        elif found and found[1] == "V":
            voice = tune.voice(found[2])
        elif line and in_body:
            voice = voice or tune.voice(next(iter(tune.declared), "1"))
            if found:
                voice.set_field(found[1], found[2])
                continue
            music, *switches = re.split(r"\[V:([^\]]*)\]", line)
            if music.strip():
                voice.read(music, not goes_on)
            for name, music in zip(switches[::2], switches[1::2], strict=True):
                voice = tune.voice(name)
                voice.read(music, not goes_on)
            goes_on = line.endswith("\\")
            if unknown := voice.take_unknown():
                remarks.append(f'on line {number}, "{unknown[:20]}" is not understood, and is left out')
    return tune


def _header_field(tune: _Tune, letter: str, value: str) -> None:
    if letter == "T":
        tune.title = tune.title or value
    elif letter == "C":
        tune.composer = tune.composer or value
    elif letter == "V":
        name, _, settings = value.partition(" ")
        tune.declared[name] = settings
    elif letter in "KMLQ":
        tune.header.append((letter, value))
        # A tempo may count in units, which may be given after it.
        tune.header.sort(key=lambda one: one[0] == "Q")


def _as_musicxml(tunes: list[_Tune]) -> tuple[Element, dict[int, str]]:
    """Also the title of each tune, by its first bar."""
    root, starts = etree.Element("score-partwise"), {}
    etree.SubElement(root, "movement-title").text = tunes[0].title if len(tunes) == 1 else ""
    if len(tunes) == 1 and tunes[0].composer:
        etree.SubElement(etree.SubElement(root, "identification"), "creator", type="composer").text = tunes[0].composer
    listing, parts = etree.SubElement(root, "part-list"), list[Element]()
    sung = [[(voice.name, bars) for voice in tune.voices.values() if (bars := voice.finish())] for tune in tunes]
    fullest = max(sung, key=len)
    for number, (name, _) in enumerate(fullest, 1):
        etree.SubElement(etree.SubElement(listing, "score-part", id=f"P{number}"), "part-name").text = name
        parts.append(etree.SubElement(root, "part", id=f"P{number}"))
    for tune, voices in zip(tunes, sung, strict=True):
        starts[len(parts[0])] = tune.title
        longest = max((bars for _, bars in voices), key=len)
        for number, part in enumerate(parts):
            bars = voices[number][1] if number < len(voices) else []
            _add_measures(part, [*bars, *(AbcBar(bar.setup) for bar in longest[len(bars) :])], _numbers(longest))
    return root, starts


def _numbers(bars: list[AbcBar]) -> list[str]:
    """A pickup is bar 0, and the two parts of a bar that a repeat sign divides share a number."""
    numbers: list[str] = []
    number, unfilled = 0, Fraction(0)
    for bar in bars:
        length = sum((sound.length for sound in bar.sounds if sound.layer == 0), Fraction(0))
        missing = Fraction(*bar.setup.meter) - length if bar.setup.meter else Fraction(0)
        is_upbeat = missing > 0 and (not numbers or length == unfilled) and len(bars) > 1
        number += 0 if is_upbeat else 1
        unfilled = Fraction(0) if is_upbeat else missing
        numbers.append(str(number))
    return numbers


def _add_measures(part: Element, bars: list[AbcBar], numbers: list[str]) -> None:
    before = None
    for bar, number in zip(bars, numbers, strict=True):
        part.append(measure := measure_of(bar, before))
        measure.set("number", number)
        before = bar.setup
