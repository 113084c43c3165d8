"""From an `avFile`'s `@target` to a file on disk. Nothing is ever fetched."""

import os
import re
import unicodedata
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote, unquote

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


def target_for(element: Element, path: Path, folder: Path) -> str:
    """The `@target` by which `element`, in a file in `folder`, names `path`."""
    base = reference(element, "x")[:-1]
    if not is_remote(base):
        with suppress(ValueError):  # on Windows, no relative path leads to another drive
            relative = os.path.relpath(path.parent.resolve() / path.name, (folder / unquote(base)).resolve())
            return quote(os.fsencode(relative.replace(os.sep, "/")))
    return path.absolute().as_uri()


def moved_target(element: Element, old_folder: Path, new_folder: Path) -> str:
    """An `avFile`'s `@target` for a copy of the document in another folder."""
    target = element.get("target", "")
    old = reference(element, target)
    if not target.strip() or is_remote(old) or _ABSOLUTE.match(old) or old_folder.resolve() == new_folder.resolve():
        return target
    return target_for(element, find_file(old, old_folder) or old_folder / unquote(old), new_folder)


def find_file(reference: str, folder: Path) -> Path | None:
    """The local file meant. Other letter cases and Unicode forms are tried last."""
    spellings = [unquote(reference, errors="surrogateescape"), reference, unquote(reference.partition("#")[0])]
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
