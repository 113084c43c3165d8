import os
import shutil
import zipfile

import pytest

import player
from player.base import cache
from player.base.problems import PlayerError
from player.cli import main
from player.project.edition import Edition
from tests.builders import mei, recording, write_silence


@pytest.fixture
def piece(tmp_path, write):
    write_silence(tmp_path / "one" / "take #1.wav", 1)
    write_silence(tmp_path / "two" / "take #1.wav", 2)
    first = recording('<avFile target="one/take%20%231.wav"/>')
    return write(mei(None, first + recording('<avFile xml:base="two/" target="take%20%231.wav"/>')))


@pytest.mark.parametrize("name", ["all.zip", "all"])
def test_a_collection_opens_without_the_originals(piece, tmp_path, name):
    before = piece.read_bytes()
    assert main(["collect", str(piece), "-o", str(tmp_path / name)]) == 0
    shutil.rmtree(tmp_path / "one")
    shutil.rmtree(tmp_path / "two")
    edition = Edition.open(tmp_path / ("all/piece.mei" if name == "all" else name))
    assert [one.media[0].info.duration_s for one in edition.recordings] == [1, 2]
    assert piece.read_bytes() == before


def test_a_folder_in_use_is_left_alone(piece, tmp_path, capsys):
    assert main(["collect", str(piece), "-o", str(tmp_path / "one")]) == 1
    assert "not an empty folder" in capsys.readouterr().err


def test_a_zip_member_cannot_leave_its_folder(tmp_path):
    with zipfile.ZipFile(tmp_path / "bad.zip", "w") as archive:
        archive.writestr("piece.mei", mei())
        archive.writestr("../outside.wav", "x")
    with pytest.raises(PlayerError, match="leads out of its folder"):
        Edition.open(tmp_path / "bad.zip")


@pytest.fixture
def lesson(tmp_path):
    """As Windows and `zip` write them: a backslash, and UTF-8 without the flag."""
    with zipfile.ZipFile(path := tmp_path / "lesson.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("week 1/piece.mei", mei(None, recording('<avFile target="sound/Flügel.wav"/>')))
        archive.write(write_silence(tmp_path / "source" / "a.wav", 1), "week 1/sound|FlXXgel.wav")
        archive.writestr("worksheet.txt", "Questions")
    path.write_bytes(path.read_bytes().replace(b"|FlXXgel", "\\Flügel".encode()))
    return path


def names(path):
    with zipfile.ZipFile(path) as archive:
        assert archive.read("worksheet.txt") == b"Questions"
        return sorted(archive.namelist())


KEPT = ["week 1/piece.mei", "week 1/sound/Flügel.wav", "worksheet.txt"]


def test_an_edited_zip_saves_back_with_its_other_files_and_its_new_audio(lesson, tmp_path):
    piece = player.open(lesson)
    piece.add_recording(write_silence(tmp_path / "source" / "new.wav", 2))
    piece.save()
    piece.recordings[0].label = "Twice"
    piece.save()
    shutil.rmtree(tmp_path / "source")
    cache.trim([], limit_bytes=0)
    assert names(lesson) == ["week 1/media/new.wav", *KEPT]
    again = player.open(lesson)
    assert ([one.label for one in again.recordings], again.problems) == (["Twice", "new"], [])
    assert list(tmp_path.iterdir()) == [lesson]


def test_a_zip_that_another_program_changed_is_not_overwritten(lesson):
    piece = player.open(lesson)
    with zipfile.ZipFile(lesson, "a") as archive:
        archive.writestr("answers.txt", "New")
    with pytest.raises(PlayerError, match="another program"):
        piece.save()


@pytest.mark.parametrize("name", ["lesson.zip", "copy.zip"])
def test_collecting_a_zip_again_keeps_its_other_files(lesson, name):
    assert main(["collect", str(lesson), "-o", str(lesson.with_name(name))]) == 0
    assert names(lesson.with_name(name)) == KEPT


def test_a_zip_without_a_score_is_not_replaced(piece, tmp_path, capsys):
    shutil.make_archive(tmp_path / "photos", "zip", tmp_path / "one")
    assert main(["collect", str(piece), "-o", str(tmp_path / "photos.zip")]) == 1
    assert "would be lost" in capsys.readouterr().err


def test_saved_as_mei_it_takes_its_audio_out_of_the_cache(lesson, tmp_path):
    theirs = write_silence(tmp_path / "mine audio" / "Flügel.wav", 3).read_bytes()
    piece = player.open(lesson)
    piece.save(tmp_path / "mine.mei")
    piece.save()
    cache.trim([], limit_bytes=0)
    assert Edition.open(tmp_path / "mine.mei").recordings[0].end == 1
    assert sorted(path.name for path in (tmp_path / "mine audio").iterdir()) == ["Flügel 2.wav", "Flügel.wav"]
    assert (tmp_path / "mine audio" / "Flügel.wav").read_bytes() == theirs


def test_a_partly_cleared_cache_is_filled_again(lesson):
    Edition.open(lesson).files.audio_paths()[0].unlink()
    assert Edition.open(lesson).problems == []


def test_past_its_limit_the_cache_drops_what_was_used_longest_ago(lesson, monkeypatch):
    old, recent = cache.download_path("old"), cache.download_path("recent")
    old.parent.mkdir(parents=True)
    for used_at_s, path in enumerate((old, recent)):
        path.write_bytes(bytes(100_000))
        os.utime(path, (used_at_s, used_at_s))
    monkeypatch.setattr(cache, "LIMIT_BYTES", 150_000)
    assert (Edition.open(lesson).problems, old.exists(), recent.exists()) == ([], False, True)


def test_a_zip_is_not_saved_without_a_file_that_is_gone_from_both_it_and_the_cache(tmp_path):
    path = tmp_path / "a.zip"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("a.mei", mei())
        archive.writestr("worksheet.txt", "by hand")
    opened = player.open(path)
    path.unlink()
    cache.trim([], limit_bytes=0)
    with pytest.raises(player.PlayerError, match=r"worksheet\.txt is no longer in a\.zip"):
        opened.save(tmp_path / "b.zip")
    assert not (tmp_path / "b.zip").exists()
