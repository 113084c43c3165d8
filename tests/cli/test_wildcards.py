import argparse
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from player import cli
from player.cli.wildcards import expand_wildcards
from tests.builders import mei


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "Op. 18 [live]").mkdir()
    for name in ("a.opus", "B.opus", "c.opus", "._a.opus", "piece.mei", "Op. 18 [live]/1.wav"):
        (tmp_path / name).write_text(mei(), encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def expanded(**given):
    options = argparse.Namespace(**given)
    expand_wildcards(options)
    return vars(options)


def paths(*names):
    return [Path(name) for name in names]


def test_patterns_stand_for_their_files_in_order(folder):
    options = expanded(file=Path("*.mei"), audio=paths("z.wav", "*.opus", "Op. 18 [live]/?.wav"))
    assert options["file"] == Path("piece.mei")
    assert options["audio"] == paths("z.wav", "a.opus", "B.opus", "c.opus", "Op. 18 [live]/1.wav")
    assert expanded(files=[folder / "*" / "*.wav"]) == {"files": [folder / "Op. 18 [live]" / "1.wav"]}


def test_the_window_takes_one_pattern_for_all_its_files(folder):
    assert expanded(file=Path("*.opus"), audio=[]) == {"file": Path("a.opus"), "audio": paths("B.opus", "c.opus")}


def test_outputs_and_text_are_never_expanded(folder):
    given = {"output": Path("*.mei"), "recording": "*", "staves": ["?.opus"], "file": None}
    assert expanded(**given) == given


@pytest.mark.parametrize(
    ("pattern", "status", "said"),
    [("*.mei", 0, ""), ("*.flac", 1, 'no file matches "*.flac"'), ("*.opus", 1, '"*.opus" matches 3 files')],
)
def test_a_command_on_windows_expands_its_file(folder, monkeypatch, capsys, pattern, status, said):
    monkeypatch.setattr(cli, "sys", SimpleNamespace(platform="win32", stdout=sys.stdout, stderr=sys.stderr))
    assert cli.main(["inspect", pattern]) == status
    assert said in capsys.readouterr().err
