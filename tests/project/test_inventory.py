from player.formats.add_recordings import expand_folders


def test_a_dropped_folder_gives_its_score_only_if_one_is_wanted(tmp_path):
    for name in ("a.mp3", "cover.jpg", "booklet.pdf", "score.musicxml", "live/b.flac"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    assert [path.name for path in expand_folders([tmp_path], True)] == ["score.musicxml", "a.mp3", "b.flac"]
    assert [path.name for path in expand_folders([tmp_path], False)] == ["a.mp3", "b.flac"]
