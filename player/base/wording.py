"""Counts, lists and long texts as people read them."""

import unicodedata
from collections.abc import Sequence

_ORDINALS = {1: "1st", 2: "2nd", 3: "3rd"}


def count_with_noun(count: int, noun: str) -> str:
    """Returns a count with its noun, such as "1 bar" or "1,200 bars"."""
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def nth_time(count: int) -> str:
    """Returns such as "2nd time"."""
    return f"{_ORDINALS.get(count, f'{count}th')} time"


def list_in_words(words: Sequence[str], conjunction: str = "and") -> str:
    """Returns the words as a list in a sentence, such as "a, b and c"."""
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}" if len(words) > 1 else "".join(words)


def bars_listed(numbers: Sequence[str], most_named: int = 6) -> str:
    """Returns such as "bars 3, 7 and 12 more"."""
    names = [shorten_text(number, 20) for number in numbers[:most_named]]
    if len(numbers) > most_named:
        names.append(f"{len(numbers) - most_named:,} more")
    is_one_bar = len(names) == 1 and "–" not in names[0]
    return f"{'bar' if is_one_bar else 'bars'} {list_in_words(names)}"


def listed_briefly(names: Sequence[str], most: int = 5) -> str:
    """Returns the names in quotation marks. Of a long list, it gives the first ones and counts the rest."""
    quoted = [f'"{name}"' for name in names]
    if len(quoted) > most:
        quoted[most - 1 :] = [f"{len(quoted) - most + 1:,} more"]
    return list_in_words(quoted)


def shorten_text(text: str, most_characters: int) -> str:
    """Returns the text, cut off with an ellipsis if it is longer than `most_characters`."""
    return text if len(text) <= most_characters else f"{text[:most_characters]}…"


def searchable(text: str) -> str:
    """Returns the text without case or accents, so that a search finds it however it is typed."""
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
