import pytest

from player.engrave import fonts


@pytest.mark.slow
def test_fonts_are_converted_once_and_in_another_process():
    files = fonts.font_files(fonts.TEXT_FONT) + fonts.font_files(fonts.MUSIC_FONT)
    with fonts.convert_in_background() as process:
        assert process.wait(120) == 0
    assert {fonts.cached_truetype(woff2)[:4] for woff2 in files} == {b"\0\1\0\0"}
    assert fonts.convert_in_background() is None
