"""The ways in which ABC spells accents and other characters in titles, words and lyrics."""

import html
import re
import unicodedata

from player.mei.undo import xml_safe

_COMBINING = {
    "`": "\u0300", "'": "\u0301", "^": "\u0302", "~": "\u0303", "=": "\u0304", "u": "\u0306", ".": "\u0307",
    '"': "\u0308", "H": "\u030b", "v": "\u030c", "c": "\u0327", ",": "\u0327", ";": "\u0328",
}  # fmt: skip
_LETTERS = {
    "ss": "ß", "AE": "Æ", "ae": "æ", "OE": "Œ", "oe": "œ", "AA": "Å", "aa": "å", "oA": "Å", "oa": "å", "/O": "Ø",
    "/o": "ø", "/L": "Ł", "/l": "ł", "DH": "Ð", "dh": "ð", "TH": "Þ", "th": "þ", "\\": "\\", "%": "%", "&": "&",
}  # fmt: skip
_ESCAPE = re.compile(
    rf"\\(?:u(?P<code>[0-9a-fA-F]{{4}})|(?P<octal>[23][0-7]{{2}})|(?P<letter>{'|'.join(map(re.escape, _LETTERS))})"
    rf"|(?P<accent>[{re.escape(''.join(_COMBINING))}])(?P<base>[A-Za-z]))|(?P<entity>&#?\w{{1,10}};)"
)


def decode_escapes(text: str) -> str:
    r"""Returns the text with such as `\"u`, `&uuml;` and `\u00fc` turned into their characters."""
    return xml_safe(_ESCAPE.sub(_character, text))


def _character(escape: re.Match[str]) -> str:
    """Returns the character that one match of `_ESCAPE` stands for."""
    if escape["code"]:
        return chr(int(escape["code"], 16))
    if escape["octal"]:
        return chr(int(escape["octal"], 8))
    if escape["letter"]:
        return _LETTERS[escape["letter"]]
    if escape["entity"]:
        return html.unescape(escape["entity"])
    return unicodedata.normalize("NFC", escape["base"] + _COMBINING[escape["accent"]])
