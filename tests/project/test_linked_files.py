import shutil

import pytest

import player
from player.base.assets import DEMO
from tests.folders import PIECE, fill_folder, posix_only


@pytest.fixture
def folder(tmp_path, write, monkeypatch):
    return fill_folder(tmp_path, write, monkeypatch)


@pytest.mark.slow
def test_saving_into_a_folder_that_was_renamed_keeps_the_audio(tmp_path):
    piece = player.open(shutil.copytree(DEMO.parent, tmp_path / "old") / DEMO.name)
    new = (tmp_path / "old").rename(tmp_path / "new")
    (new / "drafts").mkdir()
    piece.save(new / "drafts" / "draft.mei")
    piece.save(new / DEMO.name)
    assert (new / DEMO.name).read_bytes() == DEMO.read_bytes()
    assert player.open(new / "drafts" / "draft.mei").problems == []
    assert len(piece.recordings[0].cut(tmp_path / "clips")) > 1


@posix_only
@pytest.mark.parametrize("audio_lies", ["by the file", "by the link"])
def test_a_file_opened_through_a_link_has_its_audio_and_saves_the_same(folder, audio_lies):
    (link := folder / "desktop" / "link.mei").parent.mkdir()
    link.symlink_to(folder / "piece.mei")
    if audio_lies == "by the link":
        (folder / "take.wav").rename(link.with_name("take.wav"))
    piece = player.open(link)
    piece.save()
    assert (piece.problems, (folder / "piece.mei").read_text(encoding="utf-8")) == ([], PIECE)
