"""Words in `@type`, which the schemas limit to the name characters of XML 1.0 as they were in 1998.

Those cover most scripts, but not Amharic, Khmer or Sinhala, nor the Romanian ț. Such a letter is written as its code,
`_x021B_`, as in ISO/IEC 9075-14, and is read back as the letter.
"""

import re
import sys
import unicodedata
from functools import lru_cache
from xml.parsers import expat

from player.mei.xml import Element, folded

_CODE = re.compile(r"_x([0-9A-F]{4,6})_")
_INSIDE_WORDS = "\u200c\u200d\u0f0b\u30fb"
"""No letters, but part of the spelling: two joiners, and the dots between Tibetan syllables and katakana words."""


@lru_cache(4096)
def _is_name_character(character: str) -> bool:
    """Asks Expat, which has the same table as the validators."""
    try:
        expat.ParserCreate().Parse(f"<a{character}a/>", True)
    except (expat.ExpatError, UnicodeError):
        return False
    return True


def _needs_code(character: str) -> bool:
    is_spelling = unicodedata.category(character)[0] in "LMN" or character in _INSIDE_WORDS
    return is_spelling and not _is_name_character(character)


def tidied(text: str) -> str:
    """With composed accents, and without the invisible marks that pasted text brings along."""
    visible = (one for one in text if unicodedata.category(one) != "Cf" or one in _INSIDE_WORDS)
    return unicodedata.normalize("NFC", "".join(visible))


def unstorable(word: str) -> str:
    """The first character that a type cannot hold, as a message can show it. Empty if there is none."""
    for character in word:
        if not _is_name_character(character) and not _needs_code(character):
            return character if character.isprintable() else f"U+{ord(character):04X}"
    return ""


def encoded(word: str) -> str:
    return "".join(f"_x{ord(one):04X}_" if _needs_code(one) else one for one in word)


def _decoded(text: str) -> str:
    def letter(found: re.Match[str]) -> str:
        code = int(found[1], 16)
        return chr(code) if code <= sys.maxunicode and _needs_code(chr(code)) else found[0]

    return _CODE.sub(letter, text)


def type_of(element: Element) -> str:
    """An element's `@type`, as the user typed it."""
    return _decoded(folded(element.get("type")))
