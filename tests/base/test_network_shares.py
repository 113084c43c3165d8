import os
import sys
from pathlib import Path

import pytest

import player
from tests.builders import mei
from tests.folders import PIECE, fill_folder


@pytest.fixture
def folder(tmp_path, write, monkeypatch):
    return fill_folder(tmp_path, write, monkeypatch)


@pytest.mark.skipif(sys.platform != "linux", reason="takes //folder for a network share, as only Linux allows")
def test_a_network_share_plays_once_the_user_has_chosen_it(folder, write, monkeypatch):
    shared = Path(f"/{folder / 'take.wav'}")
    stranger = write(PIECE.replace("take.wav", f"file:{shared}"), "stranger.mei")
    assert "network share" in player.open(stranger).problems[0].message

    def on_another_drive(*_):
        raise ValueError

    piece = player.open(write(mei(), "mine.mei"))
    with monkeypatch.context() as patch:
        patch.setattr(os.path, "relpath", on_another_drive)
        piece.add_recording(shared)
    piece.save()
    assert "file://" in (folder / "mine.mei").read_text(encoding="utf-8")
    assert player.open("mine.mei").problems == player.open(stranger).problems == []
