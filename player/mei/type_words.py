"""Stores any word in `@type`, which the schemas limit to the name characters of XML 1.0 as they were in 1998.

Those cover most scripts, but not Amharic, Khmer or Sinhala, nor the Romanian ț. Such a letter is written as its code,
`_x021B_`, as in ISO/IEC 9075-14, and is read back as the letter.
"""

import re
import sys
import unicodedata
from functools import lru_cache
from xml.parsers import expat

from player.mei.xml import Element, fold_white_space

_CODE = re.compile(r"_x([0-9A-F]{4,6})_")
_INSIDE_WORDS = "\u200c\u200d\u0f0b\u30fb"
"""Characters that are not letters but belong to a word: two joiners, and the Tibetan and katakana dots."""


@lru_cache(4096)
def _is_name_character(character: str) -> bool:
    """Tells whether XML allows the character in a name. Expat is asked, since it has the validators' table."""
    try:
        expat.ParserCreate().Parse(f"<a{character}a/>", True)
    except (expat.ExpatError, UnicodeError):
        return False
    return True


def _needs_code(character: str) -> bool:
    """Tells whether a character belongs to a word but can be stored only as its code."""
    is_spelling = unicodedata.category(character)[0] in "LMN" or character in _INSIDE_WORDS
    return is_spelling and not _is_name_character(character)


def tidy_text(text: str) -> str:
    """Returns the text with composed accents, and without the invisible marks that pasted text brings along."""
    visible = (one for one in text if unicodedata.category(one) != "Cf" or one in _INSIDE_WORDS)
    return unicodedata.normalize("NFC", "".join(visible))


def unstorable(word: str) -> str:
    """Returns the first character that `@type` cannot hold, in a form fit for a message, or else an empty text."""
    for character in word:
        if not _is_name_character(character) and not _needs_code(character):
            return character if character.isprintable() else f"U+{ord(character):04X}"
    return ""


def encode_type_word(word: str) -> str:
    """Returns a word as it is stored in `@type`, with codes for the letters that XML does not allow there."""
    return "".join(f"_x{ord(one):04X}_" if _needs_code(one) else one for one in word)


def _decode_letter_codes(text: str) -> str:
    """Turns codes such as `_x021B_` back into their letters."""

    def letter(found: re.Match[str]) -> str:
        code = int(found[1], 16)
        return chr(code) if code <= sys.maxunicode and _needs_code(chr(code)) else found[0]

    return _CODE.sub(letter, text)


def type_of(element: Element) -> str:
    """Returns an element's `@type`, as the user typed it."""
    return _decode_letter_codes(fold_white_space(element.get("type")))
