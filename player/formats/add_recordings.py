"""Finds and adds many recordings at once: audio files, folders of them, and CUE sheets."""

import os
from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from player.base.file_uses import CUE_SUFFIX, Use, suffixes_of
from player.base.files import natural_order
from player.base.problems import FileError, PlayerError
from player.base.progress import Progress
from player.editing import clips, recordings
from player.formats import cue_sheet
from player.formats.registry import identify_with_formats
from player.formats.rows import Mark
from player.formats.tables.decoding import table_text
from player.mei import file_targets
from player.mei.credits import Credits, year_in
from player.mei.source import read_bytes
from player.mei.undo import StepKind
from player.mei.xml import Element
from player.project.edition import Edition

_RARE_SOUND_SUFFIXES = (".aifc", ".ape", ".caf", ".m4b", ".m4v", ".mka", ".mkv", ".mp2", ".w64", ".wma", ".wv")
"""Suffixes that file choosers do not offer, but that are tried in a folder of recordings."""
_MOST_ENTRIES = 5000


class FoundRecording(NamedTuple):
    """An audio file that can be played, with the label, the credits and the tracks that it will be given."""

    path: Path
    label: str
    credits: Credits
    tracks: Sequence[Mark] = ()


def recordings_in(folder: Path) -> list[Path]:
    """Returns the audio files and CUE sheets in a folder, at any depth.

    They are told by their suffix, since a folder holds much that is not meant. A folder inside it that cannot be read
    is returned too, so that it gets a message of its own.
    """
    suffixes = {*suffixes_of(Use.RECORDING), *_RARE_SOUND_SUFFIXES}
    found: list[Path] = []
    visited: set[str] = set()
    entries = 0

    def unreadable(error: OSError) -> None:
        """Refuses the folder itself if it cannot be read, and lists any such folder inside it."""
        if Path(error.filename) == folder:
            raise PlayerError(f"the folder {folder.name or folder} cannot be read: {error.strerror}") from error
        found.append(Path(error.filename))

    for parent, folders, names in os.walk(folder, onerror=unreadable, followlinks=True):
        real = os.path.realpath(parent)
        # A link may lead back to a folder that has been searched, or to one above them all.
        if real in visited or (visited and folder.resolve().is_relative_to(real)):
            folders.clear()
            continue
        visited.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__MACOSX")))
        found += [Path(parent, name) for name in names if name[0] != "." and Path(name).suffix.lower() in suffixes]
        entries += len(folders) + len(names)
        if entries > _MOST_ENTRIES:
            raise FileError(f"{folder.name} holds more than {_MOST_ENTRIES:,} files; choose a folder inside it")
    return sorted(found, key=natural_order)


def expand_folders(paths: Sequence[Path], wants_score: bool) -> list[Path]:
    """Returns the paths with each folder replaced by the recordings in it.

    A folder's score is put first if a score is wanted and none is among the files, or if the folder has no recordings.
    """
    folders = [path for path in paths if os.path.isdir(path)]  # noqa: PTH112 (it never raises)
    files = [path for path in paths if path not in folders]
    wants_score = wants_score and not any(identify_with_formats(path).use in (Use.SCORE, Use.PAGES) for path in files)
    for folder in folders:
        sounds = recordings_in(folder)
        scores = _score_in(folder, bool(sounds)) if wants_score or not sounds else []
        if not sounds and not scores:
            raise FileError(f"{folder.name or folder} holds no recordings and no score")
        files = [*scores, *files, *sounds]
        wants_score = wants_score and not scores
    return files


def _files_with(folder: Path, suffixes: Collection[str]) -> list[Path]:
    """Returns the folder's own files that have one of these suffixes and are not hidden, in natural order."""
    try:
        named = [path for path in folder.iterdir() if path.name[0] != "." and path.suffix.lower() in suffixes]
        return sorted(filter(Path.is_file, named), key=natural_order)
    except OSError:
        return []


def audio_named_like(score: Path) -> Path | None:
    """Returns an audio file in a score's folder whose name differs from the score's only in its suffix."""
    sounds = _files_with(score.parent, suffixes_of(Use.RECORDING))
    return next((path for path in sounds if path.stem.casefold() == score.stem.casefold()), None)


def scores_in_folder(folder: Path) -> list[Path]:
    """Returns the scores with notes that lie in the folder itself."""
    return _files_with(folder, set(suffixes_of(Use.SCORE)) - {".zip"})


def _score_in(folder: Path, has_sound: bool) -> list[Path]:
    """Returns the files that make up a folder's score.

    That is the MEI file that was saved last, or else another score, or else a PDF. Pictures count only if there is no
    sound beside them.
    """
    if saved := _files_with(folder, [".mei"]):
        return [max(saved, key=lambda path: path.stat().st_mtime)]
    if scores := scores_in_folder(folder) + _files_with(folder, [".pdf"]):
        return scores[:1]
    return [] if has_sound else _files_with(folder, suffixes_of(Use.PAGES))


def passed_over(paths: Sequence[Path], used: Collection[Path]) -> list[Path]:
    """Returns the files among `paths`, and the scores in the folders among them, that are not `used`."""
    used_files = set(used)
    # In a folder, `a.musicxml` beside `a.mei` is what that was made from.
    used_stems = {path.with_suffix("") for path in used_files if path.suffix.lower() == ".mei"}
    others: list[Path] = []
    for path in paths:
        if os.path.isdir(path):  # noqa: PTH112 (it never raises)
            others += [one for one in scores_in_folder(path) if one.with_suffix("") not in used_stems]
        else:
            others.append(path)
    return [path for path in others if path not in used_files]


def first_sound(path: Path) -> Path:
    """Returns the first audio file that a CUE sheet names. Any other file, or a faulty sheet, is returned itself."""
    with suppress(PlayerError):
        if path.suffix.lower() == CUE_SUFFIX:
            return next(iter(_from_sheet(path)))
    return path


def _audio_of(sheet_path: Path, name: str) -> Path:
    """Returns the audio file that a CUE sheet calls `name`, or one with another suffix.

    Discs are often compressed after their sheet was written, which then names a WAV file that is gone.
    """
    plain = name.replace("\\", "/").rpartition("/")[2]
    suffixes = [suffix for suffix in suffixes_of(Use.RECORDING) if suffix != CUE_SUFFIX]
    for other in (plain, *(plain.rpartition(".")[0] + suffix for suffix in suffixes)):
        if path := file_targets.find_file(quote(other, errors="replace"), sheet_path.parent):
            return path
    raise PlayerError(f'its audio file "{plain}" is not beside it')


def _from_sheet(path: Path) -> dict[Path, tuple[Credits, list[Mark]]]:
    """Reads a CUE sheet, and returns the credits and the tracks of each audio file that it names."""
    try:
        sheet = cue_sheet.read_sheet(table_text(read_bytes(path))[0])
        if not sheet.tracks:
            raise PlayerError("it has no tracks")
        credits = Credits(sheet.performer, year_in(sheet.date), sheet.title)
        return {_audio_of(path, name): (credits, tracks) for name, tracks in sheet.tracks.items()}
    except PlayerError as error:
        raise FileError(f"{path.name} cannot be used: {error}") from error


def _labels(files: Sequence[Path]) -> dict[Path, str]:
    """Names each recording for its file, with as many folders before that as it takes to tell them apart."""
    parts = {path: (*path.resolve().parent.parts[1:], path.stem) for path in files}
    labels = {path: path.stem for path in files}
    waiting = list(files)
    for depth in range(2, max(map(len, parts.values()), default=0) + 1):
        # Files of one folder that differ only in their suffix cannot be told apart by folders, and count as one.
        namesakes = Counter(label for label, _ in {(labels[path], parts[path]) for path in waiting})
        waiting = [path for path in waiting if namesakes[labels[path]] > 1]
        labels |= {path: ", ".join(parts[path][-depth:]) for path in waiting}
    return labels


def find_recordings(
    paths: Sequence[Path], progress: Progress
) -> tuple[list[FoundRecording], list[tuple[Path, PlayerError]]]:
    """Returns the recordings that these files, folders and CUE sheets stand for, and why any cannot be played.

    It touches no document, so any thread may call it.
    """
    files: list[Path] = []
    faults: list[tuple[Path, PlayerError]] = []
    described: dict[Path, tuple[Credits, list[Mark]]] = {}
    waiting = list(paths)
    while waiting:
        path = waiting.pop(0)
        try:
            if os.path.isdir(path):  # noqa: PTH112 (it never raises)
                if not (inside := recordings_in(path)):
                    raise FileError(f"{path.name or path} holds no audio files")
                waiting = inside + waiting
            elif path.suffix.lower() == CUE_SUFFIX:
                own = _from_sheet(path)
                files += own
                described |= {audio.resolve(): about for audio, about in own.items()}
            else:
                files.append(path)
        except PlayerError as error:
            faults.append((path, error))
    files = list({path.resolve(): path for path in files}.values())
    labels = _labels(files)
    found = []
    for count, path in enumerate(files):
        progress(count / len(files))
        try:
            tagged = recordings.tagged_credits(path)
        except PlayerError as error:
            faults.append((path, error))
            continue
        listed, tracks = described.get(path.resolve(), (Credits(), []))
        credits = Credits(
            listed.performer or tagged.performer, listed.year or tagged.year, listed.source or tagged.source
        )
        found.append(FoundRecording(path, labels[path], credits, tracks if len(tracks) > 1 else ()))
    return found, faults


def add_found_recording(edition: Edition, one: FoundRecording) -> Element:
    """Adds a recording with a clip for each track, and returns its element.

    A file that a recording already plays is not added again, but gets its tracks if it has no clips.
    """
    with edition.history.step("Add recording", StepKind.ADD_RECORDING):
        recording = recordings.recording_playing(edition, one.path)
        if recording is None:
            recording = recordings.add_recording(edition, one.path, one.label, one.credits)
        if one.tracks and not (read := edition.recording(recording)).clips and read.takes:
            origin_s = read.takes[0].origin_s
            end_s = read.takes[0].end_s
            tracks = [
                (origin_s + track.begin_s, origin_s + (track.end_s or end_s), track.label) for track in one.tracks
            ]
            audible = [(low, min(high, end_s), name) for low, high, name in tracks if low < end_s - 0.01]
            clips.add_clips(edition, recording, audible)
        return recording
