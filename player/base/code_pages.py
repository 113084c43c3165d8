"""Guesses the code page of text that is not Unicode."""

import re
from contextlib import suppress

# Below this, chardet was seen to guess wrongly on a few words.
_LEAST_CONFIDENCE = 0.1
_WESTERN_CODE_PAGES = {"cp1252": "Windows-1252", "mac_roman": "Mac OS Roman", "cp850": "DOS 850"}
_PUNCTUATION = "\u00a0«»°§–—‘’‚“”„…•€´·¿¡½¼¾²ªº©×"
_ALPHABETS = ("äöüßàâçéèêëîïôùûœáíóúñ", "àèéìíòóù", "æøåäöé", "áàâãçéêíóôõú")


def decode_by_guess(data: bytes) -> tuple[str, str] | None:
    """Returns the text and the name of its code page, or None if that cannot be told."""
    import chardet  # slow to load, and most files do without it

    worded = b" ".join(line for line in data.splitlines() if not line.isascii())
    guess = chardet.detect(re.sub(rb"[\d\t;|\s]*\d[\d:.,\t;|]+|[\t;]", b" ", worded[:100_000]))
    likely = {}
    if guess["encoding"] and guess["confidence"] >= _LEAST_CONFIDENCE:
        likely[guess["encoding"]] = guess["encoding"]
    for encoding, name in (likely | _WESTERN_CODE_PAGES).items():
        with suppress(UnicodeError, LookupError):
            text = data.decode(encoding)
            if encoding in likely or _is_western(text):
                return text, name
    return None


def _is_western(text: str) -> bool:
    """Tells whether the accented letters of a decoded text all belong to one group of Western languages."""
    letters = {character.lower() for character in text if not character.isascii()} - set(_PUNCTUATION)
    inside_a_word = re.search(r"[^\W\d][‚„•€§°½¼¾²©×«·][^\W\d]", text)
    return not inside_a_word and any(letters.issubset(alphabet) for alphabet in _ALPHABETS)
