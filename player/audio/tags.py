"""What an audio file's tags say about its recording."""

from pathlib import Path
from typing import NamedTuple

from player.base.problems import PlayerError

_PERFORMER_KEYS = ("performer", "ensemble", "orchestra", "artist", "album_artist", "albumartist", "conductor")
_DATE_KEYS = ("recordingdate", "recording_date", "originaldate", "originalyear", "tdor", "tory", "date", "year", "tdrc")
_LONGEST = 200


class Tags(NamedTuple):
    performer: str = ""
    date: str = ""
    album: str = ""


def read_tags(path: Path) -> Tags:
    """Nothing, if they cannot be read."""
    from player.audio.av_reader import open_container  # FFmpeg is slow to load

    try:
        with open_container(path) as container:
            own = [container.metadata, *(stream.metadata for stream in container.streams.audio)]
            pairs = [pair for metadata in own for pair in metadata.items()]
    except (PlayerError, OSError, ValueError):
        return Tags()
    tags = {key.casefold(): " ".join(value.split())[:_LONGEST] for key, value in reversed(pairs)}
    composer = tags.get("composer", "").casefold()
    # On classical discs the "artist" is often the composer.
    names = (tags[key] for key in _PERFORMER_KEYS if tags.get(key) and tags[key].casefold() != composer)
    return Tags(next(names, ""), next(filter(None, map(tags.get, _DATE_KEYS)), ""), tags.get("album", ""))
