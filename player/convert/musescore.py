"""Opens MuseScore's own files, by having an installed MuseScore export them as MusicXML."""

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
    """Returns the path of the MuseScore program, the newest where there are several, or None if it is not installed."""
    if sys.platform == "darwin":
        folders = [Path("/Applications"), Path.home() / "Applications"]
        pattern = "MuseScore*.app/Contents/MacOS/mscore"
    else:
        folders = [Path(os.environ[name]) for name in ("PROGRAMFILES", "PROGRAMFILES(X86)") if name in os.environ]
        pattern = "MuseScore*/bin/MuseScore*.exe"
    installed = sorted((path for folder in folders for path in folder.glob(pattern)), key=lambda path: path.parts[-4:])
    on_the_path = (Path(found) for name in _COMMANDS if (found := shutil.which(name)))
    return installed[-1] if installed else next(on_the_path, None)


def exported_musicxml(path: Path) -> bytes:
    """Returns the MusicXML that MuseScore exports from one of its files.

    Raises PlayerError with advice if it cannot.
    """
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
    """Returns the environment variables for running MuseScore. It has a Qt of its own, and must not find ours."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("QT_", "QML"))}
    if getattr(sys, "frozen", False):
        environment["LD_LIBRARY_PATH"] = environment.get("LD_LIBRARY_PATH_ORIG", "")
    if sys.platform == "linux" and not environment.get("DISPLAY"):
        environment["QT_QPA_PLATFORM"] = "offscreen"
    return environment
