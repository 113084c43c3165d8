from tests.builders import mei, write_silence


def test_a_take_follows_the_recordings_own_file(changes, tmp_path):
    piece, _ = changes(mei())
    one = piece.add_recording(write_silence(tmp_path / "I.wav", 3))
    one.add_take(write_silence(tmp_path / "II.wav", 4))
    assert [(take.media.path.name, take.begin_s, take.end_s) for take in piece._edition.timelines[0].takes] == [
        ("I.wav", 0, 3),
        ("II.wav", 3, 7),
    ]
