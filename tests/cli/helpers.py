"""What the tests of several commands share."""

import os
import subprocess
import sys

from tests.builders import mei, points, recording

TWO = mei(
    None,
    recording(points((0, "m1"), (2, "m2")), 'xml:id="a"')
    + recording('<clip xml:id="c" label="Theme" begin="10" end="18" startid="#m5n1"/>', 'xml:id="b" label="Late"'),
)


def headless(*arguments):
    environment = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")}
    return subprocess.run([sys.executable, "-m", "player", *arguments], env=environment, capture_output=True, text=True)
