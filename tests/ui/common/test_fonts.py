import os
import subprocess
import sys
from unittest.mock import Mock

import pytest
from PySide6.QtGui import QFontDatabase

from player.base import cache
from player.ui.common import fonts


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="takes the fonts away through fontconfig")
def test_without_system_fonts_pictures_still_have_text(write):
    code = "from player.ui.application import headless_application as start; from PySide6.QtGui import QRawFont;"
    code += "print(QRawFont.fromFont(start().font()).supportsCharacter(ord('ř')))"
    bare = os.environ | {"FONTCONFIG_FILE": str(write("<fontconfig/>", "fonts.conf"))}
    assert subprocess.run([sys.executable, "-c", code], env=bare, capture_output=True).stdout == b"True\n"


@pytest.mark.parametrize(("cached", "conversions"), [("sound", 0), ("damaged", 1), ("missing", 1)])
def test_where_qt_refuses_woff2_a_font_is_converted_only_if_the_cache_fails(qapp, monkeypatch, cached, conversions):
    (woff2,) = fonts.font_files("Leipzig")
    convert = fonts.as_truetype
    add_font = QFontDatabase.addApplicationFontFromData
    if cached != "missing":
        convert(woff2)
    if cached == "damaged":
        cache.font_path(woff2).write_bytes(b"not a font")
    monkeypatch.setattr(
        QFontDatabase, "addApplicationFontFromData", lambda data: -1 if data == woff2 else add_font(data)
    )
    monkeypatch.setattr(fonts, "as_truetype", counted := Mock(wraps=convert))
    assert fonts.family.__wrapped__("Leipzig") == "Leipzig"
    assert counted.call_count == conversions


def test_verovios_fonts_load_as_they_are_and_converted(qapp):
    assert "Liberation" in fonts.family("Liberation")
    identifier = QFontDatabase.addApplicationFontFromData(fonts.as_truetype(fonts.font_files("Leipzig")[0]))
    assert QFontDatabase.applicationFontFamilies(identifier) == ["Leipzig"]
