"""A table's text, in whatever encoding a spreadsheet saved it."""

import re
from contextlib import suppress

from player.base.problems import PlayerError
from player.mei.source import decode

# Below this, chardet was seen to guess wrongly on a few words.
_LEAST_CONFIDENCE = 0.1
_WESTERN_CODE_PAGES = {"cp1252": "Windows-1252", "mac_roman": "Mac OS Roman", "cp850": "DOS 850"}
_PUNCTUATION = "\u00a0«»°§–—‘’‚“”„…•€´·¿¡½¼¾²ªº©×"
_ALPHABETS = ("äöüßàâçéèêëîïôùûœáíóúñ", "àèéìíòóù", "æøåäöé", "áàâãçéêíóôõú")


def table_text(data: bytes) -> tuple[str, list[str]]:
    """With what the user should be told about it."""
    with suppress(PlayerError):
        source = decode(data)
        if not source.problem:
            return source.text, []
        if source.encoding == "utf-8":
            return source.text, [f"Line {source.problem.line} has a byte that is not valid UTF-8, which is left out."]
    import chardet  # slow to load, and most tables do without it

    worded = b" ".join(line for line in data.splitlines() if not line.isascii())
    guess = chardet.detect(re.sub(rb"[\d\t;|\s]*\d[\d:.,\t;|]+|[\t;]", b" ", worded[:100_000]))
    likely = {name: name for name in [guess["encoding"]] if name and guess["confidence"] >= _LEAST_CONFIDENCE}
    for encoding, name in (likely | _WESTERN_CODE_PAGES).items():
        with suppress(UnicodeError, LookupError):
            text = data.decode(encoding)
            if encoding in likely or _is_western(text):
                return text, [f"The text is not in UTF-8; it was read as {name}, so check its accents."]
    line = next((number for number, text in enumerate(data.splitlines(), 1) if not text.isascii()), None)
    raise PlayerError("the text's encoding (its code page) cannot be told; save it as UTF-8", line)


def _is_western(text: str) -> bool:
    letters = {character.lower() for character in text if not character.isascii()} - set(_PUNCTUATION)
    inside_a_word = re.search(r"[^\W\d][‚„•€§°½¼¾²©×«·][^\W\d]", text)
    return not inside_a_word and any(letters.issubset(alphabet) for alphabet in _ALPHABETS)
