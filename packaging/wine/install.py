"""Installs Windows wheels into the Python that `run` has fetched, and fills the gaps of Wine 8. It runs on Linux.

usage: install.py FOLDER PYTHON_VERSION
"""

import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).resolve().parents[2]
# Our dependencies ask for these on Windows only, which pip does not notice when it runs on Linux.
WINDOWS_ONLY = ["colorama"]
# They check the source, and no test needs them.
LINTERS = {"import-linter", "mypy", "ruff", "types-lxml"}


def for_windows(lines: list[str], python_version: str) -> list[str]:
    """Returns the requirements that hold on Windows, without their markers, which pip would judge for this machine."""
    windows = {"sys_platform": "win32", "platform_system": "Windows", "os_name": "nt", "python_version": python_version}
    kept = []
    for requirement in map(Requirement, lines):
        if requirement.name not in LINTERS and (not requirement.marker or requirement.marker.evaluate(windows)):
            requirement.marker = None
            kept.append(str(requirement))
    return kept


def install_wheels(site_packages: Path, python_version: str, scratch: Path) -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    wanted = [*project["dependencies"], *project["optional-dependencies"]["dev"], *WINDOWS_ONLY]
    lines = (ROOT / "packaging" / "constraints.txt").read_text(encoding="utf-8").splitlines()
    pins = [line for line in lines if line and not line.startswith("#")]
    constraints = scratch / "constraints.txt"
    constraints.write_text("\n".join(for_windows(pins, python_version)), encoding="utf-8")
    command = [sys.executable, "-m", "pip", "install", "--quiet", "--no-compile", "--upgrade", "--only-binary=:all:"]
    # Even so, pip would refuse a wheel that needs a newer Python than the one that runs it.
    command += ["--platform", "win_amd64", "--python-version", python_version, "--ignore-requires-python"]
    command += ["--target", str(site_packages), "--constraint", str(constraints)]
    subprocess.run([*command, *for_windows(wanted, python_version)], check=True)


def imported_functions(binary: Path, library: str) -> list[str]:
    """Returns the names that a Windows program or library imports from `library`."""
    listing = subprocess.run(["objdump", "-p", binary], check=True, capture_output=True, text=True).stdout
    table = re.search(rf"DLL Name: {re.escape(library)}\n.*\n((?:.+\n)+)", listing, re.IGNORECASE)
    return [row.split()[-1] for row in table[1].splitlines()] if table else []


def link_library(path: Path, exports: dict[str, str], scratch: Path) -> None:
    """Makes a DLL in which each name stands for `library.function`, or for `return_zero`."""
    definition = scratch / "exports.def"
    rows = [f"{name} = {target}" for name, target in exports.items()]
    definition.write_text("\n".join([f"LIBRARY {path.name}", "EXPORTS", *rows, ""]), encoding="ascii")
    source = ".text\n.globl return_zero\nreturn_zero:\nxor %eax, %eax\nret\n"
    subprocess.run(["as", "-o", scratch / "code.o"], input=source, text=True, check=True)
    subprocess.run(["objcopy", "-O", "pe-x86-64", scratch / "code.o", scratch / "code.obj"], check=True)
    linker = ["ld", "-m", "i386pep", "--dll", "--entry", "0"]
    subprocess.run([*linker, "-o", path, scratch / "code.obj", definition], check=True)


def fill_gaps(python: Path, icu: Path, scratch: Path) -> None:
    site_packages = python / "Lib" / "site-packages"

    # Wine lacks propsys.VariantToString. Without this module, `platform` asks in another way.
    (python / "DLLs" / "_wmi.pyd").unlink()

    # Wine lacks CopyFile2. Without it, `shutil` copies by itself.
    (site_packages / "wine.pth").write_text("import _winapi; del _winapi.CopyFile2\n", encoding="ascii")

    # Wine lacks icuuc.dll, which Qt needs. conda-forge's has the version in the name of each function.
    for library in icu.glob("icu[ud][ct][0-9]*.dll"):
        (python / library.name).write_bytes(library.read_bytes())
    version = next(icu.glob("icuuc[0-9]*.dll")).stem.removeprefix("icuuc")
    names = imported_functions(site_packages / "PySide6" / "Qt6Core.dll", "icuuc.dll")
    link_library(python / "icuuc.dll", {name: f"icuuc{version}.{name}_{version}" for name in names}, scratch)

    # Wine lacks this library, from which code in Rust takes random numbers.
    link_library(python / "bcryptprimitives.dll", {"ProcessPrng": "advapi32.SystemFunction036"}, scratch)

    # Wine lacks some of the functions for colour profiles, and ends a program that calls them.
    binaries = site_packages.glob("PySide6/**/*.dll")
    names = [
        name
        for binary in binaries
        if b"mscms.dll" in binary.read_bytes().lower()
        for name in imported_functions(binary, "mscms.dll")
    ]
    link_library(python / "mscms.dll", dict.fromkeys(names, "return_zero"), scratch)


def main() -> None:
    home = Path(sys.argv[1])
    python_version = sys.argv[2]
    with tempfile.TemporaryDirectory() as scratch:
        install_wheels(home / "python" / "Lib" / "site-packages", python_version, Path(scratch))
        fill_gaps(home / "python", home / "icu" / "Library" / "bin", Path(scratch))


if __name__ == "__main__":
    main()
