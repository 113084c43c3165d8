"""Windows network shares. Merely looking at one sends the user's credentials to its host.

So a share that a document names is used only if the user has chosen it before.
"""

from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

from player.base.files import replacing
from player.base.folders import settings_folder
from player.base.problems import PlayerError


def share_host(reference: str) -> str | None:
    """Returns the host of a reference like `//host/share/…`, or None if it is not on a network share."""
    return reference[2:].partition("/")[0].casefold() if reference.startswith("//") else None


def _list_file() -> Path:
    return settings_folder() / "shares.txt"


def trusted_hosts() -> list[str]:
    """Returns the hosts whose shares the user has chosen before."""
    try:
        return _list_file().read_text(encoding="utf-8", errors="replace").split()
    except OSError:
        return []


def trust(host: str) -> None:
    """Remembers that the user has chosen a share on this host."""
    if host not in (hosts := trusted_hosts()):
        # Failing that, the user is asked again.
        with suppress(OSError, PlayerError):
            settings_folder().mkdir(parents=True, exist_ok=True)
            with replacing(_list_file()) as scratch:
                scratch.write_text("\n".join([*hosts, host]) + "\n", encoding="utf-8", errors="replace")


def host_of(url: str) -> str | None:
    """Returns the host of an http or https address, or None for anything that cannot be downloaded."""
    try:
        parts = urlsplit(url)
        return parts.hostname.encode("idna").decode() if parts.scheme in ("http", "https") and parts.hostname else None
    except ValueError:
        return None
