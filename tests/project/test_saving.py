import errno
import os
import random
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import pytest

import player
from tests.builders import bars, mei, recording, write_silence
from tests.convert.samples import HUMDRUM, MUSICXML
from tests.validity import needs_jing, schema_errors

SAVING_FOR_EVER = """
import sys, player
piece = player.open(sys.argv[1])
piece.recordings[0].label = "new"
print(flush=True)
while True:
    piece.save(); piece.undo(); piece.save(); piece.redo()
"""


@pytest.fixture
def edited(write):
    path = write(mei(None, recording()))
    piece = player.open(path)
    piece.recordings[0].label = "new"
    return piece, path


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX permissions and links")
def test_saving_keeps_permissions_and_symlinks(write, tmp_path):
    real = write(mei(None, recording()))
    real.chmod(0o640)
    (link := tmp_path / "link.mei").symlink_to(real)
    piece = player.open(link)
    piece.recordings[0].label = "new"
    piece.save()
    assert (link.is_symlink(), real.stat().st_mode & 0o777, b'label="new"' in real.read_bytes()) == (True, 0o640, True)


@pytest.mark.parametrize(("number", "cause"), [(errno.ENOSPC, "disk is full"), (errno.EACCES, "permission")])
def test_a_failed_save_says_why_and_keeps_file_and_work(edited, monkeypatch, number, cause):
    piece, path = edited
    before = path.read_bytes()

    def fail(_):
        raise OSError(number, "failed")

    with monkeypatch.context() as patch, pytest.raises(player.PlayerError, match=cause):
        patch.setattr(os, "fsync", fail)
        piece.save()
    assert (path.read_bytes(), list(path.parent.iterdir())) == (before, [path])
    piece.save()
    assert b'label="new"' in path.read_bytes()


def test_a_read_only_file_is_not_replaced(edited):
    piece, path = edited
    path.chmod(0o444)
    with pytest.raises(player.PlayerError, match="read-only"):
        piece.save()


def test_another_programs_change_is_not_overwritten(edited):
    piece, path = edited
    path.write_bytes(theirs := path.read_bytes().replace(b"m8", b"m9"))
    with pytest.raises(player.PlayerError, match="another program"):
        piece.save()
    assert path.read_bytes() == theirs


@pytest.mark.slow
def test_killing_a_save_leaves_the_old_file_or_the_new(write):
    old = mei(bars(1, 2) + f"<!--{'x' * 4_000_000}-->", recording()).encode()
    chance = random.Random(1)
    for _ in range(6):
        path = write(old)
        with subprocess.Popen([sys.executable, "-c", SAVING_FOR_EVER, path], stdout=subprocess.PIPE) as saver:
            assert saver.stdout.readline()
            # This waits for nothing: it chooses the moment of the kill.
            time.sleep(chance.uniform(0.02, 0.15))
            saver.kill()
        assert path.read_bytes() in (old, old.replace(b'betype="time" ', b'betype="time" label="new" '))


def test_save_as_leads_to_the_same_audio_even_after_undo(write, tmp_path):
    write_silence(tmp_path / "sound" / "Träume 1.wav", 1)
    piece = player.open(write(mei(None, recording('<avFile target="sound/Träume 1.wav"/>'))))
    piece.recordings[0].label = "new"
    (copy := tmp_path / "elsewhere" / "copy.mei").parent.mkdir()
    piece.save(copy)
    piece.undo()
    piece.save()
    assert 'target="../sound/Tr%C3%A4ume%201.wav"' in copy.read_text(encoding="utf-8")
    assert player.open(copy).problems == []


def other_starts(folder: Path):
    (folder / "a.musicxml").write_text(MUSICXML, encoding="utf-16")
    (folder / "b.krn").write_text(HUMDRUM, encoding="utf-8")
    with zipfile.ZipFile(folder / "c.mxl", "w") as archive:
        archive.writestr(
            "META-INF/container.xml", '<container><rootfiles><rootfile full-path="s.xml"/></rootfiles></container>'
        )
        archive.writestr("s.xml", MUSICXML)
    return [folder / name for name in ("a.musicxml", "b.krn", "c.mxl")]


@pytest.mark.slow
def test_other_formats_open_by_conversion_and_save_beside_their_source(tmp_path):
    for path in other_starts(tmp_path):
        before = path.read_bytes()
        player.open(path).save()
        piece = player.open(path.with_suffix(".mei"))
        assert (piece.title, len(piece.bars), path.read_bytes()) == ("Étude", 2, before)


@needs_jing
def test_new_documents_are_valid(tmp_path):
    paths = [*other_starts(tmp_path), write_silence(tmp_path / "d & e.wav", 5)]
    for path in paths:
        piece = player.open(path)
        (piece.recordings or [piece.add_recording(paths[-1])])[0].annotate(1, "Here", author="Editor")
        piece.save()
    assert schema_errors("5.1", *(path.with_suffix(".mei") for path in paths)) == []


def test_a_new_document_never_takes_an_existing_files_name(tmp_path, write):
    precious = write("years of work", "a.mei")
    player.open(write_silence(tmp_path / "a.wav", 1)).save()
    assert precious.read_text() == "years of work"
    assert len(player.open(tmp_path / "a 2.mei").recordings) == 1
