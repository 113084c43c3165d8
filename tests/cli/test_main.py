import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.builders import mei
from tests.folders import fill_folder, posix_only

pytestmark = pytest.mark.slow


@pytest.fixture
def folder(tmp_path, write, monkeypatch):
    return fill_folder(tmp_path, write, monkeypatch)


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


@pytest.mark.slow
@pytest.mark.parametrize(
    ("start", "unwanted"),
    [
        ("from player.cli import main; main(['--version'])", "numpy lxml PySide6"),
        ("import player.ui.application", "mido importlib.metadata"),
    ],
)
def test_starting_does_not_import_what_it_does_not_need(start, unwanted):
    script = f"import sys; {start}; print([name for name in sys.argv[1:] if name in sys.modules])"
    result = subprocess.run([sys.executable, "-c", script, *unwanted.split()], capture_output=True, check=True)
    assert result.stdout.splitlines()[-1] == b"[]"
