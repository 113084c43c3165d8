"""A folder with files of many kinds, which no output may replace."""

import sys

import pytest

from tests.builders import mei, points, recording, write_silence
from tests.convert.samples import HUMDRUM, MUSICXML

PIECE = mei(None, recording('<avFile target="take.wav"/>' + points((0, "m1")) + '<clip begin="0" end="1"/>'))
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals, devices and links")


def fill_folder(tmp_path, write, monkeypatch):
    write(PIECE)
    write(MUSICXML.encode("utf-16"), "score.xml")
    write(HUMDRUM, "score.txt")
    write("1.0\n3.0\n", "bars.csv")
    write(b"%PDF-1.4 scan", "scan")
    write_silence(tmp_path / "take.wav", 4)
    write_silence(tmp_path / "other.wav", 1)
    monkeypatch.chdir(tmp_path)
    return tmp_path
