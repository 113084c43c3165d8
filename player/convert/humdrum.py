"""Humdrum."""

import re

from player.convert.child import converter
from player.convert.joining import Conversion, joined
from player.convert.movements import Opening, split_movements
from player.mei import xml
from player.mei.xml import XML_ID, Element

_TITLE = re.compile(r"^!!!(?:OMD|OTL)[^:]*:\s*(\S.*)$", re.MULTILINE)
_DEFAULT_BPM = "400"


def from_humdrum(text: str) -> Conversion:
    with converter("humdrum") as convert:
        pieces = _pieces(text)
        roots = convert(pieces)
    for root, piece in zip(roots, pieces, strict=True):
        _drop_empty_sections(root)
        if not re.search(r"\*\*mens|\*MM400\b", piece):
            # It is Verovio's default for early music, and not in the source.
            for definition in root.xpath("//scoreDef[@midi.bpm=$bpm]", bpm=_DEFAULT_BPM):
                del definition.attrib["midi.bpm"]
        split_movements(root, _openings(root, piece))
    heads = (re.split(r"(?m)^\*\*", piece)[0] for piece in pieces)
    titles = [next(reversed(_TITLE.findall(head)), "") for head in heads]
    return Conversion(joined(roots, titles), [])


def _pieces(text: str) -> list[str]:
    """A file may hold several, one after the other."""
    # A line of spaces crashes Verovio.
    lines = [line.rstrip() for line in re.split("[\r\n]", text) if line.strip()]
    starts, has_ended = [0], 0
    for number, line in enumerate(lines):
        if set(line.split("\t")) == {"*-"}:
            has_ended = number + 1
        elif has_ended and line.startswith("**"):
            starts.append(has_ended)
            has_ended = 0
    own = (lines[start:stop] for start, stop in zip(starts, [*starts[1:], None], strict=True))
    return ["".join(f"{line}\n" for line in piece) for piece in own]


def _drop_empty_sections(root: Element) -> None:
    """A section that holds only a barline gets no element, but stays in the list."""
    known = {element.get(XML_ID) for element in root.iter("section", "ending")}
    for expansion in root.iter("expansion"):
        expansion.set("plist", " ".join(f"#{name}" for name in xml.pointers(expansion, "plist") if name in known))


def _openings(root: Element, piece: str) -> dict[Element, Opening]:
    """A title belongs to the bar whose first note comes next after it."""
    titles = [(number, found[1]) for number, line in enumerate(piece.split("\n"), 1) if (found := _TITLE.match(line))]
    openings = {}
    for measure in root.iter("measure"):
        ids = (element.get(XML_ID, "") for element in measure.iter("note", "rest", "mRest"))
        line = next((int(found[1]) for name in ids if (found := re.search(r"-L(\d+)", name))), 0)
        above = [title for number, title in titles if number < line]
        titles = titles[len(above) :]
        openings[measure] = Opening(above[-1] if above else "", has_meter=_has_meter(measure))
    return openings


def _has_meter(measure: Element) -> bool:
    return bool(measure.xpath("preceding-sibling::*[1][self::scoreDef][@meter.count or .//meterSig]"))
