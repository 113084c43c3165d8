"""From an `avFile`'s `@target` to a file on disk. Nothing is ever fetched."""

import os
import re
import unicodedata
from pathlib import Path
from urllib.parse import unquote

from player.mei.xml import XML_BASE, Element

# Two letters at least: C: is a drive.
_SCHEME = re.compile(r"[a-zA-Z][a-zA-Z0-9+.-]+://")
_ABSOLUTE = re.compile(r"/|[a-zA-Z]:/")


def reference(element: Element, target: str) -> str:
    """`target` against the `xml:base` of the element and its ancestors: a URL, or a path that may be relative."""
    result = _normalised(target)
    for holder in (element, *element.iterancestors()):
        if is_remote(result):
            break
        base = _normalised(holder.get(XML_BASE, ""))
        if not _ABSOLUTE.match(result):
            result = base[: base.rfind("/") + 1] + result
        elif is_remote(base) and result.startswith("/"):
            result = "/".join(base.split("/")[:3]) + result
    return result


def is_remote(reference: str) -> bool:
    """Network shares count: on Windows, only looking at one contacts its host."""
    return bool(_SCHEME.match(reference)) or reference.startswith("//")


def _normalised(target: str) -> str:
    target = target.strip().replace("\\", "/")
    if target[:5].lower() != "file:":
        return target
    path = re.sub(r"^//(localhost)?(?=/|[a-zA-Z]:)", "", target[5:])
    return re.sub(r"^/(?=[a-zA-Z]:/)", "", path)


def find_file(reference: str, folder: Path) -> Path | None:
    """The local file meant. Other letter cases and Unicode forms are tried last."""
    spellings = [unquote(reference), reference, unquote(reference.partition("#")[0])]
    paths = [folder / spelling for spelling in dict.fromkeys(spellings) if spelling and not is_remote(spelling)]
    for path in paths:
        if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on an overlong name)
            return path
    return next(filter(None, map(_find_loosely, paths)), None)


def _find_loosely(path: Path) -> Path | None:
    found = Path(path.anchor)
    try:
        for part in path.relative_to(path.anchor).parts:
            if (found / part).exists():
                found /= part
            else:
                found = min(entry for entry in found.iterdir() if _loose(entry.name) == _loose(part))
        return found if found.is_file() else None
    except (OSError, ValueError):
        return None


def _loose(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
