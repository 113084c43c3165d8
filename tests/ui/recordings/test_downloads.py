from tests.builders import write_silence
from tests.server import Server
from tests.ui.lesson import lesson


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
