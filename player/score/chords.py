"""Reads chord labels (`harm` elements), and typesets Roman numerals, chord symbols and figured bass."""

import re
from typing import NamedTuple

from player.mei import xml
from player.mei.document import Document
from player.mei.xml import Element
from player.score.model import Place
from player.score.readings import all_shown, is_shown, shown_text
from player.score.score import Score

_SIGNS = str.maketrans({"b": "♭", "#": "♯", "n": "♮"})
_FIGURE = r"(?:[b#n♭♯♮]|M|maj)?(?:1[13]|[2-9])"
_NUMERAL = re.compile(
    rf"(?P<sign>[b#♭♯]{{0,2}})(?P<degree>VII|VI|IV|V|III|II|I|vii|vi|iv|v|iii|ii|i|N|It|Fr|Ger|Cad)"
    rf"(?P<quality>[o°ø%0+]?)(?P<figures>(?:{_FIGURE}){{0,3}})(?P<rest>[(\[].*)?"
)
_QUALITIES = {"o": "°", "%": "ø", "0": "ø"}
_KEY = re.compile(r"([A-Ga-g])([b#♭♯]?)\s*:\s*(.*)")
_SYMBOL = re.compile(r"([A-G])(bb|[b#♭♯]?)((?:maj|min|dim|aug|sus|add|alt|no|[mMo°øΔ^+\-b#♭♯\d(),])*)")


class ChordLabel(NamedTuple):
    element: Element
    place: Place
    text: str
    """The label as typed. The figures of a figured bass have spaces between them."""
    row: tuple[bool, str, str]
    """Whether it stands above the system; its staff; and its `@n`, which tells lines of labels apart."""
    is_figured: bool


class Glyphs(NamedTuple):
    """Part of a label: text on the line, or raised figures, from the top down."""

    text: str = ""
    figures: tuple[str, ...] = ()


def harm_text(element: Element) -> str:
    """Returns the text of a `harm`, or its figures with spaces between them."""
    figures = [shown_text(figure) for figure in all_shown(element, "f")]
    return " ".join(filter(None, figures)) if figures else shown_text(element)


def top_staff(document: Document) -> str:
    """Returns the `@n` of the first staff of the score."""
    return next((staff.get("n", "1") for staff in document.in_music("staffDef")), "1")


def read_chord(score: Score, element: Element, first_staff: str) -> ChordLabel | None:
    """Returns the label of a `harm`, or None if it is empty or is in a reading that is not shown."""
    measure = xml.ancestor(element, "measure")
    if measure is None or not (home := score.places.get(measure)):
        return None
    if not is_shown(element) or xml.ancestor(element, "annot") is not None or not (text := harm_text(element)):
        return None
    staff = next(iter(element.get("staff", "").split()), first_staff)
    is_above = staff == first_staff and element.get("place") != "below"
    row = is_above, staff, element.get("n", "")
    return ChordLabel(element, score.place_of(element) or home, text, row, element.find("fb") is not None)


def _part(text: str) -> list[Glyphs]:
    """Typesets one Roman numeral or chord symbol that has no slash in it."""
    if found := _NUMERAL.fullmatch(text):
        quality = _QUALITIES.get(found["quality"], found["quality"])
        figures = tuple(one.translate(_SIGNS) for one in re.findall(_FIGURE, found["figures"]))
        if quality == "ø" and len(figures) < 2:
            figures = (quality + "".join(figures),)
            quality = ""
        rest = re.sub(r"[b#](?=\d)", lambda sign: sign[0].translate(_SIGNS), found["rest"] or "")
        return [Glyphs(found["sign"].translate(_SIGNS) + found["degree"] + quality, figures), Glyphs(rest)]
    if found := _SYMBOL.fullmatch(text):
        kind = re.sub(r"[b#](?=\d)", lambda sign: sign[0].translate(_SIGNS), re.sub(r"^o", "°", found[3]))
        return [Glyphs(found[1] + found[2].translate(_SIGNS) + kind)]
    return [Glyphs(text)]


def glyphs_of(text: str, is_figured: bool = False) -> list[Glyphs]:
    """Splits a chord label into the pieces to draw. What is neither a numeral nor a chord symbol stays as it is."""
    if is_figured:
        return [Glyphs("", tuple(figure.translate(_SIGNS) for figure in text.split()))]
    glyphs = []
    if key := _KEY.fullmatch(text):
        glyphs.append(Glyphs(f"{key[1]}{key[2].translate(_SIGNS)}: "))
        text = key[3]
    for count, part in enumerate(text.split("/")):
        if count > 0:
            glyphs.append(Glyphs("/"))
        glyphs += _part(part)
    return [one for one in glyphs if one.text or one.figures]
