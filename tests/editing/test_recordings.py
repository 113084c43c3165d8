import player
from player.editing.recordings import locate_file, remove_file
from tests.builders import mei, recording, write_silence


def test_a_take_follows_the_recordings_own_file(changes, tmp_path):
    piece, _ = changes(mei())
    one = piece.add_recording(write_silence(tmp_path / "I.wav", 3))
    one.add_take(write_silence(tmp_path / "II.wav", 4))
    assert [(take.media.path.name, take.begin_s, take.end_s) for take in piece._edition.timelines[0].takes] == [
        ("I.wav", 0, 3),
        ("II.wav", 3, 7),
    ]


def test_the_clips_inside_a_file_outlive_it(edition_of, tmp_path):
    write_silence(tmp_path / "a.wav", 8)
    clip = '<clip label="Theme" betype="time" begin="1" end="3"/>'
    edition = edition_of(mei(None, recording(f'<avFile target="a.wav">{clip}</avFile>')))
    remove_file(edition, next(edition.document.root.iter("avFile")))
    edition.save()
    assert b"avFile" not in edition.document.path.read_bytes()
    assert [one.label for one in player.open(edition.document.path).recordings[0].clips] == ["Theme"]


def test_locating_one_file_finds_the_missing_ones_beside_it_and_leaves_the_rest(edition_of, tmp_path):
    targets = ["old/a.wav", "old/b.wav", "old/c.wav"]
    edition = edition_of(mei(None, "".join(recording(f'<avFile target="{target}"/>') for target in targets)))
    write_silence(tmp_path / "new" / "b.wav", 1)
    files = list(edition.document.root.iter("avFile"))
    locate_file(edition, files[0], write_silence(tmp_path / "new" / "renamed.wav", 1))
    assert [file.get("target") for file in files] == ["new/renamed.wav", "new/b.wav", "old/c.wav"]
