import sys
import zipfile

import pytest

import player
from player.convert import musescore
from player.project.edition import Edition
from tests.convert.helpers import pitches
from tests.convert.musicxml.builders import note, score


@pytest.fixture
def mscz(tmp_path):
    with zipfile.ZipFile(tmp_path / "-a.mscz", "w") as archive:
        archive.writestr("a.mscx", "<museScore/>")
    return tmp_path / "-a.mscz"


def test_without_musescore_the_way_to_export_is_given(mscz, monkeypatch):
    monkeypatch.setattr(musescore, "find_musescore", lambda: None)
    with pytest.raises(player.PlayerError, match=r"not installed.*File › Export, then MusicXML"):
        player.open(mscz)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="its stand-in is a shell script, found on the PATH")
def test_musescore_is_asked_to_export(mscz, write, tmp_path, monkeypatch):
    write(f'#!/bin/sh\ntest -s "$3" && /bin/cp {write(score([note("A4")]), "a.xml")} "$2"', "mscore").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    edition = Edition.open(mscz)
    assert (pitches(edition), edition.document.path.name) == ([69], "-a.mei")
