import shutil
import zipfile

import pytest

from player.cli import main
from player.edition import Edition
from player.problems import PlayerError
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
