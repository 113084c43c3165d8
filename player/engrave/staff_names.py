"""Short names for staves, by which a reader tells them apart when resting ones are left out."""

import re

from lxml import etree

from player.mei import xml
from player.mei.xml import Element

_LONGEST_WORD_KEPT = 6
_USUAL = {
    r"violoncell\w*": "Vc.",
    r"violin\w*|violons?": "Vln.",
    r"viol[ae]s?|bratschen?": "Vla.",
    r"[ck]ontr[ae]b+ass\w*|double bass\w*": "Cb.",
    r"fl(?:ut|aut|öt|ût)\w*": "Fl.",
    r"obo\w+|hautbois": "Ob.",
    r"[ck]larinet\w*": "Cl.",
    r"bassoons?": "Bsn.",
    r"fagott\w*": "Fag.",
    r"trumpets?|trompet\w*": "Tpt.",
    r"trombon\w*": "Tbn.",
    r"timpani": "Timp.",
}


def short_name(name: str) -> str:
    """Returns a staff's name with its long words abbreviated, such as "Vln. II" for "Violino II"."""
    for words, abbreviation in _USUAL.items():
        name = re.sub(rf"\b(?:{words})\b", abbreviation, name, flags=re.IGNORECASE)
    return re.sub(rf"[^\W\d]{{{_LONGEST_WORD_KEPT + 1},}}", lambda word: f"{word[0][:4]}.", name)


def _name(holder: Element, tag: str, attribute: str) -> str:
    """Returns a name that is given as a child element or, as before MEI 4, as an attribute."""
    child = holder.find(tag)
    return xml.fold_white_space(holder.get(attribute)) if child is None else xml.plain_text(child)


def _set_name(holder: Element, tag: str, attribute: str, name: str) -> None:
    holder.attrib.pop(attribute, "")
    if (child := holder.find(tag)) is None:
        child = etree.SubElement(holder, tag)
    child[:] = []
    child.text = name


def give_short_names(definition: Element, from_the_start: bool) -> None:
    """Gives a short name to each named staff and group of a scoreDef that lacks one.

    With `from_the_start`, the first system has the short names too.
    """
    for holder in list(definition.iter("staffDef", "staffGrp")):
        full = _name(holder, "label", "label")
        short = _name(holder, "labelAbbr", "label.abbr") or short_name(full)
        if not short:
            continue
        _set_name(holder, "label", "label", short if from_the_start or not full else full)
        _set_name(holder, "labelAbbr", "label.abbr", short)
