"""What a launch imports. Each library or package that is named here would keep the first page waiting."""

import os
import subprocess
import sys

import pytest

from player.ui.window import LATE_FEATURES
from tests.builders import mei

pytestmark = pytest.mark.slow

LIBRARIES = ("numpy", "PIL", "av", "soundfile", "soxr", "sounddevice", "verovio", "pypdfium2", "ssl", "urllib.request")
PACKAGES = ("player.align", "player.convert", "player.export", "player.formats", "player.omr", "player.api")

LIST_MODULES_AT_EXIT = """
import atexit, sys
atexit.register(lambda: print(*sys.modules, file=sys.stderr))
from player.cli import main
main()
"""
# In place of the work for an idle window, it lists the modules once the first bar is lit and painted.
LIST_MODULES_AT_FIRST_BAR = """
import sys
from player.cli import main
from player.ui.common.late_features import LateFeatures

def list_modules(late_features):
    window = late_features.parent()
    window.grab()
    assert window.score.highlight.bar
    print(*sys.modules, file=sys.stderr)
    window.close_without_asking()

LateFeatures._take_step = list_modules
main()
"""


def modules_after(script, *arguments):
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    command = [sys.executable, "-c", script, *map(str, arguments)]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)
    modules = set(done.stderr.split())
    assert "player.cli" in modules, done.stderr
    return modules


@pytest.mark.parametrize("flag", ["--version", "--help"])
def test_the_version_and_the_help_import_next_to_nothing(flag):
    modules = modules_after(LIST_MODULES_AT_EXIT, flag)
    assert not modules & {*LIBRARIES, "PySide6", "lxml", "subprocess", "zipfile"}
    assert len([name for name in modules if name.startswith("player")]) <= 10


def test_the_first_bar_of_a_score_is_lit_without_the_heavy_modules(write):
    """If this fails, `python -X importtime -m player FILE` shows what imports the module."""
    modules = modules_after(LIST_MODULES_AT_FIRST_BAR, write(mei()))
    assert not modules & {*LIBRARIES, *PACKAGES, *LATE_FEATURES.values()}
