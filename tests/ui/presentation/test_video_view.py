import pytest

from tests.builders import frame_number, write_video
from tests.ui.lesson import lesson


@pytest.mark.parametrize(
    ("name", "codecs"),
    [("a.mp4", ("libx264", "aac")), ("a.mov", ("libx264", "aac")), ("a.webm", ("libvpx", "libopus"))],
)
def test_video_shows_the_frame_of_the_moment_after_a_seek(show, tmp_path, qtbot, name, codecs):
    write_video(tmp_path / name, 8, codecs)
    window = show(lesson(name))
    assert window.docks["video"].isVisible()
    for number in (170, 3, 101, 100, 199, 0):
        window.session.seek((number + 0.5) / 25)
        qtbot.waitUntil(
            lambda n=number: (
                bool(window.presentation.video.picture) and frame_number(window.presentation.video.picture.rgb) == n
            )
        )
