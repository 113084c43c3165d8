import numpy as np
import pypdfium2
import pytest
from PySide6.QtCore import Qt

from player.cli import main
from tests.builders import bars, frame_number, mei, points, recording, write_silence, write_video
from tests.server import Server

NOTES = {2: '<annot startid="#m2n1" type="harmony">A &lt;b&gt;cadence</annot>'}
CLIPS = '<clip label="Theme" begin="0" end="2"/><clip label="Answer" begin="2" end="4"/>'
POINTS = points((0, "m1"), (1, "m2"), (2, "m3"), (3, "m4"))


def lesson(target="a.wav"):
    return mei(bars(1, 4, extra=NOTES), recording(f'<avFile target="{target}"/>{POINTS}{CLIPS}'))


@pytest.fixture
def presenting(show, tmp_path, qtbot):
    write_silence(tmp_path / "a.wav", 4)
    window = show(lesson(), present=True)
    qtbot.waitUntil(window.isActiveWindow)
    return window


def test_a_clicker_steps_through_sections_and_no_key_edits(presenting, qtbot):
    qtbot.keyClick(presenting.score, Qt.Key.Key_PageDown)
    assert presenting.presentation.presenter.captions.section_name == "Answer"
    qtbot.keyClicks(presenting.score, "mnas")
    assert not presenting.session.edition.is_modified
    qtbot.keyClick(presenting.score, Qt.Key.Key_Escape)
    assert presenting.docks["timeline"].isVisible()
    assert not presenting.isFullScreen()
    qtbot.waitUntil(presenting.isActiveWindow)
    qtbot.keyClicks(presenting.score, "m")
    assert presenting.session.edition.is_modified


def test_it_pauses_at_an_annotation_and_goes_on_past_it(presenting, qtbot):
    presenting.commands["pause_at_annotations"].trigger()
    presenting.session.seek(0.8)
    presenting.session.play()
    qtbot.waitUntil(lambda: not presenting.session.playing)
    assert presenting.presentation.presenter.captions.caption == "A <b>cadence"
    assert presenting.session.seconds < 2
    presenting.session.play()
    qtbot.waitUntil(lambda: presenting.session.seconds > 2)


def test_a_type_that_is_turned_off_gives_no_caption(presenting, qtbot):
    presenting.presentation.presenter.hidden_types.add("harmony")
    presenting.session.seek(0.8)
    presenting.session.play()
    qtbot.waitUntil(lambda: presenting.session.seconds > 1.2)
    assert presenting.presentation.presenter.captions.caption == ""


def test_the_loop_is_the_clip_at_the_playhead(presenting, qtbot):
    session = presenting.session
    session.seek(3.5)
    qtbot.keyClicks(presenting.score, "]]l")
    assert (session.playback_options.loop_s, session.playback_options.speed) == ((2, 4), 1.25)
    qtbot.waitUntil(lambda: session.playing and 2 <= session.seconds < 3)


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


def test_online_audio_is_fetched_only_when_asked_and_then_works_offline(show, tmp_path, qtbot):
    with Server(write_silence(tmp_path / "served.wav", 4).read_bytes()) as server:
        window = show(lesson(server.url("whole")))
        download = window.notices.button("media", "Download")
        assert server.requests == []
        download.click()
        qtbot.waitUntil(lambda: bool(window.session.timeline.takes))
        assert not window.session.edition.is_modified
    window.opener.close_file()
    assert show(tmp_path / "piece.mei").session.timeline.takes


def test_the_handout_has_the_score_its_mark_and_the_annotation(qapp, write, tmp_path):
    for _ in range(2):  # it may replace an earlier handout
        assert main(["handout", str(write(lesson())), "-o", str(tmp_path / "handout.pdf")]) == 0
    with pypdfium2.PdfDocument(tmp_path / "handout.pdf") as pdf:
        (page,) = pdf
        text, pixels = page.get_textpage().get_text_bounded(), page.render(2).to_numpy()[..., :3].astype(int)
    assert "Bar 2 · 0:01 · harmony A <b>cadence" in " ".join(text.split())
    is_staff_line = (pixels.mean(axis=2) < 230).mean(axis=1) > 0.25
    is_staff_line &= (np.ptp(pixels, axis=2) > 10).mean(axis=1) < 0.1  # not the form diagram
    assert np.count_nonzero(np.diff(is_staff_line.astype(int)) == 1) == 5
    coloured_rows = np.flatnonzero((np.ptp(pixels, axis=2) > 80).any(axis=1))
    staff_rows = np.flatnonzero(is_staff_line)
    assert coloured_rows[0] < staff_rows[0] < staff_rows[-1] < coloured_rows[-1]  # a number above, and in the list
    assert (tmp_path / "handout.pdf").read_bytes().startswith(b"%PDF")
