"""Gathers the licences of everything that the bundle holds."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement

_INTRODUCTION = """Third-party notices

This bundle as a whole is distributed under the GNU General Public License, version 3, which is in the file COPYING.
It comes with no warranty. mei-player's own source is under the MIT licence, in the file LICENSE.

The bundle also holds the software below, each under its own licence. The FFmpeg build in PyAV includes x264 and
x265, which are under the GPL; that is why the bundle is. Whoever passes it on must offer the sources of all these,
at the versions listed. Qt, PySide6, Verovio, libsndfile and libsoxr are under the LGPL; they are separate files,
which you may replace. The music fonts in Verovio are under the SIL Open Font License. The demo's sound was made with
the MuseScore General SoundFont (MIT licence).
"""
_COMMON_LICENCES = Path("/usr/share/common-licenses")


def _distributions(name: str, seen: set[str], extras: Iterable[str] = ()) -> Iterator[metadata.Distribution]:
    for wanted in map(Requirement, metadata.requires(name) or []):
        applies = not wanted.marker or any(wanted.marker.evaluate({"extra": extra}) for extra in ("", *extras))
        if applies and wanted.name.lower() not in seen:
            seen.add(wanted.name.lower())
            yield metadata.distribution(wanted.name)
            yield from _distributions(wanted.name, seen, wanted.extras)


def _python_packages() -> Iterator[tuple[str, str]]:
    for one in (*_distributions("mei-player", set()), metadata.distribution("pyinstaller")):
        texts = [
            file.locate().read_text(encoding="utf-8", errors="replace")
            for file in one.files or []
            if re.search(r"licen[cs]e|copying", str(file), re.IGNORECASE) and file.suffix not in (".py", ".pyc")
        ]
        named = one.metadata.get("License-Expression") or one.metadata.get("License") or ""
        yield f"{one.name} {one.version}", "\n".join([named, *one.metadata.get_all("Project-URL", []), *texts])
    for file in (Path(sysconfig.get_path("stdlib")) / "LICENSE.txt", Path(sys.base_prefix) / "LICENSE.txt"):
        if file.is_file():
            yield "Python", file.read_text(encoding="utf-8")


def _system_packages(binaries: Iterable[str]) -> Iterator[tuple[str, str]]:
    if not shutil.which("dpkg-query"):
        return
    patterns = [f"*/{Path(one).name}" for one in binaries if one.startswith(("/lib", "/usr/lib"))]
    owners = subprocess.run(["dpkg-query", "-S", *patterns], capture_output=True, text=True).stdout
    for package in sorted({line.partition(":")[0] for line in owners.splitlines()}):
        if (file := Path("/usr/share/doc") / package / "copyright").is_file():
            yield package, file.read_text(encoding="utf-8", errors="replace")
    for name in ("GPL-2", "LGPL-2.1", "LGPL-3", "Apache-2.0"):
        yield name, (_COMMON_LICENCES / name).read_text(encoding="utf-8")


def notices(binaries: Iterable[str]) -> str:
    parts = (*_python_packages(), *_system_packages(binaries))
    return _INTRODUCTION + "".join(f"\n\n{'=' * 78}\n{name}\n{'=' * 78}\n{text}" for name, text in parts)
