"""The fonts that Verovio ships. They are WOFF2 files, which Qt reads only on Linux.

Elsewhere they are converted to TrueType and kept in the cache. Run as a child process, this module fills that cache.
"""

import base64
import io
import re
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from player.base import cache, processes
from player.base.files import make_folder, replacing
from player.base.problems import PlayerError
from player.engrave.systems import MUSIC_FONT

TEXT_FONT = "Liberation"


def as_truetype(woff2: bytes) -> bytes:
    """Converts a font, and keeps the result for `cached_truetype`."""
    from fontTools.ttLib import TTFont  # installed only where Qt needs it

    font = TTFont(io.BytesIO(woff2))
    font.flavor = None
    converted = io.BytesIO()
    font.save(converted)
    with suppress(OSError, PlayerError):
        path = cache.font_path(woff2)
        make_folder(path.parent)
        with replacing(path) as scratch:
            scratch.write_bytes(converted.getvalue())
    return converted.getvalue()


def cached_truetype(woff2: bytes) -> bytes | None:
    """Returns what `as_truetype` made of this font before, if the cache still has it."""
    try:
        return cache.font_path(woff2).read_bytes()
    except OSError:
        return None


def font_css(name: str) -> str:
    """Returns the style sheet in which Verovio embeds a font."""
    # Found, not imported: the window has no use for Verovio's library.
    package = find_spec("verovio")
    assert package and package.origin
    return (Path(package.origin).parent / "data" / f"{name}.css").read_text(encoding="utf-8")


def font_files(name: str) -> list[bytes]:
    """Returns the WOFF2 files of one of Verovio's fonts."""
    return [base64.b64decode(data) for data in re.findall(r"base64,([A-Za-z0-9+/=]+)", font_css(name))]


def _fonts_missing_from_cache() -> list[bytes]:
    """Returns those of the fonts that every score needs which are not in the cache."""
    return [woff2 for name in (TEXT_FONT, MUSIC_FONT) for woff2 in font_files(name) if not cached_truetype(woff2)]


def convert_in_background() -> processes.Process | None:
    """Starts a process that converts the usual fonts, and returns it. Returns None if none is needed or can start."""
    with suppress(OSError):
        if _fonts_missing_from_cache():
            return processes.start(processes.command(processes.FONT_CONVERTER))
    return None


def main() -> None:
    for woff2 in _fonts_missing_from_cache():
        as_truetype(woff2)


if __name__ == "__main__":
    main()
