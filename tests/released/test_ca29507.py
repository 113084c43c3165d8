"""What the release ca29507 wrote opens whole: pages, spans, chords, credits, pitch, unsaved work and settings.

Its commands, API and window wrote the files in the folder of that name. Only the paths in the settings and the recovery
files were changed afterwards, to /lesson and /cache. The PDF and one recording are kept inside scan.zip.
"""

import hashlib
import json
import shutil
import zipfile
from pathlib import Path

import pytest

import player
from player.audio.engine import Engine
from player.audio.output import SilentOutput
from player.cli import main
from player.project.edition import Edition
from player.ui.common.settings import Settings
from player.ui.files.opening import Request
from player.ui.window import MainWindow
from tests.released.helpers import holds

WRITTEN = Path(__file__).with_name("ca29507")


@pytest.fixture
def lesson(tmp_path, monkeypatch):
    folder = shutil.copytree(WRITTEN, tmp_path / "lesson")
    with zipfile.ZipFile(folder / "scan.zip") as archive:
        for name in ("media/Zoë.ogg", "pages/Stück.pdf"):
            (folder / Path(name).name).write_bytes(archive.read(name))
    monkeypatch.chdir(folder)
    return folder


@pytest.fixture
def window(lesson, qtbot):
    """With the released settings. Those for one file are kept under a checksum of its path."""
    text = (lesson / "mei-player.ini").read_bytes().replace(b"/lesson", lesson.as_posix().encode())
    for name in ("study.mei", "scan.mei"):
        old, new = (hashlib.sha256(path.encode()).hexdigest()[:16] for path in (f"/lesson/{name}", str(lesson / name)))
        text = text.replace(old.encode(), new.encode())
    (lesson / "mei-player.ini").write_bytes(text)
    window = MainWindow(Settings(lesson / "mei-player.ini"), Engine(lambda name: SilentOutput()))
    window.show()
    yield window
    window.close_without_asking()
    window.deleteLater()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["study.mei", "scan.mei", "scan.zip"])
def test_files_read_as_they_did(lesson, capsys, name):
    released = json.loads((lesson / name).with_suffix(".json").read_text(encoding="utf-8"))
    assert main(["inspect", name, "--json", "--at", "5.6"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert holds(report, released)
    assert [span["label"] for span in report["spans"]] == ["A", "A′", "PAC"]
    assert [chord["text"] for chord in report["chords"]] == ["G:I", "V65", "I"]
    assert [(page["found"], len(page["bars"])) for page in report["pages"]] == [(True, 8)]
    first = report["recordings"][0]
    assert (first["performer"], first["year"], first["source"]) == ("Zoë Ångström", 1962, "Live in Köln")


def test_the_pitch_of_a_recording_is_read(lesson):
    assert [timeline.cents_in(0) for timeline in Edition.open(lesson / "study.mei").timelines] == [0, -201]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["study.mei", "scan.mei"])
def test_saving_keeps_every_byte(lesson, name):
    player.open(name).save()
    assert (lesson / name).read_bytes() == (WRITTEN / name).read_bytes()


@pytest.mark.slow
def test_saving_the_zip_keeps_every_file(lesson):
    player.open("scan.zip").save()
    with zipfile.ZipFile("scan.zip") as saved, zipfile.ZipFile(WRITTEN / "scan.zip") as released:
        assert {name: saved.read(name) for name in saved.namelist()} == {
            name: released.read(name) for name in released.namelist()
        }


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        "convert tune.abc -o converted.mei",
        "convert Stück.pdf -o found.mei",
        "align tune.abc Zoë.ogg --level note -o aligned.mei",
        "collect scan.mei -o scan.zip",
        "example tune.abc --bars 1-2 -o figure.png",
    ],
)
def test_a_command_replaces_what_it_wrote_then(lesson, qapp, command):
    assert main(command.split()) == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    ["convert tune.abc Stück.pdf -o study.mei", "align found.mei Zoë.ogg -o scan.mei", "collect found.mei -o scan.zip"],
)
def test_no_command_replaces_what_was_analysed_then(lesson, capsys, command):
    name = command.split()[-1]
    assert main(command.split()) == 1
    assert "1 annotation, 3 sections, 3 chords" in capsys.readouterr().err
    assert (lesson / name).read_bytes() == (WRITTEN / name).read_bytes()


@pytest.mark.parametrize(
    ("recovery", "name", "chords"),
    [
        ("study", "study.mei", ["G:I", "V65", "vi", "I"]),
        ("zip", "scan.zip", ["G:I", "V65", "vi", "I"]),
        ("never-saved", "Stück.mei", ["vi"]),
    ],
)
def test_unsaved_work_comes_back(lesson, window, qtbot, recovery, name, chords):
    (lesson / "recovery").mkdir(exist_ok=True)
    work = (lesson / f"{recovery}.recovery").read_bytes().replace(b"/lesson", lesson.as_posix().encode())
    (lesson / "recovery" / "unsaved.recovery").write_bytes(work)
    window.files.autosave.offer()
    window.notices.button("recovery unsaved", "Restore them").click()
    qtbot.waitUntil(lambda: window.session.timeline is not None and not window.opener.request)
    with qtbot.waitSignal(window.files.saver.saved):
        window.files.saver.save_to(lesson / name)
    saved = Edition.open(lesson / name)
    assert [chord.text for chord in player.open(name).chords] == chords
    assert (saved.problems, len(saved.facsimiles[0].zones)) == ([], 8)


def test_the_settings_of_each_file_are_found(lesson, window, qtbot):
    def show(name):
        window.open(Request(lesson / name))
        qtbot.waitUntil(lambda: not window.opener.request and window.score.is_settled)

    assert [path.name for path in window.settings.recent_files()] == ["study.mei", "scan.mei", "scan.zip", "Stück.pdf"]
    show("scan.mei")
    assert window.score.zoom.factor == 0.8
    show("study.mei")
    assert window.score.zoom.factor == 1.3
    assert [box.currentText() for box in window.comparison.panel.controls.values()] == [
        "Tempo",
        "By bar",
        "Over 3 bars",
        "Halves",
    ]
    assert (window.recordings.panel.grouping.currentText(), window.recordings.panel.sorting) == ("By decade", "-Year")
    assert (window.comparison.panel.figure_choices["grey"], window.comparison.panel.figure_choices["width"]) == (
        True,
        120,
    )
    assert [recording.get("label") for recording in window.shared.compared_recordings.picked] == ["Zoë"]
    assert [recording.get("label") for recording in window.shared.compared_recordings.unticked] == ["low"]
