"""No output replaces a person's work, and a command may be run again over what it wrote."""

import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from PIL import Image

import player
from player.base.folders import cache_folder
from player.cli import main
from player.editing import printed_bars, titles, zones
from player.project.edition import Edition
from tests.builders import mei, points, recording, write_silence
from tests.printed import blank_picture, zoned

RELEASED = Path(__file__).parents[1] / "released" / "ca29507"
TIMED = mei(None, recording('<avFile target="take.wav"/>' + points((0, "m1"), (2, "m2"))))
SHEET = 'FILE "take.wav" WAVE\r\n  TRACK 01 AUDIO\r\n    INDEX 01 00:00:00\r\n'


@pytest.fixture(autouse=True)
def folder(tmp_path, write, monkeypatch):
    for name in ("tune.abc", "low.ogg"):
        shutil.copy(RELEASED / name, tmp_path)
    with zipfile.ZipFile(RELEASED / "scan.zip") as archive:
        write(archive.read("pages/Stück.pdf"), "scan.pdf")
        write(archive.read("media/Zoë.ogg"), "played.ogg")
    write(TIMED)
    write_silence(tmp_path / "take.wav", 4)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def refusal(capsys):
    """Runs a command that must fail and leave its output as it is. Returns its message."""

    def run(command):
        output = Path(command.split()[-1])
        before = output.read_bytes()
        capsys.readouterr()
        assert main(command.split()) == 1
        assert output.read_bytes() == before
        said = capsys.readouterr()
        assert (said.out, output.name in said.err) == ("", True)
        return said.err

    return run


def run(command):
    assert main(command.split()) == 0


def forget_receipts():
    """As on another computer."""
    shutil.rmtree(cache_folder() / "receipts")


def retype(name, old, new):
    text = Path(name).read_text(encoding="utf-8")
    assert old in text
    Path(name).write_text(text.replace(old, new, 1), encoding="utf-8")


def add_to_zip(name, member, data="by hand"):
    with zipfile.ZipFile(name, "a") as archive:
        archive.writestr(member, data)


EDITS = {
    "1 annotation": lambda piece: piece.annotate(piece.bars[1], "Horns"),
    "1 section": lambda piece: piece.add_span(piece.bars[0], piece.bars[3], "A"),
    "1 chord": lambda piece: piece.add_chord(piece.bars[0], "I"),
    "1 clip": lambda piece: piece.recordings[0].add_clip(1, 2),
    "1 point": lambda piece: piece.recordings[0].points[2].move(2.5),
    "1 recording": lambda piece: piece.add_recording("take.wav"),
    "the credits of a recording": lambda piece: setattr(piece.recordings[0], "performer", "Ana"),
    "the name or details of a recording": lambda piece: setattr(piece.recordings[0], "label", "Best"),
}


@pytest.mark.slow
@pytest.mark.parametrize(("work", "name"), [*((work, "out.mei") for work in EDITS), ("1 section", "out.zip")])
def test_aligning_again_spares_what_was_added_since(refusal, work, name):
    run(f"align tune.abc played.ogg -o {name}")
    piece = player.open(name)
    EDITS[work](piece)
    piece.save()
    assert f"({work})" in refusal(f"align tune.abc played.ogg -o {name}")
    run(f"align {name} low.ogg -o {name}")


CORRECTIONS = {
    "barline removed": lambda e, pages: zones.remove_barline(e, pages, *pages.zones[:2]),
    "barline moved": lambda e, pages: zones.move_barline(
        e, pages, *pages.zones[:2], pages.zones[0].region.right + 0.01
    ),
    "last bar removed": lambda e, pages: zones.remove_zones(e, pages, pages.zones[-1:], "Remove bar"),
    "last barline made plain": lambda e, pages: printed_bars.set_barline(e, e.score.bars[-1].element, None),
    "bar renumbered": lambda e, pages: printed_bars.set_number(e, e.score.bars[2].element, "9"),
    "title": lambda e, pages: titles.set_title(e, "Sonata", ""),
}


@pytest.mark.slow
@pytest.mark.parametrize("correction", CORRECTIONS)
def test_converting_again_spares_corrections(refusal, correction):
    run("convert scan.pdf -o out.mei")
    edition = Edition.open(Path("out.mei"))
    CORRECTIONS[correction](edition, edition.facsimiles[0])
    edition.save()
    assert ("its title" if correction == "title" else "its bars") in refusal("convert scan.pdf -o out.mei")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "work"),
    [
        ('pname="g"', 'pname="f"', "its version of the music"),
        ("</measure>", '<dir tstamp="1">dolce</dir></measure>', "its version of the music"),
        ("<music", "<!-- check bar 3 --><music", "1 comment"),
        ("</titleStmt>", "<editor>Ana</editor></titleStmt>", "details in its header"),
        ("</music>", "", "cannot be read"),
    ],
)
def test_converting_again_spares_what_was_typed_in_an_editor(refusal, old, new, work):
    run("convert tune.abc -o out.mei")
    retype("out.mei", old, new)
    assert work in refusal("convert tune.abc -o out.mei")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["out.mei", "out.zip"])
def test_untouched_output_is_replaced_after_the_source_or_the_options_changed(name):
    run(f"align tune.abc played.ogg --level note -o {name}")
    forget_receipts()
    run(f"align tune.abc played.ogg -o {name}")
    retype("tune.abc", "T:Kleines", "T:Großes")
    run(f"align tune.abc played.ogg -o {name}")
    run(f"align tune.abc played.ogg low.ogg -o {name}")
    piece = player.open(name)
    assert (piece.title, len(piece.recordings)) == ("Großes Stück", 2)


@pytest.mark.slow
def test_a_recording_is_not_replaced_by_another_of_the_same_name(folder, refusal):
    (folder / "other").mkdir()
    shutil.copy("low.ogg", "other/played.ogg")
    run("align tune.abc played.ogg -o out.mei")
    assert "1 recording" in refusal("align tune.abc other/played.ogg -o out.mei")


@pytest.mark.slow
def test_the_output_of_one_command_is_work_to_another(write, refusal):
    write("0.5\t1.5\tTheme\n", "labels.txt")
    run("import piece.mei labels.txt -o out.mei")
    run("import piece.mei labels.txt -o out.mei")
    assert "(1 clip)" in refusal("convert piece.mei -o out.mei")
    run("align tune.abc played.ogg -o aligned.mei")
    assert "(an alignment)" in refusal("import tune.abc labels.txt --audio played.ogg -o aligned.mei")


def test_the_api_replaces_what_it_saved_itself_until_that_is_edited():
    def annotate(source, text):
        piece = player.open(source)
        piece.annotate("m1", text)
        piece.save("out.mei")

    annotate("piece.mei", "first wording")
    annotate("piece.mei", "second wording")
    with pytest.raises(player.PlayerError, match=r"out\.mei .*1 annotation"):
        player.open("piece.mei").save("out.mei")
    annotate("out.mei", "added later")
    with pytest.raises(player.PlayerError, match="2 annotations"):
        annotate("piece.mei", "third wording")
    assert [one.text for one in player.open("out.mei").annotations] == ["second wording", "added later"]


@pytest.mark.slow
def test_a_script_may_be_changed_and_run_again_but_not_replace_what_another_saved(write):
    def run_script(name, text):
        write(f"import player; p = player.open('piece.mei'); p.annotate('m1', '{text}'); p.save('out.mei')", name)
        return subprocess.run([sys.executable, name], capture_output=True).returncode

    assert [run_script("a.py", "one"), run_script("a.py", "two"), run_script("b.py", "three")] == [0, 0, 1]
    assert player.open("out.mei").annotations[0].text == "two"


def test_collecting_again_follows_the_source_and_spares_an_added_file(refusal):
    run("collect piece.mei -o out.zip")
    retype("piece.mei", 'absolute="2"', 'absolute="2.5"')
    run("collect piece.mei -o out.zip")
    add_to_zip("out.zip", "__MACOSX/._piece.mei")
    run("collect piece.mei -o out.zip")
    add_to_zip("out.zip", "media/worksheet.txt")
    assert '"media/worksheet.txt"' in refusal("collect piece.mei -o out.zip")
    run("collect out.zip -o out.zip")
    assert zipfile.Path("out.zip", "media/worksheet.txt").read_text(encoding="utf-8") == "by hand"


def test_collecting_again_spares_the_last_copy_of_a_recording(refusal):
    run("collect piece.mei -o out.zip")
    Path("take.wav").unlink()
    assert "(1 recording)" in refusal("collect piece.mei -o out.zip")


def test_overwriting_the_open_zip_spares_a_file_that_was_added_meanwhile():
    run("collect piece.mei -o out.zip")
    edition = Edition.open(Path("out.zip"))
    add_to_zip("out.zip", "worksheet.txt")
    with pytest.raises(player.PlayerError, match=r"worksheet\.txt"):
        edition.save(overwrite=True)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_export_spares_a_cue_sheet(write, refusal, encoding):
    write(SHEET.encode(encoding), "disc.cue")
    assert "is a CUE sheet" in refusal("export piece.mei --to bars -o disc.cue")
    with pytest.raises(player.PlayerError, match="CUE sheet"):
        player.open("piece.mei").recordings[0].export("audacity", "disc.cue")


def test_an_export_replaces_an_earlier_one_but_not_a_persons_text(write, refusal):
    run("export piece.mei --to audacity -o out.txt")
    run("export piece.mei --to bars -o out.txt")
    forget_receipts()
    retype("piece.mei", 'absolute="2"', 'absolute="2.5"')
    run("export piece.mei --to bars -o out.txt")
    retype("out.txt", "2.5", "2.4")
    assert "has been changed" in refusal("export piece.mei --to bars -o out.txt")
    write("0.000000\t0.000000\tHorns enter\n", "labels.txt")
    assert "holds text" in refusal("export piece.mei --to audacity -o labels.txt")
    write("0.100000000,1\n1.900000000,2\n", "taps.csv")
    assert "holds text" in refusal("export piece.mei --to sonic-visualiser -o taps.csv")


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    ["snapshot piece.mei -o x.jpg", "example piece.mei --bars 1 -o x.png", "export piece.mei --to tempo -o x.png"],
)
def test_a_picture_replaces_an_earlier_one_but_not_a_scan(qapp, refusal, command):
    picture = Path(command.split()[-1])
    run(command)
    with Image.open(picture) as image:
        image.load()
    forget_receipts()
    run(command)
    blank_picture(picture)
    assert "has been changed" in refusal(command)
    forget_receipts()
    assert "did not make" in refusal(command)


@pytest.mark.slow
@pytest.mark.parametrize(("command", "name"), [("guide piece.mei", "x.html"), ("example piece.mei --bars 1", "x.svg")])
def test_a_web_page_or_drawing_replaces_only_an_earlier_one(qapp, write, refusal, command, name):
    run(f"{command} -o {name}")
    forget_receipts()
    run(f"{command} -o {name}")
    forget_receipts()
    write(f"<{name[2:]}>mine</{name[2:]}>", name)
    assert "did not make" in refusal(f"{command} -o {name}")


@pytest.mark.slow
@pytest.mark.parametrize(("name", "target"), [("é.png", "%C3%A9.png"), ("pages/p.pdf", "pages\\p.pdf#page=1")])
def test_our_own_figure_is_spared_once_a_score_has_it_as_a_page(folder, qapp, write, refusal, name, target):
    (folder / "pages").mkdir()
    run(f"example piece.mei --bars 1-4 -o {name}")
    write(zoned(4, target=target), "printed.mei")
    assert "printed page of printed.mei" in refusal(f"example piece.mei --bars 1-2 -o {name}")


@pytest.mark.slow
def test_synthesis_spares_the_recording_of_another_score(refusal):
    assert "recording of piece.mei" in refusal("synth tune.abc --built-in -o take.wav")
    run("synth tune.abc --built-in -o own.wav")
    retype("piece.mei", "take.wav", "own.wav")
    run("synth tune.abc --built-in -o own.wav")
