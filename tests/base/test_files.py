"""No output replaces an input or a file of another kind, and a fault in writing is one line."""

import errno
import genericpath
import os
import subprocess
import sys
import time

import pytest

import player
from player.base import files
from player.base.file_kinds import FileKind, kind_of
from player.cli import main
from tests.folders import fill_folder

WRITERS = {
    "snapshot": FileKind.PNG,
    "handout": FileKind.OWN_PDF,
    "guide": FileKind.HTML,
    "export --to bars": FileKind.TEXT,
    "export --to tempo": FileKind.TEXT,
    "import bars.csv": FileKind.MEI,
    "align take.wav": FileKind.MEI,
}


@pytest.fixture
def folder(tmp_path, write, monkeypatch):
    return fill_folder(tmp_path, write, monkeypatch)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.slow
@pytest.mark.parametrize("command", WRITERS)
def test_no_command_replaces_a_file_of_another_kind(folder, qapp, capsys, command):
    before, (name, *rest) = contents(folder), command.split()
    others = [victim for victim in before if kind_of(folder / victim) is not WRITERS[command]]
    assert len(others) >= 6
    for victim in [*others[:2], "take.wav"] if name == "snapshot" else others:
        assert main([name, "piece.mei", *rest, "-o", victim]) == 1
        assert f"{victim} is " in capsys.readouterr().err
    assert contents(folder) == before


def test_an_input_is_safe_even_from_its_own_kind_and_under_another_name(folder, capsys):
    os.link("take.wav", "same.wav")
    before = contents(folder)
    assert [main(["synth", "piece.mei", "-o", name]) for name in ("take.wav", "same.wav")] == [1, 1]
    assert (capsys.readouterr().err.count("input files"), contents(folder)) == (2, before)
    assert main(["synth", "piece.mei", "-o", "other.wav"]) == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "victim"), [("score.xml", "score.xml"), ("take.wav", "take.wav"), ("piece.mei", "scan")]
)
def test_the_api_has_the_same_guard(folder, source, victim):
    before = contents(folder)
    with pytest.raises(player.PlayerError, match="would be lost"):
        player.open(source).save(victim)
    assert contents(folder) == before


@pytest.mark.parametrize(("failures", "outcome"), [(3, None), (99, "another program has it open")])
def test_a_file_that_windows_holds_for_a_moment_is_waited_for(folder, monkeypatch, failures, outcome):
    piece, replace, attempts = player.open("piece.mei"), os.replace, []
    piece.recordings[0].label = "new"

    def held(source, target):
        attempts.append(source)
        if len(attempts) <= failures:
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", held)
    monkeypatch.setattr(time, "sleep", lambda seconds: None)
    if outcome:
        with pytest.raises(player.PlayerError, match=outcome):
            piece.save()
    else:
        piece.save()
    assert (b'label="new"' in contents(folder)["piece.mei"]) == (not outcome)


@pytest.mark.slow
def test_what_a_killed_save_left_is_swept_up_by_the_next(folder):
    # The first save fills the cache, whose writing would otherwise be what is killed.
    killed = "import os, player; piece = player.open('piece.mei'); piece.save(); "
    killed += "os.fsync = lambda _: os._exit(9); piece.save()"
    before = set(contents(folder))
    ended = subprocess.run([sys.executable, "-c", killed], input=b"", capture_output=True)
    assert ended.returncode == 9, ended.stderr
    assert len(set(contents(folder)) - before) == 1
    player.open("piece.mei").save()
    assert set(contents(folder)) == before


@pytest.mark.parametrize("command", ["export --to bars", "cut", "collect", "import bars.csv", "synth"])
def test_a_name_too_long_is_one_line(folder, capsys, command):
    name, *rest = command.split()
    assert main([name, "piece.mei", *rest, "-o", "x" * 300 + ".wav"]) == 1
    assert main([name, "x" * 300, *rest, "-o", "out.wav"]) == 1
    assert capsys.readouterr().err.count("\n") == 2


def test_a_folder_without_permission_is_named_as_that(folder, monkeypatch):
    def guarded(real):
        def call(path, *arguments, **options):
            if "take.wav" in str(path) or "locked" in str(path):
                raise PermissionError(errno.EACCES, "Permission denied", str(path))
            return real(path, *arguments, **options)

        return call

    # On Windows, isfile does not go through os.stat.
    monkeypatch.setattr(os.path, "isfile", genericpath.isfile)
    for name in ("stat", "open", "mkdir"):
        monkeypatch.setattr(os, name, guarded(getattr(os, name)))
    piece = player.open("piece.mei")
    assert "no permission to read" in piece.problems[0].message
    for attempt in (piece.save, piece.add_recording, player.open, piece.recordings[0].import_data):
        with pytest.raises(player.PlayerError):
            attempt("locked/a.mei")


def test_a_folder_is_not_replaced_by_a_file(tmp_path):
    kept = tmp_path / "out" / "kept.txt"
    kept.parent.mkdir()
    kept.write_text("work")
    with pytest.raises(player.PlayerError, match="not an ordinary file"), files.replacing(kept.parent) as scratch:
        scratch.write_text("new")
    assert (kept.read_text(), list(tmp_path.iterdir())) == ("work", [kept.parent])


def test_a_new_folder_does_not_replace_one_that_was_filled_meanwhile(tmp_path):
    kept = tmp_path / "out" / "kept.txt"
    kept.parent.mkdir()
    with pytest.raises(player.PlayerError, match="out cannot be written"), files.new_folder(kept.parent) as scratch:
        (scratch / "new.txt").write_text("new")
        kept.write_text("work")
    assert (kept.read_text(), sorted(tmp_path.rglob("*"))) == ("work", [kept.parent, kept])
