"""The manual's examples run, and its list of keys is the real one."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import player
from player.base.assets import DEMO
from player.cli import main
from player.ui.common.menus import COMMANDS
from tests.builders import mei

DOCS = Path(__file__).resolve().parents[1] / "docs"


def example(page):
    return re.search(r"```\w+\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)[1]


@pytest.fixture
def in_demo(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(DEMO.parent, tmp_path / "demo"))


@pytest.mark.slow
def test_the_commands_run(in_demo, qapp):
    for line in example("command-line.md").splitlines():
        arguments = shlex.split(line)[1:]
        assert main(arguments) == 0, line
        assert "-o" not in arguments or Path(arguments[-1]).exists()


def test_the_python_example_runs(in_demo):
    exec(example("python.md"))
    assert "The motif" in [annotation.text for annotation in player.open("edited.mei").annotations]


def test_every_key_is_listed():
    rows = [row for row in (DOCS / "keys.md").read_text(encoding="utf-8").splitlines() if row.startswith("| `")]
    real = [f"| {' or '.join(f'`{key}`' for key in c.keys)} | {c.text.rstrip('…')} |" for c in COMMANDS if c.keys]
    assert sorted(rows) == sorted(real)


@pytest.mark.slow
def test_the_lessons_can_be_done_and_give_the_pictures_that_are_shown(tmp_path):
    subprocess.run([sys.executable, DOCS.parent / "packaging" / "pictures.py", tmp_path], check=True, timeout=600)
    pages = "".join(page.read_text(encoding="utf-8") for page in DOCS.glob("*.md"))
    shown = set(re.findall(r"pictures/(\w+\.jpg)", pages))
    for folder in (tmp_path, DOCS / "pictures"):
        assert shown == {file.name for file in folder.iterdir()}


def test_the_diff_in_the_editors_lesson_is_real(write):
    staves = "".join(f'<staff n="{n}"><layer><mRest/></layer></staff>' for n in (1, 2))
    piece = player.open(path := write(mei("".join(f'<measure xml:id="m{n}">{staves}</measure>' for n in range(1, 9)))))
    piece.add_span("m1", "m8", "Theme")
    piece.add_chord("m1", "V65")
    piece.save()
    for line in example("first-editing.md").splitlines():
        assert line.removeprefix("+ ") in path.read_text(encoding="utf-8")


def test_every_link_leads_somewhere():
    for page in (DOCS.parent / "README.md", *DOCS.glob("*.md")):
        for file, _, heading in (
            link.partition("#") for link in re.findall(r"\]\(([^):]+)\)", page.read_text(encoding="utf-8"))
        ):
            target = page.parent / file if file else page
            assert target.exists(), (page.name, file)
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE) if heading else []
            assert not heading or heading in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings], (
                heading
            )
