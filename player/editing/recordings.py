"""Adding and removing recordings and their audio files."""

import mimetypes
import statistics
from collections.abc import Mapping
from pathlib import Path

from player.audio.probing import probe
from player.audio.tags import Tags, read_tags
from player.base.files import same_file
from player.base.media import MediaInfo
from player.base.problems import FileError, PlayerError
from player.editing import clips, markup, points
from player.editing.credits import drop_record, file_description, set_credits
from player.mei import file_targets, xml
from player.mei.credits import Credits, year_in
from player.mei.recording_pitch import read_cents, with_cents
from player.mei.undo import StepKind
from player.mei.xml import XML_ID, Element
from player.project.edition import Edition

# The system's own table differs from one machine to the next.
_MIME_TYPES = {
    ".wav": "audio/wav",
    ".flac": "audio/flac",
    ".ogg": "audio/ogg",
    ".opus": "audio/ogg",
    ".m4a": "audio/mp4",
}
_SAME_PITCH_CENTS = 12


def _playable(path: Path) -> MediaInfo:
    """Returns an audio file's properties, or raises `PlayerError` if it cannot be played."""
    try:
        return probe(path)
    except PlayerError as error:
        raise FileError(f"{path.name} cannot be played: {error}") from error


def _add_file(edition: Edition, parent: Element, path: Path) -> Element:
    """Adds an `avFile` to a recording or clip, or raises `PlayerError` if the file cannot be played."""
    _playable(path)
    kind = _MIME_TYPES.get(path.suffix.lower()) or mimetypes.MimeTypes().guess_type(path.name)[0]
    attributes = {"target": file_targets.target_for(parent, path, edition.document.folder), "mimetype": kind}
    return edition.history.insert(parent, markup.last_child(parent, "avFile"), markup.new("avFile", attributes))


def tagged_credits(audio: Path) -> Credits:
    """Returns the credits in an audio file's tags, or raises `PlayerError` if the file cannot be played."""
    tags = Tags() if _playable(audio).is_midi else read_tags(audio)
    return Credits(tags.performer, year_in(tags.date), tags.album)


def add_recording(
    edition: Edition, audio: Path | None, label: str | None = None, credits: Credits | None = None
) -> Element:
    """Adds a recording in a performance of its own, after the others, and returns it.

    Unless they are given, its name and credits come from its file.
    """
    document = edition.document
    history = edition.history
    with history.step("Add recording", StepKind.ADD_RECORDING):
        last = edition.recordings[-1].element if edition.recordings else None
        music = next(document.in_music("music"), None) if last is None else xml.ancestor(last, "music")
        if music is None:
            music = history.append(next(document.root.iter("mei"), document.root), markup.new("music"))
        name = xml.fold_white_space(audio.stem if audio and label is None else label)
        recording = markup.new("recording", {XML_ID: history.new_id("recording"), "label": name, "betype": "time"})
        after = markup.last_child(music, "timeline", "facsimile", "genDesc", "performance")
        history.insert(music, after, markup.new("performance", {}, recording))
        if audio:
            _add_file(edition, recording, audio)
        if audio and file_description(edition, recording) is not None:
            set_credits(edition, recording, tagged_credits(audio) if credits is None else credits)
    return recording


def set_pitch(edition: Edition, recording: Element, cents_by_movement: Mapping[int, int]) -> None:
    """Stores how many cents above the written pitch a recording sounds: once, or for each movement if they differ.

    Before MEI 4 this stands in `@n`, and is not stored if that is in use.
    """
    known = list(cents_by_movement.values()) or [0]
    cents = [round(statistics.median(known))]
    if max(known) - min(known) > _SAME_PITCH_CENTS:
        cents = [cents_by_movement.get(movement.index, 0) for movement in edition.score.movements]
    attribute = "type" if edition.document.version >= 4 else "n"
    before = recording.get(attribute, "")
    if tuple(cents) != read_cents(recording) and (attribute == "type" or not with_cents(before, ())):
        edition.history.set(recording, attribute, with_cents(before, cents) or None)


def recording_playing(edition: Edition, audio: Path) -> Element | None:
    """Returns the recording that plays this audio file, if any."""
    for recording in edition.recordings:
        if any(file.info and same_file(file.info.path, audio) for file in recording.media):
            return recording.element
    return None


def recording_with(edition: Edition, audio: Path) -> Element:
    """Returns the recording that plays this file, which is added if there is none."""
    recording = recording_playing(edition, audio)
    return add_recording(edition, audio) if recording is None else recording


def add_alternative(edition: Edition, parent: Element, audio: Path) -> Element:
    """Adds another file of the same sound to a recording or a take, and returns its `avFile`."""
    with edition.history.step("Add audio file"):
        return _add_file(edition, parent, audio)


def add_take(edition: Edition, recording: Element, audio: Path, begin_s: float | None = None) -> Element:
    """Adds a take, which is a clip with a file of its own, and returns it. By default it follows the last.

    If the recording has a file of its own, that becomes its first take.
    """
    history = edition.history
    with history.step("Add audio file"):
        length_s = _playable(audio).duration_s
        edition.recording_element(recording)  # refuses one that has been deleted
        stated_end = edition.recording(recording).end if "end" in recording.attrib else None
        last_end_s = edition.reader.end_of_takes_s(recording)
        if own := recording.findall("avFile"):
            before = edition.recording(recording)
            if not before.takes or edition.document.version < 3 or any(len(file) for file in own):
                raise PlayerError(
                    "this recording's own file would be heard instead of the new one; remove that file first"
                )
            whole = before.takes[0]
            last_end_s = max(take.end_s for take in before.takes)
            first = clips.add_clip(edition, recording, whole.begin_s, whole.end_s, whole.media.path.stem)
            for file in own:
                history.remove(file)
                history.append(first, file)
        if begin_s is None:
            begin_s = last_end_s
        end_s = begin_s + float(length_s)
        take = clips.add_clip(edition, recording, begin_s, end_s, audio.stem)
        _add_file(edition, take, audio)
        if stated_end is not None and stated_end < end_s:
            history.set(
                recording, "end", markup.format_time_like_attribute(edition, recording, "end", markup.exact(end_s))
            )
        return take


def remove_file(edition: Edition, file: Element) -> None:
    """Removes an `avFile`. Clips inside it move to the recording."""
    history = edition.history
    recording = edition.recording(file).element
    with history.step("Remove audio file"):
        for timeline in edition.document.in_music("timeline"):
            if file.get(XML_ID) in xml.pointers(timeline, "avref"):
                others = [other for other in recording.iter("avFile") if other is not file][:1]
                if not others and edition.recordings[0].element is not recording:
                    raise PlayerError("in MEI 2, this file is what ties the points to the recording; add another first")
                markup.point_at(edition, timeline, "avref", others)
        for clip in file.findall("clip"):
            history.remove(clip)
            history.append(recording, clip)
        markup.delete(edition, [file])


def locate_file(edition: Edition, file: Element, audio: Path) -> None:
    """Points an `avFile` at the file that the user chose. Other missing files are looked for beside it."""
    _playable(audio)
    found = {file: audio}
    for other in (
        other for recording in edition.recordings for other in recording.missing if other.element is not file
    ):
        if path := file_targets.find_file(other.target.replace("\\", "/").rpartition("/")[2], audio.parent):
            found[other.element] = path
    with edition.history.step("Locate audio"):
        for element, path in found.items():
            edition.history.set(element, "target", file_targets.target_for(element, path, edition.document.folder))


def remove_recording(edition: Edition, recording: Element) -> int:
    """Removes a recording with its points, and returns how many annotations lost their last point."""
    with edition.history.step("Remove recording"):
        loose = points.delete_points(edition, [point.element for point in edition.recording(recording).points])
        drop_record(edition, recording)
        performance = xml.ancestor(recording, "performance")
        alone = performance is not None and len(performance) == 1 and not performance.attrib
        markup.delete(edition, [performance if alone and performance is not None else recording])
        return loose
