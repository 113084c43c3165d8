import pytest

from player.audio.probing import cached_probe, probe
from tests.align.performances import FIRST
from tests.played import play, write_midi


def test_a_files_length_is_remembered_until_it_changes(tmp_path, monkeypatch):
    path = write_midi(tmp_path / "a.mid", play(FIRST)[0])
    monkeypatch.setattr("player.audio.probing._WORTH_KEEPING_S", 0)
    info = probe(path)
    cached_probe.cache_clear()
    with monkeypatch.context() as patch:
        patch.setattr("player.audio.probing.open_reader", pytest.fail)
        assert probe(path) == info
    assert probe(write_midi(path, play(FIRST[:3])[0])).frames < info.frames / 2
