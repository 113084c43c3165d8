"""Writing files so that a crash or a full disk never leaves half of one."""

import errno
import os
import re
import secrets
import shutil
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from player.problems import PlayerError

_CAUSES = {
    errno.ENOSPC: "the disk is full",
    errno.EROFS: "the disk is read-only",
    errno.EACCES: "there is no permission to write there",
    errno.ENOENT: "its folder does not exist",
}
_RESERVED_NAMES = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a scratch file to fill, which then takes the place of `path`, with its permissions and through its link."""
    real = Path(os.path.realpath(path))
    scratch = real.with_name(f".{real.name[:40]}.{secrets.token_hex(4)}.tmp")
    try:
        if real.exists() and not real.is_file():
            raise PlayerError(f"{path.name} cannot be written: it is not an ordinary file")
        # Renaming would get round a file's own protection.
        if real.exists() and not (os.access(real, os.W_OK) and real.stat().st_mode & 0o222):
            raise PlayerError(f"{path.name} cannot be written: it is read-only")
        scratch.touch(0o600 if real.exists() else 0o666, exist_ok=False)
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        if real.exists():
            _copy_permissions(real, scratch)
        scratch.replace(real)
    except OSError as error:
        raise _unwritable(path, error) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def _copy_permissions(source: Path, target: Path) -> None:
    status = source.stat()
    if sys.platform != "win32":
        for owner in (status.st_uid, -1):
            with suppress(OSError):
                os.chown(target, owner, status.st_gid)
    with suppress(OSError):  # some network and memory-card file systems have none
        shutil.copystat(source, target)
        target.chmod(stat.S_IMODE(status.st_mode))
    os.utime(target)


@contextmanager
def new_folder(path: Path) -> Iterator[Path]:
    """Gives a scratch folder to fill, which then becomes `path`. That may exist only if it is empty."""
    scratch = path.absolute().with_name(f".{path.name[:40]}.{secrets.token_hex(4)}.tmp")
    try:
        scratch.mkdir(parents=True)
        yield scratch
        if path.is_dir():
            path.rmdir()
        scratch.rename(path)
    except OSError as error:
        raise _unwritable(path, error) from error
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _unwritable(path: Path, error: OSError) -> PlayerError:
    return PlayerError(f"{path.name} cannot be written: {_CAUSES.get(error.errno or 0, error.strerror)}")


def write_atomically(path: Path, data: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(data)


def refuse_to_replace(output: Path, *inputs: Path) -> None:
    if output.exists() and any(path.exists() and output.samefile(path) for path in inputs):
        raise PlayerError(f"{output.name} is one of the input files, and would be lost; choose another name")


def safe_name(text: str, fallback: str) -> str:
    """A user's text as one file name that is harmless on every system."""
    name = " ".join(re.sub(r'[\x00-\x1f\x7f<>:"/\\|?*\u202a-\u202e]', " ", text).split())
    name = name.encode(errors="ignore")[:120].decode(errors="ignore").strip(". ").lstrip("-")
    return f"_{name}" if _RESERVED_NAMES.fullmatch(name) else name or fallback
