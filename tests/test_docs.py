"""The manual's examples run, and its list of keys is the real one."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import player
from player.base.assets import DEMO
from player.cli import main
from player.ui.common.actions import COMMANDS

DOCS = Path(__file__).resolve().parents[1] / "docs"


def example(page):
    return re.search(r"```\w+\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)[1]


@pytest.fixture
def in_demo(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(DEMO.parent, tmp_path / "demo"))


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
