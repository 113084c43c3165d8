import pytest
from PySide6.QtGui import QImage

from tests.cli.helpers import headless


@pytest.mark.slow
def test_snapshot_needs_no_display(tmp_path):
    done = headless("snapshot", "--demo", "--at", "13", "-o", tmp_path / "out.png", "--size", "1000x700")
    assert (done.returncode, done.stderr) == (0, "")
    picture = QImage(str(tmp_path / "out.png"))
    assert (picture.width(), picture.height()) == (1000, 700)
    colours = [picture.pixelColor(x, y) for x in range(0, 680, 3) for y in range(90, 420, 3)]
    assert sum(colour.lightness() < 90 for colour in colours) > 300
    assert sum(colour.red() - colour.blue() > 40 for colour in colours) > 300
