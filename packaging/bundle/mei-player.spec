# The PyInstaller recipe. build.py runs it, after making the icons and notices in build/bundle.
import sys
from pathlib import Path

from PyInstaller.depend.bindepend import get_imports
from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

HERE = Path(SPECPATH)
ROOT = HERE.parents[1]
MADE = ROOT / "build" / "bundle"
sys.path.insert(0, str(ROOT))
from player.base.log import LIBRARIES
from player.base.version import VERSION

# For Help › Copy diagnostics.
VERSIONS = [entry for name in LIBRARIES for entry in copy_metadata(name)]

# The system's sound plug-ins work only with the system's own copies of these.
LEFT_TO_THE_SYSTEM = ("libasound.so", "libstdc++.so", "libgcc_s.so", "libfluidsynth")
# Qt plug-ins that are never used here, and would bring GTK or other large libraries with them.
UNUSED_PLUGINS = ("libqgtk3", "egldeviceintegrations", "libqeglfs", "EglF", "libqvnc", "libqlinuxfb")

analysis = Analysis(
    [str(HERE / "launch.py")],
    pathex=[str(ROOT)],
    datas=[(str(ROOT / "resources"), "player/resources"), (str(ROOT / "docs"), "player/docs"), *collect_data_files("verovio"), *collect_data_files("chardet"), *VERSIONS],
    # Commands and child processes are imported by name.
    hiddenimports=collect_submodules("player") + collect_submodules("av") + collect_submodules("wakepy") + collect_submodules("chardet"),
    excludes=["tkinter", "pytest", "mypy", "setuptools", "scipy", "matplotlib", "PySide6.QtNetwork"],
)
binaries = [
    entry
    for entry in analysis.binaries
    if not Path(entry[0]).name.startswith(LEFT_TO_THE_SYSTEM) and not any(name in entry[0] for name in UNUSED_PLUGINS)
]
if sys.platform == "linux":
    # System libraries that came only with what was dropped go too.
    system = {name for name, source, kind in binaries if kind == "BINARY" and source.startswith(("/lib", "/usr/lib"))}
    system -= {name for name in system if name.startswith(("libportaudio", "libpython"))}
    needed = {name for entry in binaries if entry[0] not in system and entry[2] != "SYMLINK" for name, _ in get_imports(entry[1])}
    binaries = [entry for entry in binaries if entry[0] not in system - needed]
(MADE / "binaries.txt").write_text("\n".join(source for _, source, _ in binaries), encoding="utf-8")
archive = PYZ(analysis.pure)
icon = str(MADE / ("icon.icns" if sys.platform == "darwin" else "icon.ico"))
# On Windows a program has a window or a console, so the commands get one of their own.
programs = [
    EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon, upx=False)
    for name, console in [("mei-player", False), *[("mei-player-console", True)] * (sys.platform == "win32")]
]
folder = COLLECT(*programs, binaries, analysis.datas, name="mei-player", upx=False)

if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="mei-player.app",
        icon=icon,
        version=VERSION,
        bundle_identifier="mei-player",
        info_plist={
            "NSHighResolutionCapable": True,
            "LSMinimumSystemVersion": "14.0",
            "CFBundleDocumentTypes": [
                {"CFBundleTypeName": "MEI score", "CFBundleTypeExtensions": ["mei"], "CFBundleTypeRole": "Editor"},
                # The Dock icon takes only what is listed.
                {
                    "CFBundleTypeName": "Score or recording",
                    "LSItemContentTypes": ["public.data"],
                    "CFBundleTypeRole": "Viewer",
                    "LSHandlerRank": "None",
                },
            ],
        },
    )
