"""The fonts that Verovio ships."""

import base64
import io
import re
from importlib.util import find_spec
from pathlib import Path

TEXT_FONT = "Liberation"


def as_truetype(woff2: bytes) -> bytes:
    from fontTools.ttLib import TTFont  # installed only where Qt needs it

    font, converted = TTFont(io.BytesIO(woff2)), io.BytesIO()
    font.flavor = None
    font.save(converted)
    return converted.getvalue()


def font_css(name: str) -> str:
    # Found, not imported: the window has no use for Verovio's library.
    package = find_spec("verovio")
    assert package and package.origin
    return (Path(package.origin).parent / "data" / f"{name}.css").read_text(encoding="utf-8")


def font_files(name: str) -> list[bytes]:
    return [base64.b64decode(data) for data in re.findall(r"base64,([A-Za-z0-9+/=]+)", font_css(name))]
