"""Loads any file that can start a document: MEI, another kind of score, printed pages, a zip file, or audio."""

import html
import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from lxml import etree

from player.audio.probing import probe
from player.base.file_kinds import PAGE_KINDS, FileKind
from player.base.file_uses import IdentifiedFile, Use, identify, suffixes_of
from player.base.files import numbered_names
from player.base.problems import FileError, PlayerError, Problem
from player.base.progress import Progress, no_progress
from player.base.wording import listed_briefly
from player.mei.document import Document
from player.mei.file_targets import find_file, reference, target_for
from player.mei.source import read_bytes
from player.mei.undo import xml_safe
from player.project.archives import UnpackedZip, scores_in, unpack_collection
from player.score.score import Score

_AUDIO_ALONE = """<?xml version="1.0" encoding="UTF-8"?>
<mei xmlns="http://www.music-encoding.org/ns/mei" meiversion="5.1">
   <meiHead>
      <fileDesc>
         <titleStmt>
            <title>{name}</title>
         </titleStmt>
         <pubStmt/>
      </fileDesc>
   </meiHead>
   <music>
      <performance>
         <recording xml:id="recording-1" label="{name}" betype="time">
            <avFile target="{target}"/>
         </recording>
      </performance>
   </music>
</mei>
"""


class LoadedFile(NamedTuple):
    """A document that has just been read, from which an `Edition` is made."""

    document: Document
    origin: UnpackedZip | None = None
    """The zip file that the document came in, if any."""
    score: Score | None = None
    """The score, if loading has had to read it already."""


class OtherScoresProblem(Problem):
    """The warning that a zip file holds more scores than the one that was opened. Every command shows it."""


def _note_other_scores(document: Document, zip_path: Path) -> None:
    """Adds a warning to the document if its zip file holds other scores too."""
    opened, *others = scores_in(zip_path)
    if others:
        message = (
            f'this zip file holds several scores: "{opened}" was opened, but not {listed_briefly(others, 20)}; '
            "unpack the zip file to open another"
        )
        document.problems.append(OtherScoresProblem("warning", None, message))


def load(path: Path, part: int = 0) -> LoadedFile:
    """Reads a file of any kind as an MEI document. Raises PlayerError if it cannot be read.

    `part` is the index of the part that is the music, in a file that has parts and no score.
    """
    file = identify(path.absolute())
    if file.kind is FileKind.COLLECTION:
        origin, data, listing = unpack_collection(file.path)
        document = Document(data, file.path, part=part)
        document.folder = origin.mei_folder
        document.disk_data = listing
        _note_other_scores(document, file.path)
        return LoadedFile(document, origin)
    if file.use is Use.PAGES:
        return load_pages([file.path], no_progress)
    if file.use is Use.SCORE and file.kind is not FileKind.MEI and (converted := _convert(file)):
        if file.kind in (FileKind.ZIPPED_MUSICXML, FileKind.ZIP):
            _note_other_scores(converted.document, file.path)
        return converted
    document = _load_document(file, part)
    document.folder = document.disk_folder = _folder_of_audio(document)
    return LoadedFile(document)


def load_for_window(path: Path) -> LoadedFile:
    """Reads a file of any kind. The bars of printed pages are left to be found once the pages are on screen."""
    return load_pages([path], None) if identify(path).use is Use.PAGES else load(path)


def load_pages(paths: Sequence[Path], progress: Progress | None) -> LoadedFile:
    """Makes a new document of PDF and picture files, and recognises their bars.

    Without `progress`, the bars are not looked for.
    """
    from player.project.scans import mei_of_pages, name_for  # not needed for launching

    paths = [path.absolute() for path in paths]
    are_several = len(paths) > 1
    for file in map(identify, paths):
        if file.kind is FileKind.EMPTY and not read_bytes(file.path).strip():
            raise FileError(f"{file.path.name} is empty") if are_several else PlayerError("the file is empty")
        if file.kind not in PAGE_KINDS:
            reason = file.why_not("a PDF or a picture", Use.PAGES)
            raise FileError(f"{file.path.name}: {reason}") if are_several else PlayerError(reason)
    data, problems = mei_of_pages(paths, progress)
    document = _unsaved_document(data, paths[0].with_name(f"{name_for(paths)}.mei"))
    document.problems += problems
    return LoadedFile(document)


def _folder_of_audio(document: Document) -> Path:
    """Returns the folder from which a document's targets count.

    For a file opened through a link, that is the folder of the file itself, unless more of its audio and pages lie by
    the link.
    """
    if not os.path.islink(document.path):  # noqa: PTH114 (it never raises)
        return document.folder
    files = [*document.all_named("avFile"), *document.all_named("graphic")]
    references = [reference(file, file.get("target", "")) for file in files]
    folders = document.path.resolve().parent, document.path.parent
    return max(folders, key=lambda folder: len([one for one in references if find_file(one, folder)]))


def _load_document(file: IdentifiedFile, part: int) -> Document:
    """Reads an MEI file, or makes a document for an audio file. Raises PlayerError for anything else."""
    if file.use is Use.RECORDING:
        return _unsaved_document(_mei_for_audio(file), file.path)
    if file.use is Use.TABLE:
        raise PlayerError(f"it is {file.name}, not a score; times are imported from it into a score that is open")
    if file.use is None:
        raise PlayerError(file.why_not("a score or a recording", Use.SCORE))
    if file.kind is FileKind.TEXT and file.path.suffix.lower() in (".abc", ".krn"):
        raise PlayerError("it is text, but has neither an ABC tune (X: and K:) nor a Humdrum **kern spine")
    if file.kind is FileKind.UNKNOWN and file.path.suffix.lower() in (".abc", ".krn"):
        raise PlayerError("it holds bytes that are not text, so it may be damaged")
    return Document(read_bytes(file.path), file.path, part=part)


def _mei_for_audio(file: IdentifiedFile) -> bytes:
    """Returns an MEI file that has this audio as its one recording, and no score."""
    path = file.path
    if not path.is_file():
        read_bytes(path)  # raises, with the cause
    try:
        frames = probe(path).frames
    except PlayerError as error:
        if file.kind is FileKind.UNKNOWN and path.suffix.lower() not in suffixes_of(Use.RECORDING):
            raise PlayerError(file.why_not("a score or a recording that can be read", Use.SCORE)) from error
        raise
    if not frames:
        raise PlayerError("it holds no sound")
    target = target_for(etree.Element("avFile"), path, path.parent)
    return _AUDIO_ALONE.format(name=html.escape(xml_safe(path.stem)), target=target).encode()


def _convert(file: IdentifiedFile) -> LoadedFile | None:
    """Converts another kind of score to MEI, and notes what was lost. Returns None if it has no converter."""
    # Imported late, so that opening an MEI file need not wait for the converters.
    from player.convert.checking import differences
    from player.convert.valid_mei import as_published_mei
    from player.project.converters import CONVERTERS

    if file.kind not in CONVERTERS:
        return None
    conversion = CONVERTERS[file.kind](file.path)
    document = _unsaved_document(as_published_mei(conversion.root), file.path)
    score = Score(document)
    document.problems += [Problem("warning", None, remark) for remark in conversion.remarks]
    if conversion.expected is not None:
        document.problems += differences(document, score, conversion.expected)
    return LoadedFile(document, None, score)


def _unsaved_document(data: bytes, source: Path) -> Document:
    """Returns a document that is to be saved beside its source, under a name that no file has yet."""
    paths = (source.with_name(name) for name in numbered_names(f"{source.stem}.mei"))
    return Document(data, next(path for path in paths if not os.path.lexists(path)), on_disk=False)
