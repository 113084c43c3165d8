"""Resolves the `@target` of an `avFile` or a `graphic` to a file on disk. Nothing is ever downloaded here."""

import os
import re
import sys
import unicodedata
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote, unquote

from player.base.files import windows_name
from player.base.network_shares import share_host, trust, trusted_hosts
from player.mei.xml import XML_BASE, Element

# Two letters at least: C: is a drive.
_SCHEME = re.compile(r"[a-zA-Z][a-zA-Z0-9+.-]+://")
_ABSOLUTE = re.compile(r"/|[a-zA-Z]:/")


def reference(element: Element, target: str) -> str:
    """Resolves `target` against the `xml:base` of the element and its ancestors, to a URL or a path that may be
    relative.
    """
    result = _normalise_target(target)
    for holder in (element, *element.iterancestors()):
        if is_remote(result):
            break
        base = _normalise_target(holder.get(XML_BASE, ""))
        if not _ABSOLUTE.match(result):
            result = base[: base.rfind("/") + 1] + result
        elif is_remote(base) and result.startswith("/"):
            result = "/".join(base.split("/")[:3]) + result
    return result


def split_page(target: str) -> tuple[str, str]:
    """Splits a target into the file and the `#page=3` after it, which may be empty."""
    found = re.search(r"#(?:[^#/]*&)?page=[^#/]*$", target)
    return (target[: found.start()], found[0].strip()) if found else (target, "")


def is_online(reference: str) -> bool:
    return bool(_SCHEME.match(reference))


def is_remote(reference: str) -> bool:
    """Tells whether the file is online or on a network share."""
    return is_online(reference) or reference.startswith("//")


def may_look_at(reference: str, folder: Path) -> bool:
    """Tells whether a document in `folder` may open this file without asking the user.

    It may if the file is local, on the document's own network share, or on a host that the user trusts.
    """
    if (host := share_host(reference)) is None:
        return not is_online(reference)
    return host == share_host(folder.as_posix()) or host in trusted_hosts()


def _normalise_target(target: str) -> str:
    """Returns a target with forward slashes and without the `file:` scheme."""
    target = target.strip().replace("\\", "/")
    if target[:5].lower() != "file:":
        return target
    path = re.sub(r"^//(localhost)?(?=/|[a-zA-Z]:)", "", target[5:])
    return re.sub(r"^/(?=[a-zA-Z]:/)", "", path)


def target_for(element: Element, path: Path, folder: Path) -> str:
    """Returns the `@target` by which `element`, in a file in `folder`, names `path`."""
    base = reference(element, "x")[:-1]
    if not is_remote(base):
        with suppress(ValueError):  # on Windows, no relative path leads to another drive
            relative = os.path.relpath(path.parent.resolve() / path.name, (folder / unquote(base)).resolve())
            return quote(os.fsencode(relative.replace(os.sep, "/")))
    uri = path.absolute().as_uri()
    if host := share_host(_normalise_target(uri)):
        trust(unquote(host))
    return uri


def moved_target(element: Element, old_folder: Path, new_folder: Path) -> str:
    """Returns the `@target` that the element needs in a copy of the document in another folder."""
    whole = element.get("target", "")
    target, page = split_page(whole)
    moved = _rebase_target(element, target, old_folder, new_folder)
    return whole if moved == target else moved + page


def _rebase_target(element: Element, target: str, old_folder: Path, new_folder: Path) -> str:
    """Returns a target (without `#page=`) that names the same file from `new_folder`."""
    old = reference(element, target)
    if not target.strip() or is_remote(old) or _ABSOLUTE.match(old):
        return target
    if os.path.realpath(old_folder) == os.path.realpath(new_folder):
        return target
    if os.path.isdir(old_folder):  # noqa: PTH112 (Path.is_dir raises without permission)
        return target_for(element, find_file(old, old_folder) or old_folder / unquote(old), new_folder)
    # The folder has been renamed or moved since, and the new place is likely in it.
    for folder in (new_folder, *new_folder.parents, old_folder):
        if found := find_file(old, folder):
            return target if folder == new_folder else target_for(element, found, new_folder)
    return target


def find_file(reference: str, folder: Path) -> Path | None:
    """Returns the local file that a reference means, if any. Other letter cases and Unicode forms are tried last."""
    spellings = [unquote(reference, errors="surrogateescape"), reference, unquote(reference.partition("#")[0])]
    if sys.platform == "win32":
        # The members of a zip file are unpacked under names that Windows allows.
        parts = spellings[0].split("/")
        spellings.append("/".join(part if part in ("", ".", "..") else windows_name(part) for part in parts))
    allowed = [one for one in dict.fromkeys(spellings) if one and may_look_at(one.replace("\\", "/"), folder)]
    paths = [folder / spelling for spelling in allowed]
    # The second form leads out of a folder that is no longer there.
    for path in (*paths, *(Path(os.path.normpath(path)) for path in paths)):
        if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on an overlong name)
            return path
    return next(filter(None, map(_find_loosely, paths)), None)


def is_forbidden(reference: str, folder: Path) -> bool:
    """Tells whether a folder on the way may not be read, so that the file may well be there."""
    try:
        (folder / reference).stat()
    except (OSError, ValueError) as error:
        return isinstance(error, PermissionError)
    return False


def _find_loosely(path: Path) -> Path | None:
    """Returns the file at `path`, ignoring differences of letter case and Unicode form."""
    found = Path(path.anchor)
    try:
        for part in path.relative_to(path.anchor).parts:
            if (found / part).exists():
                found /= part
            else:
                found = min(
                    entry for entry in found.iterdir() if _comparable_name(entry.name) == _comparable_name(part)
                )
        return found if found.is_file() else None
    except (OSError, ValueError):
        return None


def _comparable_name(name: str) -> str:
    """Returns a file name in a form that ignores letter case and how accents are encoded."""
    return unicodedata.normalize("NFC", name).casefold()
