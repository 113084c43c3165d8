"""No output replaces an input or a file of another kind, and a fault in writing is one line."""

import errno
import genericpath
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import player
from player.base.assets import DEMO
from player.base.file_kinds import FileKind, kind_of
from player.cli import main
from tests.builders import mei, points, recording, write_silence
from tests.editing.test_saving import HUMDRUM, MUSICXML

PIECE = mei(None, recording('<avFile target="take.wav"/>' + points((0, "m1")) + '<clip begin="0" end="1"/>'))
WRITERS = {
    "snapshot": FileKind.PNG,
    "handout": FileKind.OWN_PDF,
    "guide": FileKind.HTML,
    "export --to bars": FileKind.TEXT,
    "export --to tempo": FileKind.TEXT,
    "import bars.csv": FileKind.MEI,
    "align take.wav": FileKind.MEI,
}
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals, devices and links")


@pytest.fixture
def folder(tmp_path, write, monkeypatch):
    write(PIECE)
    write(MUSICXML.encode("utf-16"), "score.xml")
    write(HUMDRUM, "score.txt")
    write("1.0\n3.0\n", "bars.csv")
    write(b"%PDF-1.4 scan", "scan")
    write_silence(tmp_path / "take.wav", 4)
    write_silence(tmp_path / "other.wav", 1)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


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


@pytest.mark.parametrize(
    ("source", "victim"), [("score.xml", "score.xml"), ("take.wav", "take.wav"), ("piece.mei", "scan")]
)
def test_the_api_has_the_same_guard(folder, source, victim):
    before = contents(folder)
    with pytest.raises(player.PlayerError, match="would be lost"):
        player.open(source).save(victim)
    assert contents(folder) == before


@pytest.mark.parametrize(
    ("data", "kind"),
    [
        (b"<?xml version='1.0'?><!-- <svg> " + b"x" * 300_000 + b"--><m:mei xmlns:m='a'/>", FileKind.MEI),
        ("<mei/>".encode("utf-16-be"), FileKind.MEI),
        (b"<!DOCTYPE mei [<!ENTITY a '>'>]>\n<mei>", FileKind.MEI),
        (b"<!doctype html><html>", FileKind.HTML),
        (b"X:1\nT:Reel\nK:D\nABc", FileKind.ABC),
        ("ID3 tags;ř".encode("cp1250"), FileKind.TEXT),
        (b"\1\2\3\0\7", FileKind.UNKNOWN),
    ],
    ids=range(7),
)
def test_a_kind_is_told_by_content(write, data, kind):
    assert kind_of(write(data, "file")) is kind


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


def test_what_a_killed_save_left_is_swept_up_by_the_next(folder):
    killed = "import os, player; piece = player.open('piece.mei'); os.fsync = lambda _: os._exit(9); piece.save()"
    before = set(contents(folder))
    subprocess.run([sys.executable, "-c", killed])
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


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_a_full_output_is_one_line(folder):
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([sys.executable, "-m", "player", "inspect", "piece.mei"], stdout=full, stderr=-1)
    assert (done.returncode, done.stderr) == (1, b"mei-player: No space left on device\n")


def test_redirected_output_is_utf_8_whatever_the_code_page(write):
    command = [sys.executable, "-m", "player", "inspect", write(mei().replace("Étude", "Dvořák"))]
    done = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert done.stdout.startswith("Dvořák".encode())


@posix_only
@pytest.mark.parametrize("event", ["paintEvent", "sizeHint"])
def test_ctrl_c_inside_qt_ends_quietly(tmp_path, event):
    code = f"""
import os, sys, time
from player.cli import main
from player.ui.timeline.view import TimelineView
TimelineView.{event} = lambda *_: (os.kill(os.getpid(), {signal.SIGINT:d}), time.sleep(30))
sys.exit(main(["snapshot", "--demo", "-o", "out.png"]))
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, cwd=tmp_path)
    assert (done.returncode, done.stderr, list(tmp_path.iterdir())) == (130, b"", [])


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
