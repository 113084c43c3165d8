"""A table's text, in whatever encoding a spreadsheet saved it."""

from contextlib import suppress

from player.base.code_pages import decode_by_guess
from player.base.problems import PlayerError
from player.mei.source import decode


def table_text(data: bytes) -> tuple[str, list[str]]:
    """Returns the text, and what the user should be told about it."""
    with suppress(PlayerError):
        source = decode(data)
        if not source.problem:
            return source.text, []
        if source.encoding == "utf-8":
            return source.text, [f"Line {source.problem.line} has a byte that is not valid UTF-8, which is left out."]
    if guessed := decode_by_guess(data):
        text, code_page = guessed
        return text, [f"The text is not in UTF-8; it was read as {code_page}, so check its accents."]
    line = next((number for number, text in enumerate(data.splitlines(), 1) if not text.isascii()), None)
    raise PlayerError("the text's encoding (its code page) cannot be told; save it as UTF-8", line)
