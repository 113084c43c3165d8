"""Joins recordings that are the tracks of one performance into a single recording."""

from collections.abc import Sequence
from fractions import Fraction

from player.base.problems import PlayerError
from player.editing import markup, points, recordings
from player.mei.time_format import clock_value
from player.mei.xml import Element
from player.project.edition import Edition
from player.sync.timeline import Timeline

_EMPTY_WORDS = ("track", "audio", "movement", "title", "titel", "piste", "traccia", "pista")


def _is_a_track(timeline: Timeline) -> bool:
    """Tells whether a recording is aligned and has exactly one audio file."""
    recording = timeline.recording
    is_one_file = bool(recording and len(recording.media) == len(recording.takes) == 1)
    return is_one_file and timeline.recording_element().find("avFile") is not None and bool(timeline.score_map.passes)


def _follows(earlier: Timeline, later: Timeline) -> bool:
    """Tells whether `later` is from the same folder and disc as `earlier`, and goes on later in the score."""
    assert earlier.recording and later.recording
    folders = {timeline.takes[0].media.path.parent for timeline in (earlier, later)}
    one = earlier.recording.credits
    other = later.recording.credits
    goes_on = min(p.bar for p in later.score_map.passes) > max(p.bar for p in earlier.score_map.passes)
    return goes_on and len(folders) == 1 and (one.performer, one.source) == (other.performer, other.source)


def successive_tracks(edition: Edition, among: Sequence[Element]) -> list[list[Element]]:
    """Returns runs of recordings from one folder and one disc, each of which goes on in the score where the last
    stopped.
    """
    runs: list[list[Timeline]] = []
    for timeline in edition.timelines if edition.document.version >= 3 else ():
        if timeline.recording_element() in among and _is_a_track(timeline):
            if runs and _follows(runs[-1][-1], timeline):
                runs[-1].append(timeline)
            else:
                runs.append([timeline])
    return [[timeline.recording_element() for timeline in run] for run in runs if len(run) > 1]


def _joint_name(timelines: Sequence[Timeline]) -> str:
    """Returns a name for joined tracks: their performer, the words that their names share, or their folder."""
    assert timelines[0].recording
    words = (word for word in timelines[0].name.split() if word.casefold() not in _EMPTY_WORDS)
    shared = " ".join(word for word in words if all(word in one.name.split() for one in timelines))
    return (
        timelines[0].recording.credits.performer
        or shared.strip(" -–_.,")
        or timelines[0].takes[0].media.path.resolve().parent.name
    )


def join_tracks(edition: Edition, tracks: Sequence[Element]) -> Element:
    """Joins tracks into the first, and returns it. The later ones become its takes, with their points and clips."""
    timelines = [edition.timeline(track) for track in tracks]
    whole = tracks[0]
    if not all(map(_is_a_track, timelines)):
        raise PlayerError("only aligned recordings with one audio file each can be joined")
    movements = ((t, edition.score.bars[one.bar].movement) for t in timelines for one in t.score_map.passes)
    cents = {movement: timeline.cents_in(movement) for timeline, movement in movements}
    with edition.history.step("Join tracks"):
        for timeline in timelines[1:]:
            take = recordings.add_take(edition, whole, timeline.takes[0].media.path)
            shift = (edition.reader.clip(take).begin or Fraction(0)) - markup.exact(timeline.takes[0].begin_s)
            _move_contents(edition, timeline, whole, shift)
            recordings.remove_recording(edition, timeline.recording_element())
        markup.set_label(edition, whole, _joint_name(timelines))
        recordings.set_pitch(edition, whole, cents)
    return whole


def _move_contents(edition: Edition, source: Timeline, whole: Element, shift: Fraction) -> None:
    """Moves a track's points and clips into the recording `whole`, `shift` seconds later."""
    history = edition.history
    after = markup.last_child(whole, "avFile", "when")
    for point in source.points:
        assert point.time is not None
        points.make_absolute(edition, point.element, point.time + shift)
        history.remove(point.element)
        after = history.insert(whole, after, point.element)
    for band in source.bands:
        times = {"begin": clock_value(band.begin_s + float(shift)), "end": clock_value(band.end_s + float(shift))}
        for name, value in (times | {"betype": "time"}).items():
            history.set(band.element, name, value)
        history.remove(band.element)
        history.append(whole, band.element)
