"""What an audio file's tags say about its recording."""

import re
import unicodedata
from pathlib import Path
from typing import NamedTuple

from player.audio.legacy_tags import read_legacy_tags
from player.base.problems import PlayerError

_PERFORMER_KEYS = ("ensemble", "orchestra", "artist", "album_artist", "albumartist", "performer", "conductor")
_DATE_KEYS = ("recordingdate", "recording_date", "originaldate", "originalyear", "tdor", "tory", "date", "year", "tdrc")
_FORMATS_WITH_ID3 = ("mp3", "aac", "aiff", "wav")
_UNDECODED = re.compile("[\ufffd\udc80-\udcff]")
_BETWEEN_NAMES = re.compile(r"\s*[;/]\s*")
_ENSEMBLE_WORD = re.compile(r"duo|trio|[qck]\w*tett?o?|quatuor|ensemble|orch\w*|cho[ir]+|consort|academy")
_LONGEST = 200


class Tags(NamedTuple):
    performer: str = ""
    date: str = ""
    album: str = ""


def read_tags(path: Path) -> Tags:
    """Returns the performer, date and album. All are empty if the tags cannot be read."""
    try:
        tags = _all_tags(path)
    except (PlayerError, OSError, ValueError):
        return Tags()
    date = next(filter(None, map(tags.get, _DATE_KEYS)), "")
    return Tags(_performer(tags)[:_LONGEST], date[:_LONGEST], tags.get("album", "")[:_LONGEST])


def _all_tags(path: Path) -> dict[str, str]:
    """Returns the tags by their names in lower case."""
    from player.audio.av_reader import open_container  # FFmpeg is slow to load

    with open_container(path) as container:
        own = [container.metadata, *(stream.metadata for stream in container.streams.audio)]
        pairs = [pair for metadata in own for pair in metadata.items()]
        has_id3 = container.format.name in _FORMATS_WITH_ID3
    tags: dict[str, str] = {}
    for key, value in pairs:
        # FFmpeg gives ID3's frame for the conductor the name "performer".
        name = "conductor" if has_id3 and key == "performer" else key.casefold()
        tags.setdefault(name, " ".join(value.split()))
    if garbled := [name for name, value in tags.items() if _UNDECODED.search(value)]:
        legacy = read_legacy_tags(path)
        for name in garbled:
            tags[name] = legacy.get(name) or _UNDECODED.sub("\ufffd", tags[name])
    return tags


def _performer(tags: dict[str, str]) -> str:
    """Returns the best name for those who play. On classical discs the "artist" is often the composer."""
    composers = _BETWEEN_NAMES.split(tags.get("composer", ""))
    keys = list(_PERFORMER_KEYS)
    lists_players = re.search(r"[;,/(]", tags.get("performer", ""))
    if not tags.get("composer") and not lists_players:
        # Nothing shows whether the artist is the composer, so a single performer is the safer choice.
        keys.insert(0, "performer")
    for key in keys:
        names = _BETWEEN_NAMES.split(tags.get(key, ""))
        players = [name for name in names if not any(_is_same_person(name, composer) for composer in composers)]
        if any(players):
            return tags[key] if players == names else "; ".join(players)
    return ""


def _is_same_person(name: str, other: str) -> bool:
    """Tells whether two names agree as "Beethoven", "L. v. Beethoven" and "Beethoven, Ludwig van (1770-1827)" do."""
    shorter, longer = sorted((_name_words(name), _name_words(other)), key=len)
    if not shorter or any(_ENSEMBLE_WORD.fullmatch(word) for word in set(shorter) ^ set(longer)):
        return False
    if sorted(shorter) == sorted(longer):
        return True
    given_names_agree = all(
        any(word.startswith(full) or full.startswith(word) for full in longer[:-1]) for word in shorter[:-1]
    )
    return shorter[-1] == longer[-1] and given_names_agree


def _name_words(name: str) -> list[str]:
    """Returns the words of a name in lower case and without accents, the surname last."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", name.casefold()) if not unicodedata.combining(c))
    surname, _, given_names = re.sub(r"\(.*?\)", "", plain).partition(",")
    return re.findall(r"[^\W\d]+", f"{given_names} {surname}")
