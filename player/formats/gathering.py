"""Many recordings at once: audio files, folders of them, and CUE sheets."""

import os
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from player.base.files import natural_order
from player.base.problems import PlayerError
from player.base.progress import Progress
from player.base.uses import CUE_SUFFIX, Use, identify, suffixes_of
from player.editing import clips, recordings
from player.formats import cue
from player.formats.marks import Mark
from player.formats.tables.decoding import table_text
from player.mei import references
from player.mei.credits import Credits, year_in
from player.mei.source import read_bytes
from player.mei.xml import Element
from player.project.edition import Edition

_DEEPEST_FOLDER = 2
"""Below the one that was given: a performer's, and a disc's in that."""
_MOST_ENTRIES = 5000


class Gathered(NamedTuple):
    path: Path
    label: str
    credits: Credits
    tracks: Sequence[Mark] = ()


def files_in(folder: Path, *uses: Use) -> list[Path]:
    """By their suffixes, since a folder holds much that is not meant."""
    suffixes, found, seen = {suffix for use in uses for suffix in suffixes_of(use)}, [], 0
    for parent, folders, names in os.walk(folder):
        is_deepest = len(Path(parent).relative_to(folder).parts) >= _DEEPEST_FOLDER
        folders[:] = [] if is_deepest else [name for name in folders if not name.startswith((".", "__"))]
        found += [Path(parent, name) for name in names if name[0] != "." and Path(name).suffix.lower() in suffixes]
        if (seen := seen + len(folders) + len(names)) > _MOST_ENTRIES:
            raise PlayerError(f"{folder.name} holds more than {_MOST_ENTRIES:,} files; choose a folder inside it")
    return sorted(found, key=natural_order)


def unfolded(paths: Sequence[Path], wants_score: bool) -> list[Path]:
    """With each folder's recordings in its place, and its score if one is wanted and none is among the files."""
    folders = [path for path in paths if os.path.isdir(path)]  # noqa: PTH112 (it never raises)
    files = [path for path in paths if path not in folders]
    wants_score = wants_score and not any(identify(path).use in (Use.SCORE, Use.PAGES) for path in files)
    for folder in folders:
        sounds = files_in(folder, Use.RECORDING)
        scores = _score_in(folder) if wants_score or not sounds else []
        if not sounds and not scores:
            raise PlayerError(f"{folder.name or folder} holds no recordings and no score")
        files, wants_score = [*scores, *files, *sounds], wants_score and not scores
    return files


def _score_in(folder: Path) -> list[Path]:
    """The MEI file that was saved last; else another score; else a PDF; else, with no sound beside them, pictures."""
    own = [path for path in files_in(folder, Use.SCORE, Use.PAGES) if path.parent == folder and path.is_file()]
    by_suffix = {path: path.suffix.lower() for path in own}
    if saved := [path for path, suffix in by_suffix.items() if suffix == ".mei"]:
        return [max(saved, key=lambda path: path.stat().st_mtime)]
    scores = [path for path, suffix in by_suffix.items() if suffix in suffixes_of(Use.SCORE) and suffix != ".zip"]
    scores += [path for path, suffix in by_suffix.items() if suffix == ".pdf"]
    pictures = [path for path, suffix in by_suffix.items() if suffix in suffixes_of(Use.PAGES)]
    return scores[:1] or ([] if files_in(folder, Use.RECORDING) else pictures)


def first_sound(path: Path) -> Path:
    """The file itself, or the first that a CUE sheet names."""
    with suppress(PlayerError):
        return next(iter(_from_sheet(path))) if path.suffix.lower() == CUE_SUFFIX else path
    return path


def _audio_of(sheet_path: Path, name: str) -> Path:
    """Discs are often compressed after their sheet was written, which then names a WAV file that is gone."""
    plain = name.replace("\\", "/").rpartition("/")[2]
    suffixes = [suffix for suffix in suffixes_of(Use.RECORDING) if suffix != CUE_SUFFIX]
    for other in (plain, *(plain.rpartition(".")[0] + suffix for suffix in suffixes)):
        if path := references.find_file(quote(other, errors="replace"), sheet_path.parent):
            return path
    raise PlayerError(f'its audio file "{plain}" is not beside it')


def _from_sheet(path: Path) -> dict[Path, tuple[Credits, list[Mark]]]:
    try:
        sheet = cue.read_sheet(table_text(read_bytes(path))[0])
        if not sheet.tracks:
            raise PlayerError("it has no tracks")
        credits = Credits(sheet.performer, year_in(sheet.date), sheet.title)
        return {_audio_of(path, name): (credits, tracks) for name, tracks in sheet.tracks.items()}
    except PlayerError as error:
        raise PlayerError(f"{path.name} cannot be used: {error}") from error


def gather(paths: Sequence[Path], progress: Progress) -> tuple[list[Gathered], list[tuple[Path, PlayerError]]]:
    """Those that can be played, and why the others cannot. It touches no document."""
    files: list[Path] = []
    faults: list[tuple[Path, PlayerError]] = []
    described: dict[Path, tuple[Credits, list[Mark]]] = {}
    waiting = list(paths)
    while waiting:
        path = waiting.pop(0)
        try:
            if os.path.isdir(path):  # noqa: PTH112 (it never raises)
                if not (inside := files_in(path, Use.RECORDING)):
                    raise PlayerError(f"{path.name or path} holds no audio files")
                waiting[:0] = inside
            elif path.suffix.lower() == CUE_SUFFIX:
                own = _from_sheet(path)
                files += own
                described |= {audio.resolve(): about for audio, about in own.items()}
            else:
                files.append(path)
        except PlayerError as error:
            faults.append((path, error))
    files = list({path.resolve(): path for path in files}.values())
    stems, found = Counter(path.stem for path in files), []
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
        label = path.stem if stems[path.stem] == 1 else f"{path.resolve().parent.name}, {path.stem}"
        found.append(Gathered(path, label, credits, tracks if len(tracks) > 1 else ()))
    return found, faults


def add_gathered(edition: Edition, one: Gathered) -> Element:
    """A file that a recording already plays is not added again, but gets its tracks if it has no clips."""
    with edition.history.step("Add recording"):
        recording = recordings.recording_playing(edition, one.path)
        if recording is None:
            recording = recordings.add_recording(edition, one.path, one.label, one.credits)
        if one.tracks and not (read := edition.recording(recording)).clips and read.takes:
            origin_s, end_s = read.takes[0].origin_s, read.takes[0].end_s
            tracks = [
                (origin_s + track.begin_s, origin_s + (track.end_s or end_s), track.label) for track in one.tracks
            ]
            clips.add_clips(
                edition, recording, [(low, min(high, end_s), name) for low, high, name in tracks if low < end_s - 0.01]
            )
        return recording
