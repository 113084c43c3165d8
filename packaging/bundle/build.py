"""Builds the desktop bundle for this platform into dist/."""

import shutil
import subprocess
import sys
from pathlib import Path

from notices import notices
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
MADE = ROOT / "build" / "bundle"
ICON = ROOT / "resources" / "icons" / "app.svg"


def make_icons() -> None:
    image = QImage(1024, 1024, QImage.Format.Format_ARGB32)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(str(ICON)).render(painter)
    image.save(str(MADE / "icon.png"))
    for name in ("icon.ico", "icon.icns"):
        Image.open(MADE / "icon.png").save(MADE / name)


def main() -> None:
    MADE.mkdir(parents=True, exist_ok=True)
    make_icons()
    recipe = ["--noconfirm", "--log-level=WARN", str(HERE / "mei-player.spec")]
    subprocess.run([sys.executable, "-P", "-m", "PyInstaller", *recipe], cwd=ROOT, check=True)
    folder = ROOT / "dist" / "mei-player"
    if sys.platform == "darwin":
        # Beside the application: a file added inside it would break its signature.
        folder = folder.parent
    binaries = (MADE / "binaries.txt").read_text(encoding="utf-8").splitlines()
    (folder / "THIRD-PARTY-NOTICES.txt").write_text(notices(binaries), encoding="utf-8")
    extras = {"linux": [HERE / "install.sh", ICON], "win32": [HERE / "install.cmd"]}.get(sys.platform, [])
    for file in (ROOT / "LICENSE", HERE / "COPYING", *extras):
        shutil.copy(file, folder)
    print(f"Built {folder}")


if __name__ == "__main__":
    main()
