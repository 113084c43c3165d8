"""Reads an ABC file line by line, into tunes with their voices."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from player.base.problems import PlayerError
from player.base.wording import shorten_text
from player.convert.abc.model import AbcVoice, Setup
from player.convert.abc.text import decode_escapes
from player.convert.abc.voice import VoiceReader, looks_like_music

MAX_TUNES = 100
_MAX_VOICES = 64
_MAX_LINE_CHARACTERS = 1_000_000
_FIELD = re.compile(r"([A-Za-z+]):(?![|:])\s*(.*)")
# Of a file's header, only these say how its tunes are to be read.
_FOR_ALL_TUNES = "LMIUmC"


class _Line(NamedTuple):
    number: int
    field: str
    """The letter of its field, or nothing for music and for an empty line."""
    text: str


@dataclass
class Tune:
    title: str = ""
    composer: str = ""
    part_order: str = ""
    """The `P:` field of its header."""
    staves: str = ""
    """What `%%score` or `%%staves` says."""
    voices: list[AbcVoice] = field(default_factory=list)


def read_tunes(text: str) -> tuple[list[Tune], list[str]]:
    """Returns the tunes that have notes, and what the user should know."""
    pieces: list[list[_Line]] = [[]]
    for line in _lines(text):
        if line.field == "X":
            pieces.append([])
        pieces[-1].append(line)
    opening, *pieces = pieces
    file_header = [line for line in opening if line.field and line.field in _FOR_ALL_TUNES]
    # A first tune may lack its number.
    if any(line.field == "K" for line in opening) and any(looks_like_music(line.text) for line in opening):
        pieces.insert(0, opening)
        file_header = []
    tunes = []
    remarks = []
    for piece in pieces[:MAX_TUNES]:
        reader = _TuneReader()
        tune = reader.read([*file_header, *piece])
        remarks += reader.remarks()
        if tune.voices:
            tunes.append(tune)
    if len(pieces) > MAX_TUNES:
        remarks.insert(0, f"only the first {MAX_TUNES} of its {len(pieces):,} tunes are opened, which is the limit")
    return tunes, list(dict.fromkeys(remarks))


def _lines(text: str) -> Iterator[_Line]:
    """Yields the lines without comments and blocks of text. A `%%` line is an `I:` field, and `+:` lines are joined."""
    held: _Line | None = None
    is_in_a_block = False
    for number, whole in enumerate(re.split(r"\r\n?|\n", text), 1):
        if edge := re.match(r"(?:%%|I:)\s*(begin|end)[a-z]+", whole):
            is_in_a_block = edge[1] == "begin"
            continue
        is_in_a_block = is_in_a_block and not whole.startswith("X:")
        content = re.sub(r"(?<!\\)%.*", "", re.sub("^%%", "I:", whole)).strip()
        if is_in_a_block or (whole.strip() and not content):
            continue
        found = _FIELD.fullmatch(content)
        if found and found[1] == "+" and held:
            held = held._replace(text=f"{held.text} {found[2]}")
            continue
        if held:
            yield held
        if whole.startswith("%%"):
            held = _Line(number, "I", content[2:].strip())
        else:
            held = _Line(number, found[1], found[2]) if found else _Line(number, "", content)
    if held:
        yield held


class _TuneReader:
    """Reads the lines of one tune, and hands its music to a reader for each voice."""

    def __init__(self) -> None:
        self._tune = Tune()
        self._symbols: dict[str, str] = {}
        self._macros: dict[str, str] = {}
        self._header = VoiceReader(Setup(), self._symbols, self._leave_out)
        """Holds what the header sets for every voice."""
        self._tempo: _Line | None = None
        self._first_part = ""
        self._declared: dict[str, str] = {}
        """The settings of each voice."""
        self._voices: dict[str, VoiceReader] = {}
        self._voice: VoiceReader | None = None
        self._line_number = 0
        self._left_out: dict[int, list[str]] = defaultdict(list)
        self._remarks: list[str] = []
        self._line_goes_on = False

    def remarks(self) -> list[str]:
        """Returns what the user should know about the tune, such as text that was not understood."""
        unknown = (
            (number, shorten_text(" ".join(dict.fromkeys(texts)), 30)) for number, texts in self._left_out.items()
        )
        return self._remarks + [f'on line {n}, "{text}" is not understood, and is left out' for n, text in unknown]

    def _leave_out(self, text: str) -> None:
        """Notes a piece of the current line that is not understood."""
        self._left_out[self._line_number].append(text)

    @property
    def _has_music(self) -> bool:
        return any(voice.has_music for voice in self._voices.values())

    def read(self, lines: list[_Line]) -> Tune:
        """Reads all the lines of a tune, and returns it with those of its voices that have notes."""
        is_in_body = has_ended = False
        for line in lines:
            self._line_number = line.number
            if not is_in_body:
                is_in_body = self._read_header_line(line)
            elif not line.field and not line.text:
                has_ended = self._has_music
            elif not has_ended or line.field in ("V", "K", "M", "L"):
                self._read_body_line(line)
            elif not line.field and looks_like_music(line.text):
                has_ended = False
                self._remarks.append(f"an empty line ends the tune before line {line.number}; the rest is played too")
                self._read_body_line(line)
        for name, reader in self._voices.items():
            label = re.search(r'\b(?:name|nm)=(?:"([^"]*)"|(\S+))', self._declared[name])
            if bars := reader.finish():
                self._tune.voices.append(
                    AbcVoice(name, decode_escapes(label[1] or label[2] or "") if label else "", bars)
                )
        self._tune.voices.sort(key=lambda voice: list(self._declared).index(voice.id))
        return self._tune

    def _read_header_line(self, line: _Line) -> bool:
        """Reads a line of the tune's header, and tells whether the header ends with it."""
        tune = self._tune
        if line.field == "T":
            tune.title = tune.title or decode_escapes(line.text)
        elif line.field == "C":
            tune.composer = tune.composer or decode_escapes(line.text)
        elif line.field == "P":
            tune.part_order = line.text
        elif line.field == "Q":
            # It may count in units, which may be given after it.
            self._tempo = line
        elif line.field == "V":
            name, _, settings = line.text.replace("\t", " ").partition(" ")
            self._declared[name] = f"{self._declared.get(name, '')} {settings}"
        elif line.field:
            self._read_field(self._header, line)
        is_music = not line.field and looks_like_music(line.text)
        if line.field == "K" or is_music:
            # A later change of meter leaves the unit as it is.
            self._header.change(replace(self._header.setup, unit=self._header.unit))
        if is_music:
            self._remarks.append(f"the music on line {line.number} has no key (K:) before it, and is read in C major")
            self._read_body_line(line)
        return line.field == "K" or is_music

    def _read_field(self, voice: VoiceReader, line: _Line) -> None:
        """Reads a field: keeps layouts, symbols and macros for the whole tune, and hands any other to the `voice`."""
        name, is_defined, meaning = (piece.strip() for piece in line.text.partition("="))
        if line.field == "I" and (staves := re.match(r"(?:score|staves)\s+(.*)", line.text)):
            self._tune.staves = self._tune.staves or staves[1]
        elif line.field == "U" and is_defined:
            self._symbols[name] = meaning
        elif line.field == "m" and name and is_defined and "n" not in name:
            self._macros[name] = meaning
        elif line.field in "Um":
            self._leave_out(f"{line.field}:{line.text}")
        else:
            voice.set_field(line.field, line.text)

    def _read_body_line(self, line: _Line) -> None:
        """Reads one line after the tune's header: a change of voice, another field, or music."""
        if line.field == "V":
            self._switch_to(line.text)
        elif line.field == "P" and not self._has_music:
            self._first_part = line.text
        elif line.field == "Q" and not self._voices:
            self._tempo = line
        elif line.field:
            # Before the first voice begins, a field holds for all of them.
            self._read_field(self._voice or self._header, line)
        else:
            self._read_music(line.text)

    def _read_music(self, text: str) -> None:
        """Expands the macros in a line of music, and hands each piece of it to its voice."""
        for target, replacement in self._macros.items():
            if len(text) + text.count(target) * len(replacement) > _MAX_LINE_CHARACTERS:
                raise PlayerError(f"the macros make line {self._line_number} too long")
            text = text.replace(target, replacement)
        music, *switches = re.split(r"\[V:([^\]]*)\]", text)
        for name, notes in [(None, music), *zip(switches[::2], switches[1::2], strict=True)]:
            if name is not None:
                self._switch_to(name)
            if notes.strip():
                voice = self._voice or self._switch_to(next(iter(self._declared), "1"))
                if self._first_part:
                    voice.set_field("P", self._first_part)
                    self._first_part = ""
                voice.read(notes, starts_line=not self._line_goes_on)
        self._line_goes_on = text.endswith("\\")

    def _switch_to(self, text: str) -> VoiceReader:
        """Makes the voice that a `V:` field names the current one, and returns its reader. A new voice is begun."""
        name, _, settings = text.strip().replace("\t", " ").partition(" ")
        if name not in self._voices:
            if len(self._voices) >= _MAX_VOICES:
                raise PlayerError(f"a tune has more than {_MAX_VOICES} voices, which is the limit")
            voice = self._voices[name] = VoiceReader(self._header.setup, self._symbols, self._leave_out)
            voice.set_field("V", self._declared.get(name, ""))
            if self._tempo:
                number = self._line_number
                self._line_number = self._tempo.number
                voice.set_field("Q", self._tempo.text)
                self._line_number = number
                self._tempo = None
        self._declared[name] = f"{self._declared.get(name, '')} {settings}"[:1000]
        self._voice = self._voices[name]
        self._voice.set_field("V", settings)
        return self._voice
