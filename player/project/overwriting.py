"""Refuses to write a document over another MEI or zip file that holds work which the document lacks."""

import hashlib
import posixpath
import unicodedata
import zipfile
from collections import Counter
from collections.abc import Collection, Hashable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import IO
from urllib.parse import unquote

from player.base.cache import download_path
from player.base.file_kinds import FileKind, kind_of
from player.base.problems import FileError, PlayerError
from player.base.receipts import Run, read_receipt
from player.base.wording import list_in_words, listed_briefly
from player.mei import file_targets, xml
from player.mei.source import decode, read_bytes
from player.mei.xml import Element
from player.project.archives import UnpackedZip, is_clutter, main_score, members_of, opened_zip, read_member
from player.project.inventory import Inventory, Work, in_words, lost_work, take_inventory

_COMPARED_BYTES = 1 << 20


class WorkWouldBeLostError(FileError):
    """The file to be replaced holds something that the new one lacks."""

    def __init__(self, finding: str, advice: str) -> None:
        super().__init__(f"{finding}; {advice}")
        self.finding = finding


@dataclass(frozen=True)
class Draft:
    """A document that is about to be written. Any thread may use it."""

    data: bytes
    folder: Path
    """The folder from which its targets count."""
    origin: UnpackedZip | None
    """The zip file that it came in."""
    lacks_files: bool
    """Whether some of its recordings or pages cannot be found or read."""


def check_nothing_is_lost(path: Path, draft: Draft, run: Run | None, still_to_come: Collection[Work] = ()) -> None:
    """Raises WorkWouldBeLostError if the MEI or zip file at `path` holds something that the draft lacks.

    What an earlier `run` of the same command on the same files wrote may be replaced, if nobody has touched it since.
    The kinds of work in `still_to_come` do not count, since the caller has yet to add them.
    """
    if not path.is_file():
        return
    receipt = read_receipt(path)
    is_repeated = receipt is not None and receipt.is_untouched and receipt.run == run
    if is_repeated and not (draft.lacks_files and zipfile.is_zipfile(path)):
        return
    try:
        kind = kind_of(path)
        if kind is FileKind.EMPTY:
            return
        if kind is FileKind.COLLECTION:
            old, other_files = _zip_inventory(path, draft.origin)
        else:
            old = _inventory(read_bytes(path), path.resolve().parent)
            other_files = []
    except (OSError, PlayerError) as error:
        finding = f"{path.name} may hold work that would be lost, but it cannot be read ({error})"
        raise WorkWouldBeLostError(finding, "choose another name") from error
    lost = lost_work(old, _inventory(draft.data, draft.folder))
    if is_repeated:
        # The zip file may hold the last copy of a recording or a page that has gone missing since.
        lost = Counter({work: lost[work] for work in (Work.RECORDING, Work.PAGE)})
        other_files = []
    for work in still_to_come:
        del lost[work]
    names = in_words(lost)
    if other_files:
        names.append(listed_briefly(other_files))
    if names:
        raise WorkWouldBeLostError(
            f"{path.name} holds work that would be lost ({list_in_words(names)})",
            f"choose another name, or add to it by starting from {path.name} itself and writing it under that name",
        )


def check_no_file_is_dropped(path: Path, score_name: str, origin: UnpackedZip | None) -> None:
    """Raises WorkWouldBeLostError if files were put into the open zip file, or changed there, meanwhile."""
    if not path.is_file() or kind_of(path) is not FileKind.COLLECTION:
        return
    with opened_zip(path) as archive:
        members = members_of(archive)
        linked = set(_linked_members(_parse_root(read_member(archive, members[main_score(members)])), members).values())
    # Recordings and pages that an earlier save put there belong to the score, and are replaced with it.
    names = [name for name in _not_kept(members, origin) if name != score_name and name not in linked]
    if names:
        finding = f"{path.name} holds {listed_briefly(names)}, which would be lost"
        raise WorkWouldBeLostError(finding, "choose another name")


def _parse_root(data: bytes) -> Element:
    root, _ = xml.parse(decode(data).text)
    return root


def _identity(file: IO[bytes], size_bytes: int) -> Hashable:
    """Returns a file's size and a hash of its start, which tell files apart without reading the whole of them."""
    return size_bytes, hashlib.sha256(file.read(_COMPARED_BYTES)).digest()


def _identify_on_disk(reference: str, folder: Path | None) -> Hashable:
    """Returns the identity of the file that a reference leads to, or its name if it is not there."""
    if file_targets.is_online(reference):
        path: Path | None = download_path(reference)
        name = reference
    else:
        path = file_targets.find_file(reference, folder) if folder else None
        name = unquote(reference).rpartition("/")[2]
    if path:
        with suppress(OSError), path.open("rb") as file:
            return _identity(file, path.stat().st_size)
    return name


def _inventory(data: bytes, folder: Path) -> Inventory:
    """Returns what an MEI file holds, given its bytes and the folder from which its targets count."""
    return take_inventory(_parse_root(data), cache(partial(_identify_on_disk, folder=folder)))


def _loose_name(name: str) -> str:
    """Returns a member's name in a form that ignores letter case and how accents are stored."""
    return unicodedata.normalize("NFC", posixpath.normpath(name)).casefold()


def _linked_members(root: Element, members: dict[str, zipfile.ZipInfo]) -> dict[str, str]:
    """Returns the names of the members that a zip file's score refers to, by reference."""
    home = posixpath.dirname(main_score(members))
    by_loose_name = {_loose_name(name): name for name in members}
    linked = {}
    for element in root.iter("avFile", "graphic"):
        reference = file_targets.reference(element, file_targets.split_page(element.get("target", ""))[0])
        name = posixpath.join(home, unquote(reference))
        found = name if name in members else by_loose_name.get(_loose_name(name))
        if found:
            linked[reference] = found
    return linked


def _not_kept(members: dict[str, zipfile.ZipInfo], origin: UnpackedZip | None) -> list[str]:
    """Returns the names of the files that a document from `origin` does not bring along."""
    kept = {(member.CRC, member.file_size) for member in origin.members.values()} if origin else set()
    files = {name: member for name, member in members.items() if not name.endswith("/") and not is_clutter(name)}
    return [name for name, member in files.items() if (member.CRC, member.file_size) not in kept]


def _zip_inventory(path: Path, origin: UnpackedZip | None) -> tuple[Inventory, list[str]]:
    """Returns what a zip file's score holds, and the other files in it that a document from `origin` would drop."""
    with opened_zip(path) as archive:
        members = members_of(archive)
        score = main_score(members)
        root = _parse_root(read_member(archive, members[score]))
        linked = _linked_members(root, members)
        compared = {score}

        @cache
        def identify_file(reference: str) -> Hashable:
            if reference not in linked:
                return _identify_on_disk(reference, None)
            compared.add(linked[reference])
            member = members[linked[reference]]
            with archive.open(member) as file:
                return _identity(file, member.file_size)

        inventory = take_inventory(root, identify_file)
    return inventory, [name for name in _not_kept(members, origin) if name not in compared]
