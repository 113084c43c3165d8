"""Zip files and folders as people make them: odd names, several scores, many files, deep folders."""

import os
import sys
import zipfile
from functools import partial
from pathlib import Path

import pytest

import player
from player.base.progress import no_progress
from player.cli import main
from player.formats.add_recordings import find_recordings, passed_over
from player.project import archives, collecting
from player.project.archives import local_names
from tests.builders import mei, recording, write_silence
from tests.convert.samples import HUMDRUM, MUSICXML
from tests.printed import zoned

AWKWARD = [
    "Notes 10:30.txt",
    "Notes 10_30.txt",
    "A: why?.txt",
    'say "<this|that>" *.txt',
    "aux.txt",
    "Op. 5./NUL",
    "space /tab\t.txt",
    "Read me.txt",
    "read ME.txt",
    "file",
    "file/and folder.txt",
    "é" * 200 + ".txt",
]


def zipped(path, members):
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return path


@pytest.mark.parametrize("platform", [sys.platform, "win32"])
def test_files_with_awkward_names_survive(tmp_path, monkeypatch, platform):
    for module in (archives, collecting):
        monkeypatch.setattr(module, "local_names", partial(local_names, platform=platform))
    members = {name: name.encode() for name in AWKWARD}
    path = zipped(tmp_path / "lesson.zip", {"piece.mei": mei(), **members})
    assert main(["collect", str(path), "-o", str(tmp_path / "folder")]) == 0
    assert {file.read_bytes() for file in (tmp_path / "folder").rglob("*") if file.is_file()} > set(members.values())
    piece = player.open(path)
    piece.annotate("m1", "Horns")
    piece.save()
    path.unlink()
    piece.save(tmp_path / "from the cache.zip")
    with zipfile.ZipFile(tmp_path / "from the cache.zip") as saved:
        assert {name: saved.read(name) for name in saved.namelist()[1:]} == members


def test_names_are_changed_only_where_the_system_needs_it():
    assert list(map(local_names(AWKWARD, "win32").get, AWKWARD[:10])) == [
        "Notes 10_30 2.txt",
        "Notes 10_30.txt",
        "A_ why_.txt",
        "say __this_that__ _.txt",
        "_aux.txt",
        "Op. 5_/_NUL",
        "space_/tab_.txt",
        "Read me.txt",
        "read ME 2.txt",
        "file 2",
    ]
    assert list(map(local_names(AWKWARD, "linux").get, AWKWARD[:9])) == AWKWARD[:9]


def test_a_recording_with_a_colon_in_its_name_plays(tmp_path):
    sound = write_silence(tmp_path / "take.wav", 1).read_bytes()
    score = mei(None, recording('<avFile target="Take%2010%3A30.wav"/>'))
    assert player.open(zipped(tmp_path / "a.zip", {"piece.mei": score, "Take 10:30.wav": sound})).problems == []


@pytest.mark.parametrize("name", ["../out.txt", "/out.txt", "C:/out.txt", "a\\..\\..\\out.txt"])
def test_a_name_that_leads_out_is_refused(tmp_path, name):
    with pytest.raises(player.PlayerError, match="leads out"):
        player.open(zipped(tmp_path / "a.zip", {"piece.mei": mei(), name: "x"}))


def test_unpacking_does_not_list_a_folder_for_each_file(tmp_path, monkeypatch):
    path = zipped(tmp_path / "a.zip", {"piece.mei": mei(), **{f"notes/{n}.txt": "x" for n in range(200)}})
    listed, scandir = [], os.scandir
    monkeypatch.setattr(os, "scandir", lambda folder: listed.append(folder) or scandir(folder))
    assert len(player.open(path).bars) == 8
    assert len(listed) < 20


@pytest.mark.slow
@pytest.mark.parametrize(
    ("members", "opened", "other"),
    [
        ({"the second.mei": mei(), "a.mei": mei()}, "a.mei", "the second.mei"),
        ({"a.mei": mei(), "b.krn": HUMDRUM}, "a.mei", "b.krn"),
        ({"a.mei": mei(), "b.xml": MUSICXML.encode("utf-16")}, "a.mei", "b.xml"),
        ({"one.musicxml": MUSICXML, "two.musicxml": MUSICXML}, "one.musicxml", "two.musicxml"),
    ],
)
def test_a_second_score_in_a_zip_is_named(tmp_path, capsys, members, opened, other):
    path = zipped(tmp_path / "a.zip", members)
    expected = f'"{opened}" was opened, but not "{other}";'
    assert sum(expected in problem.message for problem in player.open(path).problems) == 1
    for command in ("collect", "convert"):
        assert main([command, str(path), "-o", str(tmp_path / f"{command}.zip")]) == 0
        assert capsys.readouterr().err.count(expected) == 1


def test_what_is_no_score_is_not_named(tmp_path):
    members = {"a.mei": mei(), "__MACOSX/._a.mei": "x", "._a.mei": "x", "tags.xml": "<tags/>", "sheet.pdf": "%PDF-"}
    assert player.open(zipped(tmp_path / "a.zip", members)).problems == []


def test_a_folders_other_scores_are_named_but_not_the_source_of_the_one_that_opens(tmp_path, write):
    opened, _, other = write(mei(), "a.mei"), write(MUSICXML, "a.musicxml"), write(mei(), "b.mei")
    assert passed_over([tmp_path], [opened]) == [other]


def test_a_missing_page_is_named_when_a_zip_is_written(tmp_path, write, capsys):
    path = write(zoned(4, target="gone.pdf"))
    with pytest.warns(UserWarning, match=r'a\.zip was saved without some files: "gone\.pdf" was not found'):
        player.open(path).save(tmp_path / "a.zip")
    assert main(["convert", str(path), "-o", str(tmp_path / "b.zip")]) == 0
    assert 'left out: "gone.pdf" was not found' in capsys.readouterr().err


def test_recordings_are_found_at_any_depth_and_told_apart(tmp_path):
    for name in ("Ana/1962/CD 1/01.wav", "Ben/1962/CD 1/01.wav", "__old/a/b/c/d/e/deep.w64", ".trash/x.wav"):
        write_silence(tmp_path / name, 0.1)
    found, faults = find_recordings([tmp_path], no_progress)
    assert ([one.label for one in found], faults) == (["deep", "Ana, 1962, CD 1, 01", "Ben, 1962, CD 1, 01"], [])


@pytest.mark.skipif(sys.platform == "win32", reason="makes links")
def test_a_linked_folder_is_searched_once(tmp_path):
    write_silence(tmp_path / "disc" / "a.wav", 0.1)
    write_silence(tmp_path / "unrelated.wav", 0.1)
    (given := tmp_path / "given").mkdir()
    for name, target in (("disc", tmp_path / "disc"), ("itself", given), ("above", tmp_path)):
        (given / name).symlink_to(target)
    assert [one.label for one in find_recordings([given], no_progress)[0]] == ["a"]


def test_a_folder_that_cannot_be_read_is_named(tmp_path, monkeypatch):
    for name in ("a.wav", "locked/b.wav"):
        write_silence(tmp_path / name, 0.1)
    scandir = os.scandir

    def guarded(folder):
        if Path(folder).name == "locked":
            raise PermissionError(13, "Permission denied", folder)
        return scandir(folder)

    monkeypatch.setattr(os, "scandir", guarded)
    found, [(_, fault)] = find_recordings([tmp_path], no_progress)
    assert (len(found), fault.message) == (1, "the folder locked cannot be read: Permission denied")


def test_a_damaged_member_is_refused_each_time_and_not_taken_from_the_cache(tmp_path):
    path = tmp_path / "a.zip"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("a.mei", mei())
        archive.writestr("notes.txt", "as it was written")
    path.write_bytes(path.read_bytes().replace(b"as it was written", b"as it was damaged"))
    for _ in range(2):
        with pytest.raises(player.PlayerError, match=r"cannot be unpacked.*notes\.txt"):
            player.open(path)


def test_long_names_that_begin_alike_stay_apart_and_are_saved_whole(tmp_path):
    path = tmp_path / "a.zip"
    contents = {f"{'é' * 150}{number}.txt": f"page {number}".encode() for number in (1, 2)}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in (contents | {"a.mei": mei(None, recording())}).items():
            archive.writestr(name, content)
    piece = player.open(path)
    piece.recordings[0].label = "new"
    piece.save()
    with zipfile.ZipFile(path) as archive:
        assert {name: archive.read(name) for name in contents} == contents
        assert b'label="new"' in archive.read("a.mei")
