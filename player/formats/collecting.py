"""A document and all its audio in one folder or zip file, for handing on."""

import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import IO
from urllib.parse import quote, unquote

from player.edition import Edition
from player.files import new_folder, refuse_to_replace, replacing, safe_name
from player.mei import targets
from player.mei.writer import write_document
from player.mei.xml import XML_BASE, Element
from player.problems import PlayerError, Progress

_CHUNK_BYTES = 1 << 20


@dataclass(frozen=True)
class Collection:
    """Made where the document is edited; `write` may be called in any thread."""

    name: str
    data: bytes
    media: dict[str, Path]
    """By their path inside the collection."""
    left_out: list[str]
    sources: list[Path]

    def write(self, destination: Path, progress: Progress) -> None:
        """A name that ends in .zip makes a zip file. A folder must be new or empty."""
        total, done = sum(path.stat().st_size for path in self.media.values() if path.exists()) or 1, 0

        def copy(source: Path, target: IO[bytes]) -> None:
            nonlocal done
            if not source.is_file():
                raise PlayerError(f"{source.name} is no longer there")
            with source.open("rb") as original:
                while chunk := original.read(_CHUNK_BYTES):
                    done += target.write(chunk)
                    progress(done / total)

        if destination.suffix.lower() == ".zip":
            refuse_to_replace(destination, *self.sources)
            with replacing(destination) as scratch, zipfile.ZipFile(scratch, "w") as archive:
                archive.writestr(self.name, self.data, zipfile.ZIP_DEFLATED)
                for name, path in self.media.items():
                    with archive.open(name, "w", force_zip64=True) as packed:
                        copy(path, packed)
            return
        if destination.exists() and (not destination.is_dir() or any(destination.iterdir())):
            raise PlayerError(f"{destination.name} is not an empty folder; choose a new one")
        with new_folder(destination) as scratch:
            (scratch / self.name).write_bytes(self.data)
            for name, path in self.media.items():
                (scratch / name).parent.mkdir(exist_ok=True)
                with (scratch / name).open("wb") as target:
                    copy(path, target)


def collect(edition: Edition) -> Collection:
    names: dict[Path, str] = {}
    overrides: dict[Element, dict[str, str]] = {}
    left_out = []
    for file in (file for recording in edition.recordings for file in recording.media):
        if not file.info:
            left_out.append(file.fault)
            continue
        if (path := file.info.path.resolve()) not in names:
            wanted = Path(
                safe_name(unquote(file.target.partition("?")[0].replace("\\", "/").rpartition("/")[2]), "audio")
            )
            options = (
                f"media/{wanted.stem}{f' {n}' if n > 1 else ''}{wanted.suffix}" for n in range(1, len(names) + 2)
            )
            names[path] = next(name for name in options if name.casefold() not in map(str.casefold, names.values()))
        overrides[file.element] = {"target": quote(names[path])}
        # A base would lead the new target astray, so the copy's is the folder itself.
        if targets.reference(file.element, "x") != "x":
            overrides |= {
                e: overrides.get(e, {}) | {XML_BASE: ""}
                for e in (file.element, *file.element.iterancestors())
                if e.get(XML_BASE)
            }
    name = f"{safe_name(edition.document.path.stem, 'score')}.mei"
    media = {inside: path for path, inside in names.items()}
    return Collection(name, write_document(edition.history, overrides), media, left_out, edition.source_files())
