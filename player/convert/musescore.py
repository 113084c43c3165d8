"""MuseScore's own files, which only it can read."""

import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from player.base.problems import PlayerError
from player.mei.source import read_bytes

_COMMANDS = ("mscore4portable", "musescore4", "MuseScore4", "mscore", "musescore", "mscore3", "musescore3")
_TIME_LIMIT_S = 180
_ADVICE = "in MuseScore, choose File › Export, then MusicXML, and open that"


def find_musescore() -> Path | None:
    """The newest, where there are several."""
    if sys.platform == "darwin":
        folders, pattern = [Path("/Applications"), Path.home() / "Applications"], "MuseScore*.app/Contents/MacOS/mscore"
    else:
        folders = [Path(os.environ[name]) for name in ("PROGRAMFILES", "PROGRAMFILES(X86)") if name in os.environ]
        pattern = "MuseScore*/bin/MuseScore*.exe"
    installed = sorted((path for folder in folders for path in folder.glob(pattern)), key=lambda path: path.parts[-4:])
    on_the_path = (Path(found) for name in _COMMANDS if (found := shutil.which(name)))
    return installed[-1] if installed else next(on_the_path, None)


def exported_musicxml(path: Path) -> bytes:
    if not (program := find_musescore()):
        raise PlayerError(f"it is a MuseScore file, and MuseScore is not installed here; {_ADVICE}")
    with tempfile.TemporaryDirectory() as scratch:
        # A copy, under a name that MuseScore will neither mistake nor write beside.
        source = Path(scratch, "score.mscz" if zipfile.is_zipfile(path) else "score.mscx")
        source.write_bytes(read_bytes(path))
        output = Path(scratch, "exported.musicxml")
        try:
            subprocess.run(
                [program, "-o", output, source],
                env=_environment(),
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=_TIME_LIMIT_S,
                check=False,
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            raise PlayerError(
                f"MuseScore did not run, or did not finish within {_TIME_LIMIT_S} s; {_ADVICE}"
            ) from error
        if not output.is_file():
            raise PlayerError(f"the MuseScore installed here cannot read it, and may be too old; {_ADVICE}")
        return read_bytes(output)


def _environment() -> dict[str, str]:
    """MuseScore has a Qt of its own, and must not find ours."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("QT_", "QML"))}
    if getattr(sys, "frozen", False):
        environment["LD_LIBRARY_PATH"] = environment.get("LD_LIBRARY_PATH_ORIG", "")
    if sys.platform == "linux" and not environment.get("DISPLAY"):
        environment["QT_QPA_PLATFORM"] = "offscreen"
    return environment
